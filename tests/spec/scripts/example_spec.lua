local support = require("support")

describe("the synthetic example", function()
  local forecast = Field.read(plume.example("forecast.nc"), "salinity")
  local track = Track.read(plume.example("track.csv"), { value = "salinity" })

  it("is small, and says what it is", function()
    local nc, csv = support.read(plume.example("forecast.nc")), support.read(plume.example("track.csv"))
    assert.is_true(#nc + #csv < 2e6)
    assert.truthy(nc:find("Synthetic forecast") and csv:find("^# Synthetic"))
  end)

  it("has a coast, positions and times, and innovations that vary everywhere", function()
    assert.same({ { 24, 20, 6 }, 73, 1200, true },
      { forecast.grid.cells, forecast.frames, forecast.times[2] - forecast.times[1], forecast.grid.has_positions })
    assert.is_true(forecast.grid.wet_cells < 24 * 20 * 6)
    local sd = forecast:ar1().innovations:sd():summary()
    assert.is_true(sd.min > 0.1 and sd.max > 5 * sd.min)
  end)

  it("has a track of 9 segments that stays in the water", function()
    assert.equal(9, track.segments)
    for n = 1, #track do assert.is_true(forecast:get(track[n]) > 0) end
  end)

  it("is what its script makes", function()
    local out = support.temporary("example")
    assert.equal(0, (support.plume("make_example", "--out", out)))
    local difference = (Field.read(out .. "/forecast.nc", "salinity") - forecast):summary()
    assert.equal(forecast:summary().count, difference.count)
    assert.is_true(math.max(difference.max, -difference.min) < 0.0011) -- one step of rounding
    for _, name in ipairs({ "track.csv", "casts.csv" }) do
      local stored, again = Track.read(plume.example(name)), Track.read(out .. "/" .. name)
      assert.equal(#stored, #again)
      for n = 1, #stored do support.close(stored[n].value, again[n].value, 1e-4) end
    end
  end)
end)

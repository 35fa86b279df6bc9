local json = require("dkjson")
local plume = require("plume")
local support = require("support")
local Field, Track = plume.Field, plume.Track

describe("answers about tracks", function()
  local grid = plume.Grid({ cells = { 4, 4, 2 }, x = { 0, 40 }, y = { 0, 40 }, z = { 0, 2 } })
  local label = { name = "temperature", units = "degC" }
  local track = Track({ { 5, 5, 0.5, 9, time = 0 }, { 6, 5, 0.5, 11, time = 25 }, { 25, 5, 1.5, 17, time = 100 },
    noise = 0.5 }, label)
  local prior = plume.Model(grid, "SA", { sd = 1, range = { 30, 30, 2 } })
    :prior(Field(grid, 10, label), { calibrate = false, memory = 100 })

  it("selects and filters rows", function()
    assert.same({ 17 }, track:select({ depth = { 1, math.huge } }):values())
    assert.same({ 6 }, track:select({ x = { 0, 10 }, value = { 10, 20 } }):values("x"))
    assert.equal(0.5, track:filter(function(row) return row.value > 9 end).noise)
    local across = Track({ { lat = 0, lon = -179, z = 1, value = 1 }, { lat = 0, lon = 0, z = 1, value = 2 } })
    assert.same({ 1 }, across:select({ lon = { 170, -170 } }):values())
    support.fails("the track has no lat", track.select, track, { lat = { 0, 1 } })
  end)

  it("joins tracks in the first one's units, each with its noise and its segments", function()
    local joined = Track.join({ track, Track({ { 5, 5, 1, 283.15, time = 50 }, noise = 2, units = "K" }) })
    support.close({ 9, 11, 10, 17 }, joined:values(), 1e-12)
    assert.same({ { 0.5, 0.5, 2, 0.5 }, { 1, 1, 2, 1 } }, { joined:values("sd"), joined:values("segment") })
    assert.is_true(joined.sd_is_noise)
    assert.is_false(Track.join({ track, track }).sd_is_noise)
    support.fails("track 2", Track.join, { track, Track({ { 5, 5, 1, 3 }, name = "speed", units = "m/s" }) })
  end)

  it("compares a field at each sample's time", function()
    local frames = { Field(grid, 10):values(), Field(grid, 14):values() }
    local found = Field(grid, frames, { times = { 0, 100 } }):compare(track)
    support.close({ -2 / 3, math.sqrt(10 / 3), 0.5, -3 },
      { found.bias, found.rmse, found.layers[1].bias, found.layers[2].bias }, 1e-12)
    support.fails("they have no times", function() Field(grid, frames):compare(track) end)
  end)

  it("scores a belief with the noise, and counts the samples that it has seen", function()
    local found = prior:compare(track)
    support.close({ -7 / 3, 2 / 3, 0 }, { found.bias, found.coverage, found.seen }, 1e-9)
    support.close(math.sqrt(prior:variance():get({ 5, 5, 0.5 }) + 0.25), found.rows[1].sd, 1e-9)
    assert.equal(2, prior:condition(track:slice(1, 2)):compare(track).seen)
    assert.matches("already seen 3", tostring(prior:condition(track:bin(grid)):compare(track)))
  end)

  it("writes a belief's maps at several times", function()
    local belief, path = prior:condition(track), support.temporary("map.nc")
    belief:write(path, { above = 11, times = { 100, 200 } })
    local later = belief:at(200)
    for name, map in pairs({ temperature = later:mean(), temperature_sd = later:sd(),
      temperature_probability = later:excursion({ above = 11 }) }) do
      assert.same({ map:values(), { 100, 200 } }, { Field.read(path, name):values(2), Field.read(path, name).times })
    end
  end)

  it("writes GeoJSON, which needs degrees", function()
    local path = support.temporary("track.geojson")
    support.fails("needs latitudes and longitudes", track.write, track, path)
    Track({ { lat = 63, lon = 350, z = 2, value = 7 }, name = 'a "b"' }):write(path)
    local feature = json.decode(support.read(path)).features[1]
    assert.same({ { -10, 63, -2 }, 7 }, { feature.geometry.coordinates, feature.properties['a "b"'] })
  end)
end)

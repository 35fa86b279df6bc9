local support = require("support")

local close, fails = support.close, support.fails

local DAY, START = 86400, 1.7e9

local grid = Grid{ cells = { 10, 10, 1 }, x = { 0, 1000 }, y = { 0, 1000 }, z = { 0, 1 } }
local model = Model(grid, "SI", { sd = 1, range = 500 })

--- Synthetic stations, each sampled daily, in water that keeps the share `phi` of its anomaly from day to day.
local function stations(phi, seed)
  math.randomseed(seed)
  local days, rows = model:sample(20, { seed = seed }), {}
  for _ = 1, 12 do
    local x, y, value = 1000 * math.random(), 1000 * math.random(), nil
    for day = 1, days.frames do
      local fresh = days:slice(day, day):get{ x, y, 0.5 }
      value = value and phi * value + math.sqrt(1 - phi ^ 2) * fresh or fresh
      rows[#rows + 1] = { x, y, 0.5, value + 0.3 * (math.random() - 0.5), time = START + day * DAY,
        segment = #rows + 1 }
    end
  end
  return Track(rows)
end

describe("a variogram in time", function()
  it("pairs the samples of one place, by seconds", function()
    local rows = {}
    for day = 0, 9 do
      rows[#rows + 1] = { 0, 0, 1, day, time = START + day * DAY }
      rows[#rows + 1] = { 500, 0, 1, 100 + day, time = START + day * DAY }
    end
    local found = Track(rows):variogram{ along = "time", edges = { 0, DAY, 2 * DAY } }
    assert.same({ { 18, 16 }, { DAY, 2 * DAY }, { 0.5, 2 } }, { found.pairs, found.lag, found.gamma })
    assert.matches("lag (days)", tostring(Track(rows):variogram{ along = "time" }), 1, true)
  end)

  it("needs times", function()
    local track = Track{ { 0, 0, 1, 1 }, { 5, 0, 1, 2 } }
    fails("different times", track.variogram, track, { along = "time" })
  end)

  it("has the curve of a belief, which follows the data that it learnt from", function()
    local track = stations(0.85, 1)
    local found = track:variogram{ along = { "time", "horizontal" }, edges = { time = { 0, DAY, 4 * DAY, 9 * DAY } } }
    local expected = found:expected(track:krige{ grid = grid })
    assert.same(found.horizontal.pairs, expected.horizontal.pairs)
    assert.same(found.pairs, expected.pairs)
    for bin, gamma in ipairs(found.gamma) do close(1, expected.gamma[bin] / gamma, 0.35) end
  end)
end)

describe("a fit to a track with times", function()
  it("says that it takes changing water as simultaneous", function()
    local fit = Fit(stations(0.85, 1), "SI", { grid = grid })
    assert.matches("simultaneous.*track:krige", table.concat(fit:check()))
    assert.matches("unsound.*track:krige", tostring(fit:cross_validate()))
  end)

  it("says nothing of time in still water", function()
    for seed = 1, 5 do
      assert.is_false(Fit(stations(1, seed), "SI", { grid = grid }):cross_validate().depends_on_time)
    end
  end)
end)

describe("a variogram of a forecast's belief", function()
  it("has the curve of the model's own covariance", function()
    local a, b, samples, gamma = { 250, 450, 0.5, 1 }, { 450, 450, 0.5, 2 }, model:sample(10000, { seed = 1 }), 0
    for n = 1, samples.frames do
      local frame = samples:slice(n, n)
      gamma = gamma + (frame:get{ 250, 450, 0.5 } - frame:get{ 450, 450, 0.5 }) ^ 2 / 2 / samples.frames
    end
    local found = Track{ a, b }:variogram{ along = "horizontal", edges = { 0, 300 } }
    close(1, found:expected(model:prior(0, { calibrate = false })).gamma[1] / gamma, 0.045) -- three standard errors
  end)
end)

describe("a belief's plot", function()
  local function drawn(belief, options)
    local stem = os.tmpname()
    options.file = stem .. ".svg"
    local chart = require("plume.plot.belief").chart(belief, require("plume.plot.options").open("plot", options,
      { "file", "times" }))
    belief:plot(options)
    assert.is_true(os.remove(options.file) and os.remove(stem))
    return chart
  end

  it("has a panel for each date, or else the mean beside the sd", function()
    local belief = stations(0.85, 1):krige{ grid = grid }
    local chart = drawn(belief, { times = { "2023-11-17", "2023-11-25", "2023-11-20" } })
    assert.equal(3, #chart.panels)
    assert.equal("2023-11-20", chart.panels[3].titles[2])
    assert.matches("sd", drawn(belief, {}).beside.titles[1])
  end)
end)

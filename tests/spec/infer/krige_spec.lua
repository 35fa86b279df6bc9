local core = require("plume.core")
local moving = require("moving_support")
local support = require("support")

local mean_of = require("plume.types.scores").mean
local real, DAY = support.with_real_data(it, pending), 86400

--- Casts of four depths at random places within a kilometre, a tenth of a day apart.
local function casts(count, value)
  math.randomseed(count)
  local rows = {}
  for cast = 1, count do
    local x, y = 1000 * math.random(), 1000 * math.random()
    for z = 1, 7, 2 do
      local time = cast * DAY / 10
      rows[#rows + 1] = { x, y, z, value(x, y, z, time) + 0.02 * math.random(), time = time, segment = cast }
    end
  end
  return rows
end

local function drifting(x, y, z, time) return 30 + z / 2 + math.sin((x + y) / 300 + time / DAY) * 3 / (2 + z) end

describe("track:krige", function()
  local rows = casts(14, drifting)
  local grid = Track(rows):grid({ cells = 5 })
  local map = Track(rows):krige({ grid = grid })

  --- The covariance, the mean and the noise of places at the rows' depths, straight from their definitions.
  local function definition()
    local water, profile, _, noise = table.unpack(map.terms)
    local means, squares, sds = {}, {}, {}
    for k = 1, 4 do
      local values = {}
      for n = k, #rows, 4 do values[#values + 1] = rows[n][4] end
      means[k] = mean_of(values)
      for n, value in ipairs(values) do values[n] = (value - means[k]) ^ 2 end
      squares[k] = mean_of(values)
    end
    for k = 1, 4 do sds[k] = math.sqrt(squares[k] + 0.1 * mean_of(squares) / 14) end
    local cos, sin = math.cos(math.rad(water.angle)), math.sin(math.rad(water.angle))
    local function layer(place) return (place[3] + 1) // 2 end
    local function size(place) return sds[layer(place)] * water.layer_scales[layer(place)] end
    return function(a, b)
      local dx, dy, dk = a[1] - b[1], a[2] - b[2], math.abs(layer(a) - layer(b))
      local r = math.sqrt(((cos * dx + sin * dy) / water.ranges[1]) ^ 2 + ((cos * dy - sin * dx) / water.ranges[2]) ^ 2
        + (dk / water.levels) ^ 2 + ((a.time - b.time) / water.memory) ^ 2)
      return water.weight ^ 2 * size(a) * size(b) * math.exp(-r)
        + profile.weight ^ 2 * sds[layer(a)] * sds[layer(b)] * math.exp(-dk / profile.layers)
    end, function(place) return means[layer(place)] end, function(place) return 0.2 * noise.weight * size(place) end
  end

  it("equals dense algebra at the samples' own places, in its predictions and in its check", function()
    local covariance, mean, noise = definition()
    local observed, squares = {}, {}
    for n, row in ipairs(rows) do observed[n] = setmetatable({ sd = noise(row) }, { __index = row }) end
    local posterior, others = moving.posterior(covariance, mean, observed), casts(3, drifting)
    for n, found in ipairs(map:predict(Track(others), { noise = true })) do
      local value, variance = posterior(others[n])
      support.close({ value, map.scale * (variance + noise(others[n]) ^ 2) }, { found.mean, found.sd ^ 2 }, 1e-8)
    end
    for cast = 1, 14 do
      local rest = {}
      for _, row in ipairs(observed) do rest[#rest + 1] = row.segment ~= cast and row or nil end
      local without = moving.posterior(covariance, mean, rest)
      for n = 4 * cast - 3, 4 * cast do squares[n] = (without(rows[n]) - rows[n][4]) ^ 2 end
    end
    support.close(math.sqrt(mean_of(squares)), map.held_out.rmse, 1e-8)
    assert.matches("kriged.*memory.*range to 1/e.*RMSE [%d.]+ and coverage [%d.]+, leaving out each of 14 segments",
      tostring(map))
  end)

  it("draws samples with its mean and variance at each of several times", function()
    local count, times = 1500, { 0.55 * DAY, 2 * DAY }
    local draws = core.sample_through(map, times, count, 1)
    for frame, time in ipairs(times) do
      local list, at = {}, map:at(time)
      for n = 1, count do list[n] = draws:values(2 * n - 2 + frame) end
      local shift = ((Field(grid, list):mean() - at:mean()) / at:sd()):summary()
      local ratio = (Field(grid, list):sd() / at:sd()):summary()
      assert.is_true(math.max(-shift.min, shift.max) < 4.5 / math.sqrt(count))
      assert.is_true(math.max(1 - ratio.min, ratio.max - 1) < 5 / math.sqrt(2 * count))
    end
  end)

  it("finds the direction of the longer range, and gives the same map in any units", function()
    local ridges = casts(80, function(x, y) return math.sin((y - x * math.tan(math.rad(30))) / 120) end)
    local water = Track(ridges):krige().terms[1]
    support.close(30, water.angle, 0.15)
    assert.is_true(water.ranges[1] > 3 * water.ranges[2])
    local scaled = {}
    for n, row in ipairs(rows) do
      scaled[n] = { row[1] * 50, row[2] * 50, row[3] * 3, row[4] / 100 - 7, time = row.time * 9, segment = row.segment }
    end
    support.close(map:sd():values(), (Track(scaled):krige({ grid =
      Track(scaled):grid({ cells = 5 }) }):sd() * 100):values(), 1e-6)
  end)

  it("is an ordinary belief, which is conditioned, plans and is stored", function()
    local place = { 500, 500, 3, 40, time = 2 * DAY }
    local after = map:condition(Track({ place }), { screen = false })
    assert.is_true(after:predict(place)[1].mean > map:predict(place)[1].mean + 3)
    local worth = map:assess(map:plan({ minutes = 10, effort = 0.05 }))
    assert.is_true(worth.variance < 0.9 * worth.variance_before)
    after:save(support.temporary("kriged.nc"))
    local loaded = Belief.load(support.temporary("kriged.nc"))
    assert.equal(tostring(after), tostring(loaded))
    support.close(after:condition(Track(casts(2, drifting))):mean():values(),
      loaded:condition(Track(casts(2, drifting))):mean():values(), 1e-10)
    assert.is_nil(loaded.model)
    assert.equal(56, Belief.load("tests/formats/belief-2-survey.nc").observations)
  end)

  it("obeys a noise and a memory that are given", function()
    local terms = Track(rows):krige({ noise = 0.3, memory = 5000 }).terms
    assert.same({ 5000, 1 }, { terms[1].memory, terms[#terms].weight })
    assert.is_nil(Track(rows):krige({ memory = false }).memory)
    support.fails("give grid or cells", Track(rows).krige, Track(rows), { grid = grid, cells = 4 })
  end)

  it("counts rows that are there twice once, as Fit does", function()
    local twice = Track(table.move(rows, 1, #rows, #rows + 1, table.move(rows, 1, #rows, 1, {})))
    assert.equal(tostring(map), tostring(twice:krige({ grid = grid })))
    assert.equal(Fit(Track(rows), "SI", { grid = grid }).loglik, Fit(twice, "SI", { grid = grid }).loglik)
  end)

  it("does not map depths without samples as if they were known", function()
    local deep = Grid({ edges = { x = grid.edges.x, y = grid.edges.y, z = { 0, 2, 4, 6, 8, 10, 12, 14 } } })
    for _, found in ipairs(Track(rows):krige({ grid = deep }):predict({ { 500, 500, 9 }, { 500, 500, 13 } })) do
      assert.is_true(math.abs(found.mean - drifting(500, 500, found.z, found.time)) < 2 * found.sd)
    end
  end)

  it("does not let two bays on either side of a headland share their samples", function()
    local function water(x, y) return math.abs(x - 500) > 25 or y > 900 end
    local bays = {}
    math.randomseed(1)
    while #bays < 60 do -- in the western bay or the open sea
      local x, y = 1000 * math.random(), 1000 * math.random()
      bays[#bays + 1] = (x < 470 or y > 910) and { x, y, 0.5, math.sin(x / 150) + math.cos(y / 200) } or nil
    end
    local function across(wet)
      local before = Track(bays):krige({ grid = Grid({ cells = { 40, 40, 1 }, x = { 0, 1000 }, y = { 0, 1000 }, z =
        { 0, 1 }, wet = wet }) })
      local west, east = table.unpack(before:predict({ { 460, 100, 0.5 }, { 540, 100, 0.5 } }))
      local after = before:condition(Track({ { 460, 100, 0.5, west.mean + west.sd } }))
      return (after:predict({ 540, 100, 0.5 })[1].mean - east.mean) / west.sd, east.sd
    end
    local shared, narrow = across(nil)
    local parted, wide = across(water)
    assert.is_true(shared > 0.3 and math.abs(parted) < 0.1 and wide > 2 * narrow)
  end)

  for name, change in pairs({
    ["one cast"] = function(row) return row.segment == 1 and row end,
    ["one depth"] = function(row) return row[3] == 3 and row end,
    ["a mooring"] = function(row) return { 5, 5, row[3], drifting(5, 5, row[3], row.time), time = row.time } end,
    ["no times"] = function(row) return { row[1], row[2], row[3], row[4], segment = row.segment } end,
    ["one time"] = function(row) return { row[1], row[2], row[3], row[4], time = 0, segment = row.segment } end,
    ["two times"] = function(row) return { row[1], row[2], row[3], row[4], time = row.segment % 2 * DAY } end,
    ["some times"] = function(row) return { row[1], row[2], row[3], row[4], time = row.segment > 3 and row.time
      or nil } end,
    ["two samples"] = function(row) return row.segment < 3 and row[3] == 1 and row end,
  }) do
    it("maps " .. name .. " through its samples", function()
      local list = {}
      for _, row in ipairs(rows) do list[#list + 1] = change(row) or nil end
      local found = Track(list):krige()
      for _, row in ipairs(found:predict(Track(list), { noise = true })) do
        assert.is_true(math.abs(row.mean - row.value) < 2 * row.sd and row.sd < 1)
      end
      assert.equal(found.grid.wet_cells, found:sd():summary().count)
    end)
  end

  it("says when the samples cannot give a map", function()
    local function fails(text, list) support.fails(text, Track(list).krige, Track(list)) end
    fails("has no samples", {})
    fails("two different samples", { rows[1], rows[1] })
    fails("every sample has the value 3", { { 0, 0, 1, 3 }, { 50, 0, 1, 3 } })
  end)
end)

describe("track:krige on real water", function()
  local sea = dofile("tests/sea.lua")

  real("predicts left-out casts far better than a model without time, with intervals that hold", function()
    local share = 1
    for _, set in ipairs(sea.casts(support.real(""))) do
      local scores = sea.cross_validate(set.track)
      assert.is_true(scores.crps <= 0.93 * set.released and scores.coverage >= 0.88 and scores.coverage <= 0.99,
        set.name)
      share = share * (scores.crps / set.released) ^ (1 / 6)
    end
    assert.is_true(share <= 0.425, share)
  end)

  real("covers the true frames of a forecast on the first, the middle and the last day of its stations", function()
    local water = Field.read(support.real("ocean/cmems_med.nc"), "so")
    local places, last = require("mission_support").wet_places(water.grid), (water.frames - 1) // 24
    for seed = 1, 6 do
      math.randomseed(seed)
      local rows, stations = {}, {}
      for n = 1, 15 do stations[n] = places[math.random(#places)] end
      for day = 0, last do
        for n, station in ipairs(stations) do
          station = seed % 2 == 0 and places[math.random(#places)] or station
          for k = 1, 2 do
            local place = { station[1], station[2], (water.grid.edges.z[k] + water.grid.edges.z[k + 1]) / 2 }
            place[4], place.time, place.segment = water:get(place, 24 * day + 1), water.times[24 * day + 1], 15 * day
              + n
            rows[#rows + 1] = place[4] == place[4] and place or nil
          end
        end
      end
      local map = Track(rows):krige({ grid = water.grid })
      for _, day in ipairs({ 0, last // 2, last }) do
        assert.is_true(map:at(water.times[24 * day + 1]):score(water).coverage >= 0.85, seed .. ", day " .. day)
      end
    end
  end)
end)

local support = require("support")
local track_support = require("track_support")
local real = support.with_real_data(it, pending)

local DAY = 86400

local function normal() return math.sqrt(-2 * math.log(1 - math.random())) * math.cos(2 * math.pi * math.random()) end

local function rows_of(track)
  local rows = {}
  for n, row in ipairs(track) do rows[n] = row end
  return rows
end

local function example() return rows_of(track_support.read(plume.example("track.csv"))) end

--- A vehicle that goes up and down along a line, with `value(x, z, n)`.
local function yoyo(count, value)
  local rows = {}
  for n = 1, count do
    local z = 0.2 + math.abs(n * 0.37 % 10 - 5)
    rows[n] = { x = n, y = n % 7, z = z, time = 1.7e9 + 4 * n, value = value(n, z, n) }
  end
  return rows
end

--- Sets a part of some rows to a number, or to a function of what it was.
local function spoil(rows, numbers, part, wrong)
  for _, n in ipairs(numbers) do rows[n][part] = type(wrong) == "function" and wrong(rows[n][part]) or wrong end
  return rows
end

local function every(first, step, count)
  local numbers = {}
  for n = 1, count do numbers[n] = first + (n - 1) * step end
  return numbers
end

local function a_day_late(time) return time + DAY end

local function rejected(rows)
  local track = Track(rows)
  return track:bin(track:grid({ cells = 8 })).rejected
end

--- Asserts that exactly the numbered rows are set aside once they are spoilt.
local function finds(rows, numbers, part, wrong)
  local expected, found = {}, {}
  local function mark(row) return ("%.17g %g %g %.17g"):format(row.x or row.lat, row.z, row.value, row.time) end
  spoil(rows, numbers, part, wrong)
  for _, n in ipairs(numbers) do expected[mark(rows[n])] = part end
  for _, row in ipairs(rejected(rows)) do found[mark(row)] = row.reason end
  assert.same(expected, found)
end

local function spares(rows) assert.same({}, rejected(rows)) end

describe("Track:bin sets aside", function()
  before_each(function() math.randomseed(1) end)

  it("zeros, scattered or in a run, wherever they are", function()
    for first = 1, 100, 9 do
      finds(example(), every(first, 107, 10), "value", 0)
      finds(example(), every(10 * first, 1, 10), "value", 0)
      finds(example(), { 11 * first }, "value", 0)
    end
  end)

  it("scattered values near zero", function()
    finds(example(), every(30, 107, 10), "value", function() return 0.1 * math.random() end)
  end)

  it("fill values of several sizes at both ends", function()
    local fills = { 9999, -9999, 999, -999, 1e37, 0 }
    finds(example(), every(1, 200, #fills), "value", function() return table.remove(fills) end)
    finds(yoyo(20, function() return 30 + normal() end), { 7 }, "value", 9999)
  end)

  it("rows with a wrong date", function()
    for _, numbers in ipairs({ { 1 }, { 500 }, { 1110 }, every(30, 107, 10), every(500, 1, 10) }) do
      finds(example(), numbers, "time", a_day_late)
      finds(example(), numbers, "time", function(time) return time - DAY end)
      finds(example(), numbers, "time", function(time) return time % DAY end)
    end
  end)

  it("zeros beside a patch of fresh water, but not the patch", function()
    local rows = yoyo(700, function(x, z) return z < 1 and x < 200 and 2 + math.random() or 30 + z + normal() / 9 end)
    finds(rows, every(250, 41, 10), "value", 0)
  end)

  it("the same rows in any unit, from any origin, and in any order", function()
    for _, scale in ipairs({ 1e-6, -1, 1e6 }) do
      local rows = spoil(example(), every(30, 107, 10), "value", 0)
      for n, row in ipairs(rows) do
        local other = math.random(n)
        row.value, row.time = scale * (row.value + 273.15), nil
        rows[n], rows[other] = rows[other], row
      end
      local found = rejected(rows)
      assert.equal(10, #found)
      for _, row in ipairs(found) do assert.equal(scale * 273.15, rows[row.row].value) end
    end
  end)

  real("zeros and fill values in missions through a river's plume", function()
    for _, file in ipairs({ "mission.csv", "mission_2022.csv", "log_2022.csv" }) do
      local track = track_support.read(support.real("nidelva/" .. file))
      finds(rows_of(track), every(20, 61, 10), "value", 0)
      finds(rows_of(track), every(300, 1, 10), "value", 0)
      finds(rows_of(track), { 100 }, "value", -999)
      local below_plume = 100
      while track[below_plume].z < 2 do below_plume = below_plume + 1 end
      finds(rows_of(track), { below_plume }, "value", 0)
      finds(rows_of(track), { 100 }, "time", a_day_late)
      finds(rows_of(track), every(20, 61, 10), "time", a_day_late)
      finds(rows_of(track), every(300, 1, 10), "time", a_day_late)
    end
  end)
end)

describe("Track:bin spares", function()
  before_each(function() math.randomseed(1) end)

  it("fresh water in a patch, in a thin lens, and at the top of one cast", function()
    local function sea(is_fresh)
      return function(x, z) return (is_fresh(x, z) and 3 or 33) + 0.1 * normal() end
    end
    spares(yoyo(700, sea(function(x, z) return z < 1 and math.abs(x - 300) < 20 end)))
    spares(yoyo(700, sea(function(_, z) return z < 0.3 end)))
    spares(yoyo(700, sea(function(x) return x <= 10 end)))
    local cast = {}
    for z = 1, 40 do cast[z] = { 0, 0, z, z == 1 and 5 or 30 + z / 20 } end
    spares(cast)
  end)

  it("a sharp halocline at any depth", function()
    for depth = 0.3, 5.2, 0.2 do
      spares(yoyo(400, function(_, z) return 8 + 24 / (1 + math.exp((depth - z) / 0.025)) + 0.05 * normal() end))
    end
  end)

  it("random values, skewed, clipped or counted", function()
    for _, draw in ipairs({
      normal, function() return math.random() end, function() return math.exp(normal()) end,
      function() return math.max(0, normal() + 1.5) end, function() return math.exp(normal()) // 1 end,
    }) do
      for _, count in ipairs({ 12, 40, 150, 700 }) do
        for _ = 1, 10 do spares(yoyo(count, draw)) end
      end
    end
  end)

  it("constant values and tiny tracks", function()
    spares(yoyo(100, function() return 35 end))
    for count = 2, 9 do spares(yoyo(count, function(x) return 1000.0 ^ x end)) end
  end)

  it("a pause, and a second mission on another day", function()
    for _, count in ipairs({ 5, 30, 100, 500 }) do
      spares(spoil(example(), every(1111 - count, 1, count), "time", a_day_late))
      local rows = example()
      table.move(spoil(example(), every(200, 1, count), "time", a_day_late), 200, 199 + count, #rows + 1, rows)
      spares(rows)
    end
  end)

  it("a track with a few distinct times", function()
    local rows = yoyo(150, normal)
    for n, row in ipairs(rows) do row.time = n == 150 and 30 * DAY or n // 50 * 3600 end
    spares(rows)
  end)

  real("every real track, raw and binned", function()
    for _, file in ipairs({
      "casts/baltic.csv", "casts/bering.csv", "casts/montague.csv", "nidelva/log_2022.csv", "nidelva/mission.csv",
      "nidelva/mission_2022.csv", "tracks/auv_2022-05-11.csv", "tracks/glider_og1.nc", "tracks/sta0860.cnv",
    }) do
      for _, value in ipairs({ "salinity", not file:find("mission") and "temperature" or nil }) do
        local track = Track.read(support.real(file), { value = value })
        local binned = track:bin(track:grid({ cells = 30 }))
        assert.same({}, binned.rejected, file)
        assert.same({}, rejected(rows_of(binned)), file)
      end
    end
  end)
end)

describe("a track binned with gross errors", function()
  local grid = Field.read(plume.example("forecast.nc"), "salinity").grid

  it("is the track binned without those rows", function()
    local bad, without = Track(spoil(example(), { 400 }, "value", 9999)), example()
    table.remove(without, 400)
    local binned, expected = bad:bin(grid), Track(without):bin(grid)
    assert.same(rows_of(expected), rows_of(binned))
    assert.equal(expected.noise, binned.noise)
    local row = bad[400]
    row.row, row.reason = 400, "value"
    for _, track in ipairs({ binned, binned:bin(grid), binned:split({ count = 3 }) }) do
      assert.same({ row }, track.rejected)
    end
    assert.matches("rejected +1 gross error", tostring(binned))
  end)

  it("keeps them on request", function()
    local binned = Track(spoil(example(), { 400 }, "value", 9999)):bin(grid, { screen = false })
    assert.same({}, binned.rejected)
    assert.is_true(binned.ranges.value[2] > 500)
  end)

  it("comes with one warning that names them", function()
    local _, _, errors = track_support.run([[
      local rows = {}
      for n = 1, 200 do rows[n] = { 1, 1, 1, (n == 9 or n > 20 and n < 24) and 0 or 30 + math.sin(n), time = n } end
      rows[50].time = 86450
      local grid = Grid{ cells = {1, 1, 1}, x = {0, 2}, y = {0, 2}, z = {0, 2} }
      Track(rows):bin(grid):bin(grid)]])
    assert.equal("warning: 5 of 200 rows are set aside as gross errors: a value far from all others in rows 9, "
      .. "21 to 23, and a time far from all others in row 200; the result's .rejected lists them, and "
      .. "bin(grid, {screen = false}) keeps them\n", errors)
  end)
end)

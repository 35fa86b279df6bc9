-- What a model's run leaves in its files besides the forecast: zeros, unfinished records, other runs, its own epoch.
local support = require("support")
local forecast = require("forecast_support")

local close, fails, plain, warnings = support.close, support.fails, forecast.plain, forecast.warnings
local NaN = 0 / 0

describe("zeros under the bed", function()
  --- The first column is land, and the second has one layer of water.
  local function stepped(name, attributes)
    local variable = attributes or {}
    variable[1] = name .. "(depth, y, x)"
    variable[2] = variable[2] or function(at) return at.depth < at.x and 29 + at.depth or 0 end
    return plain({ { "depth", { 1, 3 }, units = "m" }, variable })
  end

  it("are missing in a salinity, before they can be interpolated into the water", function()
    local packed = stepped("short so", { nil, function(at) return at.depth < at.x and 1000 * at.depth or -29000 end,
      scale_factor = forecast.cdl("0.001f"), add_offset = 29.0 })
    for _, path in ipairs({ stepped("so"), packed }) do
      close({ NaN, 30, 30.25, NaN, 30, 30.25 }, Field.read(path, "so", { depths = 1.5 }):values(), 1e-7)
    end
    assert.matches("exactly 0 under salt water.*valid = ", warnings(stepped("so"), "so"))
    assert.equal(12, Field.read(stepped("so"), "so", { valid = { 0, 40 } }).grid.wet_cells)
  end)

  it("are missing in a temperature that is never near 0, and stop the read of a variable that may be 0", function()
    close({ NaN, 30, 30.25, NaN, 30, 30.25 }, Field.read(stepped("thetao"), "thetao", { depths = 1.5 }):values(), 1e-7)
    fails("6 of the 12 cells of oxygen are exactly 0", Field.read, stepped("oxygen"), "oxygen", { depths = 1.5 })
    assert.equal(12, Field.read(stepped("oxygen"), "oxygen", { valid = { 0, 400 } }).grid.wet_cells)
    assert.equal("", warnings(stepped("oxygen"), "oxygen", "{ missing = 0 }"))
  end)

  it("are not fresh water on top, nor a dye that has not spread", function()
    local function lens(at) return at.depth == 1 and at.x == 1 and 0 or 20 + at.x end
    assert.equal(12, Field.read(stepped("so", { nil, lens }), "so").grid.wet_cells)
    assert.equal("", warnings(stepped("dye", { nil, lens }), "dye"))
  end)
end)

describe("the records of a stopped run", function()
  local function run(name, times, value)
    return plain({ { "time", times, units = "hours since 1970-01-01" }, { name .. "(time, y, x)", value } })
  end
  local function until_frame(last, after)
    return function(at) return at.time <= last and 30 + at.x or after end
  end

  it("are left out where their time is still 0", function()
    for _, times in ipairs({ { 1, 2, 0, 0 }, { 0, 2, 0 } }) do
      local path = run("v", times, until_frame(2, 0))
      local field = Field.read(path, "v")
      assert.same({ { 3600 * times[1], 7200 }, 31 }, { field.times, field:summary().min })
      assert.matches("records have a time of 0", warnings(path, "v"))
    end
    assert.equal(3, Field.read(run("v", { 2, 1, 0 }, until_frame(3)), "v").frames)
  end)

  it("are left out where a salinity is all 0, and stop the read of a variable that may be", function()
    local path = run("salt", { 1, 2, 3 }, until_frame(2, 0))
    assert.same({ 3600, 7200 }, Field.read(path, "salt").times)
    assert.matches("^[^\n]*never written[^\n]*1 of 3\n$", warnings(path, "salt"))
    fails("last frame of u is 0 everywhere", Field.read, run("u", { 1, 2, 3 }, until_frame(2, 0)), "u")
    assert.equal("", warnings(run("u", { 1, 2 }, function(at) return (at.time - 1) * at.x end), "u"))
  end)

  it("get a warning where they are empty, or written in part", function()
    assert.matches("1 of the 3 frames have no values", warnings(run("v", { 1, 2, 3 }, until_frame(2, "_")), "v"))
    assert.matches("0 is taken as missing.*valid = ",
      warnings(run("salt", { 1, 2 }, function(at) return at.time + at.y < 4 and 30 or 0 end), "salt"))
  end)
end)

describe("a collection of runs", function()
  local function collection(extra)
    return plain({ lengths = { step = 3 }, extra,
      { "run", { 0, 24 }, units = "hours since 1970-01-01", standard_name = "forecast_reference_time" },
      { "v(run, step, y, x)", function(at) return 10 * at.run + at.step + at.x end } })
  end
  local function valid(at) return 24 * (at.run - 1) + at.step - 1 end

  for name, extra in pairs({
    ["a time for each run and step"] = { "valid(run, step)", valid, units = "hours since 1970-01-01" },
    ["the same, transposed"] = { "valid(step, run)", valid, units = "hours since 1970-01-01" },
    ["the time since each start"] = { "step", { 0, 60, 120 }, units = "minutes", standard_name = "forecast_period" },
  }) do
    it("gives one run, or one step of each, from " .. name, function()
      local path = collection(extra)
      fails("holds 2 runs of a forecast; pick one with select = {run = 2}", Field.read, path, "v")
      local field = Field.read(path, "v", { select = { run = 2 } })
      assert.same({ { 86400, 90000, 93600 }, 22 }, { field.times, field:summary().min })
      assert.same({ 7200, 93600 }, Field.read(path, "v", { select = { step = 3 } }).times)
      assert.same({ 90000 }, Field.read(path, "v", { select = { run = 2, step = 2 } }).times)
    end)
  end
end)

describe("times in bare seconds", function()
  local function counted(attributes, global)
    attributes[1], attributes[2], attributes.units = "ocean_time(time)", { 0, 600 }, "second"
    return plain({ lengths = { time = 2, auxil = 6 }, { "time_step(time, auxil)", 1 }, attributes, global = global,
      { "v(time, y, x)", function(at) return at.x end } })
  end

  it("count from a date that stands elsewhere", function()
    for _, path in ipairs({ counted({ long_name = "Time since 1995/01/01" }), counted({ time_origin = "01-JAN-1995" }),
      counted({ base_date = forecast.cdl("1995, 1, 1, 0") }), counted({}, { reference_date = "1995-01-01" }) }) do
      assert.same({ 788918400, 788919000 }, Field.read(path, "v").times)
    end
  end)

  it("ask for the epoch where it stands nowhere", function()
    local path = counted({ long_name = "time since initialization" })
    assert.matches("the frames have no times; give it with epoch = ", warnings(path, "v"))
    assert.is_nil(Field.read(path, "v").times)
    assert.same({ 788918400, 788919000 }, Field.read(path, "v", { epoch = "1995-01-01" }).times)
    fails('"spring", which is not a date', Field.read, path, "v", { epoch = "spring" })
  end)
end)

describe("a read that looks like fill values", function()
  local function masked(name, on_land)
    return plain({ { "a(y, x)", { 0, 0, 1, 1, 1, 1 }, standard_name = "land_binary_mask" },
      { name .. "(y, x)", { on_land, on_land, 32, 33, 34, 35 } } })
  end

  it("warns where every value is one number", function()
    assert.matches("every value of v is 7%..*mask = false.*missing = 7", warnings(plain({ { "v(y, x)", 7 } }), "v"))
  end)

  it("turns a mask that would keep only missing values, or a salinity of 0", function()
    for name, fill in pairs({ v = NaN, salt = 0 }) do
      close({ NaN, NaN, 32, 33, 34, 35 }, Field.read(masked(name, fill), name):values(), 0)
      assert.matches("a would keep only fill values.*mask = false", warnings(masked(name, fill), name))
    end
  end)

  it("stops at a mask that keeps one number and drops the others", function()
    fails("takes the others for land; mask = false", Field.read, masked("v", 24.33), "v")
  end)
end)

local support = require("support")
local forecast = require("forecast_support")

local cdl, close, fails, plain = forecast.cdl, support.close, support.fails, forecast.plain
local NaN = 0 / 0

describe("the values of a forecast", function()
  local cases = {
    packed = { "short", { -32768, 0, 1, 2, 3, -1 }, { NaN, 30, 29.5, 29, 28.5, 30.5 },
      scale_factor = -0.5, add_offset = 30.0, _FillValue = cdl("-32768s") },
    unsigned = { "byte", { -1, -2, 0, 127, -128, 1 }, { NaN, 127, 0, 63.5, 64, 0.5 },
      scale_factor = 0.5, _Unsigned = "true", _FillValue = cdl("-1b"), valid_range = cdl("0b, -2b") },
    default_fill = { "short", { "_", 1, 2, 3, 4, 5 }, { NaN, 1, 2, 3, 4, 5 } },
    byte = { "byte", { -127, 1, 2, 3, 4, 5 }, { -127, 1, 2, 3, 4, 5 } },
    marks = { "float", { -99.9, -9, NaN, 1e20, 1e35, 5 }, { NaN, NaN, NaN, NaN, NaN, 5 },
      missing_value = cdl("-99.9, -9.") },
    text_mark = { "float", { -999, 1, 2, 3, 4, 5 }, { NaN, 1, 2, 3, 4, 5 }, missing_value = "-999" },
    unpacked_mark = { "short", { -9900, 100, 200, 300, 400, 500 }, { NaN, 1, 2, 3, 4, 5 },
      scale_factor = 0.01, missing_value = cdl("-99.f") },
    stored_range = { "short", { -1, 0, 100, 101, 4, 5 }, { NaN, 10, -90, NaN, 6, 5 },
      scale_factor = -1.0, add_offset = 10.0, valid_range = cdl("0s, 100s") },
    unpacked_range = { "short", { -1, 0, 100, 101, 40, 50 }, { NaN, 0, 1, NaN, 0.4, 0.5 },
      scale_factor = cdl("0.01f"), valid_min = cdl("0.f"), valid_max = cdl("1.f") },
    float_range = { "float", { 0.1, 0.2, 0, 0, 0, 0 }, { 0.1, NaN, 0, 0, 0, 0 }, valid_max = 0.1 },
    wrong_range = { "float", { 1, 2, 3, 4, 5, 6 }, { 1, 2, 3, 4, 5, 6 }, valid_range = cdl("173.f, 373.f") },
  }
  local content = {}
  for name, case in pairs(cases) do
    local variable = { ("%s %s_(y, x)"):format(case[1], name), case[2] }
    for key, value in pairs(case) do variable[key] = type(key) == "string" and value or variable[key] end
    content[#content + 1] = variable
  end
  local path = plain(content)

  for name, case in pairs(cases) do
    it("are decoded: " .. name, function() close(case[3], Field.read(path, name .. "_"):values(), 1e-7) end)
  end

  it("say how many are out of range, and take another range", function()
    assert.matches("outside the valid range count as missing: 2", forecast.warnings(path, "stored_range_"))
    assert.equal(6, Field.read(path, "stored_range_", { valid = { -100, 100 } }):summary().count)
    fails("no values there within its valid range", Field.read, plain({ { "v(y, x)", -999, valid_min = 0.0 } }), "v")
    fails("every cell is land or missing", Field.read, plain({ { "v(y, x)", NaN } }), "v")
  end)

  it("are read as SINMOD lays them out", function()
    local sinmod = forecast.file({ kind = "nc3", lengths = { time = 2, six = 6 }, unlimited = "time",
      global = { _FillValuX = cdl("-32768s") },
      { "int time(time, six)", { 2021, 5, 27, 0, 0, 0, 2021, 5, 27, 0, 10, 30 } },
      { "float xc", { 0, 32 }, units = "meter" }, { "float yc", { 0, 32 }, units = "meter" },
      { "float depth(yc, xc)", 50, standard_name = "depth", units = "m" },
      { "float LayerDepths(zc)", { 1, 2 }, units = "m" }, { "float zc", { 0.5, 2 }, units = "m" },
      { "gridLats(yc, xc)", function(at) return 63 + at.yc * 32 / 111450 end },
      { "gridLons(yc, xc)", function(at) return 10 + at.xc * 32 / 50670 end },
      { "short salinity(time, zc, yc, xc)", function(at) return at.xc == 1 and -32768 or 1000 * at.zc end,
        scale_factor = 0.001, add_offset = 25.0 } })
    support.write(sinmod, (support.read(sinmod):gsub("_FillValuX", "_FillValue"))) -- ncgen refuses a global one
    local field = Field.read(sinmod, "salinity")
    assert.same({ { 1622073600, 1622074230 }, 4, true },
      { field.times, field.grid.wet_cells, field.grid.has_positions })
    close({ NaN, NaN, 26, 27, NaN, NaN, 26, 27 }, field:values(2), 1e-12)
  end)
end)

describe("land", function()
  local function masked(mask, on_land)
    return plain({ mask, { "v(y, x)", { on_land or 24, 31, 32, 33, 34, 35 } } })
  end
  local water, land = { 0, 1, 1, 1, 1, 1 }, { 1, 0, 0, 0, 0, 0 }

  it("is found from a mask, whichever way that counts", function()
    for _, mask in ipairs({
      { "a(y, x)", water, standard_name = "sea_binary_mask" }, { "a(y, x)", land, standard_name = "land_binary_mask" },
      { "mask(y, x)", land, flag_values = cdl("0, 1"), flag_meanings = "water land" },
      { "mask(y, x)", { 2, 1, 1, 9, 1, 1 }, flag_masks = cdl("1, 2, 4, 8"), flag_meanings = "water land lake ice" },
      { "mask(y, x)", land, long_name = "Land-sea mask: 1 = land ; 0 = sea" },
      { "land_mask(y, x)", water, comment = "0 over land, 1 over water" },
      { "mask_rho(y, x)", water, standard_name = "land_binary_mask" },
      { "a(y, x)", water, standard_name = "land_binary_mask", option_0 = "land", option_1 = "water" },
      { "a(y, x)", land, standard_name = "sea_binary_mask", long_name = "1 = land, 0 = sea" },
      { "tmask(x, y)", water }, { "HFacC(y, x)", { 0, 0.2, 1, 1, 1, 1 } },
      { "short mask_rho(y, x)", { 32766, -32766, -32766, -32766, -32766, -32766 }, scale_factor = -1.5259e-5 * 1.00004,
        add_offset = 0.5 },
    }) do
      close({ NaN, 31, 32, 33, 34, 35 }, Field.read(masked(mask), "v"):values(), 0)
    end
  end)

  it("is the side without values where a mask does not say, and else a stated guess", function()
    assert.equal(5, Field.read(masked({ "mask(y, x)", land }, 0), "v").grid.wet_cells)
    assert.equal(5, Field.read(masked({ "land_mask(y, x)", water }, NaN), "v").grid.wet_cells)
    local path = masked({ "mask(y, x)", water })
    assert.matches("in which 0 is land; mask = false", forecast.warnings(path, "v"))
    assert.equal(6, Field.read(path, "v", { mask = false }).grid.wet_cells)
  end)

  it("is not taken from another kind of mask, unless that is named", function()
    local path = masked({ "ice_mask(y, x)", water })
    assert.equal(6, Field.read(path, "v").grid.wet_cells)
    assert.equal(5, Field.read(path, "v", { mask = "ice_mask" }).grid.wet_cells)
    fails('mask: no variable "ice"', Field.read, path, "v", { mask = "ice" })
  end)

  it("is suspected where a file has zeros and no land", function()
    local path = plain({ { "so(y, x)", { 0, 0, 32, 33, 34, 35 } } })
    assert.equal(4, Field.read(path, "so").grid.wet_cells)
    assert.equal(4, Field.read(path, "so", { missing = 0 }).grid.wet_cells)
  end)

  it("is suspected where a file has zeros beside the land that it marks, as NEMO's do", function()
    local path = plain({ { "v(y, x)", { NaN, 0, 32, 33, 34, 35 }, standard_name = "sea_water_salinity" } })
    assert.matches("0 is taken as missing.*valid = ", forecast.warnings(path, "v"))
  end)

  it("is a customary mark that stands apart, where the file has lost its fill value", function()
    for _, mark in ipairs({ -999, 9999.9, -1e10 }) do
      close({ NaN, 33, 32, 34, NaN, 35 },
        Field.read(plain({ { "float v(y, x)", { mark, 33, 32, 34, mark, 35 } } }), "v"):values(), 0)
    end
    local packed = plain({ { "short v(y, x)", { -32768, -32768, -15000, 0, 0, 15000 }, scale_factor = 0.001,
      add_offset = 20.0 } })
    close({ NaN, NaN, 5, 20, 20, 35 }, Field.read(packed, "v"):values(), 1e-12)
    assert.matches("%-12.768 is far from all other values.*valid = ", forecast.warnings(packed, "v"))
    assert.equal(6, Field.read(packed, "v", { valid = { -20, 40 } }).grid.wet_cells)
  end)

  it("is no such number among its like, and no other that stands apart", function()
    for _, values in ipairs({ { -999, -999, -990, -500, -20, -1 }, { -998, -998, 32, 33, 34, 35 } }) do
      close(values, Field.read(plain({ { "v(y, x)", values } }), "v"):values(), 0)
    end
  end)

  it("is only what no frame has", function()
    local field = Field.read(plain({ lengths = { time = 2 },
      { "v(time, y, x)", function(at) return at.x <= at.time and NaN or 1 end } }), "v")
    assert.same({ false, true, true, false, true, true }, field.grid.wet)
  end)
end)

describe("the times of a forecast", function()
  local function time_file(variable, value)
    variable[1] = variable[1] or "time"
    return plain({ variable, lengths = { time = #variable[2], letters = 19, run = 1 },
      { "v(time, y, x)", value or function(at) return at.time end } })
  end
  local function dates(field)
    local texts = {}
    for n, time in ipairs(field.times) do texts[n] = os.date("!%Y-%m-%d %H:%M:%S", time) end
    return texts
  end

  for _, case in ipairs({
    { "hours since 1-1-1 00:00:0.0", nil, 17522904, "2000-01-01 00:00:00" }, -- as in the NCEP reanalysis
    { "days since 0001-01-01", "proleptic_gregorian", 730119, "2000-01-01 00:00:00" },
    { "days since 0000-01-01", "proleptic_gregorian", 730485, "2000-01-01 00:00:00" },
    { "days since 1858-11-17 00:00:00 UTC", "Gregorian", 51544.5, "2000-01-01 12:00:00" },
    { "days since -4712-01-01 12:00", "standard", 2451545, "2000-01-01 12:00:00" },
    { "seconds since 1992-10-8 15:15:42 -6:00", nil, 0, "1992-10-08 21:15:42" },
    { "Minutes since 2020-01-01T00:00+0130", nil, 90, "2020-01-01 00:00:00" },
    { "milliseconds since 1950-JAN-01 00:00:00", nil, 5000, "1950-01-01 00:00:05" },
    { "days since 0000-01-01", "noleap", 365 * 2020 + 59, "2020-03-01 00:00:00" },
    { "days since 0001-01-01", "360_day", 360 * 2019 + 60, "2020-03-01 00:00:00" },
    { "days since 2021-01-01", "all_leap", 60, "2021-03-01 00:00:00" },
    { "days since 1900-01-01", "julian", 60, "1900-03-01 00:00:00" },
    { "months since 1999-11-01", nil, 3.5, "2000-02-15 12:00:00" },
    { "day as %Y%m%d.%f", nil, 20220511.25, "2022-05-11 06:00:00" },
  }) do
    it(("count %s (%s)"):format(case[1], case[2]), function()
      assert.same({ case[4] }, dates(Field.read(time_file({ nil, { case[3] }, units = case[1], calendar = case[2] }),
        "v")))
    end)
  end

  it("are whole hours again after single precision", function()
    local path = time_file({ "float time", { 25567 + 1 / 24, 25567 + 2 / 24 }, units = "days since 1950-01-01" })
    assert.same({ "2020-01-01 01:00:00", "2020-01-01 02:00:00" }, dates(Field.read(path, "v")))
  end)

  it("may be text, or belong to one run", function()
    local texts = { "2020-01-01_06:00:00", "2020-01-02T06:00:00" }
    for _, variable in ipairs({ { "char Times(time, letters)", texts }, { "string time", texts },
      { "valid_time(run, time)", { 6, 30 }, units = "hours since 2020-01-01" } }) do
      assert.same({ "2020-01-01 06:00:00", "2020-01-02 06:00:00" }, dates(Field.read(time_file(variable), "v")))
    end
  end)

  it("stay evenly spaced over 30 February", function()
    local path = time_file({ nil, { 57, 58, 59, 60 }, units = "days since 2021-01-01", calendar = "360_day" })
    assert.matches("days that the real one lacks", forecast.warnings(path, "v"))
    assert.same(forecast.steps(1614470400, 86400, 4), Field.read(path, "v").times)
  end)

  it("leave out a frame that was never written", function()
    assert.equal(1, Field.read(time_file({ nil, { 0, "_" }, units = "days since 2021-01-01" }), "v").frames)
  end)

  it("are refused where they make no sense", function()
    fails('the calendar "lunar"', Field.read,
      time_file({ nil, { 0 }, units = "days since 1-1-1", calendar = "lunar" }), "v")
    fails("a day that its calendar lacks", Field.read, time_file({ nil, { 0 }, units = "days since 2021-02-30" }), "v")
    fails('the units "m since 2021-01-01"', Field.read, time_file({ nil, { 0 }, units = "m since 2021-01-01" }), "v")
  end)

  describe("in several files", function()
    local early = time_file({ nil, { 0, 1, 2 }, units = "hours since 1970-01-01" }, 1)
    local late = time_file({ nil, { 0, 60, 240 }, units = "minutes since 1970-01-01 02:00" }, 2)

    it("are joined in any order, and the newer forecast has the overlap", function()
      for _, paths in ipairs({ { early, late }, { late, early } }) do
        local field, firsts = Field.read(paths, "v"), {}
        for frame = 1, field.frames do firsts[frame] = field:values(frame)[1] end
        assert.same({ { 0, 3600, 7200, 10800, 21600 }, { 1, 1, 2, 2, 2 } }, { field.times, firsts })
      end
      assert.same({ 10800 }, Field.read({ early, late }, "v", { time = { 1e4, 2e4 } }).times)
      fails("the times run from 1970-01-01T00:00:00Z to 1970-01-01T06:00:00Z", Field.read, { early, late }, "v",
        { time = { "2020-01-01", "2020-01-02" } })
    end)

    it("must have one grid, one unit and all have times", function()
      local time = { "time", { 9 }, units = "days since 1970-01-01" }
      local moved = forecast.file({ time, { "x", { 20, 30, 40 }, units = "m" }, { "y", { 100, 200 }, units = "m" },
        { "v(time, y, x)", 1 } })
      fails("different grids", Field.read, { early, moved }, "v")
      fails("only one of them has times", Field.read, { early, plain({ { "v(y, x)", 1 } }) }, "v")
      fails("their units differ", Field.read,
        { plain({ time, { "v(time, y, x)", 1, units = "K" } }), plain({ { "v(y, x)", 1, units = "degC" },
          { "time", 1, units = "days since 1970-01-01" } }) }, "v")
    end)
  end)
end)

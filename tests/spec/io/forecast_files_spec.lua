local support = require("support")
local forecast = require("forecast_support")

local close, fails = support.close, support.fails
local NaN = 0 / 0

local function pick(list) return list[math.random(#list)] end

local function assert_equal(field, back)
  local function facts(f) return { f.name, f.units, f.times or false, f.frames, f.grid.edges, f.grid.wet } end
  assert.same(facts(field), facts(back))
  for frame = 1, field.frames do close(field:values(frame), back:values(frame), 0) end
  assert.equal(field.grid.has_positions, back.grid.has_positions)
  if not field.grid.has_positions then return end
  local corner = { i = field.grid.cells[1], j = 1, k = 1 }
  assert.same({ field.grid:latlon(corner) }, { back.grid:latlon(corner) })
end

local function first_format()
  local grid = Grid({ edges = { x = { 0, 10, 30 }, y = { 5, 6 }, z = { 0, 0.1, 2 } }, wet = { 1, 0, 1, 1 },
    positions = function(x, y) return 63 + y / 1e5, 10 + x / 5e4 end })
  return Field(grid, { { 30.1, NaN, 31, NaN }, { 32, NaN, NaN, NaN } },
    { name = "salinity", units = "psu", times = { "2022-05-11", "2022-05-11T00:10:00.5" } })
end

describe("Field:write", function()
  local path = support.temporary("written.nc")

  local function random_field()
    local edges, cells = {}, 1
    for _, axis in ipairs({ "x", "y", "z" }) do
      edges[axis] = { pick({ 0, -1e6, 7e6 }) + math.random() }
      for n = 2, math.random(2, 5) do edges[axis][n] = edges[axis][n - 1] + pick({ 1, 0.001, 1e3 * math.random() }) end
      cells = cells * (#edges[axis] - 1)
    end
    local wet, frames, times = { true }, {}, {}
    for cell = 2, cells do wet[cell] = math.random() < 0.8 end
    for frame = 1, math.random(3) do
      frames[frame], times[frame] = {}, (times[frame - 1] or pick({ -1e10, 0, 1.6e9 })) + 1e4 * math.random()
      for cell = 1, cells do
        frames[frame][cell] = pick({ NaN, 0, math.random(), -1e300 * math.random(), 9.96921e36 })
      end
    end
    local function latlon(x, y) return 50 * math.sin(y + x / 3), 180 + 10 * math.sin(x) end
    return Field(Grid({ edges = edges, wet = wet, positions = pick({ latlon, false }) or nil }), frames, {
      name = pick({ "", "salt", "x", "wet", "time", "lat", "mask_rho", "sd of a/b", "2 m", "bølge" }),
      units = pick({ "", "psu", "°C", "degrees_north", "days since 2000-01-01" }),
      times = pick({ times, false }) or nil })
  end

  it("gives random fields back exactly", function()
    for seed = 1, 150 do
      math.randomseed(seed)
      local field = random_field()
      field:write(path)
      assert_equal(field, Field.read(path, pick({ field.name, false }) or nil))
    end
  end)

  it("still reads the first format, and refuses a newer one", function()
    assert_equal(first_format(), Field.read("tests/formats/field-1.nc", "salinity"))
    fails("field format 2, and this Plume reads up to 1", Field.read,
      forecast.plain({ { "v(y, x)", 1 }, global = { plume_field_format = 2 } }), "v")
  end)

  it("describes its axes as CF does", function()
    first_format():write(path)
    local _, header = support.shell("ncdump -h " .. path)
    for _, line in ipairs({ "double salinity(time, depth, y, x)", 'salinity:coordinates = "lat lon"', 'x:axis = "X"',
      'depth:positive = "down"', 'depth:bounds = "depth_bounds"', 'time:units = "seconds since 1970-01-01' }) do
      assert.matches(line, header, 1, true)
    end
  end)

  it("stores less where less precision will do", function()
    local grid = Grid({ cells = { 40, 40, 20 }, x = { 0, 1 }, y = { 0, 1 }, z = { 0, 1 },
      wet = function(x) return x > 0.1 end })
    local field, size = Field(grid, function(x, y, z) return 30 + math.sin(3 * x * y + z) end), math.huge
    for _, case in ipairs({ { {}, 0 }, { { compact = true }, 1e-6 }, { { precision = 1e-3 }, 5.001e-4 } }) do
      field:write(path, case[1])
      close(field:values(), Field.read(path):values(), case[2] / 32, 32)
      assert.is_true(#support.read(path) < size)
      size = #support.read(path)
    end
    field:write(path, { precision = 1e-8 })
    close(field:values(), Field.read(path):values(), 5.001e-9 / 32, 32)
    fails("a precision of 1e-12 is too fine", field.write, field, path, { precision = 1e-12 })
  end)

  it("writes the wet cells as CSV", function()
    local csv = support.temporary("written.csv")
    local grid = Grid({ cells = { 2, 1, 2 }, x = { 0, 4 }, y = { 0, 1 }, z = { 0, 2 }, wet = { 1, 0, 1, 1 } })
    Field(grid, { { 0.1, 0, NaN, 4 } }, { name = "=cmd" }):write(csv)
    assert.equal("x,y,z,frame,'=cmd\n1,0.5,0.5,1,0.1\n3,0.5,0.5,1,NaN\n3,0.5,1.5,1,4\n", support.read(csv))
    first_format():write(csv)
    assert.matches("^x,y,z,lat,lon,time,salinity\n5,5.5,0.05,63.0000%d+,10.000%d+,2022%-05%-11T00:00:00Z,30.1\n",
      support.read(csv))
  end)

  -- A limit on the size of files makes a write fail, as a full disk does, or, if its signal is not ignored, kills
  -- the program in the middle of one.
  for _, options in ipairs({ "{}", "{ compact = true }" }) do
    local write_large = ([[
      local grid = Grid{ cells = {40, 40, 20}, x = {0, 1}, y = {0, 1}, z = {0, 1} }
      Field(grid, function() return math.random() end):write(%q, %s)]]):format(path, options)

    it("leaves the old file whole, and no other, when there is no room: " .. options, function()
      forecast.run(write_large:gsub("math.random%(%)", "math.randomseed(1) and 1"))
      local nearly_all = options == "{}" and (#support.read(path) - 1) // 512 or 100
      for _, blocks in ipairs({ 1, nearly_all }) do
        support.write(path, "old")
        -- The limit would also cut short the counters that a coverage build writes, so they go nowhere.
        local limit = ("trap '' XFSZ; ulimit -f %d; export GCOV_PREFIX=/dev/null;"):format(blocks)
        local status, _, errors = forecast.run(write_large, limit)
        assert.same({ 1, "old" }, { status, support.read(path) })
        assert.matches("cannot write .*written.nc", errors)
        assert.equal("", select(2, support.shell("ls -A " .. support.temporary("") .. " | grep tmp$")))
      end
    end)

    it("leaves the old file whole when it is killed: " .. options, function()
      support.write(path, "old")
      assert.is_true(forecast.run(write_large, "ulimit -c 0; ulimit -f 100;") > 128)
      assert.equal("old", support.read(path))
      support.shell("rm " .. support.temporary(".plume-*.tmp"))
    end)
  end
end)

describe("what is not a whole netCDF file", function()
  it("is refused by name", function()
    local pipe = support.temporary("pipe.nc")
    support.shell("mkfifo " .. pipe)
    for path, cause in pairs({ [support.temporary("none.nc")] = "no such file",
      [support.temporary("")] = "it is a folder",
      [pipe] = "it is a pipe", ["file:///none.nc"] = "URLs are not opened",
      [support.write(support.temporary("empty.nc"), "")] = "the file is empty",
      [support.write(support.temporary("text.nc"), "x,y\n1,2\n")] = "not a netCDF file" }) do
      fails(path .. ": " .. cause, Field.read, path, "v")
      fails(path .. ": " .. cause, Field.info, path)
    end
  end)

  it("is refused wherever it is cut", function()
    local cut = support.temporary("cut.nc")
    for _, kind in ipairs({ "nc3", "nc6", "nc5", "nc4" }) do
      for _, unlimited in ipairs({ "time", "none" }) do
        local whole = support.read(forecast.plain({ kind = kind, unlimited = unlimited,
          { "time", { 0, 1, 2 }, units = "days since 2020-01-01" }, { "float v(time, y, x)", 1 } }))
        assert.equal(3, Field.read(support.write(cut, whole), "v").frames)
        for length = #whole - 1, 8, -(#whole // 20) do
          fails("truncated", Field.read, support.write(cut, whole:sub(1, length)), "v")
        end
      end
    end
  end)

  it("gives a field or an error, whichever bytes are wrong", function()
    local whole, damaged = support.read("tests/formats/field-1.nc"), support.temporary("damaged.nc")
    local status, output = forecast.run(([[
      local whole, refused = %q, 0
      math.randomseed(1)
      for _ = 1, 400 do
        local at = math.random(#whole)
        local file = io.open(%q, "wb")
        file:write(whole:sub(1, at - 1), string.char(math.random(0, 255)), whole:sub(at + 1)):close()
        refused = refused + (pcall(Field.read, %q, "salinity") and 0 or 1)
      end
      print(refused)]]):format(whole, damaged, damaged))
    assert.equal(0, status)
    assert.is_true(tonumber(output) > 50)
  end)
end)

describe("a sound file that cannot be read", function()
  it("is said to be locked, while another program writes it", function()
    local path = forecast.plain({ { "v(y, x)", { 1, 2, 3, 4, 5, 6 } } })
    local status, _, errors = forecast.run(("Field.read(%q)"):format(path),
      "unset HDF5_USE_FILE_LOCKING; flock --exclusive --close " .. path)
    assert.equal(1, status)
    assert.matches("locked by a program that has it open for writing", errors)
  end)

  -- The file is synthetic. Its v went through a filter that changed nothing, registered under ZFP's number.
  it("names the compression filter that it needs, and gives its other variables", function()
    local path, options = "tests/files/unknown_filter.nc", { spacing = { 1, 1 } }
    local _, _, errors = forecast.run(("Field.read(%q, 'v', { spacing = { 1, 1 } })"):format(path),
      "HDF5_PLUGIN_PATH=" .. support.folder())
    assert.matches("v is compressed with ZFP %(HDF5 filter 32013%), which is not installed; set HDF5_PLUGIN", errors)
    assert.same({ 1, 2, 3, 4 }, Field.read(path, "w", options):values())
  end)
end)

describe("a file of 20 GB", function()
  local steps = function(...) return table.concat(forecast.steps(...), ", ") end
  -- Without fill values the file is a hole on the disk, which reads as zeros. Its last value is set.
  local path = forecast.from_cdl(([[
    dimensions: lon = 5000 ; lat = 4000 ; depth = 25 ; time = 10 ;
    variables: double lon(lon) ; lon:units = "degrees_east" ; double lat(lat) ; lat:units = "degrees_north" ;
      double depth(depth) ; depth:units = "m" ; double time(time) ; time:units = "days since 2020-01-01" ;
      float v(time, depth, lat, lon) ;
    data: lon = %s ; lat = %s ; depth = %s ; time = %s ;]]):format(steps(0.01, 0.01, 5000), steps(0.01, 0.01, 4000),
    steps(1, 1, 25), steps(0, 1, 10)), "-k nc6 -x")
  local handle = assert(io.open(path, "r+b"))
  assert(handle:seek("end", -4) > 2e10)
  handle:write((">f"):pack(35)):close()

  it("gives a small box in little memory", function()
    local status, output = forecast.run(([[
      local function peak() return tonumber(io.open("/proc/self/status"):read("a"):match("VmHWM:%%s*(%%d+)")) end
      local before = peak()
      local field = Field.read(%q, "v", { lon = { 49.9, 50 }, lat = { 39.9, 40 } })
      print(field:summary().count, field:get({ lat = 40, lon = 50, depth = 25 }, 10), peak() - before < 60e3)
    ]]):format(path))
    assert.same({ 0, "30250\t35.0\ttrue\n" }, { status, output })
  end)

  it("is refused whole at once, and so is an endless axis", function()
    local huge = forecast.from_cdl([[dimensions: x = 9000000 ; y = 9000000 ; far = 2000000000 ;
      variables: float v(y, x) ; float w(far, x) ;]])
    fails("read a part, with ranges", Field.read, huge, "v", { spacing = { 1, 1 }, x = { 0, 1e6 }, y = { 0, 1e6 } })
    fails("the limit is 10000000", Field.read, huge, "w")
  end)
end)

local support = require("support")
local track_support = require("track_support")

local column, read = track_support.column, track_support.read
local real = support.with_real_data(it, pending)

local function rows(track) return table.move(track, 1, #track, 1, {}) end
local function pick(list) return list[math.random(#list)] end

describe("a path with wildcards", function()
  local function log(name, value) return track_support.file(name, { "x,y,z,salinity", "0,0,1," .. value }) end

  it("stands for its matches, in the order of their names", function()
    log("dive2.csv", 32)
    local first, other = log("dive1.csv", 31), log("other.csv", 33)
    local pattern = first:gsub("1%.csv$", "*.csv")
    assert.same({ 31, 32 }, column(read(pattern), "value"))
    assert.same({ 33, 31, 32 }, column(read({ other, pattern }), "value"))
  end)

  it("is the file of that very name, if there is one", function()
    log("leg1.csv", 31)
    assert.same({ 35 }, column(read(log("leg[1].csv", 35)), "value"))
  end)

  it("must match something", function()
    local pattern = support.temporary("none*.nc")
    support.fails("Track.read: no file matches " .. pattern, read, pattern)
    support.fails("Field.read: no file matches " .. pattern, Field.read, pattern)
  end)
end)

describe("Track:write", function()
  local path = support.temporary("written.csv")

  it("still writes and reads the first version of its columns", function()
    local track = Track.read("tests/formats/track-1.csv")
    assert.same({ time = 1652253956.5, x = 1, y = 2, lat = 63.5, lon = 10.25, z = 0.1, value = 30.5, sd = 0.5,
      segment = 1 }, track[1])
    assert.same({ 2, 2, 0.125, "salinity", "psu" }, { #track, track.segments, track.noise, track.name, track.units })
    track:write(path)
    assert.equal(support.read("tests/formats/track-1.csv"), support.read(path))
  end)

  it("gives random tracks back exactly", function()
    for seed = 1, 100 do
      math.randomseed(seed)
      local function number() return pick({ math.random(), math.random(99999) / 1000, 1e6 * math.random() }) end
      local source = { noise = pick({ 0, number(), false }) or nil,
        name = pick({ "oxygen", "a, b", "depth", false }) or nil }
      local timed, degrees, metres = math.random() < 0.7, math.random() < 0.5, math.random() < 0.5
      for n = 1, math.random(20) do
        local row = { z = number(), value = -number(), segment = math.random(3), sd = pick({ number(), false }) or nil }
        if timed then row.time = 1.6e9 + number() end
        if degrees then row.lat, row.lon = 90 * math.random(), -180 * math.random() end
        if metres or not degrees then row.x, row.y = number(), number() end
        source[n] = row
      end
      local track = Track(source)
      track:write(path)
      local back = Track.read(path)
      assert.same({ rows(track), track.noise }, { rows(back), back.noise }, "seed " .. seed)
    end
  end)

  local write_long = ([[
    local rows = {}
    for n = 1, 5000 do rows[n] = { n, n, n, n / 7 } end
    Track(rows):write(%q)]]):format(path)

  -- A limit on the size of files makes a write fail, as a full disk does, or, if its signal is not ignored, kills
  -- the program in the middle of one.
  it("leaves the old file whole, and no other, when there is no room", function()
    support.write(path, "old")
    local status, _, errors = track_support.run(write_long, "trap '' XFSZ; ulimit -f 16;")
    assert.same({ 1, "old" }, { status, support.read(path) })
    assert.matches("cannot write .*written.csv", errors)
    assert.equal("", select(2, support.shell("ls -A " .. support.quote(support.temporary("")) .. " | grep tmp$")))
  end)

  it("leaves the old file whole when it is killed", function()
    support.write(path, "old")
    local status = track_support.run(write_long, "ulimit -c 0; ulimit -f 16;")
    assert.is_true(status > 128)
    assert.equal("old", support.read(path))
  end)
end)

describe("Track.read of one table in random forms", function()
  local function utf16(text, order)
    return (text:gsub(utf8.charpattern, function(character) return (order .. "I2"):pack(utf8.codepoint(character)) end))
  end
  local encodings = {
    function(text) return text end,
    function(text) return "\u{feff}" .. text end,
    function(text) return utf16("\u{feff}" .. text, "<") end,
    function(text) return utf16("\u{feff}" .. text, ">") end,
    function(text) return utf16(text, "<") end,
    function(text) return (text:gsub(utf8.charpattern, function(c) return string.char(utf8.codepoint(c)) end)) end,
  }
  local headings = {
    time = { "time", "Timestamp", " Date/Time (UTC)" }, lat = { "lat", "LATITUDE", "Latitude (°N)", "lat_deg" },
    lon = { "lon", "Longitude [deg]", "long" }, z = { "depth", "Depth (m)", "depth_m", "z" },
    value = { "salinity", " Salinity (PSU)", "SALINITY " }, other = { "temp (°C)", "båt" },
  }
  local time_forms = { "!%Y-%m-%dT%H:%M:%SZ", "!%Y/%m/%d %H:%M:%S", "!%d.%m.%Y %H:%M:%S", "!%m/%d/%Y %I:%M:%S %p",
    "!%d-%b-%Y %H:%M:%S", "!%d/%m/%y %H:%M:%S", false }

  local function shuffled(list)
    local result = {}
    for n, item in ipairs(list) do table.insert(result, math.random(n), item) end
    return result
  end

  --- The text of a file with these rows, and how many rows with no value it has besides.
  local function in_random_form(expected)
    local delimiter, mark, time_form = pick({ ",", ";", "\t" }), pick({ ".", "," }), pick(time_forms)
    local keys, quoted, gaps = shuffled({ "time", "lat", "lon", "z", "value", "other" }), math.random() < 0.3, 0
    local function line(text_of)
      local cells = {}
      for n, key in ipairs(keys) do
        local text = text_of(key)
        cells[n] = (quoted or text:find(delimiter)) and '"' .. text .. '"' or text
      end
      return table.concat(cells, delimiter)
    end
    local function data(row, missing)
      return line(function(key)
        if key == "time" then return time_form and os.date(time_form, row.time) or tostring(row.time) end
        return key == "value" and missing or (("%.17g"):format(row[key] or 7.5):gsub("%.", mark))
      end)
    end
    local lines = pick({ {}, { "Mission 7, depth and salinity", "" }, { "# exported 2022-05-13", "# by hand" } })
    lines[#lines + 1] = line(function(key) return pick(headings[key]) end)
    local units = { time = "UTC", lat = "degrees_north", lon = "degrees_east", z = "m", value = "PSU", other = "" }
    if math.random() < 0.3 then lines[#lines + 1] = line(function(key) return units[key] end) end
    for _, row in ipairs(shuffled(expected)) do
      lines[#lines + 1] = data(row)
      if math.random() < 0.1 then lines[#lines + 1] = pick({ "", "  ", delimiter:rep(5), "# a remark" }) end
      if math.random() < 0.1 then
        lines[#lines + 1], gaps = data(row, pick({ "", "NA", "NaN", "-999", "-9999" })), gaps + 1
      end
    end
    local ending = pick({ "\n", "\r\n", "\r" })
    return pick(encodings)(table.concat(lines, ending) .. pick({ "", ending })), gaps
  end

  it("gives the same rows", function()
    for seed = 1, 200 do
      math.randomseed(seed)
      local expected = {}
      for n = 1, seed % 50 == 0 and 2000 or math.random(2, 12) do -- the long ones span several blocks
        expected[n] = { time = 1652356800 + (n - 1) * 50000, lat = 63 + math.random(), lon = -math.random(),
          segment = 1, z = math.random(800) / 8, value = 30 + math.random() }
      end
      local text, gaps = in_random_form(expected)
      local track = read(support.write(support.temporary("form.csv"), text))
      assert.same({ expected, gaps }, { rows(track), track.dropped.value or 0 }, "seed " .. seed)
    end
  end)
end)

describe("Track.read refuses, naming the file,", function()
  local function refuses(text, content)
    support.fails("bad.csv: " .. text, read, support.write(support.temporary("bad.csv"), content))
  end
  local header = "x,y,z,salinity\n"

  it("what is no file", function()
    local pipe = support.temporary("pipe.csv")
    assert.equal(0, (support.shell("mkfifo " .. support.quote(pipe))))
    support.fails("pipe.csv: it is a pipe", read, pipe)
    support.fails("tests: it is a folder", read, "tests")
    support.fails("nowhere.csv: no such file", read, "nowhere.csv")
    support.fails("file:///a.csv: URLs are not opened", read, "file:///a.csv")
  end)

  it("what is no table", function()
    refuses("the file is empty", "")
    refuses("it has no rows of data", header)
    refuses("found no header", "1,2,3,4\n5,6,7,8\n")
    refuses("found no header", "os.exit(3)\n")
    refuses("it is a zip archive or a workbook", "PK\3\4\20\0")
    refuses("it holds a zero byte", "\137PNG\r\n\26\n\0\0\0\rIHDR")
  end)

  it("what is cut short", function()
    refuses("the quote that opens on line 3 never closes", header .. '1,2,3,4\n1,2,3,"4\n1,2,3,4\n')
    refuses("its UTF-16LE text is broken or cut short", "\255\254x\0,\0y")
  end)

  it("what is past the limits", function()
    refuses("line 2 has more than the limit of 20000 columns", header .. ("1,"):rep(20000) .. "\n")
    refuses("it has more than the limit of 20000000 rows", header .. ("1,2,3,4\n") .. ("1\n"):rep(20000000))
  end)
end)

describe("real tracks", function()
  local function grid() return Field.read(support.real("nidelva/mean.nc"), "salinity").grid end

  real("the binned mission stays as it is through bin", function()
    local track = read(support.real("nidelva/mission.csv"))
    local binned = track:bin(grid())
    for _, each in ipairs({ track, binned }) do
      assert.same({ 737, 9 }, { #each, each.segments })
      support.close(0.24873053715970667, each.noise, 1e-15)
    end
    for _, key in ipairs({ "x", "y", "z", "value", "time", "segment" }) do
      support.close(column(track, key), column(binned, key), 1e-12)
    end
  end)

  real("raw samples in degrees become about 251 visits", function()
    local track = read(support.real("tracks/auv_2022-05-11.csv"))
    local binned = track:bin(grid())
    assert.equal(1850, #track)
    support.close({ 251, 0.63 }, { #binned, binned.noise }, 0.01)
  end)

  real("raw samples go through bin and split to evaluate", function()
    local mean = Field.read(support.real("nidelva/mean.nc"), "salinity")
    local track = read(support.real("tracks/auv_2022-05-11.csv")):bin(mean.grid):split({ count = 5 })
    local prior = Model(mean.grid, "SA", { sd = 2, range = { 500, 500, 3 }, noise = 0.1 }):prior(mean)
    local scores = evaluate({ SA = prior }, track, { orders = "all", fractions = { 0.1, 0.9 } })
    assert.same({ 25, 226 }, scores.counts)
    assert.is_true(scores.models.SA.rmse[2] < scores.models.SA.rmse[1])
  end)

  real("an OceanGliders file", function()
    local track, sum = Track.read(support.real("tracks/glider_og1.nc"), { value = "psal" }), 0
    for _, row in ipairs(track) do sum = sum + row.value end
    assert.equal(372, #track)
    support.close({ 32.544, 34.0, 33.2354 }, { track.ranges.value[1], track.ranges.value[2], sum / #track }, 2e-6)
  end)
end)

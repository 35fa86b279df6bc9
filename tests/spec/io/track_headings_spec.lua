-- Headings that could be misread: two for one key, units and zones in them, and more than one row of them.
local support = require("support")
local track_support = require("track_support")

local column, file = track_support.column, track_support.file
local INSTANT = 1652253956 -- 2022-05-11T07:25:56Z

local function read(lines, options) return track_support.read(file("t.csv", lines), options) end
local function warnings(lines) return track_support.warnings(file("t.csv", lines)) end

describe("of two columns that fit one key", function()
  local function depth(headings, cells) return read({ "lat;lon;salinity;" .. headings, "30;0;35;" .. cells })[1].z end

  it("the one that says what it is wins", function()
    assert.equal(3, depth("Depth;Sample depth", "40;3"))
    assert.equal(3, depth("Sampling depth [m];Depth [m]", "3;40"))
    assert.equal(3, depth("Depth (std);Depth (m)", "40;3"))
    assert.equal(3, depth("depth_fathoms;depth", "1.64;3"))
    support.close(9712.653, depth("Pressure;Sea pressure", "10010.1325;10000"), 1e-7)
    assert.equal(INSTANT, read({ "x,y,z,salinity,Time (local),Time (UTC)",
      "0,0,1,30,2022-05-11 09:25:56,2022-05-11 07:25:56" })[1].time)
  end)

  it("the other is named if they disagree", function()
    support.fails('"Depth" and "Probe depth" could both be the depth, and they disagree; choose with '
      .. "columns = {depth = 3} or {depth = 4}", read, { "x,y,Depth,Probe depth,salinity", "0,0,40,3,30" })
    support.fails("columns = {lat = 1}", read, { "lat,gps_lat,lon,z,salinity", "63,63.5,10,1,30" })
    support.fails("columns = {pressure", read, { "x,y,pressure,ctd_pressure,salinity", "0,0,12.1,2,30" })
    assert.equal("", warnings({ "lat,gps_lat,lon,depth,ctd_depth,bottom_depth,salinity", "63,63.0001,10,3,3.2,40,30" }))
    assert.equal("", track_support.warnings_with(file("t.csv", { "x,y,Depth,Probe depth,salinity", "0,0,40,3,30" }),
      "columns = { depth = 3 }"))
  end)
end)

describe("a heading", function()
  local function time(headings, cells, options)
    return read({ "x;y;z;salinity;" .. headings, "0;0;1;30;" .. cells }, options)[1].time
  end

  it("gives the zone, wherever it stands", function()
    for headings, cells in pairs({
      ["Date Time, GMT-04:00"] = "2022-05-11 03:25:56", ["time_utc+2"] = "2022-05-11 09:25:56",
      ["Logged UTC +05:30"] = "2022-05-11 12:55:56", ["Time [hh:mm] (UTC\u{2212}4)"] = "2022-05-11 03:25:56",
      ["date;time (hhmmss, UTC+2)"] = "20220511;092556", ["time (UTC+2)"] = "Wed May 11 09:25:56 2022",
      ["date (UTC+2);time"] = "2022-05-11;09:25:56+02:00", ["date;hour (UTC+2);min;sec"] = "2022-05-11;9;25;56",
      ["local time"] = "2022-05-11T09:25:56+02:00",
    }) do
      assert.equal(INSTANT, time(headings, cells), headings)
    end
    assert.equal(INSTANT, time("date;time GMT+2", "20220511;092556", { units = { time = "hhmmss" } }))
    assert.equal(1652263200, time("time (excel, UTC+2)", "44692.5"))
  end)

  it("asks for a zone whose name does not tell, or that is none", function()
    assert.equal(INSTANT, time("Date Time, EDT", "2022-05-11 03:25:56"))
    for _, heading in ipairs({ "Date Time, CST", "time (WET)", "timestamp_local", "time (UTC+25)" }) do
      support.fails('units = {time = "UTC+2"}', time, heading, "2022-05-11 09:25:56")
    end
  end)

  it("gives the order of a date, and a column the fraction of a second", function()
    assert.equal(INSTANT + 0.25, time("Date (MM/DD/YYYY);Time (HH:mm:ss);Time (Fract. Sec)",
      "05/11/2022;07:25:56;0.25"))
    assert.equal(INSTANT, time("Date DD/MM/YYYY;Time hh:mm:ss", "11/05/2022;07:25:56"))
  end)

  it("gives units before a serial number or a comment, and as a sign", function()
    local track = read({ 'GPS Latitude °;Longitude°W;"Sensor Depth, feet (S/N: 12)";Salinity [psu] (from dbar)',
      "63;10;10;30" })
    support.close({ 63, -10, 3.048 }, { track[1].lat, track[1].lon, track[1].z }, 1e-15)
    assert.equal("psu", track.units)
    support.close({ 1852, 1.8288 }, { read({ "x (nm),y,z,salinity", "1,0,1,30" })[1].x,
      read({ "x,y,depth (fm),salinity", "1,0,1,30" })[1].z }, 1e-15)
  end)

  it("of x and y is doubted where they look like degrees", function()
    local path = file("t.csv", { "X,Y,depth,salinity", "10.40,63.45,1,30", "10.41,63.45,1,31" })
    assert.matches('units = {x = "degrees", y = "degrees"}', track_support.warnings(path), 1, true)
    assert.equal("", track_support.warnings_with(path, "units = { x = 'm' }"))
    assert.equal(10.41, track_support.read(path, { units = { x = "degrees", y = "degrees" } })[2].lon)
    assert.equal("", warnings({ "x,y,depth,salinity", "0.1,0.2,1,30", "0.9,0.7,1,31" }))
  end)
end)

describe("a second header", function()
  it("gives the order and the units of the rows below it", function()
    local track = read({ "x,y,depth,salinity", "0,0,1,30", "Salinity,Depth (cm),y,x,flag", "31,200,0,5,1",
      "3,250,0,5,4",
      "# x,y,depth,salinity,note", "6,0,3,32,a" })
    assert.same({ { 30, 31, 32 }, { 1, 2, 3 }, { 0, 5, 6 }, { flagged = 1 } },
      { column(track, "value"), column(track, "z"), column(track, "x"), track.dropped })
  end)

  it("keeps the units of the first row of them, if it has none", function()
    assert.same({ 1, 2 }, column(read({ "x,y,z,salinity", "m,m,cm,", "0,0,100,30", "x,y,z,salinity", "0,0,200,31" }),
      "z"))
  end)

  it("of another table has its rows dropped, by name", function()
    local lines = { "x,y,z,salinity", "0,0,1,30", "x,y,z,oxygen", "0,0,1,250", "x,y,z,salinity", "0,0,2,31" }
    assert.same({ 30, 31 }, column(read(lines), "value"))
    assert.same({ 30, 31 }, column(read(lines, { value = 4 }), "value"))
    assert.matches("line 4: the header on line 3 has other columns", warnings(lines), 1, true)
  end)
end)

describe("values that are all one number", function()
  it("get a warning that names the options", function()
    local path = file("t.csv", { "x,y,z,salinity", "0,0,1,0", "0,0,2,0", "0,0,3,0" })
    assert.matches('all 3 values are 0.*value = "...".*missing = {}', track_support.warnings(path))
    assert.equal("", track_support.warnings_with(path, "missing = {}"))
    assert.equal("", warnings({ "x,y,z,salinity", "0,0,1,0", "0,0,2,0", "0,0,3,0.1" }))
  end)
end)

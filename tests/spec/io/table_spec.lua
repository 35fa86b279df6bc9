-- The one reader of tables, on synthetic files: what a file says is followed, and what it leaves open stops the read.
local core = require("plume.core")
local forecast = require("forecast_support")
local support = require("support")
local track_support = require("track_support")

local column, file = track_support.column, track_support.file
local START = 1652253900 -- 2022-05-11T07:25:00Z

local function read(lines, options) return track_support.read(file("t.csv", lines), options) end
local function values(lines, options) return column(read(lines, options), "value") end
local function refuses(text, lines, options) support.fails(text, read, lines, options) end

describe("a table of text", function()
  it("is in the encoding that the user names", function()
    local lines = { "x,y,z,s\179ono\156\230", "1,2,3,4" }
    assert.same({ 4 }, values(lines, { value = "słoność", encoding = "windows-1250" }))
    refuses("utf-8 text is broken", lines, { encoding = "utf-8" })
    refuses('the encoding "runes" is not known', lines, { encoding = "runes" })
    assert.equal("å\n", core.read_text(file("t.txt", { "\u{feff}å" })))
  end)

  it("may be fenced as in Markdown", function()
    assert.same({}, read({ "```csv", "x,y,z,salinity", "1,2,0,4", "```" }).dropped)
  end)

  it("may have rules of dashes", function()
    for _, lines in ipairs({ { "x y PRES salinity", "- - ---- ========", "1 2 0 4", "--------" },
      { "| x | y | z | salinity |", "|---|---|--:|---|", "| 1 | 2 | 0 | 4 |" } }) do
      local track = read(lines)
      assert.same({ { x = 1, y = 2, z = 0, value = 4, segment = 1 }, {} }, { track[1], track.dropped })
    end
  end)

  it("may give the time of day under Hour", function()
    assert.equal(START, read({ "date,hour,x,y,z,salinity", "2022-05-11,07:25,0,0,1,30" })[1].time)
    assert.equal(START, read({ "date,heure,x,y,z,salinity", "2022-05-11,07:25,0,0,1,30" })[1].time)
    refuses("is no hour", { "date,hour,x,y,z,salinity", "2022-05-11,0725,0,0,1,30" })
  end)

  it("has no units in pH", function()
    local track = Track.read(file("t.csv", { "x,y,z,pH", "0,0,1,8" }))
    assert.same({ "pH", "" }, { track.name, track.units or "" })
  end)

  it("has each row's depth in the units beside it", function()
    assert.same({ 10, 3.048 }, column(read({ "x,y,depth,depth_unit,salinity", "0,0,10,m,1", "9,0,10,ft,2" }), "z"))
  end)

  it("gives one quantity of the several in a column", function()
    local lines = { "x,y,z,Parameter,Result,Unit", "0,0,1,Salinity,30,ppt", "0,0,1,Temperature,8,deg C" }
    assert.same({ { 30 }, "ppt" }, { values(lines), read(lines).units })
    assert.same({ 8 }, values(lines, { value = "Result", sensor = "temperature" }))
    refuses("mixes", lines, { value = "Result" })
    refuses("mixes", { "x,y,z,kind,conc", "0,0,1,pH,8", "0,0,1,salinity,30" }, { value = "conc" })
    refuses("mixes", { "x,y,z,value,unit", "0,0,1,30,ppt", "0,0,1,8,deg C" }, { value = "value" })
  end)

  it("has a row once that overlapping logs repeat", function()
    local header, a, b, c = "time,x,y,z,salinity", "1,0,0,1,30", "2,5,0,1,31", "3,9,0,1,32"
    local track = read({ header, a, b, b, a, c })
    assert.same({ { 30, 31, 32 }, { repeated = 2 } }, { column(track, "value"), track.dropped })
    assert.equal(3, #track_support.read({ file("a.csv", { header, a, b }), file("b.csv", { header, b, c }) }))
    assert.equal(2, #read({ "x,y,z,salinity", "0,0,1,30", "0,0,1,30" }))
  end)

  it("takes its station from the facts above it, and no midnight for a time that it cannot read", function()
    local function cast(time) return { "% Initial_Latitude [deg]: 63", "% Initial_Longitude [deg]: 10",
      "% Date: 2022-05-11", "% Time: " .. time, "depth,salinity", "1,30" } end
    assert.same({ time = START, lat = 63, lon = 10, z = 1, value = 30, segment = 1 }, read(cast("09:25 CEST"))[1])
    refuses('the time "09:25 CST"', cast("09:25 CST"))
    assert.equal(START, read({ "# Time zone: CEST", table.unpack(cast("09:25")) })[1].time)
    refuses('the time "09:25"', { "# Local time: 09:25", table.unpack(cast("")) })
    refuses('the time "after lunch"', cast("after lunch"))
  end)

  it("keeps any number of named stations", function()
    local lines = { "Cruise\tStation\tType\tLongitude\tLatitude\tDepth [m]\tSalinity" }
    for n = 1, 2500 do lines[n + 1] = ("A\tS%d\tC\t10\t%.4f\t1\t30\n\t\t\t\t\t2\t31"):format(n, 60 + n / 1e4) end
    local track = read(lines, { columns = { segment = "Station" } })
    assert.same({ 5000, 2500 }, { #track, track.segments })
  end)

  it("has the air's pressure taken off where its heading says absolute", function()
    support.close(1.9806, read({ "lat,lon,Abs Pres (kPa),salinity", "63.45,10,121.325,30" })[1].z, 1e-4)
  end)

  it("has kilometres where its degrees show that", function()
    assert.equal(1114, read({ "lat,lon,x,y,z,salinity", "60,3,0,0,1,30", "60.01,3,0,1.114,1,31" })[2].y)
  end)

  it("has no value that is a mark far from all others", function()
    assert.same({ 30, 31, 32 }, values({ "x,y,z,salinity", "0,0,1,30", "1,0,1,9999", "2,0,1,31", "3,0,1,32" }))
  end)

  it("stops where its numbers may mean two things", function()
    refuses("look like degrees", { "X,Y,z,salinity", "10.41,63.45,1,30", "10.42,63.45,1,31" })
    refuses("may be the sea bed's", { "x,y,depth,pressure,salinity", "0,0,80,2,30" })
    refuses("could both be the depth", { "x,y,depth,probe depth,salinity", "0,0,80,2,30" })
    refuses("counts the lon to the west", { "lat,lon (W),z,salinity", "41,-70,1,30" })
    refuses("zones 31 and 32", { "zone,x,y,z,salinity", "31U,696555,5987684,1,30", "32U,303444,5987684,1,32" })
    refuses("m above bed", { "x,y,depth (m above bed),salinity", "0,0,2,30" })
    assert.same({ 30 }, values({ "x,y,z,salinity,flag", "0,0,1,30,1", "1,0,1,3,ERR" }, { flags = { 1 } }))
    refuses('the flag "ERR"', { "x,y,z,salinity,salinity_qc", "0,0,1,30,OK", "1,0,1,3,ERR" })
  end)
end)

describe("a table of places", function()
  it("is a fleet under any separator, case and order of rows", function()
    local fleet = Path.read(file("fleet.csv", { "Our fleet", '"Time";"X";"Y";"Depth";"Speed";"Vehicle"', ";m;m;m;m/s;",
      "2022-05-11 07:25:00;0;0;1;2,5;Harald", "2022-05-11 08:25:00;0;50;1;2;Thor", ";;;;;",
      "2022-05-11 07:25:40;100;0;1;2,5;Harald", "2022-05-11 08:26:40;200;50;1;2;Thor" }), { route = "all" })
    assert.same({ 2, 100, 2.5, START, 200, START + 3600 },
      { #fleet, fleet[1].length, fleet[1].speed, fleet[1].depart, fleet[2].length, fleet[2].depart })
  end)

  it("gives its rows by role", function()
    local rows = core.read_rows(file("areas.csv", { "Zone,Part,x,y", "farm,1,0,0", "quay,2,5,6" }), { depth = 0 })
    assert.same({ name = "quay", part = "2", x = 5, y = 6, depth = 0 }, rows[2])
  end)
end)

describe("a netCDF track", function()
  local function netcdf(cdl, options) return track_support.read(forecast.from_cdl(cdl), options) end
  local argo = [[dimensions: p = 2; k = 2; variables: double LATITUDE(p), LONGITUDE(p), PRES(p, k), PRES_ADJUSTED(p, k),
    PSAL(p, k), PSAL_ADJUSTED(p, k); char DATA_MODE(p), PSAL_QC(p, k), PSAL_ADJUSTED_QC(p, k);
    data: LATITUDE = 60, 61; LONGITUDE = 3, 3; DATA_MODE = "DR"; PRES = 9, 9, 0, 0; PRES_ADJUSTED = 0, 0, _, _;
    PSAL = 1, 2, 3, 4; PSAL_ADJUSTED = 11, 12, _, _; PSAL_QC = "41", "14"; PSAL_ADJUSTED_QC = "14", "  ";]]

  it("of Argo has the values, pressures and flags of each profile's mode", function()
    assert.same({ { 11, 3 }, { 0, 0 } }, { column(netcdf(argo), "value"), column(netcdf(argo), "z") })
    assert.equal(0, netcdf(argo, { value = "PSAL_ADJUSTED" })[1].z)
    assert.same({ 2, 3 }, column(netcdf(argo, { value = "PSAL" }), "value"))
  end)

  it("has the depth that its value names, and no statistic of it", function()
    local cdl = [[dimensions: n = 1; variables: double lat(n), lon(n), depth(n), %s(n), salinity(n); %s
      data: lat = 60; lon = 3; depth = 5; %s = 2; salinity = 30;]]
    assert.equal(2, netcdf(cdl:format("ctd_depth", 'salinity:coordinates = "lat lon ctd_depth";', "ctd_depth"))[1].z)
    assert.equal(5, netcdf(cdl:format("depth_min", "", "depth_min"))[1].z)
  end)

  it("is not read from a variable of several quantities", function()
    support.fails('mixes 2 quantities or sensors along "kind"', netcdf, [[dimensions: n = 2; kind = 2; variables:
      double lat(n), lon(n), depth(n), obs(n, kind); data: lat = 60, 61; lon = 3, 4; depth = 1, 1; obs = 30, 8, 31,
9;]],
      { value = "obs" })
  end)
end)

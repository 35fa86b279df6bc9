-- Synthetic tables in which one column, or a remark, says how to read another, and tables as R and Python write them.
local support = require("support")
local track_support = require("track_support")

local column, file = track_support.column, track_support.file
local START = 1652253900 -- 2022-05-11T07:25:00Z

local function read(lines, options) return track_support.read(file("t.csv", lines), options) end
local function warnings(lines) return track_support.warnings(file("t.csv", lines)) end

describe("a column of zones", function()
  local function time(heading, clock, zone, options)
    return read({ ("x,y,z,salinity,%s,timezone"):format(heading), ("0,0,1,30,%s,%s"):format(clock, zone) }, options)[1]
      .time
  end

  it("gives each row's offset", function()
    for zone, clock in pairs({ ["UTC+2"] = "09:25", ["+02:00"] = "09:25", ["-0400"] = "03:25", ["5.5"] = "12:55",
      ["-4"] = "03:25", CEST = "09:25", ["Europe/Oslo"] = "09:25",
      UTC = "07:25", Z = "07:25", [""] = "07:25" }) do
      assert.equal(START, time("time", "2022-05-11 " .. clock, zone), zone)
    end
    assert.same({ START, START + 1800 }, column(read({ "x,y,z,salinity,time,utc_offset",
      "0,0,1,30,2022-05-11 09:25,2", "0,0,1,31,2022-05-11 08:55,1" }), "time"))
  end)

  it("is asked about if its name does not tell, or it has what may be minutes", function()
    for _, zone in ipairs({ "CST", "Europe/Atlantis", "-240" }) do
      support.fails('units = {time = "UTC+2"}', time, "time", "2022-05-11 09:25", zone)
      assert.equal(START, time("time", "2022-05-11 09:25", zone, { units = { time = "UTC+2" } }))
    end
  end)

  it("leaves alone the times that say their own", function()
    for _, zone in ipairs({ "CEST", "+02:00" }) do
      assert.equal(START, time("time (UTC)", "2022-05-11 07:25", zone))
      assert.equal(START, time("time", "2022-05-11T07:25Z", zone))
      assert.equal(START, time("time", START, zone))
    end
  end)
end)

describe("remarks above a table", function()
  local function cast(...)
    local lines = { ... }
    return table.move({ "depth,salinity", "2,31" }, 1, 2, #lines + 1, lines)
  end

  it("give the zone of its times", function()
    local function rows(zone) return { "# Time zone: " .. zone, "x,y,z,salinity,time", "0,0,1,30,2022-05-11 09:25" } end
    assert.equal(START, read(rows("UTC+2"))[1].time)
    support.fails('units = {time = "UTC+2"}', read, rows("Central European Summer Time"))
  end)

  it("give the zone of a cast's start, or stop the read", function()
    for _, lines in ipairs({ { "Time (UTC+2): 09:25" }, { "Time: 09:25", "Time zone: +02:00" },
      { "Time (UTC): 07:25", "Time zone: +02:00" }, { "Time (local): 09:25", "Time (UTC): 07:25" } }) do
      assert.equal(START, read(cast("Lat: 63", "Lon: 10", "Date: 2022-05-11", table.unpack(lines)))[1].time, lines[1])
    end
    support.fails('the time "09:25"', read, cast("Lat: 63", "Lon: 10", "Date: 2022-05-11", "Time (local): 09:25"))
    support.fails('the time "2022-05-11 09:25 CST"', read,
      { "Lat: 63", "Lon: 10", "Start time: 2022-05-11 09:25 CST", "time,depth,salinity", "09:25:01,2,31" })
  end)

  it("give a position as people type it", function()
    for lat, lon in pairs({ ["Lat: 63-27.0N"] = "Lon: 010-24.0W", ["Lat = 6327.00N"] = "Lon = 01024.00W",
      ["Latitude 63 27.0 N"] = "Longitude 10 24.0 W", ["Lat (deg, N): 63.45"] = "Lon (deg, E): -10.4" }) do
      local row = read(cast("# " .. lat, "# " .. lon))[1]
      support.close({ 63.45, -10.4 }, { row.lat, row.lon }, 1e-14)
    end
  end)
end)

describe("another column gives", function()
  it("the units of each depth, which must stay a length", function()
    local lines = { "x,y,depth,depth_units,salinity", "0,0,10,ft,30", "0,0,20,FT,31", "0,0,30,,32" }
    support.close({ 3.048, 6.096, 9.144 }, column(read(lines), "z"), 1e-14)
    lines[4] = "0,0,30,m,32"
    assert.equal(30, read(lines)[3].z)
    lines[4] = "0,0,30,dbar,32"
    support.fails("is not the unit of the first row", read, lines)
  end)

  it("the seconds of arc", function()
    local row = read({ "Lat_Deg,Lat_Min,Lat_Sec,Lon_Deg,Lon_Min,Lon_Sec,z,salinity", "63,27,18,-10,24,36,1,30" })[1]
    support.close({ 63.455, -10.41 }, { row.lat, row.lon }, 1e-14)
  end)

  it("the variable of each row of a long table, which are not mixed", function()
    local lines = { "x,y,z,parameter,value", "0,0,1,salinity,30", "0,0,1,temperature,7", "0,0,2,salinity,31" }
    support.fails('choose one with sensor = "..."', read, lines, { value = "value" })
    assert.same({ 30, 31 }, column(read(lines, { value = "value", sensor = "salinity" }), "value"))
  end)

  it("the time of day beside a date, unless it is a duration", function()
    assert.equal(START, read({ "x,y,z,salinity,Date,Soak time,Start time", "0,0,1,30,2022-05-11,00:02,07:25" })[1].time)
  end)
end)

describe("a table from R", function()
  it("may have row names without a heading", function()
    local track = read({ '"x" "y" "depth" "salinity"', '"1" 5 6 1 30', '"2" 7 8 2 31' })
    assert.same({ { 5, 7 }, { 30, 31 } }, { column(track, "x"), column(track, "value") })
  end)

  it("may have dots for the brackets around its units", function()
    support.close(3.048, read({ "x,y,Depth..ft.,Salinity..PSU.", "0,0,10,30" })[1].z, 1e-14)
    support.close(3.048, read({ "x,y,Depth in feet,salinity", "0,0,10,30" })[1].z, 1e-14)
  end)

  it("has kilometres where its degrees show that", function()
    local function rows(unit)
      return { "X,Y,lat,lon,depth,salinity", ("%f,%f,60,9,1,30"):format(500 * unit, 6651.4 * unit),
        ("%f,%f,60.1,9,1,31"):format(500 * unit, 6662.5 * unit) }
    end
    assert.equal(500000, read(rows(1))[1].x)
    assert.equal("", warnings(rows(1000)))
  end)
end)

describe("an error names the option for", function()
  it("negative longitudes under a heading that counts to the west", function()
    support.fails('units = {lon = "degrees"}', read, { "lat,Longitude (W),z,salinity", "40,-70,1,30" })
    assert.equal("", warnings({ "lat,Longitude (W),z,salinity", "40,70,1,30" }))
    assert.equal(-70, read({ "lat,Longitude (W),z,salinity", "40,-70,1,30" }, { units = { lon = "degrees" } })[1].lon)
  end)

  it("a length in a unit that is not known", function()
    support.fails('units = {depth = "m"}', read, { "x,y,Depth (ticks),salinity", "0,0,1,30" })
    support.fails('units = {x = "m"}', read, { "x (ticks),y,z,salinity", "0,0,1,30" })
    assert.equal(5, read({ "x (UTM33),y (UTM33),z,salinity", "5,0,1,30" })[1].x)
  end)

  it("files whose values are in different units", function()
    local function log(name, units) return file(name, { ("x,y,z,temp (%s)"):format(units), "0,0,1,7" }) end
    support.fails('units = {value = "..."}', Track.read, { log("a.csv", "deg C"), log("b.csv", "deg F") },
      { value = "temp" })
    assert.equal(2, #Track.read({ log("a.csv", "deg C"), log("b.csv", "°C") }, { value = "temp" }))
  end)

  it("a depth that is above something", function()
    support.fails('units = {depth = "m up"}', read, { "x,y,Depth (m above bed),salinity", "0,0,1,30" })
  end)
end)

describe("the usual headings include", function()
  it("those of UTM, of decimal degrees and of bottles", function()
    assert.same({ x = 1, y = 2, z = 3, value = 30, segment = 1 }, read({ "UTM_E,UTM_N,DepthM,SALNTY", "1,2,3,30" })[1])
    assert.same({ lat = 1, lon = 2, z = 3, value = 30, segment = 1 },
      read({ "Lat_Dec,Lon_Dec,z,SALNTY,CTDSAL", "1,2,3,31,30" })[1])
  end)
end)

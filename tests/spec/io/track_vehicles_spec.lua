-- The ways in which vehicles, loggers and data servers lay out their tables.
local support = require("support")
local track_support = require("track_support")

local column, file = track_support.column, track_support.file
local INSTANT = 1652253956 -- 2022-05-11T07:25:56Z

local function read(lines, options) return track_support.read(file("t.csv", lines), options) end
local function warnings(lines) return track_support.warnings(file("t.csv", lines)) end

local function holds(expected, track)
  assert.equal(1, #track)
  for key, value in pairs(expected) do support.close(value, track[1][key], 1e-12) end
end

describe("a position", function()
  for name, lines in pairs({
    ["with hemispheres in columns"] = { "lat,N/S,lon,E/W,depth,salinity", "33.45,S,70.4,W,1,30" },
    ["with hemispheres in words"] = { "lat,lon,lat_dir,lon_dir,depth,salinity", "33.45,-70.4,South,west,1,30" },
    ["with hemispheres in the headings"] = { "Lat_S,Lon_W,depth,salinity", "33.45,70.4,1,30" },
    ["with minutes in columns"] = { "lat_deg,lat_min,lon_deg,lon_min,depth,salinity", "-33,27,-70,24,1,30" },
    ["with both"] = { "Lat,Lat min,NS,Lon,Lon min,EW,depth,salinity", "33,27,S,70,24,W,1,30" },
    ["beside the least of a region"] = { "lat,lat_min,lon,lon_min,depth,salinity", "-33.45,-34,-70.4,-71,1,30" },
    ["as REMUS writes it"] = { "latitude, longitude, depth, salinity", "33S27.000, 70W24.000, 1, 30" },
    ["in units of 1e-7 degrees"] = { "lat (degE7),lon (degE7),depth,salinity", "-334500000,-704000000,1,30" },
  }) do
    it("is read " .. name, function() holds({ lat = -33.45, lon = -70.4 }, read(lines)) end)
  end

  it("keeps the sign of -0 degrees, and north and east", function()
    holds({ lat = 0.5, lon = -0.25 }, read({ "lat,lat_min,NS,lon,lon_min,depth,salinity", "0,30,N,-0,15,1,30" }))
  end)

  it("of 0, 0 is no fix, unless the track goes there", function()
    local track = read({ "lat,lon,depth,salinity", "0,0,1,29", "63,10,1,30" })
    assert.same({ { 30 }, { position = 1 } }, { column(track, "value"), track.dropped })
    assert.equal(3, #read({ "lat,lon,depth,salinity", "0,0,1,29", "0,0.1,1,30", "5,5,1,31" }))
  end)
end)

describe("a table", function()
  local sample = { time = INSTANT, lat = 63.45, lon = 10.4, z = 1.5, value = 30.1 }

  it("from rostopic has its fields found", function()
    holds(sample, read({ "%time,field.header.seq,field.latitude,field.longitude,field.depth,field.salinity",
      "1652253956000000000,1,63.45,10.4,1.5,30.1" }))
  end)

  it("from a SeaExplorer has its sensors' columns and its clock found", function()
    holds(sample, read({ "PLD_REALTIMECLOCK;NAV_LONGITUDE;NAV_LATITUDE;NAV_DEPTH;LEGATO_SALINITY;",
      "11/05/2022 07:25:56.000;1024.000;6327.000;1.5;30.1;" },
      { dates = "dmy", units = { lat = "ddmm", lon = "ddmm" } }))
  end)

  it("from a Slocum glider has minutes, and a row of sizes that is no sample", function()
    holds(sample, read({ "dbd_label: DBD_ASC(dinkum_binary_data_ascii)file", "sensors_per_cycle: 5",
      "m_present_time m_lat m_lon m_depth salinity ", "timestamp lat lon m nodim ", "8 8 8 4 4 ",
      "1652253956 6327.0 1024.0 1.5 30.1 " }))
  end)

  it("from a data frame has its index for a time", function()
    holds(sample, read({ ",lat,lon,depth,salinity", "2022-05-11 07:25:56,63.45,10.4,1.5,30.1" }))
    assert.is_nil(read({ "a,b,x,y,z,salinity", "2022-05-11 07:25,2022-05-12 07:25,1,2,3,4" })[1].time)
  end)

  it("gives a plain name the lead, and takes no target or GPS error for its own", function()
    assert.same({ lat = 1, lon = 2, z = 3, value = 4, segment = 1 },
      read({ "nav_lat,lat,gps_lon,target_depth,ctd_depth,gps_sd,ctd_sal,salinity", "1.001,1,2,9,3,9,9,4" })[1])
  end)

  it("in north, east and down has x eastward", function()
    holds({ x = 2, y = 1, z = 3 }, read({ "north,east,down,salinity", "1,2,3,30" }))
  end)

  it("has the flags of QARTOD and WOCE followed", function()
    for _, names in ipairs({ "salinity,qartod_salinity_primary_flag", "CTDSAL,CTDSAL_FLAG_W", "psal,psal_qc_agg" }) do
      assert.same({ 30 }, column(read({ "x,y,z," .. names, "0,0,1,30,2", "0,0,1,3,4" }), "value"))
    end
  end)

  it("may have hours and minutes as one number", function()
    holds({ time = INSTANT - 56 }, read({ "DATE,TIME,x,y,z,salinity", "20220511,0725,0,0,1,30" },
      { units = { time = "hhmm" } }))
  end)

  it("without depths takes one for every sample", function()
    local lines = { "lat,lon,pressure (hPa),salinity", "63,10,1013,30" }
    holds({ z = 0.5 }, read(lines, { depth = 0.5 }))
    support.fails("depth = 0.5", read, { "lat,lon,salinity", "63,10,30" })
    support.fails("columns = {depth", read, lines, { depth = "DEP" })
  end)

  it("is doubted where its depth may be the sea bed's", function()
    support.fails("may be the sea bed's", read, { "x,y,DEPTH,CTDPRS,salinity", "0,0,450,2,30" })
    assert.equal("", warnings({ "x,y,depth,pressure,salinity", "0,0,450,455,30", "0,0,2,12.1,30" }))
    holds({ z = 2 }, read({ "x,y,DEPTH,CTDPRS (m),salinity", "0,0,450,2,30" }, { columns = { depth = false } }))
  end)

  it("loses a value of nines that stands apart", function()
    assert.same({ 30, 31 }, column(read({ "x,y,z,salinity", "0,0,1,30", "0,0,1,31", "0,0,1,9999" }), "value"))
    assert.equal("", warnings({ "x,y,z,salinity", "0,0,1,30", "0,0,1,98", "0,0,1,99" }))
  end)
end)

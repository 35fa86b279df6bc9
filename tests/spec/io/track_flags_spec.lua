-- Quality flags, in synthetic tables and netCDF files. The sample whose value is 2 is always the bad one.
local forecast = require("forecast_support")
local support = require("support")
local track_support = require("track_support")

local column, file = track_support.column, track_support.file

--- Three samples under these headings, where each cell that is not a known column has the next of the flags.
local function table_of(headings, good, bad)
  local known = { time = "%d", lat = "63.%d", lon = "10.%d", depth = "%d", pressure = "%d", salinity = "%d",
    ["Salinity (PSU)"] = "%d", temp = "7.%d" }
  local lines = { headings }
  for n = 1, 3 do
    lines[n + 1] = headings:gsub("[^,]+", function(name) return (known[name] or n == 2 and bad or good):format(n) end)
  end
  return file("flags.csv", lines)
end

local function kept(headings, good, bad, options)
  return column(track_support.read(table_of(headings, good or "1", bad or "4"), options), "value")
end

describe("a column of flags", function()
  it("is found by the name of the value, the position, the depth or the time", function()
    for _, name in ipairs({ "salinity_qc", "SalinityQC", "Salinity Flag", "QC_salinity", "flag_sal", "PSAL_QC",
      "QF sal",
      "salinity_quality", "salinity_quality_control", "salinity_qc_agg", "Salinity (QC)", "Flag (salinity)",
      "salinity_qartod_spike_test", "qartod_salinity_rollup_flag", "QV:SEADATANET:Salinity", "position_qc",
      "POSITION_FLAG", "latitude_qc", "lon_flag", "location_qc", "depth_qc", "DEPH_QC", "time_qc", "Q_salinity",
      "F_Depth", "salinity_qual", "salinity_qartod_results" }) do
      assert.same({ 1, 3 }, kept(name .. ",time,lat,lon,depth,temp,salinity"), name)
    end
    assert.same({ 1, 3 }, kept("lat,lon,depth,Salinity (PSU),temp,Salinity (PSU) QC"))
    assert.same({ 1, 3 }, kept("lat,lon,pressure,salinity,PRES_QC"))
  end)

  it("with a bare name is that of the column before it, or of the row if it is the only one", function()
    for _, headings in ipairs({ "lat,lon,depth,salinity,flag", "lat,lon,depth,salinity,Quality,temp",
      "lat,lon,depth,QF,temp,QF,salinity", "lat,lon,depth,temp,flag,salinity,flag.1", "flag,lat,lon,depth,salinity",
      "lat,lon,depth,salinity,temp,Quality flag" }) do
      assert.same({ 1, 3 }, kept(headings), headings)
    end
  end)

  it("of something else is left alone", function()
    for _, headings in ipairs({ "lat,lon,depth,salinity,temp_qc", "lat,lon,depth,salinity,temp,Flag (temp)",
      "lat,lon,depth,salinity,gps_quality", "lat,lon,depth,salinity,temp,QF,other,QF",
      "lat,lon,depth,salinity,pressure,pressure_qc", "lat,lon,depth,salinity,salinity_adjusted_qc" }) do
      assert.same({ 1, 2, 3 }, kept(headings), headings)
    end
    assert.same({ 1, 2, 3 }, kept("lat,lon,depth,salinity,position_qc", "1", "4", { columns = { flag = false } }))
    assert.same({ 1, 3 }, kept("lat,lon,depth,salinity,check", "1", "4", { columns = { flag = "check" } }))
  end)

  it("is read in the scheme that its heading names", function()
    for name, flags in pairs({ ["QV:ODV"] = { "01", "48" }, ["QV:SEADATANET"] = { "01258", "349A" },
      ["QV:WOCECTD"] = { "1267", "3459" }, salinity_FLAG_W = { "26", "345" }, salinity_FLAG_I = { "0125", "349" },
      ["QV:QARTOD"] = { "12", "349" }, ["QV:WOD"] = { "0", "127" }, ["QV:BODC"] = { "TB", "KM" } }) do
      for n = 1, math.max(#flags[1], #flags[2]) do
        local good, bad = flags[1]:sub(n % #flags[1] + 1):sub(1, 1), flags[2]:sub(n % #flags[2] + 1):sub(1, 1)
        assert.same({ 1, 3 }, kept("lat,lon,depth,salinity," .. name, good, bad), name .. good .. bad)
      end
    end
  end)

  it("may be bytes as Python prints them, codes of characters, or NERRS's numbers in brackets", function()
    assert.same({ 1, 3 }, kept("lat,lon,depth,salinity,PSAL_QC", "b'1'", "b'4'"))
    assert.same({ 1, 3 }, kept("lat,lon,depth,salinity,QV:SEADATANET", "49", "52"))
    assert.same({ 1, 3 }, kept("lat,lon,depth,salinity,F_salinity", "<0>", "<-3> [SSM]"))
    assert.same({ 1, 3 }, kept("lat,lon,depth,salinity,F_salinity", "<4>", "<1> (CSM)"))
    assert.same({ 1, 3 }, kept("lat,lon,depth,salinity,salinity_valid", "TRUE", "FALSE"))
    support.fails("0 and 1", kept, "lat,lon,depth,salinity,salinity_valid", "1", "0")
  end)

  it("may hold words, or Sea-Bird's mark", function()
    for good, bad in pairs({ good = "bad", PASS = "FAIL", probably_good = "probably_bad", ok = "Suspect",
      ["not evaluated"] = "not good", [""] = "questionable", ["1.0"] = "4.0", ["0.000e+00"] = "-9.990e-29" }) do
      assert.same({ 1, 3 }, kept("lat,lon,depth,salinity,flag", good, bad), bad)
    end
  end)

  it("that may mean two things stops the read, with an error that names the option", function()
    for _, case in ipairs({ { "0", "1", "flags = {0} or {1}", { 0 } }, { "0", "8", "flags = {0, 1}", { 0, 1 } },
      { "G", "X", 'the flag "G" in flag is not known', { "g" } } }) do
      local good, bad, words, flags = table.unpack(case)
      support.fails(words, kept, "lat,lon,depth,salinity,flag", good, bad)
      assert.same({ 1, 3 }, kept("lat,lon,depth,salinity,flag", good, bad, { flags = flags }))
    end
    assert.equal("", track_support.warnings(table_of("lat,lon,depth,salinity,flag", "1", "2")))
  end)

  it("of the position keeps its own good flags where the user lists those of the value", function()
    local path = file("t.csv", { "x,y,z,salinity,salinity_qc,position_qc", "0,0,1,1,1,2", "0,0,1,2,2,1",
      "0,0,1,3,1,4" })
    assert.same({ 1 }, column(track_support.read(path, { flags = { 1 } }), "value"))
  end)

  it("keeps a bad fix out of a join, and says nothing of a fix that is missing", function()
    local positions = file("nav.csv", { "time,x,y,z,position_qc", "0,0,0,1,1", "1,500,0,1,4", "2,2,0,1,1" })
    assert.equal(1, track_support.read({ positions, file("ctd.csv", { "time,salinity", "1,30" }) })[1].x)
    local glider = file("t.csv", { "time,x,y,position_qc,z,salinity,salinity_qc", "0,0,0,1,0,,9", "1,,,9,5,30,1",
      "2,2,0,1,0,,9" })
    assert.equal(1, track_support.read(glider, { max_gap = 5 })[1].x)
  end)

  it("is not the only column left for the value", function()
    assert.same({ 1, 3 }, column(Track.read(table_of("lat,lon,depth,salinity,salinity_qc", "1", "4")), "value"))
  end)
end)

describe("a netCDF variable of flags", function()
  local function kept_by(variables, data, options)
    return column(track_support.read(forecast.from_cdl((
      "dimensions: n = 3; letters = 4; variables: double lat(n), "
      .. "lon(n), depth(n), salinity(n); %s "
      .. "data: lat = 1, 2, 3; lon = 1, 2, 3; depth = 1, 2, 3; salinity = 1, 2, 3; %s")
      :format(variables, data)), options), "value")
  end
  local seadatanet = 'byte salinity_SEADATANET_QC(n); salinity_SEADATANET_QC:flag_values = 49b, 50b, 65b;'
    .. 'salinity_SEADATANET_QC:flag_meanings = "good_value probably_good_value value_phenomenon_uncertain";'

  for name, case in pairs({
    ["in SeaDataNet's bytes"] = { seadatanet, "salinity_SEADATANET_QC = 49, 65, 50;" },
    ["in those bytes without meanings"] = { "byte POSITION_SEADATANET_QC(n);", "POSITION_SEADATANET_QC = 49, 52, 48;" },
    ["in characters with meanings"] = { 'char salinity_qc(n); salinity_qc:flag_values = "1, 7";'
      .. 'salinity_qc:flag_meanings = "good bad";', 'salinity_qc = "171";' },
    ["in words"] = { "char salinity_flag(n, letters);", 'salinity_flag = "good", "bad", "good";' },
    ["in a scheme that an attribute names"] = { 'byte depth_qf(n); depth_qf:conventions = "ODV";',
      "depth_qf = 0, 8, 1;" },
    ["of WOCE"] = { "byte salinity_FLAG_W(n);", "salinity_FLAG_W = 2, 5, 6;" },
    ["of the World Ocean Database"] = { 'byte salinity_WODflag(n); salinity_WODflag:flag_values = 0b, 2b;'
      .. 'salinity_WODflag:flag_meanings = "accepted inversion";', "salinity_WODflag = 0, 2, 0;" },
    ["with a bare name"] = { "byte quality_flag(n);", "quality_flag = 1, 4, 1;" },
  }) do
    it("is followed " .. name, function() assert.same({ 1, 3 }, kept_by(case[1], case[2])) end)
  end

  it("in SeaDataNet's bytes is listed by its digits", function()
    assert.same({ 1 }, kept_by(seadatanet, "salinity_SEADATANET_QC = 49, 65, 50;", { flags = { 1 } }))
  end)

  it("that another variable claims is left alone", function()
    assert.same({ 1, 2, 3 }, kept_by('byte flag(n); double temp(n); temp:ancillary_variables = "flag";',
      "flag = 1, 4, 1;"))
  end)
end)

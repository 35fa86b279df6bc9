local support = require("support")
local forecast = require("forecast_support")
local track_support = require("track_support")

local column = track_support.column

local function netcdf(dimensions, variables, data)
  return forecast.from_cdl(("dimensions: %s variables: %s data: %s"):format(dimensions, variables, data))
end

local read = track_support.read
local TIME = 'time:units = "minutes since 2022-05-11 07:00 +02:00";'
local START = 1652245200

describe("Track.read of netCDF", function()
  it("finds coordinates by their attributes, and unpacks", function()
    local track = read(netcdf("n = 3;", [[
      double when(n); when:standard_name = "time"; when:units = "days since 1970-01-02";
      double a(n); a:units = "degrees_north"; double b(n); b:standard_name = "longitude";
      double h(n); h:axis = "Z"; h:positive = "up"; h:units = "cm";
      double over_bed(n); over_bed:standard_name = "altitude";
      short S(n); S:standard_name = "sea_water_practical_salinity"; S:scale_factor = 0.5; S:_FillValue = 7s;
      S:units = "psu";]],
      "when = 1, 0, 2; a = 60, 61, 62; b = 1, 2, 3; h = -50, -150, -1; over_bed = 9, 9, 9; S = 60, 61, 7;"))
    assert.same({ time = 86400, lat = 61, lon = 2, z = 1.5, value = 30.5, segment = 1 }, track[1])
    assert.same({ 2, "psu", { value = 1 } }, { #track, track.units, track.dropped })
  end)

  local function one_sample(attributes)
    return netcdf("n = 1;", "double time(n), lat(n), lon(n), depth(n), salinity(n);" .. attributes,
      "time = 2; lat = 60; lon = 1; depth = 5; salinity = 30;")
  end

  it("stops at a depth that is above something, or in a unit that is not known", function()
    for attribute, advice in pairs({ ['units = "m above bed"'] = 'units = {depth = "m up"}',
      ['units = "ticks"'] = 'units = {depth = "m"}', ['positive = "up"'] = 'units = {depth = "m up"}',
      ['standard_name = "height_above_sea_floor"'] = "columns = {depth",
      ['long_name = "Height above bottom"'] = "columns = {depth" }) do
      local path = one_sample(("%s depth:%s;"):format(TIME, attribute))
      support.fails(advice, read, path)
      assert.equal(5, read(path, { units = { depth = "m" } })[1].z)
    end
  end)

  it("needs a date to count its times from", function()
    for _, units in ipairs({ "", "days", "seconds since start" }) do
      local path = one_sample(("time:units = %q;"):format(units))
      support.fails('units = {time = "seconds since', read, path)
      assert.equal(START + 2, read(path, { units = { time = "seconds since 2022-05-11T05:00Z" } })[1].time)
    end
    assert.equal(START + 2, read(one_sample('time:units = "s"; time:time_origin = "2022-05-11 05:00";'))[1].time)
  end)

  it("follows quality flags: by their meanings, by their numbers, or as the user says", function()
    local path = netcdf("n = 6;", [[
      double TIME(n); TIME:units = "seconds since 1970-01-01";
      double LATITUDE(n), LONGITUDE(n), DEPTH(n), PSAL(n), TEMP(n); PSAL:ancillary_variables = "verdict bits";
      byte verdict(n); verdict:flag_values = 0b, 1b, 4b; verdict:flag_meanings = "good probably_bad not_evaluated";
      byte bits(n); bits:flag_masks = 1b, 2b; bits:flag_meanings = "pump_on spike";
      char POSITION_QC(n); byte TEMP_QC(n);]], [[
      TIME = 1, 2, 3, 4, 5, 6; LATITUDE = 0, 0, 0, 0, 0, 0; LONGITUDE = 0, 0, 0, 0, 0, 0; DEPTH = 1, 1, 1, 1, 1, 1;
      PSAL = 1, 2, 3, 4, 5, 6; TEMP = 1, 2, 3, 4, 5, 6; verdict = 0, 1, 4, 0, 0, 0; bits = 1, 1, 1, 3, 0, 0;
      POSITION_QC = "111141"; TEMP_QC = 3, 2, 1, 0, 1, 9;]])
    assert.same({ { 1, 3, 6 }, { flagged = 3 } }, { column(read(path), "value"), read(path).dropped })
    assert.same({ 2, 3, 4 }, column(read(path, { value = "temp" }), "value"))
    assert.same({ 3, 5 }, column(read(path, { value = "temp", flags = { 1, 4 } }), "value"))
    assert.equal(6, #read(path, { columns = { flag = false } }))
  end)

  it("takes Argo's pressures, which both claim the Z axis, and QARTOD's flags", function()
    local axis = '%s:axis = "Z"; %s:standard_name = "sea_water_pressure"; %s:units = "decibar";'
    local track = read(netcdf("n = 2;", "double LATITUDE, LONGITUDE, PRES(n), PRES_ADJUSTED(n), PSAL(n);"
      .. "byte qartod_psal_primary_flag(n);" .. axis:gsub("%%s", "PRES") .. axis:gsub("%%s", "PRES_ADJUSTED"),
      "LATITUDE = 30; LONGITUDE = 5; PRES = 10000, 1; PSAL = 35, 3; qartod_psal_primary_flag = 1, 4;"))
    support.close({ 9712.653 }, column(track, "z"), 1e-7)
  end)

  it("takes the pressure where the depth is missing, and positions between fixes when asked to", function()
    local path = netcdf("n = 3;", "double time(n), lat(n), lon(n), depth(n), pres(n), salinity(n);" .. TIME,
      "time = 0, 1, 2; lat = 30, _, 30; lon = 0, _, 2; depth = 5, 6, _; pres = 1, 1, 10000; salinity = 1, 2, 3;")
    support.close({ 5, 9712.653 }, column(read(path), "z"), 1e-7)
    assert.same({ position = 1 }, read(path).dropped)
    assert.same({ 0, 1, 2 }, column(read(path, { max_gap = 120 }), "lon"))
  end)

  local identifier = 'char id(trajectory, letters); id:cf_role = "trajectory_id";' .. TIME
  local samples = 'id = "ab", "cd"; time = 0, 1, 2; lat = 1, 2, 3; lon = 1, 2, 3; z = 1, 2, 3; salinity = 1, 2, 3;'
  local along = "double time(obs), lat(obs), lon(obs), z(obs), salinity(obs);" .. identifier
  for name, layout in pairs({
    contiguous = { 3, along .. 'int size(trajectory); size:sample_dimension = "obs";', samples .. "size = 2, 1;" },
    indexed = { 3, along .. 'int of(obs); of:instance_dimension = "trajectory";', samples .. "of = 0, 0, 1;" },
    rectangular = { 2, along:gsub("%(obs", "(trajectory, obs"), samples },
  }) do
    it("makes a segment of each trajectory in " .. name .. " arrays", function()
      local track = read(netcdf(("trajectory = 2; letters = 2; obs = %d;"):format(layout[1]), layout[2], layout[3]))
      assert.same({ { 1, 1, 2 }, { 1, 2, 3 } }, { column(track, "segment"), column(track, "lat") })
      assert.equal(START + 120, track[3].time)
    end)
  end

  it("spreads a profile's time and position over its depths", function()
    local data = "time = 0, 1; lat = 60, 61; lon = 1, 2; salinity = 1, 2, 3, 4;"
    for _, layout in ipairs({
      { "p = 2; depth = 2;", "double time(p), lat(p), lon(p), depth(depth), salinity(p, depth);", "depth = 5, 6;" },
      { "p = 2; n = 4;",
        'double time(p), lat(p), lon(p), depth(n), salinity(n); int size(p); size:sample_dimension = "n";',
        "depth = 5, 6, 5, 6; size = 2, 2;" },
      { "TIME = 2; POSITION = 2; DEPTH = 2;",
        "double time(TIME), lat(POSITION), lon(POSITION), DEPH(TIME, DEPTH), salinity(TIME, DEPTH);",
        "DEPH = 5, 6, 5, 6;" },
    }) do
      local track = read(netcdf(layout[1], layout[2] .. TIME, data .. layout[3]))
      assert.same({ time = START + 60, lat = 61, lon = 2, z = 5, value = 3, segment = 2 }, track[3])
    end
  end)

  describe("with profiles tied to", function()
    local ragged = [[int size(profile); size:sample_dimension = "obs"; double z(obs), salinity(obs);]]
    local rectangular = "double z(level), salinity(profile, level);"
    local function two_levels(variables, data)
      return read(netcdf("owner = 2; profile = 3; obs = 6; level = 2;",
        'int of(profile); of:instance_dimension = "owner"; double time(profile);' .. TIME .. variables,
        "of = 1, 0, 1; time = 0, 1, 2; salinity = 1, 2, 3, 4, 5, 6;" .. data))
    end

    it("trajectories has a segment for each trajectory", function()
      local track = two_levels(
        ragged .. 'double lat(profile), lon(profile); int id(owner); id:cf_role = "trajectory_id";',
        "size = 1, 3, 2; z = 1, 1, 2, 3, 1, 2; lat = 60, 61, 62; lon = 1, 2, 3; id = 7, 8;")
      assert.same({ 2, 1, 1, 1, 2, 2 }, column(track, "segment"))
      assert.same({ 60, 61, 61, 61, 62, 62 }, column(track, "lat"))
      assert.same({ time = START + 120, lat = 62, lon = 3, z = 2, value = 6, segment = 2 }, track[6])
    end)

    it("stations takes each position from the station, and follows its flag", function()
      local stations, positions = "double lat(owner), lon(owner); byte position_qc(owner);", "lat = 60, 61; lon = 1, 2;"
      local track = two_levels(ragged .. stations,
        positions .. "size = 1, 3, 2; z = 1, 1, 2, 3, 1, 2; position_qc = 1, 1;")
      assert.same({ { 61, 60, 60, 60, 61, 61 }, { 2, 1, 1, 1, 2, 2 } },
        { column(track, "lat"), column(track, "segment") })
      track = two_levels(rectangular .. stations, positions .. "z = 1, 2; position_qc = 4, 1;")
      assert.same({ { 1, 2, 5, 6 }, { 61, 61, 61, 61 } }, { column(track, "value"), column(track, "lat") })
    end)
  end)

  it("takes a mooring's position and time from the options", function()
    local path = netcdf("n = 2;", "double depth(n), salinity(n);", "depth = 1, 2; salinity = 30, 31;")
    assert.same({ time = 5, x = 10, y = 20, z = 2, value = 31, segment = 1 },
      read(path, { x = 10, y = 20, time = 5 })[2])
  end)

  it("joins its positions to the values of a CSV file", function()
    local positions = netcdf("n = 2;", "double time(n), lat(n), lon(n), depth(n);" .. TIME,
      "time = 0, 1; lat = 60, 61; lon = 1, 2; depth = 0, 4;")
    local track = read({ positions, track_support.file("ctd.csv", { "time,salinity", "2022-05-11T05:00:15Z,30" }) })
    assert.same({ time = START + 15, lat = 60.25, lon = 1.25, z = 1, value = 30, segment = 1 }, track[1])
  end)

  it("sends a grid to Field.read, and lists the variables", function()
    local path = netcdf("lat = 2; lon = 2;", "double lat(lat), lon(lon), depth, salinity(lat, lon);",
      "lat = 1, 2; lon = 1, 2; depth = 1; salinity = 1, 2, 3, 4;")
    support.fails('.nc: "salinity" is on a grid, not along a track; read it with Field.read', read, path)
    support.fails('no column "oxygen" for the value. Columns: lat, lon, salinity', read, path, { value = "oxygen" })
  end)

  it("refuses at once a small file that promises too many samples", function()
    local path = netcdf("n = 2000000000;", "float lat(n), lon(n), depth(n), salinity(n); int one;", "one = 1;")
    support.fails("more than the limit of 20000000 rows", read, path)
  end)
end)

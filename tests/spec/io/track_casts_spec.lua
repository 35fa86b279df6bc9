-- Casts and moorings, in synthetic files of each instrument's and archive's format.
local support = require("support")
local track_support = require("track_support")

local column, file, read = track_support.column, track_support.file, track_support.read
local real = support.with_real_data(it, pending)
local START = 1652253900 -- 2022-05-11T07:25:00Z

local DEPTH, SALINITY = "depSM: Depth [salt water, m], lat = 63", "sal00: Salinity, Practical [PSU]"
local POSITION = { "* NMEA Latitude = 33 27.00 S", "* NMEA Longitude = 070 24.00 W" }

--- A .cnv file. `more` has `header` lines in place of the position, and may have `model`, `start` and `name`.
local function cnv(names, scans, more)
  more = more or {}
  local lines = { ("* Sea-Bird %s Data File:"):format(more.model or "SBE 9"), table.unpack(more.header or POSITION) }
  for n, name in ipairs(names) do lines[#lines + 1] = ("# name %d = %s"):format(n - 1, name) end
  lines[#lines + 1] = ("# start_time = %s [Instrument's time stamp, header]")
    :format(more.start or "May 11 2022 07:25:00")
  lines[#lines + 1] = "# bad_flag = -9.990e-29\n*END*"
  return file(more.name or "cast.cnv", table.move(scans, 1, #scans, #lines + 1, lines))
end

describe("a Sea-Bird cast", function()
  it("has its position and time in the header, and marks for bad scans and values", function()
    local track = read(cnv({ DEPTH, SALINITY, "flag:  0.000e+00" },
      { "1 30 0.000e+00", "2 3 -9.990e-29", "3 -9.990e-29 0.000e+00", "4 31 0.000e+00" }))
    assert.same({ time = START, lat = -33.45, lon = -70.4, z = 4, value = 31, segment = 1 }, track[2])
    assert.same({ "salinity", "PSU", { flagged = 1, value = 1 } }, { track.name, track.units, track.dropped })
  end)

  real("that is real has the values that its source gives", function()
    local track, sum = read(support.real("tracks/sta0860.cnv")), 0
    for _, row in ipairs(track) do sum = sum + row.value end
    support.close({ 88, 35.44278, -(25 + 27.85 / 60), 44 + 15.34 / 60 },
      { #track, sum / #track, track[1].lat, track[1].lon }, 2e-7)
    assert.equal(1219926826, track[1].time)
  end)

  it("takes a position that was typed, or else asks for one", function()
    local function cast(header) return cnv({ DEPTH, SALINITY }, { "1 30" }, { header = header }) end
    local row = read(cast({ "** Latitude (deg min N/S):  N44 30.0", "** Longitude: w63 45.0" }))[1]
    assert.same({ 44.5, -63.75 }, { row.lat, row.lon })
    support.fails("lat = 63.45, lon = 10.4", read, cast({ "** Latitude: 44 30.0 N", "** Longitude:" }))
    row = read(cast(POSITION), { lat = 1, lon = 2, time = "2022-05-11T08:25" })[1]
    assert.same({ 1, 2, START + 3600 }, { row.lat, row.lon, row.time })
  end)

  it("turns pressures into depths, from decibars or psi", function()
    for name, cell in pairs({ ["prDM: Pressure, Digiquartz [db]"] = 10000,
      ["prdE: Pressure, Strain Gauge [psi]"] = 14503.774 }) do
      local path = cnv({ "ptempC: Pressure Temperature [deg C]", name, SALINITY }, { "5 " .. cell .. " 35" })
      support.close(9712.653, read(path, { lat = 30, lon = 0 })[1].z, 1e-7)
    end
  end)

  it("does not take the echo sounder's depth for its own", function()
    assert.equal(1, read(cnv({ "dNMEA: Depth, NMEA [salt water, m]", DEPTH, SALINITY }, { "40 1 30" }))[1].z)
  end)

  it("gives a quantity's name to the primary sensor, and asks where it has several units", function()
    local path = cnv({ DEPTH, "sal11: Salinity, Practical [PSU]", SALINITY, "tv290C: Temperature [ITS-90, deg C]",
      "sbeox0ML/L: Oxygen, SBE 43 [ml/l]", "sbeox0Mg/L: Oxygen, SBE 43 [mg/l]",
      "t190C: Temperature, 2 [ITS-90, deg C]" }, { "1 2 3 4 5 6 7" })
    for value, expected in pairs({ salinity = 3, sal11 = 2, temperature = 4, ["sbeox0Mg/L"] = 6, [5] = 5 }) do
      assert.equal(expected, read(path, { value = value })[1].value)
    end
    support.fails("could both be the value", read, path, { value = "oxygen" })
    support.fails("Columns: depSM (Depth), sal11", read, path, { value = "turbidity" })
  end)

  it("that was derived twice gives the later columns, and says so", function()
    local path = cnv({ SALINITY, DEPTH, SALINITY, DEPTH }, { "30 1 31 2" })
    assert.same({ 31, 2, 30 }, { read(path)[1].value, read(path)[1].z, read(path, { value = 1 })[1].value })
    assert.matches("value = 1 reads the other", track_support.warnings(path))
  end)

  it("has times in any of Sea-Bird's columns, or at its interval", function()
    for name, cell in pairs({ ["timeS: Time, Elapsed [seconds]"] = 90, ["timeM: Time, Elapsed [minutes]"] = 1.5,
      ["timeJ: Julian Days"] = 131 + (7 * 3600 + 26.5 * 60) / 86400, ["timeY: Time, System [seconds]"] = START + 90,
      ["timeQ: Time, NMEA [seconds]"] = START + 90 - 946684800 }) do
      local path = cnv({ name, DEPTH, SALINITY }, { cell .. " 1 30" })
      support.close({ 90, 100 }, { read(path)[1].time - START, read(path, { time = START + 10 })[1].time - START },
        1e-6)
    end
    local header = { "# interval = seconds: 600", table.unpack(POSITION) }
    assert.same({ START, START + 600 }, column(read(cnv({ DEPTH, SALINITY }, { "1 30", "1 31" }, { header = header })),
      "time"))
  end)

  it("runs on past New Year, and sets its clock by the satellites", function()
    local days = cnv({ "timeJ: Julian Days", DEPTH, SALINITY }, { "365.5 1 30", "1.5 1 31" },
      { start = "Dec 31 2021 12:00:00" })
    assert.same({ 1640952000, 1641038400 }, column(read(days), "time"))
    local function cast(line, start)
      return cnv({ DEPTH, SALINITY }, { "1 30" }, { header = { line, table.unpack(POSITION) }, start = start })
    end
    assert.equal(START - 7200, read(cast("* NMEA UTC (Time) = May 11 2022  05:25:00"))[1].time)
    support.fails("but its NMEA time is", read, cast("* NMEA UTC (Time) = May 13 2022  05:25:00"))
    assert.equal(START, read(cast("* System UpLoad Time = May 11 2022 07:25:00", "May 11 1922 07:25:00"))[1].time)
  end)

  it("may have numbers that touch", function()
    local path = cnv({ DEPTH, "c0uS/cm: Conductivity [uS/cm]", SALINITY }, { "      1.00043210.12345    30.0000" })
    assert.same({ 1, 30 }, { read(path)[1].z, read(path)[1].value })
  end)

  it("says what is wrong with it", function()
    local cut = cnv({ DEPTH, SALINITY }, { "1 30", "2" }, { header = { "# nvalues = 5", table.unpack(POSITION) } })
    assert.matches("it has 2 scans, and its header promises 5.*1 under a header of 2", track_support.warnings(cut))
    support.fails("names no columns", read, file("raw.hex", { "* Sea-Bird SBE 9 Data File:", "*END*", "0A1B2C" }))
    support.fails("has no line *END*", read, file("cut.cnv", { "* Sea-Bird SBE 9 Data File:", "# name 0 = " .. DEPTH }))
    support.fails("binary", read, cnv({ DEPTH, SALINITY }, { "\0\0" }, { header = { "# file_type = binary" } }))
    local one = support.read(cnv({ DEPTH, SALINITY }, { "1 30" }))
    support.fails("give each cast a file", read, support.write(support.temporary("two.cnv"), one .. one))
  end)
end)

describe("a Sea-Bird thermosalinograph", function()
  local names = { "latitude: Latitude [deg]", "longitude: Longitude [deg]", SALINITY }

  it("has a position in each scan, at the surface unless a depth is given", function()
    local path = cnv(names, { "60 5 30", "61 6 31" }, { model = "SBE 21" })
    assert.same({ time = START, lat = 61, lon = 6, z = 0, value = 31, segment = 1 }, read(path)[2])
    assert.equal(3, read(path, { depth = 3 })[1].z)
    assert.matches("depth = 3", track_support.warnings(path))
  end)

  it("does not stay where its header says that it began", function()
    support.fails("found no position", read, cnv({ SALINITY }, { "30" }, { model = "SBE 21" }))
  end)
end)

describe("a cast in a table", function()
  local sample = { time = START, lat = -33.45, lon = -70.4, z = 2, value = 31, segment = 1 }
  local function castaway(separator, latitude, ...)
    local lines = { "% Device,CC1", "% Cast time (local),2022-05-11 03:25:00", "% Cast time (UTC),2022-05-11 07:25:00",
      "% Default latitude,32", "% Start latitude," .. latitude, "% Start longitude,-70.4", "% ", ... }
    for n, line in ipairs(lines) do lines[n] = separator and line:gsub(",", separator):gsub("%.", ",") or line end
    return file("castaway.csv", lines)
  end
  local processed = { "Pressure (Decibar),Depth (Meter),Salinity (Practical Salinity Scale)", "2.02,2,31" }

  it("from a CastAway has its start, in any locale", function()
    assert.same(sample, read(castaway(nil, "-33.45", table.unpack(processed)))[1])
    assert.same(sample, read(castaway(";", "-33.45", table.unpack(processed)))[1])
    assert.equal(START + 0.25, read(castaway(nil, "-33.45", "Time (Seconds),Depth (Meter),Salinity",
      "0.25,2,31"))[1].time)
  end)

  it("from a CastAway without a fix takes no default latitude", function()
    local path = castaway(nil, "", table.unpack(processed))
    support.fails("found no position", read, path)
    assert.same(sample, read(path, { lat = -33.45, lon = -70.4 })[1])
  end)

  it("in the exchange format has its header, and ends at END_DATA", function()
    local lines = { "CTD,20220601ABC", '# LATITUDE = 5, "as first reported', "#DATE,TIME,LATITUDE,LONGITUDE,DEPTH",
      "NUMBER_HEADERS = 6", "DATE = 20220511",
      "TIME = 0725", "LATITUDE = -33.45", "LONGITUDE = -70.4", "DEPTH = 4000",
        "CTDPRS,CTDPRS_FLAG_W,CTDSAL,CTDSAL_FLAG_W",
      "DBAR,,PSS-78,", "2.0,2,31.0,2", "3.0,4,30.0,2", "4.0,2,-999.0000,9", "END_DATA", "5.0,2,32.0,2" }
    local track = read(file("a_ct1.csv", lines))
    assert.same({ 1, START, -33.45, { flagged = 1, value = 1 } },
      { #track, track[1].time, track[1].lat, track.dropped })
    support.fails("give each cast a file", read, file("two.csv", table.move(lines, 1, #lines, #lines + 1, lines)))
  end)

  it("of bottles has the bed in DEPTH, and hours and minutes in TIME", function()
    local track = read(file("a_hy1.csv", { "BOTTLE,20220601ABC",
      "EXPOCODE,STNNBR,DATE,TIME,LATITUDE,LONGITUDE,DEPTH,CTDPRS,CTDSAL",
      ",,,,,,METERS,DBAR,PSS-78", "00XX2022,1,20220511,0725,30,0,9900,10000,35", "END_DATA" }))
    support.close(9712.653, track[1].z, 1e-7)
    assert.same({ START, {} }, { track[1].time, track.dropped })
  end)

  it("takes a position and a time from remarks or options", function()
    local rows = { "depth,salinity", "2,31" }
    assert.same(sample, read(file("t.csv", { "# Latitude: 33°27' S", "# Longitude (W): 70.4", "# Date: 2022-05-11",
      "# Time: 07:25", table.unpack(rows) }))[1])
    assert.same(sample, read(file("t.csv", rows), { lat = -33.45, lon = -70.4, time = START })[1])
    assert.same({ x = 1, y = 2, z = 2, value = 31, segment = 1 }, read(file("t.csv", rows), { x = 1, y = 2 })[1])
    for heading, cell in pairs({ ["time (s)"] = "5", time = "07:25:05" }) do
      local path = file("t.csv", { "depth,salinity," .. heading, "2,31," .. cell })
      assert.equal(START + 5, read(path, { x = 1, y = 2, time = START })[1].time)
    end
  end)

  it("stops if the time in its remarks means two days", function()
    local path = file("t.csv", { "lat: 63", "lon: 10", "date: 05/11/2022", "time: 07:25", "depth,salinity", "2,31" })
    support.fails('the time "05/11/2022" in its header', read, path)
    assert.equal(START, read(path, { dates = "mdy" })[1].time)
  end)

  it("checks those options", function()
    local path = file("t.csv", { "time,depth,salinity", "2022-05-11,2,31" })
    support.fails("lat and lon are two numbers", read, path, { lat = 63 })
    support.fails('columns = {lat = "..."}', read, path, { lat = "Lat", lon = "Lon" })
    support.fails("from -90 to 90", read, path, { lat = 163, lon = 10 })
    assert.matches("its own times are used", track_support.warnings_with(path, "x = 0, y = 0, time = 0"))
  end)
end)

describe("an ODV spreadsheet", function()
  local function odv(lines) return file("odv.txt", { (table.concat(lines, "\n"):gsub("|", "\t")) }) end
  local station = "Cruise|Station|Type|yyyy-mm-ddThh:mm:ss.sss|Longitude [degrees_east]|Latitude [degrees_north]|"
    .. "Bot. Depth [m]|"

  it("repeats a station down its rows, and has a flag after each variable", function()
    local path = odv({ '//<Comment>depth, "time</Comment>', "//<MissingValueIndicators>-99</MissingValueIndicators>",
      station .. "Depth [m]:PRIMARYVAR:DOUBLE|QV:ODV|Temperature [degC]|QV:ODV|"
        .. "Water body salinity [psu]|QV:ODV|QV:ODV:SAMPLE",
      "A|1|C|2022-05-11T07:25|10|63|40|1|0|7|8|30|0|1", "|||||||2|0|7|0|3|8|1", "|||||||3|0|7|0|3|0|8",
      "|||||||4|0|7|0|-99|1|1", "|||||||5|0|7|0|31|1|1", "//<History>2022|me|EXPORT</History>",
      "A|2|C|2022-05-11T08:25|11|64|40|1|0|7|0|32|0|1", "A|2||||||2|0|7|0|33|0|1",
        "A|3|C|2022-05-11T09:25|||40|1|0|7|0|3|0|1" })
    local track = read(path, { columns = { segment = "Station" } })
    assert.same({ { 30, 31, 32, 33 }, { 63, 63, 64, 64 }, { 1, 1, 2, 2 }, { flagged = 2, value = 1, position = 1 } },
      { column(track, "value"), column(track, "lat"), column(track, "segment"), track.dropped })
    assert.same({ START, START, START + 3600, START + 3600 }, column(track, "time"))
  end)

  it("of the old kind has the month first, and ODV's own flags under QF", function()
    local track = read(odv({ "Stations of May",
      "Cruise|Station|Type|mon/day/yr|hh:mm|Lon (°E)|Lat (°N)|Bot. Depth [m]|Depth [m]|QF|Salinity|QF",
      "A|1|B|05/11/2022|07:25|10|63|0|1|0|30|0", "A|1|B|05/11/2022|07:25|10|63|0|2|0|3|8" }))
    assert.same({ { START }, { 30 } }, { column(track, "time"), column(track, "value") })
  end)

  it("of a mooring has each sample's own time", function()
    for heading, cell in pairs({ time_ISO8601 = "2022-05-11T12:00",
      ["Chronological Julian Date [days]"] = "2459711.5" }) do
      local track = read(odv({ station .. heading .. "|Depth [m]|Salinity",
        "A|1|*|2022-01-01|10|63|40|" .. cell .. "|5|30" }))
      assert.equal(1652270400, track[1].time)
    end
  end)
end)

describe("a PANGAEA table", function()
  local function pangaea(events, ...)
    local lines = { "/* DATA DESCRIPTION:", 'Citation:|"Depth, time and salinity',
      "Coverage:|LATITUDE: 1 * LONGITUDE: 2",
      "Event(s):|" .. table.concat(events, "\n|"), "Parameter(s):|DEPTH, water [m] (Depth water) * GEOCODE", "*/", ... }
    return file("data.tab", { (table.concat(lines, "\n"):gsub("|", "\t")) })
  end
  local first = "X1/1 (first) * LATITUDE: 63.5 * LONGITUDE: 10.5 * DATE/TIME: 2022-05-11T07:25:00 * ELEVATION: -40.0 m"
  local second = "X1/12 * LATITUDE START: 64.0 * LONGITUDE START: 11.0 * LATITUDE END: 64.001 * LONGITUDE END: 11.0"
    .. " * DATE/TIME START: 2022-05-11T08:25:00 * DATE/TIME END: 2022-05-11T09:00:00"

  it("takes the position of its one event, and flags that stand before numbers", function()
    local track = read(pangaea({ first }, "Depth water [m]|Sal (CTD, serial 1)", "1|30", "2|?3", "3|/3", "4|*31"))
    assert.same({ time = START, lat = 63.5, lon = 10.5, z = 4, value = 31, segment = 1 }, track[2])
    assert.same({ flagged = 2 }, track.dropped)
  end)

  it("takes each row's from its event, unless it has columns for them", function()
    local track = read(pangaea({ first, second }, "Event|Depth water [m]|Sal", "X1/12|1|31", "X1/1|1|30", "X9|1|3"))
    assert.same({ { 63.5, 64 }, { START, START + 3600 }, { position = 1 } },
      { column(track, "lat"), column(track, "time"), track.dropped })
    track = read(pangaea({ first }, "Date/Time|Latitude|Longitude|Elevation [m]|Depth water [m]|Sal",
      "2022-05-12|1|2|-40|3|30"))
    assert.same({ time = 1652313600, lat = 1, lon = 2, z = 3, value = 30, segment = 1 }, track[1])
  end)

  it("gives a transect no position", function()
    support.fails("found no position", read, pangaea({ (second:gsub("64.001", "65")) }, "Depth water [m]|Sal", "1|30"))
  end)
end)

describe("a list of casts", function()
  local function casts()
    return { cnv({ DEPTH, SALINITY }, { "1 30", "2 31" }, { name = "a.cnv" }),
      cnv({ DEPTH, SALINITY }, { "1 32", "2 33" }, { name = "b.cnv", header = {}, start = "May 11 2022 06:25:00" }),
      file("c.csv", { "time,lat,lon,depth,salinity", "2022-05-12,5,6,1,34", "2022-05-12,5,6,2,35" }) }
  end

  it("is one track, in which each keeps its position and is a segment", function()
    local track = read(casts(), { lat = 1, lon = 2 })
    assert.same({ { 32, 33, 30, 31, 34, 35 }, { 1, 1, -33.45, -33.45, 5, 5 }, { 2, 2, 1, 1, 3, 3 } },
      { column(track, "value"), column(track, "lat"), column(track, "segment") })
    support.fails("b.cnv: found no time to join the files by, and no position", read, casts())
  end)

  it("leaves out one that lacks the value", function()
    local other = cnv({ DEPTH, "t090C: Temperature [ITS-90, deg C]" }, { "1 7" }, { name = "t.cnv" })
    local _, output, errors = track_support.run(("print(#Track.read({ %q, %q }, { value = 'salinity' }))")
      :format(casts()[1], other))
    assert.equal("2\n", output)
    assert.matches("t.cnv: this cast lacks the value", errors)
  end)

  it("takes positions from a ship's log before those of a header, where the log has any", function()
    local towed = cnv({ "timeS: Time, Elapsed [seconds]", DEPTH, SALINITY }, { "1 1 30" })
    for start, lat in pairs({ [START] = 60.5, [START + 900] = -33.45 }) do
      local log = file("nav.csv", { "time,lat,lon", start .. ",60,5", start + 2 .. ",61,5" })
      assert.equal(lat, read({ towed, log })[1].lat)
    end
  end)
end)

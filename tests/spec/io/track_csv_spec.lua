local support = require("support")
local track_support = require("track_support")

local column, file = track_support.column, track_support.file
local INSTANT = 1652253956 -- 2022-05-11T07:25:56Z

local function read(lines, options) return track_support.read(file("t.csv", lines), options) end
local function refuses(text, lines, options) support.fails(text, read, lines, options) end
local function warnings(lines) return track_support.warnings(file("t.csv", lines)) end

--- A track with these cells under one more heading.
local function with_column(heading, cells, options)
  local lines = { "x;y;z;salinity;" .. heading }
  for n, cell in ipairs(cells) do lines[n + 1] = ("0;0;0;%d;%s"):format(n, cell) end
  return read(lines, options)
end

local function times(...) return column(with_column(...), "time") end

describe("Track.read: columns", function()
  it("finds the usual names in any case, with units", function()
    local track = read({ "TimeStamp, Latitude (°N),LON_deg,Water depth,Depth [cm], Salinity (PSU),salinity_sd,Leg,T",
      "5,63.5,10.25,80,150,30.5,0.25,north,7" })
    assert.same({ time = 5, lat = 63.5, lon = 10.25, z = 1.5, value = 30.5, sd = 0.25, segment = 1 }, track[1])
    assert.same({ "salinity", "PSU", 0.25 }, { track.name, track.units, track.noise })
  end)

  it("finds units that start with a capital", function()
    assert.same({ time = 0.005, lat = 1, lon = 2, z = 3000, value = 4, segment = 1 },
      read({ "timeMs,LatDeg,LonDeg,DepthKm,SalinityPSU", "5,1,2,3,4" })[1])
  end)

  it("takes T for no time and sigma for no sd", function()
    assert.same({ x = 1, y = 2, z = 3, value = 4, segment = 1 }, read({ "x,y,z,PSAL,T,sigma", "1,2,3,4,5,6" })[1])
  end)

  it("takes names, numbers and false in `columns`", function()
    local lines = { "A,B,DEP,S,lat,lon,segment", "1,2,3,4,5,6,1", "1,2,3,4,5,6,2" }
    local track = read(lines, { value = "s", columns = { x = "a", y = 2, depth = "DEP", segment = false } })
    assert.same({ x = 1, y = 2, z = 3, value = 4, segment = 1 }, track[2])
    refuses('found no depth among A, B, DEP, S, lat, lon, segment; name it with columns = {depth', lines,
      { value = "S" })
    refuses('no column "salinity" for the value. Columns: A, B', lines)
    refuses('no column "when" for the time', lines, { value = "S", columns = { time = "when" } })
    refuses('did you mean "depth"', lines, { columns = { dept = "DEP" } })
  end)

  it("needs no `value` where one column is left", function()
    assert.equal("oxygen", Track.read(file("t.csv", { "x,y,z,oxygen", "1,2,3,4" })).name)
    support.fails('with {value = "..."}', Track.read, file("t.csv", { "x,y,z,a,b", "1,2,3,4,5" }))
    assert.equal(3, read({ "x,y,depth", "1,2,3" }, { value = "depth" })[1].value)
  end)

  it("asks which of two columns is meant", function()
    local lines = { "x,y,Depth (m),Depth (ft),salinity", "1,2,3,10,4" }
    refuses("could both be the depth; choose with columns = {depth = 3}", lines)
    support.close(3.048, read(lines, { columns = { depth = "Depth (ft)" } })[1].z, 1e-15)
  end)

  it("turns pressure into depth, to UNESCO's check value", function()
    for heading, cell in pairs({ pressure = 10000, ["PRES (bar)"] = 1000, ["depth (dbar)"] = 10000,
      ["pressure (hPa absolute)"] = 1001013.25 }) do
      support.close(9712.653, read({ "lat,lon,salinity," .. heading, "30,0,35," .. cell })[1].z, 1e-7)
    end
    refuses('units = {pressure = "dbar"}', { "x,y,salinity,pressure (counts)", "1,2,3,4" })
    refuses("may include the air's", { "x,y,salinity,pressure (hPa)", "1,2,3,1100" })
  end)

  it("reads negative depths as heights, and asks where only most are", function()
    local lines = { "x,y,z,salinity", "1,2,-3,4" }
    assert.equal(3, read(lines)[1].z)
    refuses('units = {depth = "m up"}', { lines[1], lines[2], "1,2,-4,4", "1,2,5,4" })
    assert.equal(3, read(lines, { units = { depth = "m up" } })[1].z)
  end)

  it("reads degrees in their spellings", function()
    for _, lines in ipairs({
      { "lat;lon", "63°27'18\"N;10°22.5'W" }, { "lat;lon", "N 63 27,3;-10:22:30" },
      { "lat;lon (deg W)", "63.455N;10.375" },
      { "lat (ddmm.mm);lon (dddmm.mm)", "6327.3;-1022.5" }, { "y (degrees_north);x (degrees_east)", "63.455;-10.375" },
      { "lat (rad);lon (rad)", ("%.17g;%.17g"):format(math.rad(63.455), math.rad(-10.375)) },
    }) do
      local row = read({ lines[1] .. ";z;salinity", lines[2] .. ";1;2" })[1]
      support.close({ 63.455, -10.375 }, { row.lat, row.lon }, 1e-14)
    end
    refuses('units = {lat = "ddmm"', { "lat,lon,z,salinity", "6327.3,1022.5,1,2" })
  end)

  it("does not take the origin of x and y for the position", function()
    assert.is_nil(read({ "lat,lon,x,y,z,salinity", "63,10,0,0,1,2", "63,10,50,0,1,2" })[2].lat)
  end)

  it("numbers segments by their numbers, and names by their first rows", function()
    assert.same({ 2, 1, 2 }, column(with_column("segment", { "10.0", 0, 10 }), "segment"))
    assert.same({ 1, 2, 1 }, column(with_column("transect", { "west", "east", "west" }), "segment"))
    assert.same({ 1, 1 }, column(with_column("segment", { "", "" }), "segment"))
  end)
end)

describe("Track.read: layout", function()
  local expected = { x = 1, y = 2, z = 3, value = 4, segment = 1 }

  it("finds the table under titles, remarks and other rows of names", function()
    for _, lines in ipairs({
      { 'The "Harald" mission, depth and salinity', "", "Latitude,63.4,Longitude,10.4", "x,y,z,salinity", "1,2,3,4" },
      { "sep=;", '# it\'s "unclosed', "Position;;;CTD", "x;y;z;salinity", ";;;", "1;2;3;4", "% the end" },
      { "# x y  z\tsalinity", "  1   2 3\t4 " },
      { "x|y|z|salinity|", "1|2|3|4|" },
      { ',x,y,z,"Salinity', '(PSU)",note', '0,1,2,3,4,"two', '', 'lines, ""quoted"""' },
      { "x,y,z,salinity,comment", "1,2,3,4" },
    }) do
      local track = read(lines)
      assert.same({ 1, expected, {} }, { #track, track[1], track.dropped })
    end
  end)

  it("takes units from a row of their own", function()
    local track = read({ "time,x,y,z,salinity", "days since 2022-05-11,[km],m,cm,1e-3", "0.5,1,2,3,4" })
    assert.same({ time = 1652270400, x = 1000, y = 2, z = 0.03, value = 4, segment = 1 }, track[1])
    assert.same({ "1e-3", {} }, { track.units, track.dropped })
  end)

  it("decodes Latin-1, and keeps control codes from the terminal", function()
    local track = read({ "x,y,z,temperatur p\229 dypet (\176C\27[2J)", "1,2,3,4" }, { value = "temperatur på dypet" })
    assert.equal("°C?[2J", track.units)
    assert.is_nil(warnings({ "x,y,z,salinity", "1,2,3,4", "1,2,3,\27[2J" }):find("\27", 1, true))
  end)
end)

describe("Track.read: numbers", function()
  local function values(cells, options, delimiter)
    local lines = { (("x;y;z;salinity"):gsub(";", delimiter or ";")) }
    for n, cell in ipairs(cells) do lines[n + 1] = ("0;0;0;"):gsub(";", delimiter or ";") .. '"' .. cell .. '"' end
    return column(read(lines, options), "value")
  end

  it("reads marks for decimals and thousands", function()
    assert.same({ 1234.5, 1234.5, 1234.5, 1234567, -0.5, 150, 1500 },
      values({ "1.234,5", "1 234,5", "1\u{a0}234,5", "1.234.567", "\u{2212},5", "1,5E+2", "+1,5d3" }))
  end)

  it("lets a later cell settle 1,234", function()
    assert.same({ 1234, 1234.5 }, values({ "1,234", "1,234.5" }, nil, ","))
    assert.same({ 1.234, 1.25 }, values({ "1,234", "1,25" }, nil, ","))
    assert.same({ 1234, 1234.5 }, values({ "1.234", "1.234,5" }))
    assert.same({ 1.234 }, values({ "1,234" }))
  end)

  it("asks where none does", function()
    support.fails('line 2: "1,234" may have a decimal mark or a mark for thousands', values, { "1,234" }, nil, "\t")
    support.fails("give decimal =", values, { "1.234", "1,5" })
    refuses("give decimal =", { "x;y;z;salinity", "1.264;0;0;30,121" })
    assert.same({ 1234 }, values({ "1,234" }, { decimal = "." }))
    assert.same({ 1.234 }, values({ "1,234" }, { decimal = "," }, "\t"))
  end)

  it("knows the ways to write that a number is missing", function()
    local cells = { "", "NA", "nan", "-999", "-9999.0", "-9.99e2", "#N/A", "9.96921e36", "99" }
    assert.same({ 99 }, values(cells))
    assert.same({ -999 }, values({ "-999", "99" }, { missing = { 99 } }))
  end)
end)

describe("Track.read: times", function()
  it("tells seconds from their fractions by size or by units", function()
    assert.same({ INSTANT, INSTANT, INSTANT, INSTANT, INSTANT },
      times("time", { INSTANT, INSTANT * 1000, INSTANT * 1000000, INSTANT * 1000000000, "20220511072556" }))
    assert.same({ 1.5 }, times("time_ms", { 1500 }))
    assert.same({ INSTANT }, times("timestamp (seconds since 01/01/1970)", { INSTANT }))
  end)

  it("joins the parts of a time", function()
    assert.same({ INSTANT }, times("Date;Time", { "11.05.2022;07.25.56" }))
    assert.same({ INSTANT }, times("date;time (hhmmss)", { "20220511;72556" }))
    assert.same({ INSTANT }, times("date;time", { "2022-05-11 07:25:56;17.5" }))
    assert.same({ INSTANT }, times("year;month;day;hour;min;sec", { "2022;5;11;7;25;56" }))
    assert.same({ 86399, 86401 }, times("time", { "23:59:59", "00:00:01" }))
    support.fails('units = {time = "hhmmss"}', times, "date;time", { "20220511;72556" })
  end)

  it("asks whether day or month comes first, unless a row or the heading tells", function()
    support.fails('line 2: "05/11/2022" may have the day or the month first; give dates =',
      times, "time", { "05/11/2022" })
    local cell = "05/11/2022 07:25:56"
    assert.equal(INSTANT, times("time", { cell }, { dates = "mdy" })[1])
    assert.equal(INSTANT, times("time", { cell, "05/13/2022" })[1])
    assert.equal(INSTANT, times("time (mm/dd/yyyy hh:mm:ss)", { cell })[1])
    assert.equal(INSTANT + 178 * 86400, times("time", { cell, "13/11/2022" })[1])
  end)

  it("asks whether a year of two digits comes first", function()
    support.fails('"ymd"', times, "time", { "22-05-11 07:25:56" })
    assert.same({ INSTANT }, times("time", { "22-05-11 07:25:56" }, { dates = "ymd" }))
    assert.same({ INSTANT }, times("time (yy/mm/dd)", { "22/05/11 07:25:56" }))
  end)

  it("takes a zone from the heading, and asks for one whose name does not tell", function()
    assert.same({ INSTANT, INSTANT }, times("time (UTC+2)", { "2022-05-11 09:25:56", "2022-05-11T07:25:56Z" }))
    assert.same({ INSTANT }, times("date;time", { "2022-05-11;09:25:56" }, { units = { time = "UTC+2" } }))
    assert.same({ INSTANT }, times("date (UTC+2);time (UTC+2)", { "2022-05-11;09:25:56" }))
    support.fails('units = {time = "UTC+2"}', times, "time (CST)", { "2022-05-11 09:25:56" })
    assert.same({ INSTANT }, times("time (CEST)", { "2022-05-11 09:25:56" }))
    assert.same({ INSTANT, INSTANT }, times("time;timezone", { "2022-05-11 09:25:56;Europe/Oslo",
      "2022-05-11 03:25:56;-4" }))
    support.fails('units = {time = "UTC+2"}', times, "local_time", { "2022-05-11 09:25:56" })
  end)

  it("asks about the day numbers of spreadsheets", function()
    support.fails('units = {time = "excel"}', times, "time", { 44692.5, 44692.5001 })
    support.fails('units = {date = "excel"}', times, "date;time", { "44692;07:25:56" })
    assert.same({ 1652270400 }, times("time", { 44692.5 }, { units = { time = "excel" } }))
    assert.same({ 1652270400 }, times("time", { 738652.5 }, { units = { time = "matlab" } }))
  end)
end)

describe("Track.read: dropped rows", function()
  local lines = {
    "time,lat,lon,depth,salinity,salinity_qc,segment",
    "2,63,10,1,31,1,1", "1,63,10,1,30,2,1",
    "3,63,10,1,NA,9,1", "4,63,10,1,-999,1,1", "5,,10,1,30,1,1", "6,63,10,,30,1,1", ",63,10,1,30,1,1",
    "8,63,10,1,30,1,", "9,63,10,1,about 30,1,1", "#VALUE!,63,10,1,30,1,1", "10,63,10,1,30,5,1,1", "11,63,10,1,3",
    "12,163,10,1,30,1,1", "13,63,10,1,32,4,1", "# 14,63,10,1,30,1,1", "Total,63,10,1,30,1,1",
  }

  it("counts each by its reason", function()
    local track = read(lines)
    assert.same({ 30, 31 }, column(track, "value"))
    assert.same({ value = 2, position = 1, depth = 1, time = 1, segment = 1, unreadable = 2, ragged = 2,
      impossible = 1, flagged = 1, remark = 2 }, track.dropped)
    assert.same({ 31, 32 }, column(read(lines, { flags = { 1, 4 } }), "value"))
  end)

  it("reports them with their first lines", function()
    local text = warnings(lines)
    assert.matches("t.csv: dropped 14 of 16 rows: 2 with no value (first at line 4), 1 with no position (line 6)",
      text, 1, true)
    assert.matches("(first at line 10: about 30)", text, 1, true)
    assert.equal("", warnings({ lines[1], lines[2] }))
  end)

  it("loses no block of files that were put end to end", function()
    assert.equal(2, #read({ lines[1], lines[2], lines[1], lines[3] }))
  end)

  it("fails if none is left", function()
    refuses("decimal commas, must be quoted", { "x,y,z,salinity", "1,5,2,5,3,5,4,5" })
  end)
end)

describe("Track.read: several files", function()
  it("places values between positions, across the date line but not across a pause", function()
    local positions = file("nav.csv", { "time,lat,lon", "4,61,-179", "0,60,179", "8,62,-179", "100,62,-179" })
    local depths = file("Depth.csv", { "time,value (m)", "0,0", "100,50" })
    local values = file("ctd.csv", { "time,salinity", "-1,29", "1,30", "8,31", "50,32", "101,33" })
    local track = track_support.read({ values, positions, depths })
    assert.same({ time = 1, lat = 60.25, lon = 179.5, z = 0.5, value = 30, segment = 1 }, track[1])
    assert.same({ { 30, 31 }, { position = 3 } }, { column(track, "value"), track.dropped })
    assert.equal(3, #track_support.read({ depths, positions, values }, { max_gap = 100 }))
  end)

  it("keeps the depth that the values have, at the latitude of the positions", function()
    local track = track_support.read({ file("nav.csv", { "time,lat,lon,depth", "0,30,0,1", "2,30,0,1" }),
      file("ctd.csv", { "time,pressure,salinity", "1,10000,35" }) })
    support.close(9712.653, track[1].z, 1e-7)
  end)

  it("reads the logs of DUNE, whose x and y are offsets north and east", function()
    local start = "timestamp (seconds since 01/01/1970), system, entity, "
    local paths = {
      file("EstimatedState.csv", {
        start .. "lat (rad), lon (rad), height (m), x (m), y (m), z (m), psi (rad), depth (m)",
        ("0, auv, Navigation, %.17g, 0, 0, 0, 0, 9, 0, 1"):format(math.rad(60)),
        ("2, auv, Navigation, %.17g, 0, 0, 222.824, 111.6, 9, 0, 3"):format(math.rad(60)) }),
      file("Salinity.csv", { start .. "value (psu)", "1, auv, CTD, 30", "1, auv, Model, 35" }),
    }
    support.fails('mixes the sensors "CTD" and "Model"', track_support.read, paths)
    local track = track_support.read(paths, { sensor = "CTD" })
    -- At 60 N a degree of latitude is 111412 m, and one of longitude 55800 m.
    support.close({ 0.001, 0.001, 2, 30 }, { track[1].lat - 60, track[1].lon, track[1].z, track[1].value }, 1e-4)
    assert.same({ sensor = 1 }, track.dropped)
  end)

  it("puts whole files together in time order", function()
    local header = "time,x,y,z,salinity"
    local track = track_support.read({ file("b.csv", { header, "2,0,0,0,31" }),
      file("a.csv", { header, "1,0,0,0,30" }) })
    assert.same({ 30, 31 }, column(track, "value"))
  end)

  it("interpolates within one file only when asked to", function()
    local lines = { "time,x,y,z,salinity", "0,0,0,0,", "1,,,,30", "4,8,4,2," }
    refuses("max_gap = seconds", lines)
    assert.same({ time = 1, x = 2, y = 1, z = 0.5, value = 30, segment = 1 }, read(lines, { max_gap = 5 })[1])
  end)

  it("says what keeps files from being joined", function()
    local positions = file("nav.csv", { "time,x,y,z", "0,0,0,0", "1,0,0,0" })
    local function join(lines) return track_support.read({ positions, file("ctd.csv", lines) }) end
    support.fails("ctd.csv: found no time to join the files by", join, { "n,salinity", "1,30" })
    support.fails("check that the files share a clock", join, { "time,salinity", "7200,30" })
    support.fails('no file has the column "salinity"', join, { "time,oxygen", "1,30" })
  end)
end)

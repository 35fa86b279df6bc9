-- plume what_if with a forecast's prior, limits, currents, departures and fleets.
local oracle = require("route_oracle")
local support = require("support")

local real = support.with_real_data(it, pending)

local EXAMPLE = plume.example("forecast.nc")

--- The rows of what_if.csv, each by its headings.
local function rows_of(folder)
  local rows, keys = {}, nil
  for line in io.lines(folder .. "/out/what_if.csv") do
    local row, n = {}, 0
    for cell in (line .. ","):gmatch("(.-),") do
      n = n + 1
      row[keys and keys[n] or n] = tonumber(cell) or cell
    end
    rows[#rows + 1], keys = keys and row, keys or row
  end
  return rows
end

local function row_of(rows, route, vehicles, depart)
  for _, row in ipairs(rows) do
    if row.route == route and row.vehicles == vehicles and row.depart == depart then return row end
  end
end

local function what_if(folder, flags)
  local status, output, errors = support.shell_in(folder, "plume what_if --effort 0.05 --noise 0.3 --out out " .. flags)
  assert(status == 0, errors)
  return rows_of(folder), output, errors
end

describe("plume what_if", function()
  local salinity = Field.read(EXAMPLE, "salinity")
  local grid = salinity.grid
  local prior = salinity:prior({ model = Model(grid, "SA", { sd = 0.7, range = { 400, 300, 3 } }), quiet = true })
  local belief = support.temporary("belief.nc")
  prior:save(belief)
  local saved = "--belief " .. support.quote(belief) .. " --minutes 8 "

  it("compares fleets, and saves routes that keep the limits in the current", function()
    local folder, farm, ring = support.folder(), { { 470, 260 }, { 700, 260 }, { 700, 500 }, { 470, 500 } }, {}
    local corners = Path({ { 470, 260, 1 }, { 700, 260, 1 }, { 700, 500, 1 }, { 470, 500, 1 }, { 470, 260, 1 },
      grid = grid }).waypoints
    for n, corner in ipairs(corners) do ring[n] = ("[%.12f, %.12f]"):format(corner.lon, corner.lat) end
    support.write(folder .. "/farm.geojson",
      ('{"type": "Polygon", "coordinates": [[%s]]}'):format(table.concat(ring, ", ")))
    local rows, output = what_if(folder, saved .. "--below 27 --vehicles 2,1 --depart 2024-06-01T20:00Z --current "
      .. "-0.4,0.1 --avoid farm.geojson --clearance 20 --altitude 1.2 --start 60.0032N,3.0058E,0.5")
    assert.matches("lawnmower.*yo%-yo.*planned.*2 planned.*closed.*current, up to 0.41 m/s", output)
    local limits = { speed = 1.5, minutes = 8, pitch = 10, current = { -0.4, 0.1 }, avoid = { farm }, clearance = 19.9,
      altitude = 1.2 }
    local fleet = Path.read(folder .. "/out/route.csv", { route = "all", grid = grid, current = limits.current })
    assert.equal(2, #fleet)
    for _, path in ipairs(fleet) do
      assert.is_nil(oracle.fault(path, grid, limits))
      support.close({ 60.0032, 3.0058 }, { path.waypoints[1].lat, path.waypoints[1].lon }, 1e-8)
    end
    local one, two = row_of(rows, "planned", 1, "2024-06-01T20:00:00Z"),
      row_of(rows, "planned", 2, "2024-06-01T20:00:00Z")
    support.close(prior:assess(fleet, { noise = 0.3, below = 27 }).eibv, two.eibv, 1e-7)
    assert.is_true(two.eibv < 0.95 * one.eibv)
  end)

  it("takes field:prior() of the example", function()
    support.close(salinity:coarsen({ 2, 2, 2 }):prior({ quiet = true }):variance():summary().mean,
      what_if(support.folder(), "--coarsen 2,2,2 --minutes 8")[1].variance_before, 1e-4)
  end)

  it("says so where the departures cannot differ", function()
    assert.matches("the departures come out alike", select(3, what_if(support.folder(), saved .. "--depart 0,3600")))
  end)

  it("takes a forecast's own prior, with a mean that follows the tide, or the article's", function()
    local flags = ("--forecast %s --variable salinity --coarsen 2,2,2 --below 27 --minutes 8 ")
      :format(support.quote(EXAMPLE))
    local coarse, times = salinity:coarsen({ 2, 2, 2 }), { "2024-06-01T03:00:00Z", "2024-06-01T09:00:00Z" }
    local folder = support.folder()
    local rows, _, errors = what_if(folder,
      flags .. ("--mean %s --vehicles 1 --depart %s"):format(support.quote(EXAMPLE), table.concat(times, ",")))
    local early, late = row_of(rows, "planned", 1, times[1]), row_of(rows, "planned", 1, times[2])
    support.close(coarse:prior({ mean = coarse, quiet = true })
      :assess(Path.read(folder .. "/out/route.csv"), { noise = 0.3, below = 27 }).eibv, early.eibv, 1e-4)
    assert.is_true(math.abs(late.eibv_before / early.eibv_before - 1) > 0.01)
    assert.is_nil(errors:find("alike"))
    local ar = coarse:ar1({ centre = false })
    support.close(Fit(ar.innovations, "NA", { penalty = 1 }).model:variance():summary().mean,
      what_if(support.folder(), flags .. "--prior article")[1].variance_before, 1e-4)
  end)

  real("compares departures in FVCOM's tide", function()
    local _, path = support.shell("realpath " .. support.quote(support.real("meshes/fvcom_bay.nc")))
    local file, times = support.quote(path:sub(1, -2)), "2024-05-23T03:00:00Z,2024-05-23T06:00:00Z"
    local rows, _, errors = what_if(support.folder(), ("--forecast %s --variable salinity --spacing 300 --depths "
      .. "0.5,1.5 --current %s --minutes 30 --start 37.8598N,122.466W,0.5 --depart %s"):format(file, file, times))
    assert.same({ "planned", times }, { rows[6].route, rows[3].depart .. "," .. rows[6].depart })
    assert.is_true(math.abs(rows[3].variance / rows[6].variance - 1) > 1e-3)
    assert.is_nil(errors:find("warning"))
  end)

  it("names what is wrong, and leaves no results", function()
    for flags, message in pairs({
      ["--start 425,225,0.5 --clearance 200"] = "106.1 m from land",
      ["--start 425,225,0.5 --finish 1100,900,0.5"] = "the way to the finish takes",
      ["--current 2,0"] = "as fast as the vehicle",
      ["--current 0.3"] = "--current: give two numbers, as in 0.3,-0.1, or a file",
      ["--avoid none.geojson"] = "there is no file none.geojson",
      ["--depart noon"] = "is not a time",
      ["--start 60N,3E"] = "is not a place",
      ["--mean mean.nc"] = "--mean goes with",
    }) do
      local folder = support.folder()
      local status, _, errors = support.shell_in(folder, "plume what_if --out out " .. saved .. flags)
      assert(status ~= 0 and errors:find(message, 1, true), flags .. ": " .. errors)
      assert.is_nil(io.open(folder .. "/out/what_if.csv"))
    end
  end)
end)

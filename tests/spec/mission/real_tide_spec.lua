-- Routes in a corner of San Francisco Bay, from FVCOM's own salinity and tide.
local oracle = require("route_oracle")
local support = require("support")

local real = support.with_real_data(it, pending)

local QUAY = { lat = 37.8598, lon = -122.466, depth = 0.5 }
local DEPART = 1716433200 -- 2024-05-23T03:00Z

--- A ring in degrees, just west of the quay.
local MOORINGS = { { -122.472, 37.858 }, { -122.468, 37.858 }, { -122.468, 37.861 }, { -122.472, 37.861 },
  { -122.472, 37.858 } }

describe("the FVCOM forecast", function()
  local function forecast() return support.real("meshes/fvcom_bay.nc") end

  real("goes to a GPX route in five lines, with nothing chosen", function()
    local folder = support.folder()
    support.write(folder .. "/five.lua", ([[
      salinity = Field.read(%q, "salinity")
      prior = salinity:prior()
      quay = {lat = 37.8598, lon = -122.466, depth = 0.5}
      route = prior:plan{ start = quay, finish = quay, minutes = 30, noise = 0.25 }
      route:write(%q)]]):format(forecast(), folder .. "/route.gpx"))
    local status, _, errors = support.plume("-q", folder .. "/five.lua")
    assert(status == 0, errors)
    local route = Path.read(folder .. "/route.gpx")
    local last = route.waypoints[#route.waypoints]
    support.close({ QUAY.lat, QUAY.lon }, { last.lat, last.lon }, 1e-9)
    support.close(30, route.minutes, 0.03)
    local surface = Field.read(forecast(), "salinity", { spacing = 200, depths = { 0.25 } }).grid
    for _, point in ipairs(route.waypoints) do
      local i, j = surface:locate({ lat = point.lat, lon = point.lon, depth = 0.25 })
      assert.is_true(surface.wet[(j - 1) * surface.cells[1] + i])
    end
  end)

  real("goes to two vehicles' waypoint files that keep their limits and their times in its tide", function()
    local region = { spacing = 150, depths = { 0.5, 1.5, 2.5, 3.5, 4.5 }, x = { 3600, 6000 }, y = { 0, 1800 } }
    local salinity, folder = Field.read(forecast(), "salinity", region), support.folder()
    local grid, current = salinity.grid, Field.currents(forecast(), { grid = salinity.grid })
    assert.same(grid.wet, current[1].grid.wet)
    support.close(Field.currents(forecast(), region)[2]:values(4), current[2]:values(4), 1e-3, 1)

    local corners, polygon = {}, {}
    for n, corner in ipairs(MOORINGS) do
      local point = Path({ QUAY, { lon = corner[1], lat = corner[2], depth = 0.5 }, grid = grid }).waypoints[2]
      corners[n], polygon[n] = ("[%s, %s]"):format(table.unpack(corner)), n > 1 and { point.x, point.y } or nil
    end
    local closed = support.write(folder .. "/closed.geojson",
      ('{"type": "Polygon", "coordinates": [[%s]]}'):format(table.concat(corners, ", ")))
    local prior = salinity:prior({ kind = "SA" })
    local fleet = prior:plan({ vehicles = { { speed = 1.5 }, { speed = 1.2 } }, start = QUAY, finish = QUAY,
      minutes = 30, depart = DEPART, current = current, avoid = closed, clearance = 40, altitude = 1, noise = 0.25,
      effort = 0.2 })
    assert.is_true(prior:assess(fleet).variance < 0.9 * prior:assess(fleet[1]).variance)

    for n, planned in ipairs(fleet) do
      local file = ("%s/vehicle%d.gpx"):format(folder, n)
      planned:write(file)
      local path = Path.read(file, { current = current })
      local fault, minutes = oracle.fault(path, grid, { speed = planned.speed, minutes = 30, pitch = 10, altitude = 1,
        depart = DEPART, current = current, avoid = { { table.unpack(polygon, 2, #MOORINGS) } }, clearance = 39.99 })
      assert.is_nil(fault)
      local minute, second = support.read(file):match(".*<time>2024%-05%-23T03:(%d%d):([%d.]+)Z")
      support.close(minutes, minute + second / 60, 1e-3)
      local early = path:truncate(5)
      assert.is_true(minutes > 27 and math.abs(early.length / (300 * path.speed) - 1) > 0.02)
    end
  end)
end)

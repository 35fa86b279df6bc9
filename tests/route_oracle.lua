-- Judges a route from its waypoints alone, in small steps and with none of Plume's geometry or timing.
local oracle = {}

--- Metres between the points that are looked at.
local STEP = 0.5

local function distance_to_edge(x, y, a, b)
  local dx, dy = b[1] - a[1], b[2] - a[2]
  local share = math.max(0, math.min(1, ((x - a[1]) * dx + (y - a[2]) * dy) / (dx * dx + dy * dy)))
  return math.sqrt((a[1] + share * dx - x) ^ 2 + (a[2] + share * dy - y) ^ 2)
end

--- Negative inside.
local function distance_to_polygon(x, y, polygon)
  local least, inside = math.huge, false
  for n, a in ipairs(polygon) do
    local b = polygon[n % #polygon + 1]
    least = math.min(least, distance_to_edge(x, y, a, b))
    if (a[2] > y) ~= (b[2] > y) and x < a[1] + (y - a[2]) * (b[1] - a[1]) / (b[2] - a[2]) then inside = not inside end
  end
  return inside and -least or least
end

--- The columns of a grid: their boxes, and the depth of their water.
local function columns_of(grid)
  local edges, wet, nx, ny, nz = grid.edges, grid.wet, table.unpack(grid.cells)
  local columns, land = {}, {}
  for n = 0, nx * ny - 1 do
    local i, j, layers = n % nx + 1, n // nx + 1, 0
    while layers < nz and wet[n * nz + layers + 1] do layers = layers + 1 end
    columns[n + 1] = { edges.x[i], edges.y[j], edges.x[i + 1], edges.y[j + 1], bed = edges.z[layers + 1] }
    land[#land + 1] = layers == 0 and columns[n + 1] or nil
  end
  return columns, land
end

local function distance_to_box(x, y, box)
  return math.sqrt(math.max(box[1] - x, 0, x - box[3]) ^ 2 + math.max(box[2] - y, 0, y - box[4]) ^ 2)
end

local function flow(part, place, time)
  if type(part) == "number" then return part end
  local times, n = part.times or { 0 }, 1
  while times[n + 1] and times[n + 1] <= time do n = n + 1 end
  local value = part:get(place, n)
  return times[n + 1] and value + (part:get(place, n + 1) - value) * (time - times[n]) / (times[n + 1] - times[n])
    or value
end

--- The speed over the ground along a direction, by the law of sines in the triangle of velocities.
local function ground_speed(direction, u, v, speed)
  local along = u * direction[1] + v * direction[2]
  local across = math.sqrt(math.max(0, u * u + v * v - along * along))
  return along + speed * math.cos(math.asin(across / speed))
end

local function fault_at(place, column, land, mission)
  local x, y, z = table.unpack(place)
  if column.bed - z < (mission.altitude or 0) - 1e-6 then return "bed" end
  if mission.depths and (z < mission.depths[1] - 1e-6 or z > mission.depths[2] + 1e-6) then return "depths" end
  local inside = not mission.within
  for _, polygon in ipairs(mission.within or {}) do inside = inside or distance_to_polygon(x, y, polygon) < 1e-6 end
  if not inside then return "within" end
  for _, box in ipairs(mission.clearance and land or {}) do
    if distance_to_box(x, y, box) < mission.clearance - 1e-6 then return "land" end
  end
  for _, polygon in ipairs(mission.avoid or {}) do
    if distance_to_polygon(x, y, polygon) < (mission.clearance or 0) - 1e-6 then return "closed" end
  end
end

--- The first limit among plan's options that a path breaks, or nil, the minutes that it takes, and its steps as
--- {x, y, z, time =}. Steps that straddle two cells leave the time uncertain by a few parts in ten thousand.
function oracle.fault(path, grid, mission, step)
  local points, seconds, current = path.waypoints, 0, mission.current or { 0, 0 }
  local columns, land = columns_of(grid)
  local trail, surfaced, via, passed = {}, 0, mission.via or {}, 0
  for n = 2, #points do
    local a, b = points[n - 1], points[n]
    local length = math.sqrt((b.x - a.x) ^ 2 + (b.y - a.y) ^ 2 + (b.z - a.z) ^ 2)
    local direction, steps = { (b.x - a.x) / length, (b.y - a.y) / length }, math.ceil(length / (step or STEP))
    for k = 1, steps do
      local share = (k - 0.5) / steps
      local place = { a.x + share * (b.x - a.x), a.y + share * (b.y - a.y), a.z + share * (b.z - a.z) }
      local i, j = grid:locate(place)
      local fault, time = fault_at(place, columns[(j - 1) * grid.cells[1] + i], land, mission),
        (mission.depart or 0) + seconds
      if fault then return fault end
      local speed = ground_speed(direction, flow(current[1], place, time), flow(current[2], place, time), mission.speed)
      if not (speed > 0 and speed < 2 * mission.speed) then return "current" end
      local sine = math.abs(b.z - a.z) / length * math.max(1, speed / mission.speed)
      if sine > 1.005 * math.sin(math.rad(mission.pitch)) then return "pitch" end
      place.time, trail[#trail + 1] = time + length / steps / speed / 2, place
      seconds = seconds + length / steps / speed
    end
    if math.max(a.z, b.z) > 0 and seconds - surfaced > 60 * (mission.surface_every or math.huge)
      then return "surface" end
    surfaced = b.z == 0 and seconds or surfaced
  end
  for _, point in ipairs(points) do
    local wanted = via[passed + 1]
    if wanted and math.abs(wanted[1] - point.x) + math.abs(wanted[2] - point.y)
      + math.abs((wanted[3] or point.z) - point.z) < 1e-6 then
      passed = passed + 1
    end
  end
  if passed < #via then return "via" end
  for key, point in pairs({ start = points[1], finish = points[#points] }) do
    local wanted = mission[key]
    if wanted and (wanted[1] ~= point.x or wanted[2] ~= point.y or wanted[3] ~= point.z) then return key end
  end
  if seconds > 60 * mission.minutes * (1 + 5e-4) then return "late" end
  return nil, seconds / 60, trail
end

local function apart(a, b)
  return math.sqrt((a[1] - b[1]) ^ 2 + (a[2] - b[2]) ^ 2 + (a[3] - b[3]) ^ 2)
end

--- The least distance between two vehicles at the same time, from their steps. Times at which both are within `zone` of
--- one of the `shared` places are left out.
function oracle.least_distance(first, second, shared, zone)
  local least, n = math.huge, 1
  for _, a in ipairs(first) do
    while second[n + 1] and second[n + 1].time < a.time do n = n + 1 end
    local before, after = second[n], second[n + 1]
    if after and before.time <= a.time then
      local b, exempt = {}, false
      for k = 1, 3 do b[k] = before[k]
        + (after[k] - before[k]) * (a.time - before.time) / (after.time - before.time) end
      for _, place in pairs(shared) do exempt = exempt or math.max(apart(a, place), apart(b, place)) <= zone end
      least = exempt and least or math.min(least, apart(a, b))
    end
  end
  return least
end

return oracle

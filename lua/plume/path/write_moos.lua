-- A path as behaviours for the helm of MOOS-IvP. One BHV_Waypoint steers through all the waypoints, and posts the
-- number of the next, from 0. That picks a BHV_ConstantDepth.
local core = require("plume.core")
local legs = require("plume.path.legs")
local waypoints = require("plume.path.waypoints")

local HEAD = [[
// Plume route "%s": %s.
// %s
// The helm's domain needs course, speed and depth. This file sets no limits: add a BHV_OpRegion.

initialize DEPLOY = false
initialize PLUME_INDEX = 0

Behavior = BHV_Waypoint
{
  name           = plume_route
  pwt            = 100
  condition      = DEPLOY = true
  endflag        = DEPLOY = false
  speed          = %.6g
  capture_radius = 3
  slip_radius    = 10
  capture_line   = true
  lead           = 8
  wpt_index_var  = PLUME_INDEX
  points         = %s
}
]]

local DEPTH = [[
Behavior = BHV_ConstantDepth
{
  name      = plume_depth_%06d
  pwt       = 100
  condition = DEPLOY = true
  condition = PLUME_INDEX = %d
  duration  = no-time-limit
  depth     = %.3f
}
]]

--- Each step leaves at most a ninth of the error, as UTM's north is within 6 degrees of the true one.
local UTM_STEPS = 10

--- For a first guess of the northing, which counts from near the South Pole in the south.
local DEGREE_METRES = 111000

--- The UTM zone of a place, with the wider ones of Norway and Svalbard.
---@param lat number
---@param lon number from -180 to 180
---@return integer
local function utm_zone(lat, lon)
  if lat >= 56 and lat < 64 and lon >= 3 and lon < 12 then return 32 end
  if lat >= 72 and lat < 84 and lon >= 0 and lon < 42 then return 31 + 2 * math.floor((lon + 3) / 12) end
  return math.floor((lon + 180) % 360 / 6) + 1
end

--- The metres east and north of the origin, along true north or along the axes of the origin's UTM zone.
---@param origin { lat: number, lon: number }
---@param utm? boolean
---@param who string
---@return fun(point: Waypoint): number, number
local function projection(origin, utm, who)
  if not utm then return function(point) return core.offset(origin.lat, origin.lon, point.lat, point.lon) end end
  local zone = utm_zone(origin.lat, waypoints.wrapped(origin.lon))
  local crs = core.crs(who, ("EPSG:%d"):format((origin.lat < 0 and 32700 or 32600) + zone))
  local function metres(point, x, y)
    for _ = 1, UTM_STEPS do
      local lon, lat = table.unpack(core.to_degrees(who, crs, { x, y }))
      local east, north = core.offset(lat, lon, point.lat, point.lon)
      x, y = x + east, y + north
    end
    return x, y
  end
  local east, north = metres(origin, 5e5, origin.lat % 90 * DEGREE_METRES)
  return function(point)
    local x, y = metres(point, east, north)
    return x - east, y - north
  end
end

--- The way from a waypoint to the helm's x and y, and a sentence on what those are.
---@param points Waypoint[]
---@param options table
---@param who string
---@return fun(point: Waypoint): number, number
---@return string
local function frame(points, options, who)
  if options.utm ~= nil and type(options.utm) ~= "boolean" then
    core.type_error(who, "utm", "true or false", options.utm)
  end
  if not waypoints.all_have(points, "lat") then
    return function(point) return point.x, point.y end,
      "x and y are the path's own metres, and must be those east and north of the mission's LatOrigin and LongOrigin."
  end
  local origin = options.origin == nil and points[1] or waypoints.read(options.origin, who, "origin", 0)
  if not origin.lat then core.type_error(who, "origin", "{lat =, lon =}", options.origin) end
  local utm = options.utm ~= false -- as MOOS-IvP is built unless it is told otherwise
  return projection(origin, utm, who),
    ("The mission file must have LatOrigin = %.8f and LongOrigin = %.8f; x and y are %s metres east and north.")
      :format(origin.lat, waypoints.wrapped(origin.lon), utm and "UTM" or "true")
end

---@param leg Leg
---@param n integer
---@return string
local function leg_comment(leg, n)
  return leg.turns == 0 and ("// Leg %d: straight, to a depth of %.4g m."):format(n, leg.to.z)
    or ("// Leg %d: a yo-yo from %.4g to %.4g m, planned at %.3g degrees."):format(n, leg.depths[1], leg.depths[2],
      leg.pitch)
end

---@param path Path
---@param name string printable ASCII
---@param description string
---@param options table
---@param who string
---@return string
return function(path, name, description, options, who)
  local points, pairs_of_metres, comments = path.waypoints, {}, { "// To the start." }
  local metres, note = frame(points, options, who)
  for n, point in ipairs(points) do pairs_of_metres[n] = ("%.2f,%.2f"):format(metres(point)) end
  local all, starts = legs.of(path)
  for n, leg in ipairs(all) do comments[starts[n] + 1] = leg_comment(leg, n) end
  local parts = { HEAD:format(name, description, note, path.speed,
    table.concat(pairs_of_metres, " : \\\n                   ")) }
  for n, point in ipairs(points) do
    parts[n + 1] = (comments[n] and comments[n] .. "\n" or "") .. DEPTH:format(n - 1, n - 1, math.max(point.z, 0))
  end
  return table.concat(parts, "\n")
end

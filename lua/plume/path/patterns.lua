-- The two survey patterns: the lawnmower and the yo-yo.
local class = require("plume.class")
local core = require("plume.core")
local paths = require("plume.path")
local vehicles = require("plume.path.vehicle")
local waypoints = require("plume.path.waypoints")

local patterns = {}

--- Degrees over which the metres in a degree are measured.
local SMALL_ANGLE = 1e-3

--- A list of finite numbers under an option, of a given length if there is one.
---@param options table
---@param name string
---@param who string
---@param expected string
---@param length? integer
---@return number[]
local function numbers(options, name, who, expected, length)
  local list = options[name]
  local sound = type(list) == "table" and waypoints.count(list, who, name .. ": number") > 0
    and #list == (length or #list)
  for n = 1, sound and #list or 0 do sound = sound and waypoints.finite(list[n]) end
  if not sound then core.type_error(who, name, expected, list) end
  return list
end

---@param count number
---@param who string
local function check_count(count, who)
  if count > waypoints.MOST then waypoints.refuse_count(who) end
end

--- Makes the path. With the option `minutes` the pattern is flown there and back for just that long.
---@param list Waypoint[]
---@param model table[] the places that it was given by
---@param options table
---@param who string
---@return Path
local function finish(list, model, options, who)
  local vehicle = vehicles.read(options, who)
  if options.minutes == nil then return paths.along(list, model, vehicle, who) end
  local minutes, lap, legs = paths.positive(options, "minutes", who), paths.length(list), #list - 1
  local laps = math.ceil(60 * minutes * vehicle.speed / lap)
  while true do
    check_count(laps * 1.0 * legs, who)
    for n = #list + 1, laps * legs + 1 do list[n] = list[2 * ((n - 2) // legs * legs + 1) - n] end
    local length = paths.distance_at(list, vehicle, minutes, who)
    if not vehicle.current or length == math.huge or length < (laps - 1e-6) * lap then
      return paths.along(paths.cut(list, length), model, vehicle, who)
    end
    laps = laps + 1 -- a current astern has left time for more
  end
end

--- The ends of lines along one axis of a rectangle, from the corner that it names first.
---@param box { x: number[], y: number[] }
---@param along string
---@param spacing number
---@param who string
---@return table[]
local function lines_along(box, along, spacing, who)
  local across = along == "x" and "y" or "x"
  local ends, sides = box[along], box[across]
  if ends[1] == ends[2] then core.fail(("%s: the lines have no length along %s"):format(who, along)) end
  local width, list = math.abs(sides[2] - sides[1]), {}
  check_count(2 * width / spacing, who)
  for line = 0, math.floor(width / spacing + 1e-9) do
    local side = sides[1] + math.min(line * spacing, width) * (sides[2] < sides[1] and -1 or 1)
    list[#list + 1] = { [along] = ends[1 + line % 2], [across] = side }
    list[#list + 1] = { [along] = ends[2 - line % 2], [across] = side }
  end
  return list
end

--- A coordinate that rounding may have put outside a rectangle, kept inside.
---@param sides number[]
---@param value number
---@return number
local function between_sides(sides, value)
  return math.min(math.max(value, math.min(sides[1], sides[2])), math.max(sides[1], sides[2]))
end

--- The ends of slanting lines, which are cut off at the rectangle's sides and centred on it. The first is on the side
--- of the corner that it names first, and runs towards the azimuth.
---@param box { x: number[], y: number[] }
---@param azimuth number degrees clockwise from y, and no multiple of 90
---@param spacing number
---@param who string
---@return table[]
local function slanting_lines(box, azimuth, spacing, who)
  local east, north = math.sin(math.rad(azimuth)), math.cos(math.rad(azimuth))
  local half_x, half_y = (box.x[2] - box.x[1]) / 2, (box.y[2] - box.y[1]) / 2
  if half_x == 0 or half_y == 0 then core.fail(who .. ": the rectangle has no width for lines at an azimuth") end
  local width = 2 * (math.abs(half_x * north) + math.abs(half_y * east))
  check_count(2 * width / spacing, who)
  local count, list = math.max(1, math.ceil(width / spacing - 1e-9)), {}
  local step = half_x * north - half_y * east < 0 and -spacing or spacing
  for line = 0, count - 1 do
    local offset = (line - (count - 1) / 2) * step
    local x, y = offset * north, -offset * east
    local reach_x, reach_y = math.abs(half_x / east), math.abs(half_y / north)
    local ends = { math.max(-x / east - reach_x, -y / north - reach_y),
      math.min(-x / east + reach_x, -y / north + reach_y) }
    for _, way in ipairs({ ends[1 + line % 2], ends[2 - line % 2] }) do
      list[#list + 1] = { x = between_sides(box.x, box.x[1] + half_x + x + way * east),
        y = between_sides(box.y, box.y[1] + half_y + y + way * north) }
    end
  end
  return list
end

--- The ends of the lines over a rectangle in metres, in the direction that the options give.
---@param box { x: number[], y: number[] }
---@param options table
---@param who string
---@return table[]
local function lines_over(box, options, who)
  local along, azimuth, spacing = options.along, options.azimuth, paths.positive(options, "spacing", who)
  if azimuth == nil then
    if along ~= nil and along ~= "x" and along ~= "y" then core.type_error(who, "along", '"x" or "y"', along) end
    return lines_along(box, along or "x", spacing, who)
  end
  if along ~= nil then core.fail(who .. ": give along or azimuth, not both") end
  if not waypoints.finite(azimuth) then core.type_error(who, "azimuth", "a number of degrees", azimuth) end
  if azimuth % 90 ~= 0 then return slanting_lines(box, azimuth, spacing, who) end
  along = azimuth % 180 == 0 and "y" or "x"
  local low, high = math.min(table.unpack(box[along])), math.max(table.unpack(box[along]))
  box[along] = azimuth % 360 < 180 and { low, high } or { high, low }
  return lines_along(box, along, spacing, who)
end

--- The corners of one layer of a lawnmower: as places, and as waypoints at any depth.
---@param options table
---@param depth number
---@param who string
---@return table[], Waypoint[]
local function corners(options, depth, who)
  local function range(name) return numbers(options, name, who, "{from, to}", 2) end
  if options.lat == nil and options.lon == nil then
    local list = lines_over({ x = range("x"), y = range("y") }, options, who)
    return list, list
  end
  if options.x ~= nil or options.y ~= nil then core.fail(who .. ": give x and y, or lat and lon, not both") end
  local lat, lon = range("lat"), range("lon")
  if math.max(math.abs(lat[1]), math.abs(lat[2])) >= 90 then core.type_error(who, "lat", "between -90 and 90", lat) end
  local middle = (lat[1] + lat[2]) / 2
  local east = core.offset(middle, 0, middle, SMALL_ANGLE) / SMALL_ANGLE
  local north = select(2, core.offset(middle - SMALL_ANGLE / 2, 0, middle + SMALL_ANGLE / 2, 0)) / SMALL_ANGLE
  local places = lines_over({ x = { 0, east * waypoints.wrapped(lon[2] - lon[1]) },
    y = { 0, north * (lat[2] - lat[1]) } }, options, who)
  for n, point in ipairs(places) do
    places[n] = { lat = lat[1] + point.y / north, lon = lon[1] + point.x / east, z = depth }
  end
  return places, paths.resolve(places, vehicles.read(options, who).grid, who)
end

--- Goes from the list's last waypoint to a new depth along the line towards `corner`, and back if that is too short.
---@param list Waypoint[]
---@param corner table
---@param depth number
---@param slope number
---@param who string
local function change_depth(list, corner, depth, slope, who)
  local here = list[#list]
  local reach, change = slope * waypoints.run(here, corner), depth - here.z
  local returns = math.max(0, math.ceil((math.abs(change) / reach - 1) / 2))
  check_count(2.0 * returns, who)
  for n = 1, 2 * returns do
    local turn = n % 2 == 1 and corner or here
    list[#list + 1] = waypoints.at_depth(turn, here.z + change * n / (2 * returns + 1))
  end
  local share = math.abs(change) / reach
  if share > 0 and share < 1 then
    local from, to = waypoints.at_depth(here, depth), waypoints.at_depth(corner, depth)
    list[#list + 1] = waypoints.between(from, to, share)
  end
end

---@param options table
---@return Path
function patterns.lawnmower(options)
  local who = "Path.lawnmower"
  options = core.options(who, options,
    vehicles.options("x", "y", "lat", "lon", "depths", "spacing", "along", "azimuth", "pitch", "minutes"))
  local depths = waypoints.finite(options.depths) and { options.depths }
    or numbers(options, "depths", who, "a list of depths")
  local places, layer = corners(options, depths[1], who)
  local slope, list = math.tan(math.rad(paths.pitch(options, who, paths.PITCH))), {}
  check_count(#layer * #depths, who)
  for n, depth in ipairs(depths) do
    local function corner(index) return layer[n % 2 == 1 and index or #layer + 1 - index] end
    if n > 1 then change_depth(list, corner(2), depth, slope, who) end
    for index = n > 1 and 2 or 1, #layer do
      list[#list + 1] = waypoints.at_depth(corner(index), depth)
    end
  end
  return finish(list, places, options, who)
end

--- The places that a yo-yo passes on the map, all at one depth, and the options that a Path among them brings.
---@param options table
---@param depth number
---@param who string
---@return table[], table
local function yoyo_line(options, depth, who)
  local along, places, vehicle = options.along, {}, options
  if along ~= nil and (options.from or options.to) then core.fail(who .. ": give from and to, or along, not both") end
  if class.name(along) == "Path" then
    along, vehicle = paths.places(along), paths.vehicle(along, options)
  elseif along ~= nil and (type(along) ~= "table" or class.name(along)) then
    core.type_error(who, "along", "a Path or a list of places", along)
  end
  for n = 1, along and waypoints.count(along, who, "place") or 2 do
    local name = along and ("place %d of along"):format(n) or n == 1 and "from" or "to"
    places[n] = waypoints.read(along and along[n] or options[name], who, name, depth)
    places[n].z, places[n].k = places[n].z and depth, places[n].k and 1
  end
  local full = vehicles.read(vehicle, who)
  full.pitch, full.minutes = options.pitch, options.minutes
  return places, full
end

---@param given table
---@return Path
function patterns.yoyo(given)
  local who = "Path.yoyo"
  given = core.options(who, given, vehicles.options("from", "to", "along", "depths", "pitch", "minutes"))
  local depths = numbers(given, "depths", who, "{top, bottom}", 2)
  local places, options = yoyo_line(given, depths[1], who)
  local line = paths.resolve(places, options.grid, who)
  local swing = math.abs(depths[2] - depths[1]) / math.tan(math.rad(paths.pitch(options, who, paths.PITCH)))
  local list, done = {}, 0
  local function add(from, to, share, swings)
    local point = waypoints.between(from, to, share)
    point.z = depths[2] + (depths[1] - depths[2]) * math.abs(1 - swings % 2)
    list[#list + 1] = point
  end
  for n = 2, #line do
    local from, to = line[n - 1], line[n]
    local run = waypoints.run(from, to)
    local swings = swing > 0 and run / swing or 0
    check_count(done + swings, who)
    if #list == 0 then add(from, to, 0, 0) end
    for turn = math.floor(done + 1e-6) + 1, done + swings - 1e-6 do add(from, to, (turn - done) / swings, turn) end
    done = done + swings
    if run > 0 then add(from, to, 1, done) end
  end
  if #list < 2 then core.fail(who .. ": it starts and ends at the same place on the map, and goes nowhere else") end
  return finish(list, places, options, who)
end

return patterns

-- The two survey patterns: the lawnmower and the yo-yo.
local class = require("plume.class")
local core = require("plume.core")
local paths = require("plume.path")
local vehicles = require("plume.path.vehicle")
local waypoints = require("plume.path.waypoints")

local patterns = {}

local MOST_WAYPOINTS = 200000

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
  if count > MOST_WAYPOINTS then
    core.fail(("%s: that takes over %d waypoints; check the sizes, which are metres"):format(who, MOST_WAYPOINTS))
  end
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
    local length = paths.reach(list, vehicle, minutes, who)
    if not vehicle.current or length == math.huge or length < (laps - 1e-6) * lap then
      return paths.along(paths.cut(list, length), model, vehicle, who)
    end
    laps = laps + 1 -- a current astern has left time for more
  end
end

--- The corners of one layer of a lawnmower, without their depth.
---@param options table
---@param who string
---@return table[]
local function corners(options, who)
  local along = options.along or "x"
  if along ~= "x" and along ~= "y" then core.type_error(who, "along", '"x" or "y"', along) end
  local across = along == "x" and "y" or "x"
  local ends, sides = numbers(options, along, who, "{from, to}", 2), numbers(options, across, who, "{from, to}", 2)
  if ends[1] == ends[2] then core.fail(("%s: the lines have no length along %s"):format(who, along)) end
  local width, list = math.abs(sides[2] - sides[1]), {}
  local spacing = paths.positive(options, "spacing", who)
  check_count(2 * width / spacing, who)
  for line = 0, math.floor(width / spacing + 1e-9) do
    local side = sides[1] + math.min(line * spacing, width) * (sides[2] < sides[1] and -1 or 1)
    list[#list + 1] = { [along] = ends[1 + line % 2], [across] = side }
    list[#list + 1] = { [along] = ends[2 - line % 2], [across] = side }
  end
  return list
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
    list[#list + 1] = { x = turn.x, y = turn.y, z = here.z + change * n / (2 * returns + 1) }
  end
  local share = math.abs(change) / reach
  if share > 0 and share < 1 then
    local from, to = { x = here.x, y = here.y, z = depth }, { x = corner.x, y = corner.y, z = depth }
    list[#list + 1] = waypoints.between(from, to, share)
  end
end

---@param options table
---@return Path
function patterns.lawnmower(options)
  local who = "Path.lawnmower"
  options = core.options(who, options,
    vehicles.options("x", "y", "depths", "spacing", "along", "pitch", "minutes"))
  local depths = waypoints.finite(options.depths) and { options.depths }
    or numbers(options, "depths", who, "a list of depths")
  local layer, slope, list = corners(options, who), math.tan(math.rad(paths.pitch(options, who, paths.PITCH))), {}
  check_count(#layer * #depths, who)
  for n, depth in ipairs(depths) do
    local function corner(index) return layer[n % 2 == 1 and index or #layer + 1 - index] end
    if n > 1 then change_depth(list, corner(2), depth, slope, who) end
    for index = n > 1 and 2 or 1, #layer do
      list[#list + 1] = { x = corner(index).x, y = corner(index).y, z = depth }
    end
  end
  return finish(list, list, options, who)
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

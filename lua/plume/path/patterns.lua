-- The two survey patterns: the lawnmower and the yo-yo.
local core = require("plume.core")
local paths = require("plume.path")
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
  local sound = type(list) == "table" and #list > 0 and #list == (length or #list)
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
  if options.minutes ~= nil then
    local length = 60 * paths.positive(options, "minutes", who) * paths.positive(options, "speed", who, paths.SPEED)
    local laps, legs = math.ceil(length / paths.length(list)), #list - 1
    check_count(laps * 1.0 * legs, who)
    for n = legs + 2, laps * legs + 1 do list[n] = list[2 * ((n - 2) // legs * legs + 1) - n] end
    list = paths.cut(list, length)
  end
  return paths.along(list, model, options, who)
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
    { "x", "y", "depths", "spacing", "along", "pitch", "speed", "minutes", "grid" })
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

---@param options table
---@return Path
function patterns.yoyo(options)
  local who = "Path.yoyo"
  options = core.options(who, options, { "from", "to", "depths", "pitch", "speed", "minutes", "grid" })
  local depths = numbers(options, "depths", who, "{top, bottom}", 2)
  local ends = {}
  for n, name in ipairs({ "from", "to" }) do
    ends[n] = waypoints.read(options[name], who, name, depths[1])
    ends[n].z = ends[n].z and depths[1]
  end
  local from, to = table.unpack(paths.new(ends, { grid = options.grid }, who).waypoints)
  local run = waypoints.run(from, to)
  if run == 0 then core.fail(who .. ": from and to are the same place on the map") end
  local swing = math.abs(depths[2] - depths[1]) / math.tan(math.rad(paths.pitch(options, who, paths.PITCH)))
  local swings = swing > 0 and run / swing or 1
  check_count(swings, who)
  local list = {}
  for n = 0, math.max(1, math.ceil(swings - 1e-9)) do
    local reached = n > swings - 1e-9 and swings or n
    list[n + 1] = waypoints.between(from, to, reached / swings)
    local target, last = depths[1 + n % 2], depths[2 - n % 2]
    list[n + 1].z = target + (last - target) * math.max(0, n - reached)
  end
  return finish(list, ends, options, who)
end

return patterns

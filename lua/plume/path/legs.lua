-- Legs as users give and get them. A leg is a straight line on the map, flown straight or as a yo-yo.
local core = require("plume.core")
local waypoints = require("plume.path.waypoints")

local legs = {}

---@class Leg
---@field from Waypoint
---@field to Waypoint
---@field depths number[] top and bottom
---@field pitch number degrees
---@field turns integer the waypoints between its ends

--- Metres by which a leg may begin away from the end of the last, as rounded degrees do.
local MOST_GAP = 0.01

--- The places of the legs' ends, two for each.
---@param given table[]
---@param who string
---@return table[]
function legs.ends(given, who)
  local places = {}
  for n = 1, waypoints.count(given, who, "leg") do
    if type(given[n]) ~= "table" then core.type_error(who, "leg " .. n, "a table with from and to", given[n]) end
    local leg = core.options(("%s: leg %d"):format(who, n), given[n], { "from", "to", "depths", "pitch", "turns" })
    places[2 * n - 1] = leg.from == nil and places[2 * n - 2] or waypoints.read(leg.from, who, "from of leg " .. n)
    places[2 * n] = waypoints.read(leg.to, who, "to of leg " .. n)
  end
  return places
end

--- Adds to a list of waypoints those of a leg from its last one.
---@param list Waypoint[]
---@param to Waypoint
---@param leg { depths: number[]?, pitch: number? } straight without depths
---@param who string
function legs.append(list, to, leg, who)
  local from, depths = list[#list], leg.depths or { 0, 0 }
  if not (type(depths) == "table" and #depths == 2 and waypoints.finite(depths[1]) and waypoints.finite(depths[2])) then
    core.type_error(who, "depths", "{top, bottom}", depths)
  end
  local top, bottom = math.min(depths[1], depths[2]), math.max(depths[1], depths[2])
  local pitch = top < bottom and core.pitch(leg, who, waypoints.PITCH) or 0
  local turns = core.leg_turns(from, to, top, bottom, pitch, waypoints.MOST - #list) or waypoints.refuse_count(who)
  for _, turn in ipairs(turns) do
    local point = waypoints.between(from, to,
      waypoints.run(from, { x = turn[1], y = turn[2] }) / waypoints.run(from, to))
    point.x, point.y, point.z = table.unpack(turn)
    list[#list + 1] = point
  end
  list[#list + 1] = to
end

--- The waypoints of legs, given those of their ends.
---@param given table[]
---@param ends Waypoint[]
---@param who string
---@return Waypoint[]
function legs.waypoints(given, ends, who)
  local list = { ends[1] }
  for n, leg in ipairs(given) do
    local gap = waypoints.distance(list[#list], ends[2 * n - 1])
    if gap > MOST_GAP then
      core.fail(("%s: leg %d begins %.3g m from the end of leg %d; join them, or leave out its from")
        :format(who, n, gap, n - 1))
    end
    legs.append(list, ends[2 * n], leg, ("%s: leg %d"):format(who, n))
  end
  return list
end

--- The legs of a path, and for each the number of the waypoint that it begins at.
---@param path Path
---@return Leg[], integer[]
function legs.of(path)
  local list, starts, points, at = core.path_legs(path), {}, path.waypoints, 1
  for n, leg in ipairs(list) do
    starts[n], at = at, at + leg.turns + 1
    leg.from, leg.to = waypoints.at_depth(points[starts[n]], points[starts[n]].z), points[at]
  end
  return list, starts
end

return legs

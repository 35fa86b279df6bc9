-- The routes in IMC plans, as JSON. DUNE's own JSON has its numbers in quotes.
local core = require("plume.core")
local imc = require("plume.path.write_imc")
local json = require("dkjson")
local legs = require("plume.path.legs")
local paths = require("plume.path")
local waypoints = require("plume.path.waypoints")

local KNOWN = { Goto = true, YoYo = true, PopUp = true }

--- The flag of a PopUp that rises where the vehicle is.
local CURRENT_POSITION = 1

--- IMC keeps a YoYo's numbers in single precision, which must neither cost it a turn nor give it one: a share of its
--- pitch, and metres of depth.
local PITCH_SLACK, DEPTH_SLACK = 1e-5, 1e-4

---@param value any
---@return table
local function as_table(value)
  return type(value) == "table" and value or {}
end

--- The manoeuvres of a plan in the order that its transitions give, each with its `id`.
---@param plan table
---@param file string
---@return table[]
local function in_order(plan, file)
  local by_id, after, list, seen = {}, {}, {}, {}
  for _, step in ipairs(as_table(plan.maneuvers)) do
    local id = tostring(as_table(step).maneuver_id)
    if by_id[id] then core.fail(('%s: two manoeuvres are called "%s"; rename one'):format(file, id)) end
    by_id[id] = as_table(as_table(step).data)
  end
  for _, transition in ipairs(as_table(plan.transitions)) do
    local to = tostring(as_table(transition).dest_man)
    for from in tostring(to ~= "_error_" and as_table(transition).source_man or ""):gmatch("[^,]+") do
      if (after[from] or to) ~= to then
        core.fail(('%s: the plan branches after "%s", and a Path does not; remove one transition'):format(file, from))
      end
      after[from] = to
    end
  end
  local id = tostring(plan.start_man_id)
  while id and id ~= "_done_" do
    if not by_id[id] then core.fail(('%s: the plan goes to a manoeuvre "%s" that it does not have'):format(file,
      id)) end
    if seen[id] then core.fail(('%s: the plan loops back to "%s" and has no end; remove that transition'):format(file,
      id)) end
    list[#list + 1], seen[id], by_id[id].id, id = by_id[id], true, id, after[id]
  end
  for _, step in ipairs(plan.maneuvers) do
    if not seen[tostring(as_table(step).maneuver_id)] then
      core.fail(('%s: no transition leads to the manoeuvre "%s"; add one, or remove it')
        :format(file, as_table(step).maneuver_id))
    end
  end
  return list
end

---@param step table
---@param key string
---@param who string
---@param limit? number of its size
---@return number
local function number(step, key, who, limit)
  local value = tonumber(step[key])
  if not (waypoints.finite(value) and math.abs(value) <= (limit or math.huge)) then
    core.type_error(who, key, limit and "an angle in radians" or "a number", step[key])
  end
  return value
end

--- A value among a manoeuvre's custom settings.
---@param step table
---@param key string
---@return string?
local function custom(step, key)
  return (";" .. tostring(step.custom)):match(";" .. key .. "=([^;]+)")
end

--- The depth that a YoYo ends at after so many metres up and down. DUNE begins towards the further of its bounds.
---@param start number
---@param top number
---@param bottom number
---@param climb number
---@return number
local function depth_after(start, top, bottom, climb)
  local first, second = top, bottom
  if math.abs(start - top) < math.abs(start - bottom) then first, second = bottom, top end
  local left = climb - math.abs(first - start)
  if left <= 0 or top == bottom then return first + math.min(left, 0) * (first > start and 1 or -1) end
  return second + (first - second) * math.abs(1 - left / (bottom - top) % 2)
end

--- Adds the turns and the end of a YoYo, whose z is the middle of its band. Its line is straight on the grid, if any.
---@param places table[]
---@param to table
---@param step table
---@param grid? Grid
---@param who string
local function add_yoyo(places, to, step, grid, who)
  local from = places[#places] or core.fail(who .. ": a YoYo has no start of its own; put a Goto before it")
  local amplitude = math.abs(number(step, "amplitude", who))
  local climb = math.tan(number(step, "pitch", who, math.pi / 2))
    * waypoints.run(table.unpack(waypoints.free({ from, to })))
  local band, given = { math.max(to.z - amplitude, 0), to.z + amplitude }, tonumber(custom(step, "end_depth"))
  to.z = given and given > band[1] - DEPTH_SLACK and given < band[2] + DEPTH_SLACK and given
    or depth_after(from.z, band[1], band[2], climb)
  for n, bound in ipairs(band) do
    band[n] = math.abs(bound - from.z) < DEPTH_SLACK and from.z or math.abs(bound - to.z) < DEPTH_SLACK and to.z
      or bound
  end
  local start, finish = table.unpack(paths.resolve({ from, to }, grid, who))
  local list, pitch = { start }, math.atan(climb * (1 + PITCH_SLACK), waypoints.run(start, finish))
  legs.append(list, finish, { depths = pitch > 0 and band or nil, pitch = math.deg(pitch) }, who)
  for n = 2, #list - 1 do
    local turn = list[n]
    places[#places + 1] = grid and { x = turn.x, y = turn.y, z = turn.z }
      or { lat = turn.lat, lon = turn.lon, z = turn.z }
  end
  places[#places + 1] = to
  if #places > waypoints.MOST then waypoints.refuse_count(who) end
end

--- The place that a manoeuvre goes to.
---@param step table
---@param last? table where the vehicle is
---@param options table
---@param who string
---@return table
local function target(step, last, options, who)
  if not KNOWN[step.abbrev] then
    core.fail(("%s is a %s, and a Path has only Goto, YoYo and PopUp; replace it"):format(who, step.abbrev))
  end
  local z = number(step, "z_units", who) == imc.DEPTH and number(step, "z", who) or options.depth
    or core.fail(who .. ": its z is not a depth; give one for all such, as in {depth = 1}")
  if step.abbrev == "PopUp" and (tonumber(step.flags) or 0) % 2 == CURRENT_POSITION then
    last = last or core.fail(who .. ": it rises where the vehicle is, which is not known; put a Goto before it")
    return waypoints.at_depth(last, z)
  end
  local place = waypoints.read({ lat = math.deg(number(step, "lat", who, math.pi / 2)),
    lon = math.deg(number(step, "lon", who, 2 * math.pi)), depth = z }, who, "its place")
  if place.z < 0 then core.fail(who .. " is above the surface; in IMC a depth is positive") end
  return place
end

---@param plan table
---@param options table
---@param file string
---@return Drawn
local function route_of(plan, options, file)
  local steps, places, speed = in_order(plan, file), {}, nil
  for _, step in ipairs(steps) do
    local who = ('%s: manoeuvre "%s"'):format(file, step.id)
    local to = target(step, places[#places], options, who)
    if step.abbrev == "YoYo" then add_yoyo(places, to, step, options.grid, who) else places[#places + 1] = to end
    if step.abbrev == "PopUp" and to.z > 0 then
      table.move({ waypoints.at_depth(to, 0), to }, 1, 2, #places + 1, places)
    end
    if not options.speed then
      if number(step, "speed_units", who) ~= imc.METRES_A_SECOND then
        core.fail(who .. ": its speed is in rpm or per cent; give it in m/s, as in {speed = 1.5}")
      end
      speed = (speed == nil or speed == number(step, "speed", who)) and number(step, "speed", who)
    end
  end
  local first = as_table(steps[1])
  return { places = places, speed = speed, name = plan.plan_id, depart = custom(first, "depart"),
    noise = tonumber(custom(first, "noise")), minutes = tonumber(custom(first, "minutes_in_current")) }
end

--- The routes of a plan or of a list of plans; nil if the file holds neither.
---@param file string
---@param options table
---@return Drawn[]?
return function(file, options)
  local text = core.read_text(file, options.encoding)
  if not text:find('"abbrev"%s*:%s*"PlanSpecification"') then return nil end
  local decoded, value, after = pcall(json.decode, text, 1, json.null)
  if not decoded or type(value) ~= "table" then return nil end
  local routes = {}
  for n, message in ipairs(value[1] and value or { value }) do
    local plan = as_table(as_table(message).arg or message) -- PlanControl and PlanDB carry one as arg
    if plan.abbrev ~= "PlanSpecification" then return nil end
    routes[n] = route_of(plan, options, file)
  end
  if text:find("%S", after) then core.fail(file .. ": more follows the plan; put several in one JSON list") end
  return routes
end

-- One update of plume watch: from all the rows of a log to the map and the next route, as files.
--
-- Each starts from the prior, since binning, the noise and calibration all depend on the whole track.
local core = require("plume.core")
local format = require("plume.format")
local line = require("plume.answers.line")
local plume = require("plume")

local update = {}

update.FILES = { "map.nc", "belief.nc", "map.png", "route.csv", "route.geojson" }

--- The defaults of a route, which has to be ready while the vehicle is still near its start. A longer route takes
--- more of the belief's modes, which cost more than the search, and more effort gains little on so short a one.
update.MINUTES, update.EFFORT = 10, 0.25

--- Enough for a screen; a picture for print takes longer than the map.
local DPI = 100

--- Metres. A vehicle's pressure sensor is about so deep when its antenna is out of the water.
local SURFACE = 0.3

--- Metres. A vehicle turns for its next waypoint about so far from the last.
local PASSED = 20

--- If the log stays unreadable without so many rows, the cause is not in single rows.
local MOST_BAD_ROWS = 100

---@class Watch
---@field prior Belief
---@field log Log
---@field out Results
---@field reading table the options of Track.read
---@field noise? number
---@field request? table the options of belief:plan, if a route is wanted
---@field bad_rows table<string, true> those that make the log unreadable

--- Reads the first `count` rows, but for the bad ones. Gives the track and the last of those rows, or nil, that row
--- and a message.
---@param watch Watch
---@param tables LogTable[]
---@param count integer
---@return Track?, string, string?
local function read_first(watch, tables, count)
  local paths, last = {}, nil
  for n, part in ipairs(tables) do
    local lines = {}
    for _, row in ipairs(part.rows) do
      if count > 0 then lines[#lines + 1], last, count = not watch.bad_rows[row] and row or nil, row, count - 1 end
    end
    local name = ("joined-%d%s"):format(n, watch.log.path:match("%.%w+$") or "")
    paths[#paths + 1] = lines[1] and watch.log:write(name, table.concat(part.heading) .. table.concat(lines))
  end
  local track, message = core.try(plume.Track.read, paths[2] and paths or paths[1], watch.reading)
  return track, last, message
end

--- The row with which a readable log becomes unreadable, by doubling and then bisection.
---@param watch Watch
---@param tables LogTable[]
---@param count integer rows, which cannot all be read
---@return string?
local function find_bad_row(watch, tables, count)
  local good, bad = 1, count
  while good < bad and not read_first(watch, tables, good) do good = 2 * good end
  if good >= bad then return nil end
  while bad - good > 1 do
    local middle = (good + bad) // 2
    if read_first(watch, tables, middle) then good = middle else bad = middle end
  end
  return (select(2, read_first(watch, tables, bad)))
end

--- The whole log as a track. Track.read drops most bad rows itself; one at which it stops is left out here, since
--- nobody can mend a log that is being written.
---@param watch Watch
---@param tables LogTable[]
---@return Track
local function read(watch, tables)
  local count, found = 0, {}
  for _, part in ipairs(tables) do count = count + #part.rows end
  local track, _, message = read_first(watch, tables, count)
  while not track do
    local row = #found < MOST_BAD_ROWS and find_bad_row(watch, tables, count)
    if not row then
      for _, suspect in ipairs(found) do watch.bad_rows[suspect] = nil end
      core.fail(message)
    end
    watch.bad_rows[row], found[#found + 1] = true, row
    track = read_first(watch, tables, count)
  end
  for _, row in ipairs(found) do
    core.warn(("%s: left out a row that cannot be read: %s"):format(watch.log.path, row:match("[^\r\n]*"):sub(1, 80)))
  end
  return track
end

--- The vehicle's last place and time. A row with a wrong date does not count, and above the grid is at its top.
---@param track Track
---@param visits Track
---@param grid Grid
---@return table place, number? time
local function last_fix(track, visits, grid)
  local misdated, n = {}, #track
  for _, row in ipairs(visits.rejected or {}) do misdated[row.row] = row.reason == "time" end
  while misdated[n] do n = n - 1 end
  local row = track[n]
  local depth = math.max(row.z, grid.edges.z[1])
  return row.lat and grid.has_positions and { lat = row.lat, lon = row.lon, depth = depth } or { row.x, row.y, depth },
    row.time
end

--- The minutes for which the vehicle has been under water at a time.
---@param track Track
---@param time number
---@return number
local function minutes_submerged(track, time)
  local since = track[1].time or time
  for _, row in ipairs(track) do
    if row.z <= SURFACE and row.time and row.time <= time then since = math.max(since, row.time) end
  end
  return math.max(time - since, 0) / 60
end

--- Those of the places to pass that the track has not yet passed, in their order.
---@param via table[]
---@param track Track
---@param grid Grid
---@return table[]?
local function still_to_pass(via, track, grid)
  local ahead, places = 1, line.vertices(grid, via, "--via")
  for _, row in ipairs(line.vertices(grid, track, "--log")) do
    while (row.x - places[ahead].x) ^ 2 + (row.y - places[ahead].y) ^ 2 <= PASSED ^ 2 do
      ahead = ahead + 1
      if not via[ahead] then return nil end
    end
  end
  return { table.unpack(via, ahead) }
end

--- The next route, or nil with a warning: the map is of use without one.
---@param watch Watch
---@param belief Belief
---@param track Track
---@param start table
---@param depart? number
---@return Path?
local function plan(watch, belief, track, start, depart)
  local request = { start = start, depart = depart, noise = watch.noise }
  for key, value in pairs(watch.request) do request[key] = value end
  if request.surface_every and depart then
    -- A vehicle that is late for its fix still gets a route, which takes up to twice the steepest climb.
    local climb = (start.depth or start[3]) / (request.speed * math.sin(math.rad(request.pitch))) / 60
    request.submerged = math.max(0, math.min(minutes_submerged(track, depart), request.surface_every - 2 * climb))
  end
  request.via = request.via and still_to_pass(request.via, track, belief.grid)
  local route, message = core.try(belief.plan, belief, request)
  if not route then core.warn("there is no route from the vehicle's last place: " .. message) end
  return route
end

---@param out Results
---@param belief Belief
---@param track Track
---@param request table of the plan, for its threshold
---@param route? Path
local function write(out, belief, track, request, route)
  belief:write(out:path("map.nc"), { below = request.below, above = request.above })
  belief:save(out:path("belief.nc"))
  belief:plot({ file = out:path("map.png"), dpi = DPI, track = track, path = route })
  if route then route:write(out:path("route.csv")) end
  if route and belief.grid.has_positions then route:write(out:path("route.geojson")) end
end

--- Writes the new results aside, for `out:replace`. Gives a line that says what was done or is being waited for, and
--- whether there are results.
---@param watch Watch
---@return string line, boolean written
function update.run(watch)
  local tables, grid = watch.log:tables(), watch.prior.grid
  if not tables[1] then return "Waiting for rows in " .. watch.log.path, false end
  local track = read(watch, tables)
  local visits, rows = track:bin(grid), format.count(#track, "row")
  if not (watch.noise or visits.noise) then
    return ("Waiting: %s, too few in one cell to show the noise; --noise gives it"):format(rows), false
  end
  local belief, start, time = watch.prior:condition(visits, { noise = watch.noise }), last_fix(track, visits, grid)
  local route = watch.request and plan(watch, belief, track, start, time)
  write(watch.out, belief, visits, watch.request or {}, route)
  return ("%s%s, %s, mean sd %s%s"):format(time and core.format_time(time // 1) .. "  " or "", rows,
    format.count(belief.observations, "observation"), format.number(belief:sd():summary().mean, 3),
    route and (", a route of %s minutes"):format(format.number(route.minutes, 3))
    or watch.request and ", no route" or ""), true
end

return update

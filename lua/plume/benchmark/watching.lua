-- The benchmark's line for plume watch: a synthetic log of two hours gains a minute, with the script's defaults.
local core = require("plume.core")
local plume = require("plume")
local update = require("plume.watch.update")

local SECONDS, NEW_SECONDS, NOISE = 7200, 60, 0.25

--- A log's lines, one a second, from a vehicle that weaves through the grid and its upper layers.
---@param truth Field
---@param speed number
---@return string[]
local function log_lines(truth, speed)
  local edges, route = truth.grid.edges, { speed = speed }
  local function at(list, share) return list[1] + share * (list[#list] - list[1]) end
  for n = 0, 60 do
    route[n + 1] = { at(edges.x, 0.5 + 0.45 * math.sin(0.41 * n)), at(edges.y, 0.5 + 0.45 * math.sin(0.29 * n + 1)),
      at(edges.z, n % 2 == 0 and 0.05 or 0.55) }
  end
  local visits, lines = plume.Path(route):truncate(SECONDS / 60):fly(truth, { noise = NOISE, seed = 1 }), {}
  local n = 1
  for second = 1, SECONDS do
    while n < #visits and visits[n + 1].time <= second do n = n + 1 end
    local row = visits[n]
    lines[second] = ("%d,%.2f,%.2f,%.3f,%.4f\n"):format(1652250000 + second, row.x, row.y, row.z,
      row.value + NOISE * math.sin(second))
  end
  return lines
end

--- Deletes a folder with all that it holds.
---@param path string
local function remove(path)
  for _, name in ipairs(core.file_kind(path) == "folder" and core.list_folder(path) or {}) do
    remove(path .. "/" .. name)
  end
  os.remove(path)
end

---@param context Setting
---@return function work, function judge
local function prepare(context)
  local prior, x = context.model:prior(0), context.model.grid.edges.x
  local speed, folder = 1.5 * (x[#x] - x[1]) / 1440, os.tmpname()
  local lines = log_lines(prior:sample(1, { seed = 1 }), speed)
  os.remove(folder)
  local out = require("plume.script.results").open(folder, update.FILES)
  local watch = { prior = prior, out = out, log = require("plume.watch.log").open(folder .. "/log.csv", folder),
    reading = { value = "salinity" }, bad_rows = {},
    request = { minutes = update.MINUTES, effort = update.EFFORT, speed = speed, below = 0 } }
  local function follow(count)
    watch.log:write("log.csv", "time,x,y,depth,salinity\n" .. table.concat(lines, "", 1, count))
    watch.log:poll()
    local line = update.run(watch)
    out:replace()
    return line
  end
  follow(SECONDS - NEW_SECONDS)
  return function() return follow(SECONDS) end, function(line)
    local has_route = core.file_kind(folder .. "/route.csv") ~= nil
    remove(folder)
    return has_route, line:match("%d+ observations") or line
  end
end

return { { work = "watch: from new rows in the log to a new map and route", target = 15, prepare = prepare } }

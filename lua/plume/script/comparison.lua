-- What plume what_if found, as a table, as CSV and as a picture.
local core = require("plume.core")
local format = require("plume.format")
local plots = require("plume.plots")

local comparison = {}

--- One route of one duration and departure, with an Assessment for each noise.
---@class Trial
---@field [integer] table
---@field name string
---@field route Path|Fleet
---@field minutes number
---@field depart number|false
---@field vehicles? integer|false

--- The lists are what is compared, and are { false } where nothing was asked for. `minutes`, `depart` and `vehicles`
--- are the ones to show.
---@class Study
---@field trials Trial[]
---@field noises number[]
---@field durations number[]
---@field departures (number|false)[]
---@field fleets (integer|false)[]
---@field minutes number
---@field depart number|false
---@field vehicles integer|false
---@field threshold? table
---@field avoid? string
---@field current? table
---@field title? string

local COLOURS = { lawnmower = "red", ["yo-yo"] = "green", "blue", "purple", "orange", "pink", "sky", "brown" }

--- By how many percent an assessment lowers "eibv" or "variance".
---@param found table
---@param key string
---@return number
local function fall(found, key)
  return found[key .. "_before"] > 0 and 100 * (1 - found[key] / found[key .. "_before"]) or 0
end

---@param trial Trial
---@return string
local function label(trial)
  return (trial.vehicles or 1) > 1 and ("%d planned"):format(trial.vehicles) or trial.name
end

---@param time number
---@return string
local function clock(time)
  return (core.format_time(time):gsub(":00Z$", "Z"))
end

--- The trials to draw: the patterns, and last the plan.
---@param study Study
---@return Trial[]
function comparison.shown(study)
  local shown = {}
  for _, trial in ipairs(study.trials) do
    local fleet = trial.name ~= "planned" or trial.vehicles == study.vehicles
    shown[#shown + 1] = trial.minutes == study.minutes and trial.depart == study.depart and fleet and trial or nil
  end
  return shown
end

--- Whether there are several departures, and each route does just as well at all of them.
---@param study Study
---@return boolean
function comparison.timeless(study)
  local firsts = {}
  for _, trial in ipairs(study.trials) do
    local key, left = label(trial) .. trial.minutes, trial[1].eibv or trial[1].variance
    firsts[key] = firsts[key] or left
    if math.abs(left - firsts[key]) > 1e-6 * left then return false end
  end
  return #study.departures > 1
end

---@param study Study
---@return string
local function describe_prior(study)
  local first, threshold = study.trials[1][1], study.threshold
  local text = ("Before any route the mean variance%s is %s")
    :format(first.time and " at " .. clock(first.time // 60 * 60) or "", format.number(first.variance_before))
  if not threshold then return text end
  return ("%s, and the EIBV of the water %s %s is %s m3"):format(text, threshold.below and "below" or "above",
    format.number(threshold.below or threshold.above), format.number(first.eibv_before))
end

---@param study Study
---@return string
function comparison.text(study)
  local rows = { { "", "", "" }, { "minutes", "route", "observations" } }
  for n, trial in ipairs(study.trials) do
    local last = study.trials[n - 1] or {}
    local opens = trial.minutes ~= last.minutes or trial.depart ~= last.depart
    rows[n + 2] = { opens and format.number(trial.minutes) or "", label(trial), tostring(trial[1].observations) }
    if study.depart then table.insert(rows[n + 2], 1, trial.depart ~= last.depart and clock(trial.depart) or "") end
  end
  for n, heading in ipairs(study.depart and { "", "depart" } or {}) do table.insert(rows[n], 1, heading) end
  for _, key in ipairs(study.threshold and { "eibv", "variance" } or { "variance" }) do
    for sensor, noise in ipairs(study.noises) do
      table.insert(rows[1], key == "eibv" and "EIBV" or key)
      table.insert(rows[2], "noise " .. format.number(noise))
      for n, trial in ipairs(study.trials) do
        table.insert(rows[n + 2], ("-%.1f%%"):format(fall(trial[sensor], key)))
      end
    end
  end
  local align = (study.depart and "lrl" or "rl") .. ("r"):rep(#rows[2])
  return ("%s.\n\n%s\n"):format(describe_prior(study), format.columns(rows, align, "  "))
end

---@param study Study
---@param path string
function comparison.write(study, path)
  local keys = { "route", "minutes", "noise", "observations", "variance_before", "variance", "eibv_before", "eibv" }
  keys[#keys + 1] = study.depart and "depart" or nil
  keys[#keys + 1] = study.vehicles and "vehicles" or nil
  local rows = {}
  for _, trial in ipairs(study.trials) do
    local own = { route = trial.name, minutes = trial.minutes, vehicles = trial.vehicles or 1,
      depart = trial.depart and core.format_time(trial.depart) }
    for _, found in ipairs(trial) do
      rows[#rows + 1] = {}
      for n, key in ipairs(keys) do rows[#rows][n] = own[key] or found[key] end
    end
  end
  require("plume.csv").write(path, keys, rows)
end

--- A field's integral over the depth of each column, or with `mean` its mean there, on a grid of one layer, so that a
--- whole route lies in it.
---@param field Field
---@param name? string
---@param mean? boolean
---@return Field
local function from_above(field, name, mean)
  local grid, values, sums, wet = field.grid, field:values(), {}, {}
  local edges, layers = grid.edges, grid.cells[3]
  for column = 1, #values // layers do
    local sum, depth = 0, 0
    for k = 1, layers do
      local value, thickness = values[(column - 1) * layers + k], edges.z[k + 1] - edges.z[k]
      if value == value then sum, depth = sum + thickness * value, depth + thickness end
    end
    sums[column], wet[column] = mean and sum / depth or sum, depth > 0
  end
  local flat = core.Grid({ edges = { x = edges.x, y = edges.y, z = { edges.z[1], edges.z[layers + 1] } }, wet = wet,
    positions = grid.has_positions and function(x, y) return grid:latlon({ x, y, edges.z[1] }) end or nil })
  return core.Field(flat, { sums }, { name = name })
end

--- The current halfway through the routes that are shown, as its mean over the depth.
---@param study Study
---@return table?
local function shown_current(study)
  local current = {}
  for n, part in ipairs(study.current or {}) do
    if type(part) ~= "number" and part.frames > 1 then
      part = part:at(math.min((study.depart or part.times[1]) + 30 * study.minutes, part.times[part.frames]))
    end
    current[n] = type(part) == "number" and part or from_above(part, nil, true)
  end
  return current[1] and current
end

--- For each route that is shown, a map of where it teaches, all on one scale.
---@param study Study
---@return table[]
local function maps(study)
  local parts, range, current = {}, { 0, 1e-300 }, shown_current(study)
  for n, trial in ipairs(comparison.shown(study)) do
    local map = from_above(trial[1].map, study.threshold and "fall in EIBV (m3/m2)" or "fall in variance x depth")
    range[2] = math.max(range[2], map:summary().max)
    parts[n] = { map, z = map.grid.edges.z[1], path = trial.route, range = range, avoid = study.avoid,
      current = current, title = ("%s, %s minutes"):format(label(trial), format.number(trial.minutes)) }
  end
  return parts
end

--- The fall of the goal against "minutes" or "depart", with the other as it is shown: a line for each route and noise.
---@param study Study
---@param key string
---@return table
local function curves(study, key)
  local other, origin = key == "minutes" and "depart" or "minutes", study.departures[1]
  local chart = { ylabel = ("fall in %s (%%)"):format(study.threshold and "EIBV" or "variance"),
    xlabel = key == "minutes" and key or "hours after " .. clock(origin),
    title = (key == "minutes" and "what the time buys" or "when to leave") .. ", at noise "
      .. format.number(study.noises[1]) }
  for sensor, noise in ipairs(study.noises) do
    local lines, plans = {}, 0
    for _, trial in ipairs(study.trials) do
      local name = label(trial)
      if trial[other] == study[other] then
        if not lines[name] then
          plans = plans + (trial.name == "planned" and 1 or 0)
          lines[name] = { x = {}, y = {}, colour = COLOURS[name] or COLOURS[(plans - 1) % #COLOURS + 1],
            shape = "circle", label = sensor == 1 and name or nil }
          chart[#chart + 1] = lines[name]
        end
        table.insert(lines[name].x, key == "minutes" and trial.minutes or (trial.depart - origin) / 3600)
        table.insert(lines[name].y, fall(trial[sensor], study.threshold and "eibv" or "variance"))
        lines[name].style = sensor == 1 and "both" or #lines[name].y > 1 and "dashed" or "points"
      end
    end
    if sensor > 1 then chart[#chart].label = "with noise " .. format.number(noise) end
  end
  return chart
end

--- Draws every map to a file, or the plan's alone in the terminal, and the curves.
---@param study Study
---@param file? string
function comparison.draw(study, file)
  local parts, departures = maps(study), #study.departures > 1
  if not file then parts = { parts[#parts] } end
  parts[#parts + 1] = (#study.durations > 1 or not departures) and curves(study, "minutes") or nil
  parts[#parts + 1] = departures and curves(study, "depart") or nil
  plots.figure(parts, { file = file, dpi = file and 150, title = study.title, columns = #parts > 4 and 2 or nil })
end

return comparison

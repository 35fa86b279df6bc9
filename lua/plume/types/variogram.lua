-- track:variogram and field:variogram: their directions and bins, how they print, and what a model expects of them.
local class = require("plume.class")
local core = require("plume.core")
local format = require("plume.format")

local Scatter = core.Scatter

local variogram = {}

--- Degrees to either side of an azimuth, with which 0, 45, 90 and 135 share out the pairs.
local USUAL_TOLERANCE = 22.5

--- The usual bins are at most so many, and reach across half of the data, or all if that fills too few.
local MOST_BINS, FEWEST_BINS = 20, 3

--- A model's samples for its curve, which leave it an error of 10% at most. A large grid gets fewer, to save memory.
local MOST_SAMPLES, FEWEST_SAMPLES, MOST_SAMPLED_VALUES = 200, 20, 2e7

--- Pairs in time are at one place if that gives this many for each sample, and else within this share of the extent.
local PAIRS_AT_STATIONS, USUAL_NEARNESS = 0.25, 0.02

local TIME_UNITS = { { 86400, "days" }, { 3600, "h" }, { 60, "min" } }

--- What each variogram was made from: its `data` and `covariates`, its `parts`, and the `rules` of those.
local sources = setmetatable({}, { __mode = "k" })

local Variogram

--- "horizontal", "vertical", "time" or "azimuth 45".
---@param part Variogram
---@return string
function variogram.direction(part)
  return type(part.along) == "number" and "azimuth " .. format.number(part.along) or part.along
end

--- The size and the name of the unit that suits lags in time up to `reach` seconds.
---@param reach number
---@return number, string
local function time_unit(reach)
  for _, unit in ipairs(TIME_UNITS) do
    if reach >= 3 * unit[1] then return unit[1], unit[2] end
  end
  return 1, "s"
end

--- The size and the name of the unit in which a part's lags are shown.
---@param part Variogram
---@return number, string
function variogram.unit(part)
  if part.along == "time" then return time_unit(part.edges[#part.edges]) end
  return 1, "m"
end

---@param who string
---@param along any
---@return (string|number)[]
local function read_directions(who, along)
  local list = type(along) == "table" and along or { along }
  for n = 1, math.max(#list, 1) do
    local item = list[n]
    local named = item == "horizontal" or item == "vertical" or item == "time"
    if not named and not (type(item) == "number" and math.abs(item) < math.huge) then
      core.type_error(who, "along", '"horizontal", "vertical", "time", an azimuth in degrees, or a list of those', item)
    end
  end
  return list
end

--- An option that may be given apart, as {horizontal =, vertical =, time =}.
---@param who string
---@param value any
---@param along string|number
---@return any
local function for_direction(who, value, along)
  if type(value) ~= "table" or value[1] ~= nil or next(value) == nil then return value end
  return core.options(who, value, { "horizontal", "vertical", "time" })[type(along) == "string" and along
    or "horizontal"]
end

--- Edges from 0 to at least `reach`, a round step apart.
---@param reach number
---@param in_time boolean
---@return number[]
local function even_edges(reach, in_time)
  local unit = in_time and time_unit(reach) or 1
  reach = reach / unit
  local least, edges = reach / MOST_BINS, {}
  local power = 10 ^ math.floor(math.log(least, 10))
  local step = least <= power and power or least <= 2 * power and 2 * power or least <= 5 * power and 5 * power
    or 10 * power
  for n = 0, math.ceil(reach / step) do edges[n + 1] = n * step * unit end
  return edges
end

--- The bins, with each empty one joined to the next.
---@param bins table
---@return table
local function without_empty(bins)
  local kept = { edges = { 0 }, pairs = {}, lag = {}, gamma = {}, share = {}, within = bins.within,
    within_depth = bins.within_depth }
  for n, count in ipairs(bins.pairs) do
    for _, list in ipairs(count > 0 and { "pairs", "lag", "gamma", "share" } or {}) do
      table.insert(kept[list], bins[list][n])
    end
    kept.edges[#kept.edges + 1] = count > 0 and bins.edges[n + 1] or nil
  end
  return kept
end

--- The bins of one direction, between the given edges or the usual ones.
---@param points userdata
---@param who string
---@param edges? number[]
---@param rule table
---@return table
local function measure(points, who, edges, rule)
  if edges ~= nil then return Scatter.variogram(points, who, edges, rule) end
  local extent = rule.in_time and Scatter.duration(points) or Scatter.extent(points, rule.vertical)
  if extent == 0 then return { pairs = {} } end
  local bins = without_empty(Scatter.variogram(points, who, even_edges(extent / 2, rule.in_time), rule))
  if #bins.pairs >= FEWEST_BINS then return bins end
  return without_empty(Scatter.variogram(points, who, even_edges(extent, rule.in_time), rule))
end

--- One variogram of some parts. It has the lists of the first.
---@param data Track|Field
---@param covariates? table
---@param parts table[]
---@param rules table[]
---@return Variogram
local function assemble(data, covariates, parts, rules)
  local whole = {}
  for n, part in ipairs(parts) do
    for bin, count in ipairs(part.pairs) do part.pairs[bin] = math.tointeger(count) end
    part.name, part.units = data.name, data.units
    sources[part] = { data = data, covariates = covariates, parts = { part }, rules = { rules[n] } }
    if type(part.along) == "string" then whole[part.along] = part end
    setmetatable(part, Variogram)
  end
  for key, value in pairs(parts[1]) do whole[key] = value end
  sources[whole] = { data = data, covariates = covariates, parts = parts, rules = rules }
  return setmetatable(whole, Variogram)
end

---@param bins table
---@return boolean
local function has_pairs(bins)
  for _, count in ipairs(bins.pairs) do
    if count > 0 then return true end
  end
  return false
end

--- Makes a rule one for pairs in time, and settles how near they are on the map.
---@param who string
---@param data Track|Field
---@param points userdata
---@param rule table
local function in_time(who, data, points, rule)
  local duration = Scatter.duration(points)
  if class.name(data) == "Field" then
    core.fail(who .. ': along = "time" is for a track; field:ar1() tells how a field changes in time')
  elseif duration == 0 then
    core.fail(who .. ': along = "time" needs samples at different times, and the track has one time or none')
  end
  rule.in_time = true
  if rule.within then return end
  rule.within = 0
  local bins = Scatter.variogram(points, who, { 0, duration }, rule)
  if bins.pairs[1] / bins.share[1] < PAIRS_AT_STATIONS * #data then
    rule.within = USUAL_NEARNESS * Scatter.extent(points, false)
  end
end

--- track:variogram and field:variogram. A direction that was not asked for is left out if it has no pairs.
---@param data Track|Field
---@param options? table
---@return Variogram
local function of_data(data, options)
  local who = class.name(data) .. ":variogram"
  options = core.options(who, options, { "edges", "along", "covariates", "within", "tolerance", "max_pairs", "seed" })
  local directions = read_directions(who, options.along == nil and { "horizontal", "vertical" } or options.along)
  local points, parts, rules = Scatter(who, data, options.covariates), {}, {}
  for _, along in ipairs(directions) do
    local vertical, azimuth = along == "vertical", type(along) == "number" and along or nil
    local rule = { vertical = vertical, azimuth = azimuth, tolerance = options.tolerance or USUAL_TOLERANCE,
      within = for_direction(who, options.within, along), max_pairs = options.max_pairs, seed = options.seed }
    if along == "time" then in_time(who, data, points, rule) end
    local part = measure(points, who, for_direction(who, options.edges, along), rule)
    if has_pairs(part) or options.along and part.pairs[1] then
      part.along, part.tolerance, rule.within = along, azimuth and rule.tolerance, part.within
      rule.within_depth = part.within_depth
      parts[#parts + 1], rules[#rules + 1] = part, rule
    elseif options.along then
      core.fail(("%s: no two values make a pair for %s; `within` widens a layer or a column")
        :format(who, azimuth and "the azimuth " .. format.number(azimuth) or ('"%s"'):format(along)))
    end
  end
  if not parts[1] then
    core.fail(who .. ": no two values lie in one layer or one column at a lag between the edges; try `within`")
  end
  return assemble(data, options.covariates and { table.unpack(options.covariates) }, parts, rules)
end

--- The points with a model's samples for values, and how many they are.
---@param points userdata
---@param who string
---@param model Model
---@param covariates? table
---@return userdata, integer
local function in_model(points, who, model, covariates)
  local count = math.floor(math.max(FEWEST_SAMPLES, math.min(MOST_SAMPLES, MOST_SAMPLED_VALUES / #model.grid.wet)))
  return Scatter.in_field(points, who, model:sample(count, { seed = 1 }), covariates)
end

--- What a model or a belief's prior expects of the same pairs, with its noise.
---@param self Variogram
---@param model Model|Fit|Belief
---@param who? string
---@return Variogram
function variogram.expected(self, model, who)
  who, model = who or "Variogram:expected", class.name(model) == "Fit" and model.model or model
  local expect = ({ Model = in_model, Belief = Scatter.in_belief })[class.name(model)]
  if not expect then core.type_error(who, "the model", "a Model, a Fit or a Belief", model) end
  local source, parts = sources[self], {}
  local points, inside = expect(Scatter(who, source.data), who, model, source.covariates)
  local noise = expect == in_model and model.noise or 0 -- a belief's is in its points
  if inside < 2 then core.fail(who .. ": the data lie outside the water of the model's grid") end
  for n, part in ipairs(source.parts) do
    parts[n] = Scatter.variogram(points, who, part.edges, source.rules[n])
    parts[n].along, parts[n].tolerance = part.along, part.tolerance
    for bin, gamma in ipairs(parts[n].gamma) do parts[n].gamma[bin] = gamma + noise ^ 2 end
  end
  return assemble(source.data, source.covariates, parts, source.rules)
end

--- Which pairs a part has.
---@param part Variogram
---@return string
local function describe_pairs(part)
  if part.along == "time" then
    return ("time: pairs at most %s m apart on the map and %s m in depth")
      :format(format.number(part.within, 3), format.number(part.within_depth, 3))
  end
  local vertical, within = part.along == "vertical", format.number(part.within, 3)
  local text = part.within == 0 and (vertical and "in one column" or "in one layer")
    or (vertical and "at most %s m apart on the map" or "at most %s m apart in depth"):format(within)
  return ("%s%s: pairs %s"):format(variogram.direction(part),
    part.tolerance and " +/- " .. format.number(part.tolerance) or "", text)
end

---@param self Variogram
---@return string
local function summary(self)
  local lines = { "Variogram" .. (self.name ~= "" and " of " .. self.name or "") }
  for _, part in ipairs(self.parts) do
    local unit, name = variogram.unit(part)
    local rows = { { ("up to (%s)"):format(name), ("lag (%s)"):format(name), "gamma", "pairs" } }
    for n, count in ipairs(part.pairs) do
      rows[n + 1] = { format.number(part.edges[n + 1] / unit), count > 0 and format.number(part.lag[n] / unit) or "",
        count > 0 and format.number(part.gamma[n]) or "", tostring(count),
        part.share[n] < 1 and ("(1 in %.0f)"):format(1 / part.share[n]) or nil }
    end
    lines[#lines + 1] = "  " .. describe_pairs(part) .. "\n" .. format.columns(rows, "rrrr", "    ")
  end
  return table.concat(lines, "\n")
end

---@param self Variogram
---@param path string
local function write(self, path)
  local rows = {}
  for _, part in ipairs(self.parts) do
    for n, count in ipairs(part.pairs) do
      local from, to = part.edges[n], part.edges[n + 1]
      rows[#rows + 1] = { part.along, from, to, count, part.lag[n], part.gamma[n], part.share[n] }
    end
  end
  require("plume.csv").write(path, { "along", "from", "to", "pairs", "lag", "gamma", "share" }, rows)
end

Variogram = class.extend("Variogram", {
  summary = summary,
  methods = { write = write, expected = function(self, model) return variogram.expected(self, model) end },
  properties = { parts = function(self) return { table.unpack(sources[self].parts) } end },
})
for _, name in ipairs({ "Track", "Field" }) do class.extend(name, { methods = { variogram = of_data } }) end

return variogram

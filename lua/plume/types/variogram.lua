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

--- What each variogram was made from: its `data` and `covariates`, its `parts`, and the `rules` of those.
local sources = setmetatable({}, { __mode = "k" })

local Variogram

--- "horizontal", "vertical" or "azimuth 45".
---@param part Variogram
---@return string
function variogram.direction(part)
  return type(part.along) == "number" and "azimuth " .. format.number(part.along) or part.along
end

---@param who string
---@param along any
---@return (string|number)[]
local function read_directions(who, along)
  local list = type(along) == "table" and along or { along }
  for n = 1, math.max(#list, 1) do
    local item = list[n]
    if item ~= "horizontal" and item ~= "vertical" and not (type(item) == "number" and math.abs(item) < math.huge) then
      core.type_error(who, "along", '"horizontal", "vertical", an azimuth in degrees, or a list of those', item)
    end
  end
  return list
end

--- An option that may be given apart, as {horizontal =, vertical =}.
---@param who string
---@param value any
---@param vertical boolean
---@return any
local function for_direction(who, value, vertical)
  if type(value) ~= "table" or value[1] ~= nil or next(value) == nil then return value end
  return core.options(who, value, { "horizontal", "vertical" })[vertical and "vertical" or "horizontal"]
end

--- Edges from 0 to at least `reach`, a round step apart.
---@param reach number
---@return number[]
local function even_edges(reach)
  local least, edges = reach / MOST_BINS, {}
  local power = 10 ^ math.floor(math.log(least, 10))
  local step = least <= power and power or least <= 2 * power and 2 * power or least <= 5 * power and 5 * power
    or 10 * power
  for n = 0, math.ceil(reach / step) do edges[n + 1] = n * step end
  return edges
end

--- The bins, with each empty one joined to the next.
---@param bins table
---@return table
local function without_empty(bins)
  local kept = { edges = { 0 }, pairs = {}, lag = {}, gamma = {}, share = {}, within = bins.within }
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
  local extent = Scatter.extent(points, rule.vertical)
  if extent == 0 then return { pairs = {} } end
  local bins = without_empty(Scatter.variogram(points, who, even_edges(extent / 2), rule))
  return #bins.pairs >= FEWEST_BINS and bins or without_empty(Scatter.variogram(points, who, even_edges(extent), rule))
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
      within = for_direction(who, options.within, vertical), max_pairs = options.max_pairs, seed = options.seed }
    local part = measure(points, who, for_direction(who, options.edges, vertical), rule)
    if has_pairs(part) or options.along and part.pairs[1] then
      part.along, part.tolerance, rule.within = along, azimuth and rule.tolerance, part.within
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

--- The mean variogram of a model's samples, with its noise, over the same pairs of places.
---@param self Variogram
---@param model Model|Fit
---@param who? string
---@return Variogram
function variogram.expected(self, model, who)
  who, model = who or "Variogram:expected", class.name(model) == "Fit" and model.model or model
  if class.name(model) ~= "Model" then core.type_error(who, "the model", "a Model or a Fit", model) end
  local source, cells, parts = sources[self], #model.grid.wet, {}
  local count = math.floor(math.max(FEWEST_SAMPLES, math.min(MOST_SAMPLES, MOST_SAMPLED_VALUES / cells)))
  local samples = model:sample(count, { seed = 1 })
  local points, inside = Scatter.in_field(Scatter(who, source.data), who, samples, source.covariates)
  if inside < 2 then core.fail(who .. ": the data lie outside the water of the model's grid") end
  for n, part in ipairs(source.parts) do
    parts[n] = Scatter.variogram(points, who, part.edges, source.rules[n])
    parts[n].along, parts[n].tolerance = part.along, part.tolerance
    for bin, gamma in ipairs(parts[n].gamma) do parts[n].gamma[bin] = gamma + model.noise ^ 2 end
  end
  return assemble(source.data, source.covariates, parts, source.rules)
end

--- Which pairs a part has.
---@param part Variogram
---@return string
local function describe_pairs(part)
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
    local rows = { { "up to (m)", "lag (m)", "gamma", "pairs" } }
    for n, count in ipairs(part.pairs) do
      rows[n + 1] = { format.number(part.edges[n + 1]), count > 0 and format.number(part.lag[n]) or "",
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

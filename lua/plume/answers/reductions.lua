-- Means, integrals, volumes and depths: of a field, and of a belief's samples.
local class = require("plume.class")
local common = require("plume.answers.common")
local core = require("plume.core")
local csv = require("plume.csv")
local describe_values = require("plume.types.field").describe_values
local format = require("plume.format")

--- With five samples beyond each end of a 95% interval, its width is good to about a tenth.
local SAMPLES_BEYOND, LEAST_SAMPLES = 5, 200

--- A column has a depth only if the value is more likely than not to be crossed in it.
local LEAST_CHANCE = 0.5

local SAMPLING = { "level", "samples", "seed" }

--- A reduction as C takes it, and the labels of its results.
---@class Question
---@field reduction { kind: string, value: number?, whole: boolean? }
---@field name string
---@field units string

---@param field Field
---@return string
local function quantity(field)
  return field.name ~= "" and field.name or "value"
end

---@param kind "mean"|"integral"
---@param field Field
---@param options PlotOptions
---@return Question
local function sum_of(kind, field, options)
  local over = options:choice("over", { "z", "volume" }) or options:fail('give over = "z" or over = "volume"')
  local units = field.units
  if kind == "integral" and units ~= "" then units = units .. (over == "z" and " m" or " m3") end
  return { reduction = { kind = kind, whole = over == "volume" }, units = units,
    name = ("%s %s of %s"):format(over == "z" and "depth" or "volume", kind, quantity(field)) }
end

---@param field Field
---@param value any
---@param who string
---@return Question
local function depth_of(field, value, who)
  return { reduction = { kind = "depth_of", value = common.finite(value, who, "the value") }, units = "m",
    name = ("depth of %s %g"):format(quantity(field), value) }
end

--- A result as users get it: a field, or for the whole volume a number, or a list of one for each frame.
---@param reduced Field
---@param question Question
---@param suffix? string
---@return Field|number|number[]
local function presented(reduced, question, suffix)
  if not question.reduction.whole then
    return reduced:label({ name = question.name .. (suffix or ""), units = question.units })
  end
  local numbers = {}
  for frame = 1, reduced.frames do numbers[frame] = reduced:values(frame)[1] end
  return numbers[2] and numbers or numbers[1]
end

---@param field Field
---@param question Question
---@param who string
---@return Field|number|number[]
local function answer(field, question, who)
  return presented(core.reduce(who, field, question.reduction), question)
end

local PARTS = { "mean", "sd", "low", "high", "probability" }

---@param estimate table
---@param path string
local function write(estimate, path)
  if type(estimate.mean) == "number" then
    return csv.write(path, { "quantity", "units", "mean", "sd", "low", "high", "level" },
      { { estimate.name, estimate.units, estimate.mean, estimate.sd, estimate.low, estimate.high, estimate.level } })
  end
  local grid, lists, rows = estimate.mean.grid, {}, {}
  local header, xs = grid.has_positions and { "x", "y", "lat", "lon" } or { "x", "y" }, common.centres(grid, "x")
  for _, part in ipairs(PARTS) do
    if estimate[part] then header[#header + 1], lists[#lists + 1] = part, estimate[part]:values() end
  end
  local wet = grid.wet
  for j, y in ipairs(common.centres(grid, "y")) do
    for i, x in ipairs(xs) do
      local column, row = (j - 1) * #xs + i, { x, y }
      if grid.has_positions then row[3], row[4] = grid:latlon({ x, y, 0 }) end
      for _, list in ipairs(lists) do row[#row + 1] = list[column] end
      rows[#rows + 1] = wet[column] and row or nil
    end
  end
  csv.write(path, header, rows)
end

---@param estimate table
---@param given? table
local function plot(estimate, given)
  if type(estimate.mean) == "number" then core.fail("Estimate:plot: it is one number, with no map; print it") end
  require("plume.plot.figure").of_object(estimate, given)
end

local Estimate = class.extend("Estimate", {
  methods = { write = write, plot = plot },
  summary = function(estimate)
    local rows = {}
    for _, part in ipairs(PARTS) do
      local value = estimate[part]
      rows[#rows + 1] = value and { "." .. part, type(value) ~= "number" and describe_values(value)
        or format.number(value) .. format.units(estimate.units) }
    end
    return format.summary(("Estimate of the %s, with a %g%% interval from %d samples"):format(estimate.name,
      100 * estimate.level, estimate.samples), rows)
  end,
})

--- The statistics of a question's answers over a belief's samples.
---@param belief Belief
---@param question Question
---@param options PlotOptions
---@param mean? Field|number where it is known without samples
---@return table
local function estimate(belief, question, options, mean)
  local who, level = options.who, common.level(options)
  local function with_beyond(count) return math.ceil(2 * count / (1 - level) - 1e-6) end
  local count = options.given.samples or math.max(LEAST_SAMPLES, with_beyond(SAMPLES_BEYOND))
  if type(count) == "number" and count < with_beyond(1) then
    options:fail("a %g%% interval needs at least %d samples", 100 * level, with_beyond(1))
  end
  local samples = core.reduce_samples(who, belief, question.reduction, { samples = count, seed = options.given.seed })
  local result = { name = question.name, units = question.units, level = level, samples = samples.frames }
  if question.reduction.kind == "depth_of" then
    result.probability = core.over_frames(who, samples):label({ name = "chance that it is crossed" })
    samples = samples + result.probability:map(function(chance) return chance >= LEAST_CHANCE and 0 or 0 / 0 end)
  end
  result.mean = mean or presented(samples:mean(), question)
  result.sd = presented(samples:sd(), question, ", sd")
  result.low = presented(core.over_frames(who, samples, (1 - level) / 2), question, ", low end")
  result.high = presented(core.over_frames(who, samples, (1 + level) / 2), question, ", high end")
  return setmetatable(result, Estimate)
end

---@param kind "mean"|"integral"
---@return fun(field: Field, given: table?): any
local function of_field(kind)
  return function(field, given)
    local options = common.open("Field:" .. kind, given, { "over" })
    return answer(field, sum_of(kind, field, options), options.who)
  end
end

---@param kind "mean"|"integral"
---@return fun(belief: Belief, given: table?): table
local function of_belief(kind)
  return function(belief, given)
    local options, mean = common.open("Belief:" .. kind, given, { "over" }, SAMPLING), common.mean(belief)
    local question = sum_of(kind, mean, options)
    return estimate(belief, question, options, answer(mean, question, options.who))
  end
end

--- A type's method `mean`, which without options stays what it is in C.
---@param name string
---@param over function
---@return function
local function mean_method(name, over)
  local plain = core.metatables[name].methods.mean
  return function(self, given, ...)
    if type(given) == "table" and next(given) then return over(self, given) end
    return plain(self, given, ...)
  end
end

class.extend("Field", { methods = {
  mean = mean_method("Field", of_field("mean")),
  integral = of_field("integral"),
  depth_of = function(field, value, given)
    local who = common.open("Field:depth_of", given).who
    return answer(field, depth_of(field, value, who), who)
  end,
} })

class.extend("Belief", { methods = {
  mean = mean_method("Belief", of_belief("mean")),
  integral = of_belief("integral"),
  depth_of = function(belief, value, given)
    local options = common.open("Belief:depth_of", given, SAMPLING)
    return estimate(belief, depth_of(common.mean(belief), value, options.who), options)
  end,
  volume = function(belief, given)
    local options = common.open("Belief:volume", given, { "below", "above" }, SAMPLING)
    if (options.given.below == nil) == (options.given.above == nil) then
      options:fail("give one of below and above, as in belief:volume{below = 27}")
    end
    local side = options.given.below == nil and "above" or "below"
    local value = common.finite(options.given[side], options.who, side)
    return estimate(belief, { reduction = { kind = side, value = value, whole = true }, units = "m3",
      name = ("volume %s %g"):format(side, value) }, options,
      belief:excursion({ [side] = value }):integral({ over = "volume" }))
  end,
} })

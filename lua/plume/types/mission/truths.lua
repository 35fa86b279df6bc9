-- The true fields that a rehearsal flies through.
local class = require("plume.class")
local core = require("plume.core")
local vehicles = require("plume.path.vehicle")

local SAMPLES = 10

--- A sample of moving water has a frame for each so much of the memory, so that interpolating between two loses about
--- 1% of the variance, but no more frames than that.
local FRAMES_PER_MEMORY, MOST_FRAMES = 32, 48

---@class Truths
---@field count integer
---@field moving boolean
---@field water fun(n: integer): Field, integer? with the frame that stands still, unless the water moves

---@param field Field
---@return Truths
local function still_frames(field)
  return { count = field.frames, moving = false, water = function(n) return field, n end }
end

--- Samples of how the water changes during a span of time.
---@param belief Belief
---@param count integer
---@param span number[]
---@param seed integer
---@return Truths
local function moving_samples(belief, count, span, seed)
  local duration, times = span[2] - span[1] + 1, {}
  local steps = math.max(1, math.min(math.ceil(FRAMES_PER_MEMORY * duration / (belief.memory or math.huge)),
    MOST_FRAMES))
  for n = 0, steps do times[n + 1] = span[1] + duration * n / steps end
  local frames, latest, field = core.sample_through(belief, times, count, seed), nil, nil
  return { count = count, moving = true, water = function(sample)
    if sample ~= latest then
      latest, field = sample, frames:slice((sample - 1) * #times + 1, sample * #times):label({ times = times })
    end
    return field
  end }
end

---@param belief Belief
---@param truth any a field, or a count of samples
---@param span? number[] from the first departure to the last arrival, if the routes have times
---@param seed integer
---@param who string
---@return Truths
return function(belief, truth, span, seed, who)
  if class.name(truth) == "Field" then
    if not (span and truth.times and truth.frames > 1) then return still_frames(truth) end
    vehicles.check_start(truth, span[1], who, "truth", "let each frame stand still with depart = false")
    return { count = 1, moving = true, water = function() return truth end }
  end
  local count = truth == nil and SAMPLES or type(truth) == "number" and math.tointeger(truth)
  if not count or count < 1 then core.type_error(who, "the truth", "a Field, or a count of samples to draw", truth) end
  return span and moving_samples(belief, count, span, seed) or still_frames(belief:sample(count, { seed = seed }))
end

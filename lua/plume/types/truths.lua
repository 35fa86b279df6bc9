-- The waters that a rehearsal flies through.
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
local function standing(field)
  return { count = field.frames, moving = false, water = function(n) return field, n end }
end

--- Samples that forget as the belief says: their departures from its mean are an autoregression. That is exact for a
--- prior; after observations, it is so at each time, but not between times.
---@param belief Belief
---@param count integer
---@param span number[]
---@param seed integer
---@return Truths
local function moving_samples(belief, count, span, seed)
  local duration, memory = span[2] - span[1] + 1, belief.memory or math.huge
  local steps = math.max(1, math.min(math.ceil(FRAMES_PER_MEMORY * duration / memory), MOST_FRAMES))
  local kept, times, frames, anomaly = math.exp(-duration / steps / memory), {}, {}, nil
  for n = 1, steps + 1 do
    times[n] = span[1] + duration * (n - 1) / steps
    local now = belief:at(times[n])
    local fresh = now:sample(count, { seed = (seed + n - 1) & math.maxinteger }) - now:mean()
    anomaly = anomaly and kept * anomaly + math.sqrt(1 - kept ^ 2) * fresh or fresh
    frames[n] = anomaly + now:mean()
  end
  local latest, field
  return { count = count, moving = true, water = function(sample)
    if sample ~= latest then
      local values = {}
      for n, frame in ipairs(frames) do values[n] = frame:values(sample) end
      latest, field = sample, core.Field(belief.grid, values, { times = times })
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
    if not (span and truth.times and truth.frames > 1) then return standing(truth) end
    vehicles.check_start(truth, span[1], who, "truth", "let each frame stand still with depart = false")
    return { count = 1, moving = true, water = function() return truth end }
  end
  local count = truth == nil and SAMPLES or type(truth) == "number" and math.tointeger(truth)
  if not count or count < 1 then core.type_error(who, "the truth", "a Field, or a count of samples to draw", truth) end
  return span and moving_samples(belief, count, span, seed) or standing(belief:sample(count, { seed = seed }))
end

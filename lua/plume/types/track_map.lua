-- track:map: a function of each value, with the noise carried through it.
local class = require("plume.class")
local core = require("plume.core")
local format = require("plume.format")

local WHO = "Track:map"

--- The step of a derivative, in standard deviations: far below the noise, and far above the rounding.
local STEP = 1e-3

--- What an sd becomes under a function, to first order. Nil if the function has no slope there, or gives another
--- result the second time, as one does that adds random numbers.
---@param fn fun(value: number): number
---@param value number
---@param result number
---@param sd? number
---@return number?
local function carried(fn, value, result, sd)
  if not sd or sd == 0 then return sd end
  local ok, again, above, below = pcall(function() return fn(value), fn(value + STEP * sd), fn(value - STEP * sd) end)
  if not (ok and again == result and type(above) == "number" and type(below) == "number") then return nil end
  local scaled = math.abs(above - below) / (2 * STEP)
  return scaled > 0 and scaled < math.huge and scaled or nil
end

---@param track Track
---@param fn fun(value: number): number
---@return Track
local function map(track, fn)
  if type(fn) ~= "function" then core.type_error(WHO, "the argument", "a function(value)", fn) end
  local rows, before, infinite = {}, {}, 0
  for n = 1, #track do
    local row = track[n]
    local result = not row.value and 0 / 0 or fn(row.value)
    if type(result) ~= "number" then core.type_error(WHO, "the function's result", "a number", result) end
    infinite = infinite + (math.abs(result) == math.huge and 1 or 0)
    if math.abs(result) < math.huge then before[#rows + 1], rows[#rows + 1], row.value = row.value, row, result end
  end
  if #rows < #track then
    core.warn(("%s: %d of %s are left out, whose result is %s"):format(WHO, #track - #rows,
      format.count(#track, "sample"), infinite > 0 and "infinite or NaN" or "NaN"))
  end
  local noise, squares, count = not track.sd_is_noise and track.noise or nil, 0, 0
  for n, row in ipairs(rows) do
    local here = carried(fn, before[n], row.value, noise)
    if here then squares, count = squares + here * here, count + 1 end
    row.sd = carried(fn, before[n], row.value, row.sd)
  end
  return core.Track(rows, { name = track.name, noise = count > 0 and math.sqrt(squares / count) or nil })
end

class.extend("Track", { methods = { map = map } })

-- The trials of `plume skill`: noisy tracks through frames of a forecast that a prior has not seen.
local core = require("plume.core")
local format = require("plume.format")

local trials = {}

--- The share of the frames that the priors are made from, and the fewest frames that leave them three.
local KNOWN_SHARE, FEWEST_FRAMES = 0.7, 5

--- Missions start in up to so many frames, and so many routes are flown from each.
local WINDOWS, ROUTES = 8, 3

--- The sensor's noise, unless it is given, as a share of the anomalies' sd.
local NOISE_SHARE = 0.1

--- A wrong forecast's patterns are out of place by a tenth of the grid's width, and the water's are 0.6 times as
--- strong: errors that are plain to see, yet leave the forecast of some use.
local SHIFTS_IN_WIDTH, STRENGTH = 10, 0.6

---@class Trial
---@field track Track
---@field truth Field the frame in which the mission ends

---@class Water
---@field name "still"|"moving"|"wrong"
---@field title string
---@field span integer frames that a mission lasts
---@field trials Trial[]
---@field scores? table<string, Skill> by the method's key, once they are tried
---@field taper? number[] the best for ensemble interpolation

---@class Design
---@field observations integer
---@field noise number
---@field seed integer

--- Lehmer's generator of uniform numbers, so that a seed means the same trials in every build; and normal ones.
---@param state integer
---@return fun(): number, fun(): number
local function generator(state)
  local function uniform()
    state = state * 48271 % 2147483647
    return state / 2147483647
  end
  return uniform, function() return math.sqrt(-2 * math.log(uniform())) * math.cos(2 * math.pi * uniform()) end
end

--- The cells that a vehicle visits on straight legs between random columns, as it bounces between the top and the
--- bottom layer. Some cell must have a value.
---@param grid Grid
---@param values number[] NaN where it cannot measure
---@param count integer
---@param uniform fun(): number
---@return {place: table, cell: integer}[]
local function zigzag(grid, values, count, uniform)
  local nx, ny, nz = table.unpack(grid.cells)
  local function cell(i, j, k) return ((j - 1) * nx + i - 1) * nz + k end
  local function wet(i, j, k) return values[cell(i, j, k)] == values[cell(i, j, k)] end
  local function column()
    while true do
      local i, j = 1 + math.floor(uniform() * nx), 1 + math.floor(uniform() * ny)
      for k = 1, nz do
        if wet(i, j, k) then return i, j end
      end
    end
  end
  local visits, k, down = {}, 1, 1
  local i0, j0 = column()
  while #visits < count do
    local i1, j1 = column()
    local steps = math.max(1, math.floor(2 * math.sqrt((i1 - i0) ^ 2 + (j1 - j0) ^ 2)))
    for step = 0, steps - 1 do
      local i, j = math.floor(i0 + (i1 - i0) * step / steps + 0.5), math.floor(j0 + (j1 - j0) * step / steps + 0.5)
      if k + down < 1 or k + down > nz then down = -down end
      k = math.min(nz, math.max(1, k + down))
      if wet(i, j, k) and #visits < count then
        visits[#visits + 1] = { place = { i = i, j = j, k = k }, cell = cell(i, j, k) }
      end
    end
    i0, j0 = i1, j1
  end
  return visits
end

--- The forecast with times, and without frames that have no value.
---@param forecast Field
---@return Field
local function usable(forecast)
  local kept, times, known = {}, {}, forecast.times
  for n = 1, forecast.frames do
    if forecast:slice(n, n):summary().count > 0 then kept[#kept + 1], times[#kept + 1] = n, known and known[n] or n end
  end
  if #kept < FEWEST_FRAMES then
    core.fail(("the forecast has %s with values, and trials take %d or more: three to learn from, and two to fly "
      .. "through; give a longer one, or several files"):format(format.count(#kept, "frame"), FEWEST_FRAMES))
  end
  if not known then core.warn("the frames have no times, so they are taken to be evenly spaced") end
  if #kept == forecast.frames then return known and forecast or forecast:label({ times = times }) end
  core.warn(("%d of %d frames have no values, and are left out"):format(forecast.frames - #kept, forecast.frames))
  for n, frame in ipairs(kept) do kept[n] = forecast:values(frame) end
  return core.Field(forecast.grid, kept,
    { times = times, name = forecast.name, units = forecast.units, resolution = forecast.resolution })
end

--- The frames to learn from, and the later ones in the cells that those have values for.
---@param forecast Field
---@return Field, Field
function trials.split(forecast)
  forecast = usable(forecast)
  local known = math.floor(KNOWN_SHARE * forecast.frames)
  local past = forecast:slice(1, known)
  return past, forecast:slice(known + 1) + past:mean() * 0
end

---@param past Field
---@return number
local function anomaly_sd(past)
  return (past - past:mean()):summary().sd
end

---@param past Field
---@return number
function trials.usual_noise(past)
  return NOISE_SHARE * anomaly_sd(past)
end

--- One frame of `trials.distort`. Where the cell to copy is land or outside the grid, a cell keeps its own pattern.
---@param grid Grid
---@param values number[]
---@param offset number
---@return number[]
local function distorted(grid, values, offset)
  local nx, _, nz = table.unpack(grid.cells)
  local step, result = math.ceil(nx / SHIFTS_IN_WIDTH) * nz, {}
  for k = 1, nz do
    local sum, count = 0, 0
    for cell = k, #values, nz do
      if values[cell] == values[cell] then sum, count = sum + values[cell], count + 1 end
    end
    local mean, bias = sum / count, offset * (2 - (k - 1) / math.max(1, nz - 1))
    for cell = k, #values, nz do
      local own = values[cell]
      local moved = (cell - 1) % (nx * nz) + step < nx * nz and values[cell + step] or own
      if own ~= own or moved ~= moved then moved = own end
      result[cell] = mean + STRENGTH * (moved - mean) + bias
    end
  end
  return result
end

--- Water that a forecast gets wrong, as forecasts do: each layer's patterns are weaker and lie at lower x, and its
--- values are higher, by twice `offset` at the surface and by `offset` at the bottom.
---@param forecast Field
---@param offset number
---@return Field
function trials.distort(forecast, offset)
  local frames = {}
  for n = 1, forecast.frames do frames[n] = distorted(forecast.grid, forecast:values(n), offset) end
  return core.Field(forecast.grid, frames, { times = forecast.times, name = forecast.name, units = forecast.units })
end

--- The trials of missions that last `span` of the later frames. With 1, the water stands still.
---@param later Field
---@param span integer
---@param design Design
---@return Trial[]
function trials.make(later, span, design)
  local uniform, normal = generator(design.seed)
  local starts, times, list = later.frames - span + 1, later.times, {}
  local windows = math.min(WINDOWS, starts)
  for window = 0, windows - 1 do
    local first, frames = 1 + window * starts // windows, {}
    for n = 1, span do frames[n] = later:values(first + n - 1) end
    local truth, throughout = later:slice(first + span - 1, first + span - 1), later:slice(first, first)
    for n = 2, span do throughout = throughout + core.Field(later.grid, { frames[n] }) end
    for _ = 1, throughout:summary().count > 0 and ROUTES or 0 do
      local rows = { noise = design.noise }
      for n, visit in ipairs(zigzag(later.grid, throughout:values(), design.observations, uniform)) do
        local x, y, z = later.grid:centre(visit.place)
        local frame = (n - 1) * span // design.observations + 1
        rows[n] = { x, y, z, frames[frame][visit.cell] + design.noise * normal(), time = times[first + frame - 1] }
      end
      list[#list + 1] = { track = core.Track(rows), truth = truth }
    end
  end
  if #list == 0 then
    core.fail(("no cell has values both in the earlier frames and in %s in a row of the later ones; choose a part of "
      .. "the forecast with fewer gaps"):format(format.count(span, "frame")))
  end
  return list
end

--- The three kinds of water, with their trials. The wrong forecast is off by one to two sds of its anomalies.
---@param past Field
---@param later Field
---@param span integer frames that a mission in moving water lasts
---@param design Design
---@return Water[]
function trials.waters(past, later, span, design)
  local wrong = trials.distort(later, anomaly_sd(past))
  return {
    { name = "still", title = "still water", span = 1, trials = trials.make(later, 1, design) },
    { name = "moving", title = "moving water", span = span, trials = trials.make(later, span, design) },
    { name = "wrong", title = "wrong forecast", span = span, trials = trials.make(wrong, span, design) },
  }
end

return trials

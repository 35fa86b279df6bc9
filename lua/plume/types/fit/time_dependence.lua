-- Whether the water changed while a fitted track was measured.
--
-- Each sample is compared with two others of its layer: the nearest that is distant in time, and one that is close
-- in time but no nearer in space. In still water the first differs from it no more than the second, whatever the
-- route. A sign test says whether it differs more.
local class = require("plume.class")
local core = require("plume.core")

--- A lag is distant from this share of the track's duration, and close below this share of the distant one.
local DISTANT, CLOSE = 0.1, 0.3

--- About this many samples are compared, which bounds the work on a long track.
local MOST_COMPARED = 1000

--- The sign test's threshold in standard errors. It is high since comparisons share samples.
local SIGNIFICANT = 3.5

--- Below this ratio of the mean absolute differences, time adds too little to matter.
local NOTABLE = 1.2

--- The model may miss an anisotropy. So the close sample lies in the distant one's direction, to within this cosine,
--- or else this many times as far.
local ALIGNED, FARTHER = 0.9, 3

---@class Placed: { x: number, y: number, z: number, time: number, value: number }
---@field centre number[] of its cell
---@field layer Placed[]
---@field visit integer

--- The samples in the grid's water. A `visit` is a run of them in one column of cells, such as a cast.
---@param track Track
---@param grid Grid
---@return Placed[]
local function placed_samples(track, grid)
  local samples, layers, visit, last_column = {}, {}, 0, nil
  for n = 1, #track do
    local row = track[n]
    local place = row.lat and grid.has_positions and { lat = row.lat, lon = row.lon, depth = row.z }
      or { row.x, row.y, row.z }
    local centre = row.time and row.value and row.value == row.value
      and core.try(function() return { grid:centre(place) } end)
    if centre and centre[3] then
      local x, y, z = grid:metres(place)
      local layer = layers[centre[3]] or {}
      local before = layer[#layer]
      local again = before and before.visit == visit and before.x == x and before.y == y and before.z == z
      local column = ("%a %a %d"):format(centre[1], centre[2], row.segment)
      if again or column ~= last_column then visit = visit + 1 end
      layer[#layer + 1] = { x = x, y = y, z = z, time = row.time, value = row.value, layer = layer, visit = visit,
        centre = centre }
      samples[#samples + 1], layers[centre[3]], last_column = layer[#layer], layer, column
    end
  end
  return samples
end

--- The squared distance from a sample to each of its layer, in the model's own metric there.
---@param model Model
---@param sample Placed
---@return number[]?
local function distances(model, sample)
  local here, list = core.try(model.at, model, sample.centre), {}
  if not here then return nil end
  local xx, xy, yy, zz = here.H[1][1], here.H[1][2], here.H[2][2], here.H[3][3]
  for n, other in ipairs(sample.layer) do
    local dx, dy, dz = other.x - sample.x, other.y - sample.y, other.z - sample.z
    list[n] = (yy * dx * dx - 2 * xy * dx * dy + xx * dy * dy) / (xx * yy - xy * xy) + dz * dz / zz
  end
  return list
end

--- The two that a sample is compared with. Of equally near ones it takes those whose lags are nearest to half of
--- the duration and to 0, so that different samples have different partners.
---@param sample Placed
---@param distance number[]
---@param duration number
---@return Placed? distant
---@return Placed? close
local function partners(sample, distance, duration)
  local function nearest(allowed, ideal)
    local best, best_miss
    for n, other in ipairs(sample.layer) do
      if not best or distance[n] <= distance[best] then
        local lag = math.abs(other.time - sample.time)
        local miss = math.abs(lag - ideal)
        if allowed(n, other, lag) and (not best or distance[n] < distance[best] or miss < best_miss) then
          best, best_miss = n, miss
        end
      end
    end
    return sample.layer[best], distance[best]
  end
  local distant, reach = nearest(function(_, _, lag) return lag > DISTANT * duration end, duration / 2)
  if not distant then return nil end
  local longest, rise = CLOSE * math.abs(distant.time - sample.time), math.abs(distant.z - sample.z)
  local function aligned(other)
    local ax, ay, bx, by = distant.x - sample.x, distant.y - sample.y, other.x - sample.x, other.y - sample.y
    return (ax * bx + ay * by) ^ 2 >= ALIGNED ^ 2 * (ax ^ 2 + ay ^ 2) * (bx ^ 2 + by ^ 2)
  end
  return distant, (nearest(function(n, other, lag)
    return lag <= longest and other.visit ~= sample.visit and distance[n] >= reach
      and math.abs(other.z - sample.z) >= rise and (distance[n] >= FARTHER ^ 2 * reach or aligned(other))
  end, 0))
end

--- How many times more the samples differ across distant times than across close ones; nil if time does not show.
---@param fit userdata
---@return number?
return function(fit)
  if class.name(fit.data) ~= "Track" or not fit.data[1].time then return nil end
  local model = fit.model
  local samples, first, last = placed_samples(fit.data, model.grid), math.huge, -math.huge
  for _, sample in ipairs(samples) do first, last = math.min(first, sample.time), math.max(last, sample.time) end
  local votes, across, within = {}, 0, 0
  for n = 1, last > first and #samples or 0, #samples // MOST_COMPARED + 1 do
    local sample, distant, close = samples[n], nil, nil
    local distance = distances(model, sample)
    if distance then distant, close = partners(sample, distance, last - first) end
    if close then
      local a, b = math.abs(distant.value - sample.value), math.abs(close.value - sample.value)
      votes[sample.visit] = (votes[sample.visit] or 0) + (a > b and 1 or a < b and -1 or 0)
      across, within = across + a, within + b
    end
  end
  local sum, squares = 0, 0
  for _, vote in pairs(votes) do sum, squares = sum + vote, squares + vote ^ 2 end
  return sum > SIGNIFICANT * math.sqrt(squares) and across > NOTABLE * within and across / within or nil
end

-- The baseline that needs no forecast and no model: each layer has the mean and the variance of its own samples.
local depth_means = {}

---@class Moments
---@field mean number
---@field variance number

--- The mean and the sample variance, which is 0 for one value.
---@param values number[]
---@return Moments
local function moments(values)
  local sum, squares = 0, 0
  for _, value in ipairs(values) do sum = sum + value end
  local mean = sum / #values
  for _, value in ipairs(values) do squares = squares + (value - mean) ^ 2 end
  return { mean = mean, variance = squares / math.max(1, #values - 1) }
end

---@param grid Grid
---@param sample {x: number, y: number, z: number}
---@return integer
function depth_means.layer(grid, sample)
  return (select(3, grid:locate({ sample.x, sample.y, sample.z })))
end

--- The values of the layer nearest to the kth that has two or more, if any has. Of two as near it takes the deeper,
--- since water changes less with depth further down.
---@param by_layer number[][]
---@param k integer
---@return number[]?
local function nearest_sampled(by_layer, k)
  for distance = 0, #by_layer - 1 do
    for _, other in ipairs({ k + distance, k - distance }) do
      if by_layer[other] and #by_layer[other] >= 2 then return by_layer[other] end
    end
  end
end

--- The moments of every layer. One with fewer than two samples takes those of the nearest that has two, or else of all
--- the samples. No variance is below that of the sensor's noise.
---@param grid Grid
---@param samples Track|table[] one or more, all within the grid
---@param noise number
---@return Moments[]
function depth_means.of(grid, samples, noise)
  local by_layer, all, layers = {}, {}, {}
  for k = 1, grid.cells[3] do by_layer[k] = {} end
  for n = 1, #samples do
    local sample = samples[n]
    all[n] = sample.value
    table.insert(by_layer[depth_means.layer(grid, sample)], sample.value)
  end
  for k = 1, #by_layer do
    layers[k] = moments(nearest_sampled(by_layer, k) or all)
    layers[k].variance = math.max(layers[k].variance, noise ^ 2)
  end
  return layers
end

return depth_means

-- The variation that is too broad for a sparse model's one range, as covariates whose coefficients have variance 1.
local core = require("plume.core")

--- Each cosine costs a solve in every evaluation of the likelihood, and so many cost about as much as the factor.
local MOST_COSINES = 80
--- A half-wave of fewer cells is the sparse model's to describe.
local FEWEST_CELLS = 8
--- Cosines in depth, for the error of the layers' means.
local MOST_IN_DEPTH = 10

---@class Anomaly
---@field i integer its cell along x
---@field j integer and along y
---@field value number its difference from its layer's mean

---@class Wave
---@field i integer half-waves along x
---@field j integer and along y
---@field number number half-waves per metre

--- The longest waves that the grid resolves.
---@param grid Grid
---@return Wave[]
local function longest_waves(grid)
  local x, y, waves = grid.edges.x, grid.edges.y, {}
  for i = 0, math.min((#x - 1) // FEWEST_CELLS, MOST_COSINES) do
    for j = i == 0 and 1 or 0, math.min((#y - 1) // FEWEST_CELLS, MOST_COSINES) do
      waves[#waves + 1] = { i = i, j = j, number = math.sqrt((i / (x[#x] - x[1])) ^ 2 + (j / (y[#y] - y[1])) ^ 2) }
    end
  end
  table.sort(waves, function(a, b) return a.number < b.number or a.number == b.number and a.i < b.i end)
  return table.move(waves, 1, math.min(#waves, MOST_COSINES), 1, {})
end

--- The variance of the anomalies once they are averaged in blocks, of which there are so many along x and y.
---@param grid Grid
---@param anomalies Anomaly[]
---@param along_x integer
---@param along_y integer
---@return number
local function block_variance(grid, anomalies, along_x, along_y)
  local nx, ny = table.unpack(grid.cells)
  local sums, counts, squares = {}, {}, 0
  for block = 1, along_x * along_y do sums[block], counts[block] = 0, 0 end
  for _, one in ipairs(anomalies) do
    local block = (one.i - 1) * along_x // nx * along_y + (one.j - 1) * along_y // ny + 1
    sums[block], counts[block] = sums[block] + one.value, counts[block] + 1
  end
  for block, sum in ipairs(sums) do squares = squares + sum ^ 2 / math.max(counts[block], 1) end
  return squares / #anomalies
end

---@param edges number[]
---@param half_waves integer
---@return number[] values at the cells' centres, with a mean square near 1
local function cosine(edges, half_waves)
  local values = {}
  for n = 1, #edges - 1 do
    local share = ((edges[n] + edges[n + 1]) / 2 - edges[1]) / (edges[#edges] - edges[1])
    values[n] = half_waves == 0 and 1 or math.sqrt(2) * math.cos(math.pi * half_waves * share)
  end
  return values
end

---@param grid Grid
---@param sd number
---@param i integer half-waves along x
---@param j integer along y
---@param k integer and along z
---@return Field
local function wave_field(grid, sd, i, j, k)
  local edges, values, n = grid.edges, {}, 0
  local along_x, along_z = cosine(edges.x, i), cosine(edges.z, k)
  for _, b in ipairs(cosine(edges.y, j)) do
    for _, a in ipairs(along_x) do
      for c = 1, #along_z do values[n + c] = sd * a * b * along_z[c] end
      n = n + #along_z
    end
  end
  return core.Field(grid, { values })
end

--- The horizontal cosines share the variance that is left in blocks of the shortest half-wave. Their spectrum is that
--- of a linear variogram, which has no range of its own. The constant and the cosines in depth let the layers' means
--- move.
---@param grid Grid
---@param anomalies Anomaly[]
---@return Field[]
return function(grid, anomalies)
  local waves, along_x, along_y, total = longest_waves(grid), 1, 1, 0
  for _, wave in ipairs(waves) do along_x, along_y = math.max(along_x, wave.i), math.max(along_y, wave.j) end
  local power = along_x > 1 and along_y > 1 and -3 or -2
  for _, wave in ipairs(waves) do total = total + wave.number ^ power end
  local variance, fields = block_variance(grid, anomalies, along_x, along_y), {}
  for k = 0, math.min(grid.cells[3] - 1, MOST_IN_DEPTH) do
    fields[#fields + 1] = wave_field(grid, math.sqrt(variance) / (k + 1), 0, 0, k)
  end
  for _, wave in ipairs(waves) do
    fields[#fields + 1] = wave_field(grid, math.sqrt(variance * wave.number ^ power / total), wave.i, wave.j, 0)
  end
  return fields
end

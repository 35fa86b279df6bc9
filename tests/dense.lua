-- Dense algebra in plain Lua, as an independent answer for the sparse code.
local assemble = require("dense_model")

local dense = {}

--- The lower Cholesky factor of a matrix given as a list of rows.
function dense.cholesky(matrix)
  local l = {}
  for i, row in ipairs(matrix) do
    l[i] = {}
    for j = 1, i do
      local sum = row[j]
      for k = 1, j - 1 do sum = sum - l[i][k] * l[j][k] end
      assert(i > j or sum > 0, "not positive definite")
      l[i][j] = i == j and math.sqrt(sum) or sum / l[j][j]
    end
  end
  return l
end

--- The log-density of N(0, covariance) at y.
function dense.log_density(covariance, y)
  local l, white, value = dense.cholesky(covariance), {}, 0
  for i, row in ipairs(l) do
    local sum = y[i]
    for k = 1, i - 1 do sum = sum - row[k] * white[k] end
    white[i] = sum / row[i]
    value = value - white[i] ^ 2 / 2 - math.log(row[i] * math.sqrt(2 * math.pi))
  end
  return value
end

--- The inverse of a matrix, by Gauss-Jordan elimination with partial pivoting. The matrix is overwritten.
local function inverse(matrix)
  local n, result = #matrix, {}
  for i = 1, n do
    result[i] = {}
    for j = 1, n do result[i][j] = i == j and 1 or 0 end
  end
  for k = 1, n do
    local best = k
    for i = k + 1, n do best = math.abs(matrix[i][k]) > math.abs(matrix[best][k]) and i or best end
    matrix[k], matrix[best], result[k], result[best] = matrix[best], matrix[k], result[best], result[k]
    local left, right, pivot = matrix[k], result[k], matrix[k][k]
    for j = 1, n do left[j], right[j] = left[j] / pivot, right[j] / pivot end
    for i = 1, n do
      local row, other, factor = matrix[i], result[i], matrix[i][k]
      if i ~= k and factor ~= 0 then
        for j = k, n do row[j] = row[j] - factor * left[j] end
        for j = 1, n do other[j] = other[j] - factor * right[j] end
      end
    end
  end
  return result
end

--- A function that gives the covariance A⁻¹VA⁻ᵀ of two places, each with its index in cell order as `cell`. Only the
--- model's parameters and its grid's edges and wet cells are read, so a plain table will do.
function dense.covariance(model)
  local a, volumes = assemble(model.grid, model)
  local rows, known = inverse(a), {}
  return function(first, second)
    local key = first.cell * #rows + second.cell
    if not known[key] then
      local sum, left, right = 0, rows[first.cell], rows[second.cell]
      for k = 1, #volumes do sum = sum + left[k] * volumes[k] * right[k] end
      known[key] = sum
    end
    return known[key]
  end
end

return dense

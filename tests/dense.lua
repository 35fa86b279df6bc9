-- Dense algebra in plain Lua, as an independent answer for the sparse code.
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

--- A function that gives a model's covariance of two places from mission_support.wet_places.
function dense.covariance(model)
  local variance, columns = model:variance():values(), {}
  return function(a, b)
    columns[a.cell] = columns[a.cell] or model:correlation(a):values()
    return columns[a.cell][b.cell] * math.sqrt(variance[a.cell] * variance[b.cell])
  end
end

return dense

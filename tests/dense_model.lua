-- The matrix A and the cell volumes V of a model, in plain Lua from the formulas of docs/model.md. Nothing here calls
-- Plume: `model` is a table of theta, basis, form and scheme, and `grid` one of edges and wet.
local AXES = { "x", "y", "z" }

local function norm(v) return math.sqrt(v[1] ^ 2 + v[2] ^ 2 + v[3] ^ 2) end

local function cross(a, b)
  return { a[2] * b[3] - a[3] * b[2], a[3] * b[1] - a[1] * b[3], a[1] * b[2] - a[2] * b[1] }
end

local function matrix3(entry)
  local m = { {}, {}, {} }
  for a = 1, 3 do
    for b = 1, 3 do m[a][b] = entry(a, b) end
  end
  return m
end

--- The exponential of a 3 x 3 matrix of modest norm, by its power series.
local function exponential(s)
  local term = matrix3(function(a, b) return a == b and 1 or 0 end)
  local sum = term
  for n = 1, 60 do
    term = matrix3(function(a, b) return (term[a][1] * s[1][b] + term[a][2] * s[2][b] + term[a][3] * s[3][b]) / n end)
    sum = matrix3(function(a, b) return sum[a][b] + term[a][b] end)
  end
  return sum
end

--- H from the six functions that follow log κ².
local FORMS = {}

function FORMS.vectors(_, log_gamma, vx, vy, vz, rho1, rho2)
  local v = { vx, vy, vz }
  local first = vx == 0 and vy == 0 and { 0, 1, 0 } or { -vy, vx, 0 }
  local second, w = cross(norm(v) == 0 and { 1, 0, 0 } or v, first), {}
  for d = 1, 3 do w[d] = rho1 * first[d] / norm(first) + rho2 * second[d] / norm(second) end
  return matrix3(function(a, b) return (a == b and math.exp(log_gamma) or 0) + v[a] * v[b] + w[a] * w[b] end)
end

function FORMS.tensor(widths, xx, yy, zz, xy, xz, yz)
  local unscaled = exponential({ { xx, xy, xz }, { xy, yy, yz }, { xz, yz, zz } })
  return matrix3(function(a, b) return widths[a] * unscaled[a][b] * widths[b] end)
end

--- The m splines of an axis at a share of its span: m + 2 quadratic B-splines, with the outer pairs added.
local function splines(m, share)
  local values = {}
  for b = -1, m do
    local distance = math.abs(share * m - (b + 0.5))
    local merged = math.max(0, math.min(m - 1, b))
    values[merged] = (values[merged] or 0)
      + (distance < 0.5 and 0.75 - distance ^ 2 or math.max(0, 1.5 - distance) ^ 2 / 2)
  end
  return values
end

--- The seven functions of a model at shares of the splines' span along x, y and z.
local function functions_at(model, shares)
  local theta, values = model.theta, {}
  if #theta == 3 then return { theta[1], theta[2], 0, 0, 0, 0, 0 } end
  local mx, my, mz = table.unpack(#theta == 8 and { 1, 1, 1 } or model.basis)
  local along_x, along_y, along_z = splines(mx, shares[1]), splines(my, shares[2]), splines(mz, shares[3])
  for n = 1, 7 do
    values[n] = 0
    for b = 0, mx * my * mz - 1 do
      local weight = along_x[b // mz % mx] * along_y[b // (mz * mx)] * along_z[b % mz]
      values[n] = values[n] + weight * theta[(n - 1) * mx * my * mz + b + 1]
    end
  end
  return values
end

--- A cell is its indices {i, j, k}, from 1. This gives the cell so many steps along an axis.
local function moved(cell, axis, steps)
  local other = { table.unpack(cell) }
  other[axis] = other[axis] + steps
  return other
end

--- What the schemes ask of a grid and a model.
local function geometry_of(grid, model)
  local edges, n, widths, wet, geometry = {}, {}, {}, grid.wet, { cells = {} }
  for d, name in ipairs(AXES) do
    edges[d] = grid.edges[name]
    n[d] = #edges[d] - 1
    widths[d] = (edges[d][n[d] + 1] - edges[d][1]) / n[d]
  end
  for l = 0, n[1] * n[2] * n[3] - 1 do
    geometry.cells[l + 1] = { l // n[3] % n[1] + 1, l // (n[3] * n[1]) + 1, l % n[3] + 1 }
  end
  geometry.n, geometry.widths = n, widths

  --- The place of a cell in cell order, with its indices clamped to the grid.
  function geometry.index(cell)
    local function clamped(d) return math.max(1, math.min(n[d], cell[d])) - 1 end
    return (clamped(2) * n[1] + clamped(1)) * n[3] + clamped(3) + 1
  end
  function geometry.is_water(cell)
    for d = 1, 3 do
      if cell[d] < 1 or cell[d] > n[d] then return false end
    end
    return wet[geometry.index(cell)] and wet[geometry.index(cell)] ~= 0
  end
  function geometry.centre(cell, d) return (edges[d][cell[d]] + edges[d][cell[d] + 1]) / 2 end
  function geometry.volume(cell)
    local volume = 1
    for d = 1, 3 do volume = volume * (edges[d][cell[d] + 1] - edges[d][cell[d]]) end
    return volume
  end
  --- The shares of the outer box at which a cell's centre lies.
  function geometry.shares(cell)
    local shares = {}
    for d = 1, 3 do shares[d] = (geometry.centre(cell, d) - edges[d][1]) / (widths[d] * n[d]) end
    return shares
  end
  function geometry.kappa2(shares) return math.exp(functions_at(model, shares)[1]) end
  function geometry.tensor(shares)
    return FORMS[model.form or "vectors"](widths, table.unpack(functions_at(model, shares), 2))
  end
  return geometry
end

--- Each scheme adds what one cell gives to A, through add(row, column, value).
local SCHEMES = {}

function SCHEMES.conservative(geometry, cell, add)
  local here, volume, shares = geometry.index(cell), geometry.volume(cell), geometry.shares(cell)
  local h, differences = geometry.tensor(shares), {}
  for d = 1, 3 do
    for side = -1, 1, 2 do
      local neighbour = moved(cell, d, side)
      if geometry.is_water(neighbour) then
        local step = geometry.centre(neighbour, d) - geometry.centre(cell, d)
        table.insert(differences, { axis = d, row = { [geometry.index(neighbour)] = 1 / step, [here] = -1 / step } })
      end
    end
  end
  add(here, here, volume * geometry.kappa2(shares))
  for _, left in ipairs(differences) do
    for _, right in ipairs(differences) do
      local weight = left == right and 1 / 2 or left.axis ~= right.axis and 1 / 4 or 0
      for row, a in pairs(left.row) do
        for column, b in pairs(right.row) do add(row, column, weight * a * volume * h[left.axis][right.axis] * b) end
      end
    end
  end
end

function SCHEMES.published(geometry, cell, add)
  local here, volume, widths, over_centres = geometry.index(cell), geometry.volume(cell), geometry.widths, {}
  local function flux(weight, to, from)
    add(here, geometry.index(to), -weight)
    add(here, geometry.index(from), weight)
  end
  for d = 1, 3 do over_centres[d] = (cell[d] - 1) / math.max(1, geometry.n[d] - 1) end
  add(here, here, volume * geometry.kappa2(over_centres))
  for d = 1, 3 do
    for side = -1, 1, 2 do
      local h = geometry.tensor(moved(geometry.shares(cell), d, side / 2 / geometry.n[d]))
      local across = moved(cell, d, side)
      flux(volume / widths[d] ^ 2 * h[d][d], across, cell)
      for _, e in ipairs({ d % 3 + 1, (d + 1) % 3 + 1 }) do
        local weight, third = side * volume / (4 * widths[d] * widths[e]), 6 - d - e
        flux(weight * h[e][d], moved(across, e, 1), moved(across, e, -1))
        flux(weight * h[e][e == 1 and third or d], moved(cell, e, 1), moved(cell, e, -1))
      end
    end
  end
end

--- A as a list of rows, and V's diagonal, over all cells. Land that the scheme leaves out has a 1 on the diagonal.
return function(grid, model)
  local geometry, a, volumes = geometry_of(grid, model), {}, {}
  for row, cell in ipairs(geometry.cells) do
    a[row], volumes[row] = {}, geometry.volume(cell)
    for column = 1, #geometry.cells do a[row][column] = 0 end
  end
  local function add(row, column, value) a[row][column] = a[row][column] + value end
  for row, cell in ipairs(geometry.cells) do
    if model.scheme == "published" or geometry.is_water(cell) then
      SCHEMES[model.scheme](geometry, cell, add)
    else
      add(row, row, 1)
    end
  end
  return a, volumes
end

-- track:krige() for very many samples in which time plays no part: a fitted SA model, and a broad term beside it.
local broad_term = require("plume.types.krige.broad_term")
local core = require("plume.core")

--- Three times what dense kriging keeps. With fewer, its richer covariance gains more than its thinning loses.
local FEWEST_FILLED = 12000
--- A fit takes some tens of factorisations, and at this size each takes seconds.
local MOST_OPERATIONS = 1e11
--- The factor and its selected inverse then take about 2 GB.
local MOST_ENTRIES = 1e8
--- The broad term's copies then take as much.
local MOST_CELLS = 600000

--- A function that gives a row's cell as i, j, k and its number, or nothing on land and outside the grid.
---@param grid Grid
---@return fun(row: table): integer?, integer?, integer?, integer?
local function locator(grid)
  local nx, _, nz = table.unpack(grid.cells)
  local wet, by_degrees, top = grid.wet, grid.has_positions, grid.edges.z[1]
  return function(row)
    local z = top <= 0 and math.max(row.z, top) or row.z
    local i, j, k = grid:locate(by_degrees and row.lat and { lat = row.lat, lon = row.lon, depth = z }
      or { row.x, row.y, z })
    local cell = i and k + nz * (i - 1 + nx * (j - 1))
    if cell and wet[cell] then return i, j, k, cell end
  end
end

--- Whether the samples fill enough cells, and vary within a layer.
---@param track Track
---@param grid Grid
---@return boolean
local function fills(track, grid)
  local locate, filled, count, first, varies = locator(grid), {}, 0, {}, false
  for n = 1, #track do
    local row = track[n]
    local _, _, k, cell = locate(row)
    if cell and not filled[cell] then
      filled[cell], count, first[k] = true, count + 1, first[k] or row.value
      varies = varies or row.value ~= first[k]
      if varies and count >= FEWEST_FILLED then return true end
    end
  end
  return false
end

---@param track Track
---@param grid Grid
---@param options table
---@return boolean
local function suits(track, grid, options)
  local ranges = track.ranges
  local timeless = options.memory == false or options.memory == nil
    and (not ranges.time or ranges.time[1] == ranges.time[2])
  if not timeless or #track < FEWEST_FILLED or grid.wet_cells > MOST_CELLS then return false end
  if not (ranges.x or grid.has_positions) or not fills(track, grid) then return false end
  local operations, entries = core.factor_cost(grid)
  return operations <= MOST_OPERATIONS and entries <= MOST_ENTRIES
end

--- The rows that are in the water and are no gross errors, each once, and their cells.
---@param track Track
---@param grid Grid
---@param screen? boolean
---@return table[], {i: integer, j: integer, k: integer}[]
local function sound_rows(track, grid, screen)
  local locate, gross, seen, rows, cells = locator(grid), {}, {}, {}, {}
  for _, row in ipairs(track:bin(grid, { screen = screen }).rejected) do gross[row.row] = true end
  for n = 1, #track do
    local row = track[n]
    local i, j, k = locate(row)
    local key = string.pack("ddddd", row.lon or row.x, row.lat or row.y, row.z, row.time or 0, row.value)
    if i and not gross[n] and not seen[key] then
      seen[key], rows[#rows + 1], cells[#cells + 1] = true, row, { i = i, j = j, k = k }
    end
  end
  return rows, cells
end

--- Each layer's mean. Those without samples are interpolated, and held beyond the ends.
---@param grid Grid
---@param rows table[]
---@param cells {k: integer}[]
---@return number[]
local function layer_means(grid, rows, cells)
  local sums, counts, means, above = {}, {}, {}, nil
  for n, row in ipairs(rows) do
    local k = cells[n].k
    sums[k], counts[k] = (sums[k] or 0) + row.value, (counts[k] or 0) + 1
  end
  for k = 1, grid.cells[3] do
    means[k] = counts[k] and sums[k] / counts[k] or means[above]
    if counts[k] then
      for between = (above or 0) + 1, k - 1 do
        means[between] = above and means[above] + (means[k] - means[above]) * (between - above) / (k - above)
          or means[k]
      end
      above = k
    end
  end
  return means
end

---@param track Track
---@param grid Grid
---@param means number[] by layer
---@return Field
local function mean_field(track, grid, means)
  local values = {}
  for column = 0, grid.cells[1] * grid.cells[2] - 1 do table.move(means, 1, #means, column * #means + 1, values) end
  return core.Field(grid, { values }, { name = track.name, units = track.units })
end

--- 0 and up for what cannot be negative, as a calibrated prior has it, which is asked on a single cell.
---@param samples Track
---@return number[]?
local function natural_bounds(samples)
  local grid = core.Grid({ cells = { 1, 1, 1 }, x = { 0, 1 }, y = { 0, 1 }, z = { 0, 1 } })
  local least = mean_field(samples, grid, { samples.ranges.value[1] })
  return core.Model(grid, "SI", { sd = 1, range = 1 }):prior(least).bounds
end

---@param track Track
---@param grid Grid
---@param options table
---@return Belief
local function krige(track, grid, options)
  local rows, cells = sound_rows(track, grid, options.screen)
  local means = layer_means(grid, rows, cells)
  rows.name, rows.units = track.name, track.units
  rows.noise = not track.sd_is_noise and track.noise or nil
  local samples = core.Track(rows)
  for n, row in ipairs(rows) do
    row.value = row.value - means[cells[n].k]
    row.time, cells[n].value = nil, row.value
  end
  local covariates = broad_term(grid, cells)
  local fit = core.Fit(core.Track(rows), "SA",
    { grid = grid, covariates = covariates, beta_variance = 1, noise = options.noise })
  if fit.reason == "interrupted" then core.fail("Track:krige: interrupted") end
  local bounds = options.bounds
  if bounds == nil then bounds = natural_bounds(samples) end
  local prior = fit.model:prior(mean_field(track, grid, means),
    { covariates = covariates, beta_variance = 1, calibrate = false, bounds = bounds })
  return prior:condition(samples, { noise = options.noise or samples.sd_is_noise and "sd" or fit.model.noise })
end

return { suits = suits, krige = krige }

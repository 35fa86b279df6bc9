-- What follows a fit: kriging, residuals, cross-validation, and the findings about its data and covariates.
local class = require("plume.class")
local core = require("plume.core")
local format = require("plume.format")

local checks = {}

local OUTLIERS_SHOWN = 5

--- At most about this many rows are looked at for how a covariate varies within cells.
local ROWS_TRIED = 1000

--- That variation is worth a word at this share of the noise, and of the data's sd in case there is no noise.
local NOTABLE_OF_NOISE, NOTABLE_OF_SD = 0.5, 0.01

--- A function of a fit that works its result out once. The result is kept, and freed, with the fit.
---@param work fun(fit: userdata): any
---@return fun(fit: userdata): any
function checks.remembered(work)
  return function(fit)
    local kept = core.fit_inputs(fit)
    kept[work] = kept[work] or { work(fit) }
    return kept[work][1]
  end
end

local change_in_time = checks.remembered(require("plume.types.fit.time_dependence"))

--- The finding that the water changed while the track was measured.
---@param fit userdata
---@return string?
function checks.simultaneous(fit)
  return change_in_time(fit) and "The samples depend on time: those of one place differ more the longer they lie "
    .. "apart. A fit takes them as simultaneous, so its map is of no date and its sd does not hold for one. Use "
    .. "track:krige(), which maps in space and time." or nil
end

--- The place of the cell that has this position in a list over cells.
---@param grid Grid
---@param cell integer
---@return table
function checks.place_of(grid, cell)
  local nx, _, nz = table.unpack(grid.cells)
  local column = (cell - 1) // nz
  return { i = column % nx + 1, j = column // nx + 1, k = (cell - 1) % nz + 1 }
end

--- Enough significant digits to show a difference beside a value that may be far larger.
---@param value number
---@param difference number
---@return integer
function checks.digits_to_show(value, difference)
  local ratio = math.abs(value / difference)
  return ratio > 1 and ratio < 1e12 and 3 + math.floor(math.log(ratio, 10)) or 3
end

---@param fit userdata
---@param options nil
---@return Belief
local function prior(fit, options)
  core.options("Fit:prior", options, {})
  local inputs = core.fit_inputs(fit)
  -- The fit has already learnt from these data all that calibration would.
  return fit.model:prior(0, { covariates = inputs.covariates, beta_variance = inputs.beta_variance, calibrate = false })
end

--- The values of a field of one frame, as a track.
---@param field Field
---@return Track
local function samples_of(field)
  if field.frames > 1 then
    core.fail(("Fit:krige: the data are %d frames, and a map is made from one set of observations; try "
      .. "fit:prior():condition(track)"):format(field.frames))
  end
  local grid, rows = field.grid, {}
  for cell, value in ipairs(field:values()) do
    if value == value then
      local x, y, z = grid:centre(checks.place_of(grid, cell))
      rows[#rows + 1] = { x, y, z, value }
    end
  end
  return core.Track(rows)
end

---@param fit userdata
---@param options? { calibrate: boolean|string }
---@return Belief
local function krige(fit, options)
  options = core.options("Fit:krige", options, { "calibrate" })
  local track = class.name(fit.data) == "Track" and fit.data or samples_of(fit.data)
  local noise = core.fit_inputs(fit).row_noise and "sd" or fit.model.noise
  return prior(fit):condition(track, { noise = noise, calibrate = options.calibrate })
end

---@param fit userdata
---@param options? { by: string }
---@return table
local function cross_validate(fit, options)
  local by = core.options("Fit:cross_validate", options, { "by" }).by
  local result = core.leave_out(fit, by)
  result.data, result.depends_on_time = fit.data, change_in_time(fit) ~= nil
  return setmetatable(result, core.metatables.CrossValidation)
end

---@param fit userdata
---@param options nil
---@return Field|Track
local function residuals(fit, options)
  core.options("Fit:residuals", options, {})
  return core.leave_out(fit, "observation").residuals
end

--- "row 37 (31.2, where 27.5 is predicted: 8.1 sd)", for each of the largest.
---@param result table of a cross-validation
---@return string[]
local function describe_outliers(result)
  local texts = {}
  for n, outlier in ipairs(table.move(result.outliers, 1, OUTLIERS_SHOWN, 1, {})) do
    local where = outlier.row and ("row %d"):format(outlier.row)
      or ("frame %d, i = %d, j = %d, k = %d"):format(outlier.frame, outlier.i, outlier.j, outlier.k)
    local digits = checks.digits_to_show(outlier.value, outlier.value - outlier.predicted)
    texts[n] = ("%s (%s where %s is predicted, %+.1f sd)")
      :format(where, format.number(outlier.value, digits), format.number(outlier.predicted, digits), outlier.residual)
  end
  texts[#texts + 1] = result.outlier_count > #texts and ("and %d more"):format(result.outlier_count - #texts) or nil
  return texts
end

class.extend("CrossValidation", {
  summary = function(result)
    local units = format.units(result.predicted.units)
    local rows = {
      { "RMSE", format.number(result.rmse) .. units },
      { "CRPS", format.number(result.crps) .. units },
      { "coverage", ("%.3f are within their 95%% interval"):format(result.coverage) },
    }
    if result.depends_on_time then
      rows[3][2] = rows[3][2] .. ", which does not hold for the map"
      rows[4] = { "unsound", "the samples depend on time, and a fit takes them as simultaneous; use track:krige()" }
    end
    for n, text in ipairs(describe_outliers(result)) do rows[#rows + 1] = { n == 1 and "outliers" or "", text } end
    return format.summary(("Cross-validation of %s, leaving out each %s")
      :format(format.count(result.count, "value"), result.by), rows)
  end,
  methods = {
    write = function(result, path)
      require("plume.csv").write(path, { "by", "count", "rmse", "crps", "coverage" },
        { { result.by, result.count, result.rmse, result.crps, result.coverage } })
    end,
  },
})

class.extend("Fit", {
  methods = { prior = prior, krige = krige, cross_validate = cross_validate, residuals = residuals },
  properties = { data = function(fit) return core.fit_inputs(fit).data end },
})

--- The finding that names a track's outliers. A fit that was cut short is no judge of them.
checks.outliers = checks.remembered(function(fit)
  if class.name(fit.data) ~= "Track" or not (fit.converged or fit.reason == "stalled") then return end
  local result = core.leave_out(fit, "observation")
  if result.outlier_count == 0 then return end
  return ("The track has %s: %s. Look at %s; if the values are right, the field is rougher there than the model "
    .. "allows."):format(format.count(result.outlier_count, "outlier"), table.concat(describe_outliers(result), ", "),
      ("fit.data[%d]"):format(result.outliers[1].row))
end)

--- The finding of covariates that the data cannot tell apart.
checks.collinear = checks.remembered(function(fit)
  local found = core.fit_collinear(fit)
  if #found == 0 then return end
  local effect = core.fit_inputs(fit).beta_variance and "only beta_variance decides how they share the trend"
    or "their own coefficients are set to 0"
  return ("The covariates are collinear: where there are data, %s %s a combination of the earlier ones, so %s. Leave "
    .. "%s out; or for powers of a coordinate, subtract its middle first."):format(
      (#found == 1 and "number " or "numbers ") .. table.concat(found, ", "), #found == 1 and "is" or "are",
      #found == 1 and effect:gsub("their own coefficients are", "its own coefficient is") or effect,
      #found == 1 and "it" or "them")
end)

--- By how much the trend at a row's own place exceeds that at its cell's centre, for each covariate function.
---@param fit userdata
---@param row table
---@return table<integer, number>
local function trend_within_cell(fit, row)
  local grid, beta, differences = fit.model.grid, fit.beta, {}
  local place = row.lat and grid.has_positions and { lat = row.lat, lon = row.lon, depth = row.z }
    or { row.x, row.y, row.z }
  for n, covariate in pairs(core.fit_inputs(fit).functions) do
    differences[n] = beta[n] * (covariate(grid:metres(place)) - covariate(grid:centre(place)))
  end
  return differences
end

--- The finding that a covariate function varies enough within cells to pass for noise.
checks.within_cells = checks.remembered(function(fit)
  local track = fit.data
  if class.name(track) ~= "Track" or not next(core.fit_inputs(fit).functions) then return end
  local count, squares, each = 0, 0, {}
  for n = 1, #track, #track // ROWS_TRIED + 1 do
    local sum = 0
    local differences = core.try(trend_within_cell, fit, track[n]) -- a row may be outside, or a function undefined
    for _, difference in pairs(differences or {}) do sum = sum + difference end
    if differences and math.abs(sum) < math.huge then
      count, squares = count + 1, squares + sum ^ 2
      for number, difference in pairs(differences) do each[number] = (each[number] or 0) + difference ^ 2 end
    end
  end
  local size, worst = math.sqrt(squares / count), next(each)
  if count == 0 or size <= math.max(NOTABLE_OF_NOISE * fit.model.noise, NOTABLE_OF_SD * fit.diagnostics.sd) then
    return
  end
  for number, sum in pairs(each) do worst = sum > each[worst] and number or worst end
  return ("Covariate %d is taken at each cell's centre. At the samples' own places the trend differs by %s (root mean "
    .. "square), which counts as noise and can shift beta. Try finer cells along the axis where it changes.")
    :format(worst, format.number(size, 2))
end)

return checks

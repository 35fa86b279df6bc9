-- How a model prints: in the data's terms, not as its parameters.
local class = require("plume.class")
local core = require("plume.core")
local extension = require("plume.extension")
local format = require("plume.format")
local grid_text = require("plume.types.grid")

local model_text = {}

local STEPS = 9

--- The size of a factor whose variances take a few seconds. A mission's grid is about a tenth of either.
local QUICK_OPERATIONS, QUICK_CELLS = 2e10, 2e5

--- The correlation at a range.
local AT_RANGE = 0.05

--- An exact figure that differs from the formula's by this share is shown beside it.
local NOTABLE = 0.1

--- The obliquity from which the principal ranges are shown. An ellipse of 5:4 has it at 45 degrees.
local OBLIQUE = 1.025

--- The local summaries at a thinned lattice of wet cells.
---@param model userdata
---@return table[]
function model_text.summaries(model)
  local grid, found = model.grid, {}
  local wet, nx, ny, nz = grid.wet, table.unpack(grid.cells)
  local function visit(stride_x, stride_y, stride_z)
    for j = (stride_y + 1) // 2, ny, stride_y do
      for i = (stride_x + 1) // 2, nx, stride_x do
        for k = (stride_z + 1) // 2, nz, stride_z do
          if wet[((j - 1) * nx + i - 1) * nz + k] then found[#found + 1] = model:at({ i = i, j = j, k = k }) end
        end
      end
    end
  end
  if model.kind ~= "NA" then return { model:at({ i = 1, j = 1, k = 1 }) } end
  visit((nx - 1) // STEPS + 1, (ny - 1) // STEPS + 1, (nz - 1) // STEPS + 1)
  if #found == 0 then visit(1, 1, 1) end
  return found
end

--- The least, the median and the greatest of pick(summary) over the summaries.
---@param summaries table[]
---@param pick fun(summary: table): number
---@return number, number, number
function model_text.spread(summaries, pick)
  local values = {}
  for n, summary in ipairs(summaries) do values[n] = pick(summary) end
  table.sort(values, function(a, b) return a == a and (b ~= b or a < b) end)
  return values[1], (values[(#values + 1) // 2] + values[#values // 2 + 1]) / 2, values[#values]
end

--- "NA model of salinity"
---@param model userdata
---@param noun string
---@return string
function model_text.heading(model, noun)
  local nx, ny, nz = table.unpack(model.grid.cells)
  local details = { ("%d x %d x %d cells"):format(nx, ny, nz), format.count(#model.theta, "parameter") }
  if model.form == "tensor" then details[#details + 1] = "tensor form" end
  if model.scheme ~= "conservative" then details[#details + 1] = model.scheme .. " scheme" end
  return ("%s %s%s: %s"):format(model.kind, noun, model.name and " of " .. model.name or "",
    table.concat(details, ", "))
end

--- The place of the wet cell nearest to the middle of a grid, counting in cells.
---@param grid Grid
---@return { i: integer, j: integer, k: integer }
local function middle_of(grid)
  local nx, ny, nz = table.unpack(grid.cells)
  local place, least = nil, math.huge
  for n, wet in ipairs(grid.wet) do
    local i, j, k = (n - 1) // nz % nx + 1, (n - 1) // (nz * nx) + 1, (n - 1) % nz + 1
    local away = (i - (nx + 1) / 2) ^ 2 + (j - (ny + 1) / 2) ^ 2 + (k - (nz + 1) / 2) ^ 2
    if wet and away < least then place, least = { i = i, j = j, k = k }, away end
  end
  return place
end

--- "300 m", or "300 m, from 120 to 450".
---@param unit string
---@param least number
---@param median number
---@param most number
---@return string
local function describe_spread(unit, least, median, most)
  local text, low, high = format.number(median, 3) .. unit, format.number(least, 3), format.number(most, 3)
  return low == high and text or ("%s, from %s to %s"):format(text, low, high)
end

--- Whether the exact variances and correlations would not keep the user waiting.
---@param model userdata
---@return boolean
local function is_quick(model)
  if model.grid.wet_cells > QUICK_CELLS then return false end
  local of_q, _, of_a = core.factor_cost(model.grid)
  return (model.scheme == "published" and of_q or of_a) <= QUICK_OPERATIONS
end

--- How far from the middle of the grid, along an axis, the exact correlation falls to that of a range: the mean of both
--- ways. If it falls so far in neither, it gives how far the water reaches, and true. Nil for NA, whose ranges vary,
--- and where it cannot be had quickly.
---@param model userdata
---@param axis integer
---@return number?
---@return boolean? beyond
function model_text.range_on_grid(model, axis)
  local from = model.kind ~= "NA" and is_quick(model) and middle_of(model.grid)
  local correlation = from and core.try(model.correlation, model, from)
  if not correlation then return nil end
  local grid, index, sum, ways = model.grid, ({ "i", "j", "k" })[axis], 0, 0
  local origin, reach = select(axis, grid:centre(from)), 0
  for step = -1, 1, 2 do
    local place, near, before = { i = from.i, j = from.j, k = from.k }, 0, 1
    for n = from[index] + step, step > 0 and grid.cells[axis] or 1, step do
      place[index] = n
      local far, value = math.abs(select(axis, grid:centre(place)) - origin), correlation:get(place)
      if value > 0 and value <= AT_RANGE then
        sum, ways = sum + near + (far - near) * math.log(before / AT_RANGE) / math.log(before / value), ways + 1
      end
      if value ~= value or value <= AT_RANGE then break end
      near, before, reach = far, value, math.max(reach, far)
    end
  end
  return ways > 0 and sum / ways or reach, ways == 0
end

--- The range along each axis that has more than one cell; SI has one for all.
---@param model userdata
---@param summaries table[]
---@return string[][]
local function range_rows(model, summaries)
  local rows, cells = {}, model.grid.cells
  for n, axis in ipairs({ "x", "y", "z" }) do
    if cells[n] > 1 and not (model.kind == "SI" and rows[1]) then
      local least, median, most = model_text.spread(summaries, function(summary) return summary.range[n] end)
      local text = describe_spread(" m", least, median, most)
      local range, beyond = model_text.range_on_grid(model, n)
      if range and (range / median - 1 > NOTABLE or 1 - range / median > NOTABLE and not beyond) then
        text = ("%s in open water, %s%s m on this grid"):format(text, beyond and "over " or "", format.number(range, 3))
      end
      rows[#rows + 1] = { model.kind == "SI" and "range" or "range " .. axis, text }
    end
  end
  return rows
end

--- How much longer the principal ranges are than those along the axes: 1 if they lie along them.
---@param summary table
---@return number
local function obliquity(summary)
  local principal, range = summary.principal, summary.range
  return principal[1] / range[1] * principal[2] / range[2] * principal[3] / range[3]
end

--- "azimuth 45, dip 3.2", the azimuth being from north too where that is not along y.
---@param azimuth number
---@param dip number
---@param grid Grid
---@return string
local function describe_direction(azimuth, dip, grid)
  if azimuth >= 179.5 then azimuth, dip = 0, -dip end
  if math.abs(dip) >= 89.95 then return "vertical" end
  local north, text = grid_text.north(grid) or 0, ("azimuth %.0f"):format(azimuth)
  local bearing = (azimuth - north + 0.5) // 1 % 360
  if math.abs(north) >= 1 then text = ("%s from y (%.0f from north)"):format(text, bearing) end
  if grid.cells[3] == 1 then return text end
  return ("%s, dip %s"):format(text, math.abs(dip) < 5e-4 and "0" or format.number(dip, math.abs(dip) > 89 and 3 or 2))
end

--- The principal ranges, unless those along the axes say as much. Those of NA vary, so one stands for them.
---@param model userdata
---@param summaries table[]
---@return string[][]
local function principal_rows(model, summaries)
  local grid, rows = model.grid, {}
  local here = model.kind == "NA" and model:at(middle_of(grid)) or summaries[1]
  if select(3, model_text.spread(summaries, obliquity)) < OBLIQUE then return rows end
  for _, cells in ipairs(grid.cells) do
    local n = #rows + 1
    rows[n] = cells > 1 and { n == 1 and "principal" or "", ("%s m, %s"):format(format.number(here.principal[n], 3),
      describe_direction(here.azimuth[n], here.dip[n], grid)) } or nil
  end
  return model.kind == "NA" and rows[1] and { { "longest", rows[1][2] .. ", at mid-grid" } } or rows
end

--- The least, the median and the greatest exact sd as a list, or nil if they are not quick.
---@param model userdata
---@return number[]?
local function exact_sd(model)
  if not is_quick(model) then return nil end
  local variances = {}
  for _, value in ipairs(model:variance():values()) do variances[#variances + 1] = value == value and value or nil end
  return { model_text.spread(variances, math.sqrt) }
end

--- Rows of a label and its text: the ranges, the standard deviation and the noise. The sd is the exact one, if that
--- can be had.
---@param model userdata
---@return string[][]
function model_text.rows(model)
  local summaries, units = model_text.summaries(model), format.units(model.units)
  local exact = core.try(exact_sd, model)
  local rows, principal = range_rows(model, summaries), principal_rows(model, summaries)
  table.move(principal, 1, #principal, #rows + 1, rows)
  local least, median, most = model_text.spread(summaries, function(summary) return math.sqrt(summary.variance) end)
  rows[#rows + 1] = { "sd", describe_spread(units, table.unpack(exact or { least, median, most })) }
  if not exact then
    rows[#rows + 1] = { "", "(in open water; :variance() gives that on this grid)" }
  elseif math.abs(exact[2] / median - 1) > NOTABLE then
    rows[#rows][2] = ("%s (%s in open water)"):format(rows[#rows][2], format.number(median, 3))
  end
  rows[#rows + 1] = { "noise", format.number(model.noise, 3) .. units }
  return rows
end

local write_netcdf = core.metatables.Model.methods.save

---@param model Model
---@param path string
local function save(model, path)
  extension.check(path, { "netCDF" }, "a model is saved as netCDF, so use .nc")
  write_netcdf(model, path)
end

class.extend("Model", {
  methods = { save = save },
  heading = function(model) return model_text.heading(model, "model") end,
  summary = function(model) return format.summary(model_text.heading(model, "model"), model_text.rows(model)) end,
})
class.extend("Fit", { heading = function(fit) return model_text.heading(fit.model, "fit") end })

return model_text

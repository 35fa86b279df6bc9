-- How a model prints: in the data's terms, not as its parameters.
local class = require("plume.class")
local format = require("plume.format")

local model_text = {}

local STEPS = 9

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
  return values[1], values[(#values + 1) // 2], values[#values]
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

--- Rows of a label and its text: the ranges, the standard deviation and the noise.
---@param model userdata
---@return string[][]
function model_text.rows(model)
  local summaries, units, rows = model_text.summaries(model), model.units and " " .. model.units or "", {}
  if units:find("^ [%d.]") then units = " (" .. model.units .. ")" end
  local function add(label, unit, pick)
    local least, median, most = model_text.spread(summaries, pick)
    local text = format.number(median, 3) .. unit
    if format.number(least, 3) ~= format.number(most, 3) then
      text = ("%s, from %s to %s"):format(text, format.number(least, 3), format.number(most, 3))
    end
    rows[#rows + 1] = { label, text }
  end
  for n, axis in ipairs(model.kind == "SI" and { "" } or { " x", " y", " z" }) do
    add("range" .. axis, " m", function(summary) return summary.range[n] end)
  end
  add("sd", units, function(summary) return math.sqrt(summary.variance) end)
  rows[#rows + 1] = { "noise", format.number(model.noise, 3) .. units }
  return rows
end

class.extend("Model", {
  summary = function(model) return format.summary(model_text.heading(model, "model"), model_text.rows(model)) end,
})

return model_text

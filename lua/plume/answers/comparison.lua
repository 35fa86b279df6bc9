-- field:compare and belief:compare: how their result prints, and how it is written.
local class = require("plume.class")
local core = require("plume.core")
local csv = require("plume.csv")
local format = require("plume.format")

---@class ErrorScores
---@field count integer
---@field bias number
---@field rmse number
---@field crps? number
---@field coverage? number
---@field z? number the centre of a layer

---@class Comparison: ErrorScores
---@field layers ErrorScores[]
---@field rows table[]
---@field seen? integer
---@field name string
---@field units string

---@param label string
---@param scores ErrorScores
---@return string[]
local function score_row(label, scores)
  return { label, tostring(scores.count), format.number(scores.bias, 3), format.number(scores.rmse, 3),
    scores.crps and format.number(scores.crps, 3), scores.coverage and ("%.3f"):format(scores.coverage) }
end

---@param comparison Comparison
---@return string
local function summary(comparison)
  local rows = { { "depth (m)", "samples", "bias", "RMSE", comparison.crps and "CRPS",
    comparison.crps and "95% coverage" }, score_row("all", comparison) }
  for n, layer in ipairs(comparison.layers) do rows[n + 2] = score_row(format.number(layer.z), layer) end
  local units = format.units(comparison.units)
  local lines = { ("Comparison at %s: mapped less measured%s%s"):format(format.count(comparison.count, "sample"),
    comparison.name ~= "" and " " .. comparison.name or "", units ~= "" and ", in" .. units or ""),
    format.columns(rows, "rrrrrr", "  ") }
  if (comparison.seen or 0) > 0 then
    lines[3] = ("  The belief has already seen %d of these samples, which flatters it.\n"
      .. "  Compare it with other samples, or use evaluate."):format(comparison.seen)
  end
  return table.concat(lines, "\n")
end

--- The columns of each table that can be written; one that no row has is left out.
local COLUMNS = {
  sample = { "row", "time", "x", "y", "lat", "lon", "z", "segment", "value", "mapped", "error", "sd" },
  layer = { "layer", "z", "count", "bias", "rmse", "crps", "coverage" },
}
local TITLES = { z = "depth", value = "measured" }

---@param comparison Comparison
---@param path string
---@param options? table
local function write(comparison, path, options)
  local by = core.options("Comparison:write", options, { "by", "overwrite" }).by or "sample"
  if not COLUMNS[by] then core.type_error("Comparison:write", "by", '"sample" or "layer"', by) end
  local rows, known, keys, header = by == "layer" and comparison.layers or comparison.rows, {}, {}, {}
  for _, row in ipairs(rows) do
    for key in pairs(row) do known[key] = true end
  end
  for _, key in ipairs(COLUMNS[by]) do
    if known[key] then keys[#keys + 1], header[#header + 1] = key, TITLES[key] or key end
  end
  csv.write(path, header, function(n)
    local row, cells = rows[n], {}
    if not row then return nil end
    for column, key in ipairs(keys) do
      cells[column] = key == "time" and row.time and core.format_time(row.time) or row[key]
    end
    return cells
  end)
end

local function plot(comparison, options) require("plume.plot.figure").of_object(comparison, options) end

local Comparison = class.extend("Comparison", { summary = summary, methods = { plot = plot, write = write } })

for _, name in ipairs({ "Field", "Belief" }) do
  local function compare(map, track, options)
    return setmetatable(core.compare(map, track, options, name .. ":compare"), Comparison)
  end
  class.extend(name, { methods = { compare = compare } })
end

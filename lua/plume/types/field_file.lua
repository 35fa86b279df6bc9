-- Fields as CSV, and how the contents of a netCDF file print.
local class = require("plume.class")
local core = require("plume.core")
local extension = require("plume.extension")
local format = require("plume.format")

local MOST_LISTED = 40

--- A row for each wet cell of each frame.
---@param field Field
---@param path string
local function write_csv(field, path)
  local grid, times = field.grid, field.times
  local edges, wet, located = grid.edges, grid.wet, grid.has_positions
  local nx, ny, nz = table.unpack(grid.cells)
  local header = located and { "x", "y", "z", "lat", "lon" } or { "x", "y", "z" }
  local width = #header
  header[width + 1] = times and "time" or "frame"
  header[width + 2] = field.name ~= "" and field.name or "value"
  local function centre(axis, n) return (edges[axis][n] + edges[axis][n + 1]) / 2 end
  local next_row = coroutine.wrap(function()
    for frame = 1, field.frames do
      local values, when = field:values(frame), times and core.format_time(times[frame]) or frame
      for column = 0, nx * ny - 1 do
        local row = { centre("x", column % nx + 1), centre("y", column // nx + 1), 0 }
        if located then row[4], row[5] = grid:latlon(row) end
        for k = 1, nz do
          row[3], row[width + 1], row[width + 2] = centre("z", k), when, values[column * nz + k]
          if wet[column * nz + k] then coroutine.yield(row) end
        end
      end
    end
  end)
  require("plume.csv").write(path, header, next_row)
end

local ADVICE = {
  ["a picture"] = 'draw one with field:plot{ file = "x.png" }',
  ["VTK"] = "use .nc, which ParaView and VisIt open",
  ["an Esri ASCII grid"] = "use .tif, which a GIS opens",
  ["HDF5"] = "use .nc, or give compact = true, whose netCDF-4 is HDF5",
}

local write_binary = core.metatables.Field.methods.write

class.extend("Field", {
  methods = {
    write = function(field, path, options)
      local promised = extension.format(path)
      local compressed = type(options) == "table" and (options.compact or options.precision)
      extension.check(path, { "netCDF", "GeoTIFF", "CSV", compressed and "HDF5" or nil },
        ADVICE[promised] or "use .nc for netCDF, .tif for GeoTIFF or .csv for a table")
      if promised ~= "CSV" then return write_binary(field, path, options) end
      if next(core.options("Field:write", options, { "compact", "precision", "title", "overwrite" })) then
        core.fail("Field:write: compact, precision and title are for netCDF files, not for CSV")
      end
      write_csv(field, path)
    end,
  },
})

--- Those with the most dimensions come first, since they are what a user looks for.
---@param variables table[]
---@return string[][]
local function variable_rows(variables)
  local rows, left_out = {}, 0
  local has_fields = false
  for _, variable in ipairs(variables) do has_fields = has_fields or variable.cells ~= nil end
  for rank = 8, has_fields and 2 or 1, -1 do
    for _, variable in ipairs(variables) do
      if #variable.dimensions == rank and #rows == MOST_LISTED then
        left_out = left_out + 1
      elseif #variable.dimensions == rank then
        rows[#rows + 1] = { variable.name, "(" .. table.concat(variable.dimensions, ", ") .. ")", variable.units,
          variable.description }
      end
    end
  end
  if left_out > 0 then rows[#rows + 1] = { "...", ("%d more in .variables"):format(left_out) } end
  return rows
end

--- Descriptions are cut to the window, or left out where it has no room for them.
---@param rows string[][]
---@return string
local function variable_table(rows)
  local leads = {}
  for n, row in ipairs(rows) do leads[n] = { row[1], row[2], row[3] or "", "|" } end
  local room = format.width() - utf8.len(format.columns(leads, nil, "    "):match("[^\n]*"))
  for _, row in ipairs(rows) do row[4] = row[4] and room >= 10 and format.cut(row[4], room) or nil end
  return format.columns(rows, nil, "    ")
end

---@param axis table
---@return string
local function describe_range(axis)
  if not axis.range then return "" end
  local show = axis.axis == "time" and core.format_time or function(value) return format.number(value, 6) end
  local least, most = table.unpack(axis.range)
  local text = least == most and show(least) or show(least) .. " to " .. show(most)
  return axis.axis == "time" and text or text .. " " .. axis.units
end

---@param axes table[]
---@return string[][]
local function axis_rows(axes)
  local rows = {}
  for _, role in ipairs({ "x", "y", "z", "time", "position" }) do
    for _, axis in ipairs(axes) do
      if axis.axis == role then
        rows[#rows + 1] = { role, axis.name, role == "position" and "" or tostring(axis.length), describe_range(axis) }
      end
    end
  end
  return rows
end

local Contents = class.extend("Contents", {
  summary = function(contents)
    local parts = { ("netCDF file %s"):format(contents.path:gsub("%c", "?")) }
    local variables, axes = variable_rows(contents.variables), axis_rows(contents.axes)
    parts[2] = #variables > 0 and "  variables\n" .. variable_table(variables) or "  no variables"
    local lack = parts[2]:find("nSCHISM_hgrid_") and "  its mesh is in SCHISM's out2d file, which Field.read finds"
      or "  no variable is on a grid"
    parts[3] = #axes > 0 and "  axes\n" .. format.columns(axes, "llr", "    ") or lack
    return table.concat(parts, "\n")
  end,
})

local list_contents = core.Field.info

---@param path string
---@return table
function core.Field.info(path)
  return setmetatable(list_contents(path), Contents)
end

-- The public forecasts on which the manual's figures are measured. They are not part of Plume.
local core = require("plume.core")

local forecasts = {}

local TOP_TEN_METRES = { depths = { 0.5, 1.5, 2.5, 3.5, 4.5, 5.5, 6.5, 7.5, 8.5, 9.5 } }

---@class PublicForecast
---@field name string
---@field file string
---@field variable string
---@field options? table of Field.read
---@field box? {x: integer[], y: integer[]} the edges to crop between

---@type PublicForecast[]
forecasts.list = {
  { name = "NorFjords salt", file = "norfjords_roms.nc", variable = "salt", options = TOP_TEN_METRES },
  { name = "NorFjords temp", file = "norfjords_roms.nc", variable = "temp", options = TOP_TEN_METRES },
  { name = "CMEMS", file = "cmems_med.nc", variable = "so" },
  { name = "MITgcm", file = "mitgcm_curvilinear.nc", variable = "S" },
  { name = "FOAM box", file = "foam_arctic.nc", variable = "so", box = { x = { 40, 64 }, y = { 20, 42 } } },
}

---@type PublicForecast
forecasts.large = { name = "FOAM", file = "foam_arctic.nc", variable = "so" }

---@param folder string that holds ocean/
---@param forecast PublicForecast
---@return userdata
function forecasts.read(folder, forecast)
  local field = core.Field.read(folder .. "/ocean/" .. forecast.file, forecast.variable, forecast.options)
  local box, edges = forecast.box, field.grid.edges
  if not box then return field end
  return field:crop({ x = { edges.x[box.x[1]], edges.x[box.x[2]] }, y = { edges.y[box.y[1]], edges.y[box.y[2]] } })
end

return forecasts

-- The seven forecasts of `plume skill --data`: six real ones, which are not part of Plume, and the synthetic example.
local plume = require("plume")
local public = require("plume.script.forecasts")

local forecasts = {}

forecasts.EXAMPLE = "synthetic example"

---@type PublicForecast
local BALTIC = { name = "MIKE 3", file = "mike3_baltic.nc", variable = "salinity" }

---@param folder string that holds ocean/
---@return {name: string, field: Field}[]
function forecasts.read(folder)
  local list = {}
  for n, forecast in ipairs(public.list) do
    list[n] = { name = forecast.name, field = public.read(folder, forecast) }
  end
  list[#list + 1] = { name = BALTIC.name, field = public.read(folder, BALTIC) }
  list[#list + 1] = { name = forecasts.EXAMPLE, field = plume.Field.read(plume.example("forecast.nc"), "salinity") }
  return list
end

return forecasts

-- The benchmark's lines for fits to real forecasts, one for each that `context.data` holds.
local plume = require("plume")
local setting = require("plume.benchmark.setting")

local FORECASTS = {
  { name = "NorFjords", file = "ocean/norfjords_roms.nc", variable = "salt",
    options = { depths = { 0.5, 1.5, 2.5, 3.5, 4.5, 5.5, 6.5, 7.5, 8.5, 9.5 } } },
  { name = "FOAM", file = "ocean/foam_arctic.nc", variable = "so" },
}

---@param context Setting
---@return Line[]
return function(context)
  local lines = {}
  for _, forecast in ipairs(FORECASTS) do
    local path = setting.real_file(context, forecast.file)
    local function prepare()
      local data = plume.Field.read(path, forecast.variable, forecast.options):ar1().innovations
      return function() return setting.fit(data, "NA") end, function(fit)
        return fit.converged, ("%d evaluations, %d cells%s"):format(fit.evaluations, data.grid.wet_cells,
          fit.converged and "" or ", " .. fit.reason)
      end
    end
    lines[#lines + 1] = path and { work = "NA fit of a real forecast, " .. forecast.name, prepare = prepare }
  end
  return lines
end

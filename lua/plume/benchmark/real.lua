-- The benchmark's lines for fits to real forecasts, one for each that `context.data` holds.
local forecasts = require("plume.script.forecasts")
local setting = require("plume.benchmark.setting")

local LARGE_FRAMES, LARGE_TARGET = 20, 400

---@param context Setting
---@return Line[]
return function(context)
  local lines = {}
  for _, forecast in ipairs({ forecasts.list[1], forecasts.large }) do
    local path = setting.real_file(context, "ocean/" .. forecast.file)
    local function prepare()
      local data = forecasts.read(context.data, forecast):ar1().innovations
      if forecast == forecasts.large then data = data:slice(1, LARGE_FRAMES) end
      return function() return setting.fit(data, "NA") end, function(fit)
        return fit.converged, ("%d evaluations, %d cells%s"):format(fit.evaluations, data.grid.wet_cells,
          fit.converged and "" or ", " .. fit.reason)
      end
    end
    lines[#lines + 1] = path and { work = "NA fit of a real forecast, " .. forecast.name, prepare = prepare,
      target = forecast == forecasts.large and LARGE_TARGET or nil }
  end
  return lines
end

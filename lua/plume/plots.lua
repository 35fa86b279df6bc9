-- Gives the types their :plot. The code that draws is loaded with the first picture.
local class = require("plume.class")

local plots = {}

for _, name in ipairs({ "Field", "Track", "Path", "Fleet", "Model", "Fit", "Scores", "Variogram", "Belief" }) do
  local function plot(object, options) require("plume.plot.figure").of_object(object, options) end
  class.extend(name, { methods = { plot = plot } })
end

local function diagnose(fit, options) require("plume.plot.figure").of_object(fit, options, "diagnose") end
class.extend("Fit", { methods = { diagnose = diagnose } })

--- plume.plot
---@param ... table
function plots.plot(...)
  require("plume.plot.figure").of_lists(...)
end

--- plume.figure
---@param parts table
---@param options? table
function plots.figure(parts, options)
  require("plume.plot.figure").of_parts(parts, options)
end

return plots

-- A profile with depth downwards, and a belief's with its band.
local Scale = require("plume.chart.scale")
local format = require("plume.format")
local lines = require("plume.plot.lines")
local palette = require("plume.chart.palette")

local plot = { OPTIONS = { "range", "label" } }

--- The band is light enough for the line to show, and made of strips too thin to be seen as steps.
local BAND, STRIPS = 0xD3E4F3, 60

---@param profile table
---@return fun(view: View)
local function band_layer(profile)
  return function(view)
    for k = 2, view.page.cells and 0 or #profile do
      local above, below = profile[k - 1], profile[k]
      local function at(key, strip) return above[key] + strip / STRIPS * (below[key] - above[key]) end
      for strip = 1, above.value == above.value and below.value == below.value and STRIPS or 0 do
        view:mesh({ at("low", strip - 0.5), at("high", strip - 0.5) },
          { at("z", strip - 1), at("z", math.min(strip + 1, STRIPS)) }, { BAND })
      end
    end
  end
end

---@param profile table
---@param options PlotOptions
---@return Chart
function plot.chart(profile, options)
  local function series(key, label)
    local result = { x = {}, y = {}, label = label }
    for k, row in ipairs(profile) do result.x[k], result.y[k] = row[key], row.z end
    return result
  end
  local list = { lines.styled(series("value", profile.level and "mean"), 1, "both") }
  if not Scale.extent({ list[1].x }) then options:fail("the profile has no values; choose a place in the water") end
  if profile.level then
    list[2] = lines.styled(series("low", ("%g%% interval"):format(100 * profile.level)), 1, "dashed", palette.FAINT)
    list[3] = lines.styled(series("high"), 1, "dashed", palette.FAINT)
  end
  local edges = profile.grid.edges.z
  local panel = lines.panel(list,
    { label = options:text("label") or Scale.label(profile.name, profile.units), range = options:range("range") },
    { label = "depth (m)", reversed = true, range = { edges[1], edges[#edges] } })
  panel.shape = 1
  if profile.level then table.insert(panel.layers, 1, band_layer(profile)) end
  return { panels = { panel }, legend = lines.legend(list),
    titles = { ("profile at x = %s m, y = %s m"):format(format.number(profile.x, 7), format.number(profile.y, 7)) } }
end

return plot

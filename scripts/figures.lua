-- Draws our versions of the article's figures, from the synthetic example or from your files.
--
-- Give --forecast, to which SA and NA are then fitted, or --mean and --parameters. A figure whose data
-- are not given is left out. The figures of an earlier run move to DIR/previous.
local cli = require("plume.script.cli")
local diagrams = require("plume.study.diagrams")
local inputs = require("plume.script.inputs")
local parameters = require("plume.script.parameters")
local truth = require("plume.study.truth")

local FIGURES = { "figure1_ellipsoid", "figure2_splines", "figure3_basis", "figure4_vortex", "figure6_forecast",
  "figure7_prior_NA", "figure8_track", "figure9_scores", "figureS3_prior_SA" }

local parser = cli.parser()
parser:option("--out", "The folder for the figures."):argname("DIR"):count(1)
parser:option("--format", "png, svg or pdf.", "png"):argname("NAME"):convert(cli.choice({ "png", "svg", "pdf" }))
parser:option("--forecast", "A netCDF file, or several that are joined in time."):argname("FILE"):args("+")
parser:option("--mean", "The prior's mean, as netCDF. (default: the forecast's)"):argname("FILE")
parser:option("--parameters", "A Lua file that returns the theta of SA and NA, by name."):argname("FILE")
parser:option("--scheme", "The one that those parameters belong to: published or conservative.", "published")
  :argname("NAME"):convert(cli.choice({ "published", "conservative" }))
parser:option("--point", "Whose correlation is drawn, in metres. (default: placed as the article's)")
  :argname("X,Y,Z"):convert(cli.list(cli.number, 3))
parser:option("--truth", "The simulation study's --truth, for its vortex."):argname("FILE")
parser:option("--cells", "Cells along a side of the study's cube.", "30"):argname("N"):convert(cli.whole(3, 1000))
inputs.field_options(parser)
inputs.track_options(parser)
local options = parser:parse()

local synthetic = not (options.forecast or options.mean)
if synthetic and (options.track or options.parameters) then
  parser:error("--track and --parameters need the --mean or --forecast that they belong to")
elseif synthetic then
  options.forecast, options.track = plume.example("forecast.nc"), plume.example("track.csv")
elseif not (options.forecast or options.parameters) then
  parser:error("--mean needs --parameters, or a --forecast to fit")
end

--- The centres of the top six layers, which the article shows.
---@param grid userdata
---@return number[]
local function top_layers(grid)
  local depths = {}
  for k = 1, math.min(6, grid.cells[3]) do depths[k] = select(3, grid:centre{ i = 1, j = 1, k = k }) end
  return depths
end

--- The cell of the top layer with a value that is nearest to the article's, which is (23, 11) of 45 x 45.
---@param mean userdata
---@return number[]
local function article_point(mean)
  local nx, ny = table.unpack(mean.grid.cells)
  local nearest, least = { i = 1, j = 1, k = 1 }, math.huge
  for j = 1, ny do
    for i = 1, nx do
      local cell = { i = i, j = j, k = 1 }
      local value, distance = mean:get(cell), ((i - 0.5) / nx - 22.5 / 45) ^ 2 + ((j - 0.5) / ny - 10.5 / 45) ^ 2
      if value == value and distance < least then nearest, least = cell, distance end
    end
  end
  return { mean.grid:centre(nearest) }
end

local forecast = options.forecast and inputs.field(options.forecast, options)
local mean = options.mean and inputs.field(options.mean, options):mean() or forecast:mean()
local track = options.track and inputs.track(options.track, mean, options)
local models = options.parameters and parameters.models(options.parameters, mean.grid, { "SA", "NA" }, options.scheme)
local layers, point = top_layers(mean.grid), options.point or article_point(mean)
if not mean.grid:locate(point) then parser:error("--point is outside the grid") end
local cube = truth.grid(options.cells)
local study = truth.models(cube)
local vortex = options.truth and parameters.models(options.truth, cube, { "NA" }, "conservative").NA or study.NA

local files = {}
for n, name in ipairs(FIGURES) do files[n] = name .. "." .. options.format end
table.insert(files, "figure9_scores.csv")
local out <close> = require("plume.script.results").open(options.out, files)

---@param name string one of FIGURES
---@param title string?
---@param parts table as plume.figure takes them
local function draw(name, title, parts)
  plume.figure(parts, { file = out:path(name .. "." .. options.format), title = title })
end

---@param place number[]
---@return table[]
local function cross(place)
  return { { place[1], place[2], place[3], shape = "cross" } }
end

local centre = { cube:centre{ 20, 20, 20 } }
draw("figure1_ellipsoid", "Stationary anisotropy: the study's SA", {
  diagrams.ellipsoid(study.SA),
  { study.SA:correlation(centre), z = centre[3], colours = "heat", contours = math.exp(-1),
    title = "A slice of the correlation on the grid" },
})
draw("figure2_splines", nil, { diagrams.splines(3) })
local depths, off_axis = { 10, 15, 20, 25, 30 }, { 26, 26, 20 }
draw("figure3_basis", "Two of the 27 products of splines", {
  { diagrams.basis_function(cube, 14), z = depths, columns = 5, title = "B2(x) B2(y) B2(z)" },
  { diagrams.basis_function(cube, 4), z = depths, columns = 5, title = "B2(x) B1(y) B1(z)" },
})
draw("figure4_vortex", "The study's vortex", {
  { vortex:correlation(off_axis), z = depths, columns = 5, markers = cross(off_axis), colours = "heat",
    title = "Correlation with the marked point", range = { 0, 1 } },
  { vortex:variance(), z = depths, columns = 5, colours = "heat", title = "Variance" },
})

local source = synthetic and " (synthetic example)" or ""
if forecast then
  local frames, count = {}, math.min(5, forecast.frames)
  for n = 1, count do frames[n] = (2 * n - 1) * forecast.frames // (2 * count) + 1 end
  draw("figure6_forecast", "The forecast by layer" .. source, { { forecast, z = layers, frame = frames, title = "" } })
end

if not models then
  local innovations = forecast:ar1{ centre = false }.innovations
  models = { SA = cli.exit_if_interrupted(Fit(innovations, "SA")).model }
  models.NA = cli.exit_if_interrupted(Fit(innovations, "NA", { penalty = 1 })).model
end
for kind, name in pairs({ NA = "figure7_prior_NA", SA = "figureS3_prior_SA" }) do
  draw(name, "The " .. kind .. " prior" .. source, {
    { mean, z = layers, columns = 6, title = "Mean" },
    { models[kind]:variance(), z = layers, columns = 6, colours = "heat", log = true, title = "Variance" },
    { models[kind]:correlation(point), z = layers, columns = 6, colours = "heat", markers = cross(point),
      title = "Correlation with the marked point", range = { 0, 1 } },
    width = 250, -- a landscape page, so that six panels have room for their ticks
  })
end

if track then
  draw("figure8_track", "The track's measurements by layer, over the prior's mean" .. source,
    { { track, over = mean, z = layers, title = "" } })
  local plain = { calibrate = false }
  local scores = evaluate({ SA = models.SA:prior(mean, plain), NA = models.NA:prior(mean, plain) }, track,
    { noise = options.noise, orders = track.segments <= 9 and "all" or nil, seed = 1 })
  draw("figure9_scores", "Predicting the rest of the track" .. source, { { scores, score = { "rmse", "crps" } } })
  scores:write(out:path("figure9_scores.csv"))
end

print(out:keep())
if not forecast then print("Figure 6 is left out: it needs a --forecast.") end
if not track then print("Figures 8 and 9 are left out: they need a --track.") end

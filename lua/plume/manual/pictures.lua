local TITLE = { { "title", "automatic", 'the heading; `""` for none' } }

local PAGE = {
  { "file", "the terminal", "a `.png`, `.svg` or `.pdf` file to draw into" },
  { "width", "to fit", "millimetres in a file, columns in the terminal" },
  { "height", "to fit", "millimetres in a file, rows in the terminal" },
  { "dpi", "300", "pixels an inch of a PNG, and of the coloured cells in SVG and PDF" },
  { "overwrite", "false", "replace the file even if it is an input" },
}

local COLUMNS = { { "columns", "to fit", "panels in a row" } }

local SLICES = {
  { "z", "all layers", "a depth, or a list of them" },
  { "x", nil, "where to cut a vertical section, or a list of places" },
  { "y", nil, "the same along y" },
  { "frame", "1", "a frame, or a list of them" },
  { "time", nil, "a time, or a list of them; the nearest frame is shown" },
  { "times", nil, "the same as `time`" },
  { "range", "the values shown, less outliers", "`{low, high}` of the colour scale" },
  { "log", "false", "a logarithmic colour scale" },
  { "colours", '"sea"', '`"sea"`, `"heat"`, `"grey"` or `"diverging"`, which is the default for signed values' },
  { "label", "name and units", "the colour bar's text" },
  { "contours", "false", "true for round levels, or a level or a list of them" },
  { "track", nil, "a Track to draw as a line; several go in a list, or by name for a legend" },
  { "path", nil, "the same for a Path or a Fleet" },
  { "avoid", nil, "closed areas to hatch, as for `path:check`" },
  { "current", nil, "`{u, v}` to draw as arrows; one that changes is taken at the frame's time, or at its first" },
  { "join", "if they lie along a way", "whether lines join a track's samples; scattered ones and casts get marks" },
  { "markers", nil, "a list of places, each with an optional `label`, `shape` and `colour`; depth may be left out" },
  { "axes", '"metres"', '`"degrees"` turns a map north up, with latitudes, longitudes and a scale bar' },
  { "north", "with axes in metres", "show the way north, where the grid has positions" },
}

local OVER = { { "over", nil, "a Field to draw on; the options for slices need it" } }

--- Several lists of options as one.
---@param ... table[]
---@return table[]
local function joined(...)
  local all = {}
  for _, list in ipairs({ ... }) do table.move(list, 1, #list, #all + 1, all) end
  return all
end

return {
  title = "Pictures",
  {
    name = "Field:plot",
    usage = "field:plot(options)",
    text = [[Draws slices of a field on one colour scale, in the terminal or into a file. Land is grey, and water
without a value is blank. Several frames of several slices make a table with a row for each frame.]],
    options = joined(SLICES, COLUMNS, TITLE, PAGE),
    example = [[
salinity:mean():plot()
field:plot{ z = 0.5, contours = true, markers = { {300, 200, label = "buoy"} }, file = "surface.png" }]],
  },
  {
    name = "Belief:plot",
    usage = "belief:plot(options)",
    text = [[Draws the mean beside the sd, at `time` if that is given. With `times` it draws the mean at each of them,
side by side on one colour scale. Dots mark the observations. It also takes the options of `Field:plot` other than
`frame`.]],
    options = { { "observations", "unless `track` is given", "whether to mark where the observations were made" } },
    example = "after:plot{ z = 0.5 }",
  },
  {
    name = "Track:plot",
    usage = "track:plot(options)",
    text = [[Draws the samples from above and in depth along the way. Over a field, each slice shows the samples
that lie in it, on the field's colour scale. A track of more than 20000 samples is thinned evenly.]],
    options = joined({ { "by", '"value"', 'what the colours show: `"value"` or `"segment"`' } }, OVER, SLICES, COLUMNS,
      TITLE, PAGE),
    example = "track:plot()\ntrack:plot{ over = field }",
  },
  {
    name = "Path:plot",
    usage = "path:plot(options)",
    text = "Draws the path from above and in depth along the way, or over a field, with its start and its finish.",
    options = joined(OVER, SLICES, COLUMNS, TITLE, PAGE),
    example = [[
path:plot()
path:plot{ over = field, z = 1.5 }]],
  },
  {
    name = "Model:plot",
    usage = "model:plot(options)",
    text = [[Draws the variance, under ellipses that show where the local correlation with their centres falls to
one level. The colour scale is logarithmic if the variance varies more than twentyfold.]],
    options = joined({
      { "ellipses", "to fit", "how many go along a panel; false for none" },
      { "correlation", "to fit", "the level that they show; 0.05 gives the model's ranges" },
    }, SLICES, COLUMNS, TITLE, PAGE),
    example = "model:plot{ z = 0.5 }",
  },
  {
    name = "Fit:plot",
    usage = "fit:plot(options)",
    text = [[Draws the log-likelihood at each evaluation, by stage, and how far the penalised objective then was
from the best of its stage. Trial steps that fell below their stage's start are left out.]],
    options = joined(COLUMNS, TITLE, PAGE),
    example = "fit:plot()",
  },
  {
    name = "Fit:diagnose",
    usage = "fit:diagnose(options)",
    text = [[Draws the standardised leave-one-out residuals on one page: against normal quantiles, the prediction, the
depth, and the row or frame; then the data's variogram under the model's curve, and a map of the residuals' root mean
square, which should be about 1 everywhere. Of more than 5000 residuals it draws an even part, and up to 100 outliers.
A track's three largest outliers get their row's number.]],
    options = joined(COLUMNS, TITLE, PAGE),
    example = "fit:diagnose()",
  },
  {
    name = "Scores:plot",
    usage = "scores:plot(options)",
    text = "Draws each model's scores against the share of the track observed. A dashed line marks 95% coverage.",
    options = joined({
      { "score", "all three", '`"rmse"`, `"crps"` or `"coverage"`, or a list of them' },
      { "bars", "true", "error bars of one standard deviation over the orders" },
      { "log", "false", "logarithmic axes for RMSE and CRPS" },
    }, COLUMNS, TITLE, PAGE),
    example = "evaluate({ SA = prior }, track):plot()",
  },
  {
    name = "Variogram:plot",
    usage = "variogram:plot(options)",
    text = "Draws the bins as points, with a panel for each direction. Those on the map share their axes' ranges.",
    options = joined({
      { "model", nil,
        "a Model, a Fit or a Belief, whose curve is that of `:expected`; several go in a list, or by name" },
    }, COLUMNS, TITLE, PAGE),
    example = "frames:variogram{ along = {0, 90} }:plot{ model = model }",
  },
  {
    name = "plume.plot",
    usage = "plume.plot(y, options), plume.plot(x, y, options) or plume.plot{series, ..., options}",
    text = [[A line plot of lists of numbers. NaN breaks a line. A series is a list of numbers, or a table with
any of `x`, `y`, `error`, `label`, `style`, `colour` and `shape`.]],
    options = joined({
      { "x", "1, 2, 3 ...", "the points' positions; among the options it serves every series" },
      { "y", nil, "their values" },
      { "error", nil, "half the length of each point's error bar" },
      { "label", nil, "the series' name in the legend" },
      { "style", '"line"', '`"line"`, `"dashed"`, `"points"` or `"both"`' },
      { "colour", "in turn", '`"#rrggbb"`, or blue, red, green, pink, orange, sky, purple, brown, grey, black, white' },
      { "shape", "in turn", "of the points: circle, square, triangle, diamond or cross" },
      { "xlabel", nil, "the name of the x axis" },
      { "ylabel", nil, "the name of the y axis" },
      { "xrange", "the data", "`{low, high}` of the x axis" },
      { "yrange", "the data", "`{low, high}` of the y axis" },
      { "xlog", "false", "a logarithmic x axis" },
      { "ylog", "false", "a logarithmic y axis" },
      { "depth", "false", "y grows downward, as in a profile" },
    }, TITLE, PAGE),
    example = [[
plume.plot{ 3, 1, 4, 1, 5, 9, 2, 6 }
plume.plot{ x = {1, 10, 100}, xlog = true, xlabel = "replicates", ylabel = "error",
            { y = {0.9, 0.3, 0.1}, label = "SA" }, { y = {2, 0.6, 0.2}, error = {0.5, 0.2, 0.1}, label = "NA" } }]],
  },
  {
    name = "plume.figure",
    usage = "plume.figure{part, ..., options}",
    text = [[Several plots in one picture. A part is anything that has `:plot`, or `{object, option = ...}` with the
options of its plot, or a table as `plume.plot` takes it.]],
    options = joined({
      { "columns", "to fit", "parts in a row" },
      { "letters", "in files", "start the parts' titles with (a), (b) ..." },
      { "axes", '"metres"', '`"degrees"` for every map that does not choose its own' },
    }, TITLE, PAGE),
    example = [[plume.figure{ {field, z = 0.5}, {field, y = 160}, file = "figure.pdf" }]],
  },
}

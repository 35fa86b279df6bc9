-- The public interface: the C types of plume.core, completed by the modules in types/.
local core = require("plume.core")

core.library(debug.getinfo(1, "S").source:match("^(.*/)"))

require("plume.types.grid")
require("plume.types.model")
require("plume.types.fit")
require("plume.types.fit.intervals")
require("plume.types.track")
require("plume.types.field")
require("plume.types.field_file")
require("plume.types.belief")
require("plume.types.mission")
require("plume.answers.comparison")
require("plume.answers.contours")
require("plume.answers.reductions")
require("plume.answers.sections")
local scores = require("plume.types.scores")
local plots = require("plume.plots")

return {
  version = core.version,
  clock = core.clock,
  threads = core.threads,
  example = require("plume.bundle").example,
  plot = plots.plot,
  figure = plots.figure,
  help = function(...) require("plume.help").about(...) end,
  who = function() require("plume.prompt.who")() end,
  save_script = function(path, options) require("plume.prompt.transcript").save(path, options) end,

  Grid = core.Grid,

  Model = core.Model,
  Fit = core.Fit,

  Field = core.Field,

  Track = core.Track,

  Belief = core.Belief,
  evaluate = scores.evaluate,
  Path = require("plume.path").Path,
}

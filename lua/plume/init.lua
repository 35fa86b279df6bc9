-- The public interface: the C types of plume.core, completed by the modules beside this file.
local core = require("plume.core")

core.library(debug.getinfo(1, "S").source:match("^(.*/)"))

require("plume.grid")
require("plume.model")
require("plume.fit")
require("plume.track")
require("plume.field")
require("plume.field_file")
require("plume.belief")
require("plume.mission")
local scores = require("plume.scores")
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
  save_script = function(path) require("plume.prompt.transcript").save(path) end,

  Grid = core.Grid,

  Model = core.Model,
  Fit = core.Fit,

  Field = core.Field,

  Track = core.Track,

  Belief = core.Belief,
  evaluate = scores.evaluate,
  Path = require("plume.path").Path,
}

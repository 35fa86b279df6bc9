-- The public interface: the C types of plume.core, completed by the modules beside this file.
local core = require("plume.core")

core.library(debug.getinfo(1, "S").source:match("^(.*/)"))

require("plume.grid")
require("plume.track")
require("plume.field")

return {
  version = core.version,
  clock = core.clock,
  threads = core.threads,
  example = require("plume.bundle").example,

  Grid = core.Grid,

  Field = core.Field,

  Track = core.Track,
}

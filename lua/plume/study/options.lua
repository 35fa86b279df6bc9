-- The command line of the simulation study.
local cli = require("plume.script.cli")

local ARTICLE = { cells = 30, replicates = { 1, 10, 100 }, trials = 100, max_evaluations = 1000 }
local QUICK = { cells = 10, replicates = { 100 }, trials = 2, max_evaluations = 60 }

--- "2/8" as {2, 8}.
---@param text string
---@return integer[]?, string?
local function shard(text)
  local own, count = text:match("^(%d+)/(%d+)$")
  count = count and cli.whole(1)(count)
  own = count and cli.whole(1, count)(own)
  if own then return { own, count } end
  return nil, ('"%s" is not K/N with K from 1 to N'):format(text)
end

---@return table
local function make_parser()
  local parser, count = cli.parser(), cli.whole(1, 1000000)
  parser:option("--out", "The study's folder. A run goes on from the trials that are there."):argname("DIR"):count(1)
  parser:option("--model", "Which models.", "SI,SA,NA"):argname("LIST")
    :convert(cli.list(cli.choice({ "SI", "SA", "NA" })))
  parser:option("--locations", "How many cells are observed. (default: 100,10000,27000)"):argname("LIST")
    :convert(cli.list(cli.whole(2)))
  parser:option("--replicates", "How many times each is observed. (default: 1,10,100)"):argname("LIST")
    :convert(cli.list(count))
  parser:option("--trials", "Fits in each cell of the table. (default: 100)"):argname("N"):convert(count)
  parser:option("--seed", "Fixes all the data.", "1"):argname("S"):convert(cli.whole(0))
  parser:option("--cells", "Cells along a side of the cube; the default locations follow it. (default: 30)")
    :argname("N"):convert(cli.whole(3, 1000))
  parser:option("--scheme", "conservative or published, for the data and the fits.", "conservative"):argname("NAME")
    :convert(cli.choice({ "conservative", "published" }))
  parser:option("--penalty", "NA's roughness penalty: a number, or auto.", "0"):argname("P"):convert(cli.penalty)
  parser:option("--max-evaluations", "After so many, a fit counts as not converged. (default: 1000)"):argname("N")
    :convert(count)
  parser:option("--truth", "A Lua file that returns the true theta of each model, by name."):argname("FILE")
  parser:option("--start", "With truth, each fit starts there, and not at a guess from the data."):argname("truth")
    :convert(cli.choice({ "truth" }))
  parser:flag("--quick", "Small defaults: 10 cells a side, 100 replicates, 2 trials, 60 evaluations.")
  parser:mutex(
    parser:option("--shard", "Run only share K of N."):argname("K/N"):convert(shard),
    parser:flag("--slurm", "Run nothing, but write a Slurm job array into DIR/slurm."),
    parser:flag("--gather", "Run nothing, but make the table of the trials in DIR."))
  parser:option("--tasks", "The size of the job array.", "100"):argname("N"):convert(count)
  return parser
end

--- The parsed options, with the defaults filled in.
---@return table
return function()
  local parser = make_parser()
  local options = parser:parse()
  for name, value in pairs(options.quick and QUICK or ARTICLE) do options[name] = options[name] or value end
  local all = options.cells * options.cells * options.cells
  options.locations = options.locations or { math.min(100, all), all * 10 // 27, all }
  for _, locations in ipairs(options.locations) do
    if locations > all then
      parser:error(("%d locations are more than the grid's %d cells; raise --cells"):format(locations, all))
    end
  end
  return options
end

-- Times Plume against its speed targets, on synthetic data of a mission's size.
--
-- The unit F is the time of one plain CHOLMOD factorisation at that size, measured in the same run. The
-- targets are for two cores of an idle machine. Short work counts with the best of up to five runs, and a fit
-- with its one run. The limit is the time, in F, that the operations of the sparse factors and of the large
-- dense products would take at the speed of dgemm. MB is the peak of the whole process, data included.
local cli = require("plume.script.cli")
local format = require("plume.format")
local growth = require("plume.benchmark.growth")
local run = require("plume.benchmark.run")

--- Modules of plume.benchmark. Each is a list of lines, or a function that makes one from the setting.
local PARTS = {
  "fitting",
  "sharing",
  "real",
  "missions",
  "watching",
  "answers",
  "exploring",
  "kriging",
  "meshes",
}

local parser = cli.parser()
parser:option("--only", "Time only the lines whose names hold this text. May be repeated."):argname("TEXT"):count("*")
parser:option("--skip", "Leave out the lines whose names hold this text. May be repeated."):argname("TEXT"):count("*")
parser:flag("--list", "Print the names of the lines, and time nothing.")
parser:flag("--growth", "Time larger problems instead, up to a million cells. Needs 16 GB.")
parser:flag("--quick", "Use tiny grids, to which no target applies.")
parser:option("--truth", "A Lua file with NA's true parameters, in place of our vortex."):argname("FILE")
parser:option("--data", "A folder that holds nidelva/ or ocean/, to time real files too."):argname("DIR")
parser:option("--seed", "Fixes the data.", "1"):argname("S"):convert(cli.whole(0))
parser:option("--seeds", "How many seeds, from S on, a median or a worst is taken over.", "5"):argname("N")
  :convert(cli.whole(1))
parser:option("--out", "Write the table as CSV too."):argname("FILE")
local options = parser:parse()
cli.check_table(options.out)

local context, all = require("plume.benchmark.setting").new(options), {}
for _, name in ipairs(options.growth and {} or PARTS) do
  local part = require("plume.benchmark." .. name)
  for _, line in ipairs(type(part) == "function" and part(context) or part) do all[#all + 1] = line end
end
local lines, trouble = run.choose(options.growth and growth.lines(context) or all, options.only, options.skip)
if not lines then parser:error(trouble) end
if options.list then
  for _, line in ipairs(lines) do print(line.work) end
  return
end

print(("Plume %s on %s"):format(plume.version, run.machine()))
local timings, speed = run.all(lines, context)
print(("F = %.4f s; dgemm reaches %s Gflop/s; %s cells, %d replicates of %s\n"):format(speed.unit,
  format.number(speed.rate / 1e9, 3), table.concat(context.cells, " x "), context.replicates,
  options.truth and "the NA model in " .. options.truth or "our vortex"))
print(run.table(timings, speed, not options.quick))
if options.growth then print("\n" .. growth.factors(context)) end

if options.out then
  local rows = {}
  for n, timing in ipairs(timings) do
    rows[n] = { timing.line.work, timing.seconds, timing.seconds / speed.unit, timing.megabytes, timing.line.target,
      timing.remark, run.limit(timing, speed) }
  end
  local heading = { "work", "seconds", "F", "megabytes", "target_F", "remark", "limit_F" }
  require("plume.csv").write(options.out, heading, rows)
end

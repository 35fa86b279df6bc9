-- Times Plume against its speed targets, on synthetic data of a mission's size.
--
-- The unit F is the time of one plain CHOLMOD factorisation at that size, measured in the same run. The
-- targets are for two cores of an idle machine. Short work counts with the best of up to five runs, and a fit
-- with its one run. MB is the peak of the whole process, data included.
local cli = require("plume.script.cli")
local core = require("plume.core")
local growth = require("plume.benchmark.growth")
local run = require("plume.benchmark.run")

local parser = cli.parser()
parser:option("--only", "Time only the lines whose names hold this text."):argname("TEXT")
parser:flag("--growth", "Time larger problems instead, up to a million cells. Needs 16 GB.")
parser:flag("--quick", "Use tiny grids, to which no target applies.")
parser:option("--truth", "A Lua file with NA's true parameters, in place of our vortex."):argname("FILE")
parser:option("--data", "A folder that holds nidelva/, to time the evaluation on the real mission."):argname("DIR")
parser:option("--seed", "Fixes the data.", "1"):argname("S"):convert(cli.whole(0))
parser:option("--out", "Write the table as CSV too."):argname("FILE")
local options = parser:parse()

local context, lines = require("plume.benchmark.setting").new(options), {}
local parts = options.growth and { growth.lines(context) }
  or { require("plume.benchmark.fitting"), require("plume.benchmark.missions") }
for _, part in ipairs(parts) do
  for _, line in ipairs(part) do
    if line.work:find(options.only or "", 1, true) then lines[#lines + 1] = line end
  end
end
if #lines == 0 then parser:error(('no line has "%s" in its name'):format(options.only)) end

local unit = core.yardstick(context.model.grid)
print(("Plume %s on %s"):format(plume.version, run.machine()))
print(("F = %.4f s; %s cells, %d replicates of %s\n"):format(unit, table.concat(context.cells, " x "),
  context.replicates, options.truth and "the NA model in " .. options.truth or "our vortex"))

local timings = run.all(lines, context)
print(run.table(timings, unit, not options.quick))
if options.growth then print("\n" .. growth.factors(context)) end

if options.out then
  local rows = {}
  for n, timing in ipairs(timings) do
    rows[n] = { timing.line.work, timing.seconds, timing.seconds / unit, timing.megabytes, timing.line.target,
      timing.remark }
  end
  require("plume.csv").write(options.out, { "work", "seconds", "F", "megabytes", "target_F", "remark" }, rows)
end

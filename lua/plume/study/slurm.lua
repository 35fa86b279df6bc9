-- The study as a Slurm job array, with a last job that gathers the table.
local cli = require("plume.script.cli")
local core = require("plume.core")
local record = require("plume.study.record")

--- Slurm's default MaxArraySize is 1001, which allows indices up to this.
local LARGEST_ARRAY = 1000

local PASSED_ON = "model locations replicates trials seed cells scheme penalty max_evaluations start truth out"

local TRIALS = [[
#!/bin/sh
#SBATCH --job-name=plume-trials
#SBATCH --array=1-{array}
#SBATCH --cpus-per-task=1
#SBATCH --output=trials-%a.log
# The argument is the number of tasks in the arrays before this one.
exec {plume} --threads "${SLURM_CPUS_PER_TASK:-1}" --shard "$((${1:-0} + SLURM_ARRAY_TASK_ID))/{tasks}" \
  {arguments}
]]

local GATHER = [[
#!/bin/sh
#SBATCH --job-name=plume-gather
#SBATCH --output=table.txt
exec {plume} --gather --out {out}
]]

local SUBMIT = [[
#!/bin/sh
# Submits the study, or what is left of it. Arguments go to sbatch, as in --partition=long --time=4:00:00.
set -eu
cd "$(dirname "$0")"
# An array's indices must stay below MaxArraySize, so more tasks than that go into several arrays.
limit=$(scontrol show config 2>/dev/null | sed -n 's/^MaxArraySize *= *\([0-9]*\).*/\1/p')
most=$((${limit:-0} > 1 ? ${limit:-0} - 1 : {largest}))
before=0 arrays= log=trials-%a.log
while [ "$before" -lt {tasks} ]; do
  count=$(({tasks} - before < most ? {tasks} - before : most))
  job=$(sbatch --parsable --array="1-$count" --output="$log" "$@" trials.sbatch "$before")
  before=$((before + count))
  arrays=$arrays:${job%%;*} log=trials-$before+%a.log
done
sbatch --dependency="afterany$arrays" "$@" gather.sbatch
]]

--- Writes the job files into slurm/ in the study's folder, and gives the command that submits them.
---@param script string the path of the study's script
---@param options table its parsed options
---@return string
return function(script, options)
  local given = { truth = options.truth and core.real_path(options.truth), out = core.real_path(options.out) }
  local words = {}
  for name in PASSED_ON:gmatch("%S+") do
    local value = given[name] or options[name]
    if type(value) == "table" then value = table.concat(value, ",") end
    if value then
      words[#words + 1] = ("--%s=%s"):format(name:gsub("_", "-"), cli.quote(record.text(value)))
    end
  end
  local fields = { plume = cli.quote(core.program()) .. " " .. cli.quote(core.real_path(script)), tasks = options.tasks,
    array = math.min(options.tasks, LARGEST_ARRAY), largest = LARGEST_ARRAY,
    arguments = table.concat(words, " "), out = cli.quote(given.out) }
  local study, folder = require("plume.study.folder").open(options.out), options.out .. "/slurm"
  core.make_folder(folder)
  for name, template in pairs({ ["trials.sbatch"] = TRIALS, ["gather.sbatch"] = GATHER, ["submit.sh"] = SUBMIT }) do
    study:replace("slurm/" .. name, function(path) core.write_file(path, (template:gsub("{(%l+)}", fields))) end)
  end
  return "sh " .. cli.quote(folder .. "/submit.sh")
end

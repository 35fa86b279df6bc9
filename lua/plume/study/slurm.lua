-- The study as a Slurm job array, with a last job that gathers the table.
local core = require("plume.core")
local record = require("plume.study.record")

local TRIALS = [[
#!/bin/sh
#SBATCH --job-name=plume-trials
#SBATCH --array=1-{tasks}
#SBATCH --cpus-per-task=1
#SBATCH --output=trials-%a.log
exec {plume} --threads "${SLURM_CPUS_PER_TASK:-1}" --shard "$SLURM_ARRAY_TASK_ID/{tasks}" \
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
trials=$(sbatch --parsable "$@" trials.sbatch)
sbatch --dependency="afterany:${trials%%;*}" "$@" gather.sbatch
]]

--- Text as one word of a shell command.
---@param text string
---@return string
local function quote(text)
  return text:find("^[%w_.,/+-]+$") and text or "'" .. text:gsub("'", [['\'']]) .. "'"
end

--- Writes the job files into slurm/ in the study's folder, and gives the command that submits them.
---@param script string the path of the study's script
---@param options table its parsed options
---@return string
return function(script, options)
  local given = { truth = options.truth and core.real_path(options.truth), out = core.real_path(options.out) }
  local words = {}
  for name in ("model locations replicates trials seed cells scheme penalty max_evaluations truth out"):gmatch("%S+") do
    local value = given[name] or options[name]
    if type(value) == "table" then value = table.concat(value, ",") end
    if value then
      words[#words + 1] = ("--%s=%s"):format(name:gsub("_", "-"), quote(record.text(value)))
    end
  end
  local fields = { plume = quote(core.program()) .. " " .. quote(core.real_path(script)), tasks = options.tasks,
    arguments = table.concat(words, " "), out = quote(given.out) }
  local folder = options.out .. "/slurm"
  core.make_folder(folder)
  for name, template in pairs({ ["trials.sbatch"] = TRIALS, ["gather.sbatch"] = GATHER, ["submit.sh"] = SUBMIT }) do
    core.write_file(folder .. "/" .. name, (template:gsub("{(%l+)}", fields)))
  end
  return "sh " .. quote(folder .. "/submit.sh")
end

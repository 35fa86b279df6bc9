-- The benchmark's line for two Plumes that share the cores. With perfect sharing each takes twice as long.
local cli = require("plume.script.cli")
local core = require("plume.core")

local MOST_TIMES = 2.2

--- Small fits, in which threads wait the most. It prints their seconds, which leave out the program's start.
local FITS = [[
local setting = require("plume.benchmark.setting")
local context = setting.new({ quick = true, seed = %d })
local _, data = setting.problem(context, context.cells, context.replicates)
local start = plume.clock()
for _ = 1, %d do setting.fit(data, "NA") end
print(plume.clock() - start)]]

--- The seconds of the slowest of so many programs that run at once.
---@param context Setting
---@param programs integer
---@return number
local function slowest(context, programs)
  local command = ("%s --quiet --threads %d -e %s"):format(cli.quote(core.program()), core.threads(),
    cli.quote(FITS:format(context.seed, context.small_fits)))
  local pipes, most = {}, 0
  for n = 1, programs do pipes[n] = assert(io.popen(command)) end
  for _, pipe in ipairs(pipes) do
    local seconds = pipe:read("n")
    pipe:close()
    most = math.max(most, seconds or error("the program that runs the small fits did not finish", 0))
  end
  return most
end

return {
  {
    work = "small fits in two programs side by side",
    bound = MOST_TIMES .. " times",
    prepare = function(context)
      local alone = slowest(context, 1)
      return function() return slowest(context, 2) end, function(together)
        return together <= MOST_TIMES * alone, ("%.2f times the %.2f s of one alone"):format(together / alone, alone)
      end
    end,
  },
}

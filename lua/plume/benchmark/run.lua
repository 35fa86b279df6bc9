-- Times the lines of the benchmark, and lays out the results.
local cli = require("plume.script.cli")
local core = require("plume.core")
local format = require("plume.format")

local run = {}

--- Work is repeated, up to this many times, until it has taken this long in all.
local MOST_RUNS, ENOUGH_SECONDS = 5, 4

---@class Line
---@field work string
---@field target? number in units of F
---@field megabytes? number the most memory that it may take
---@field prepare fun(context: Setting): function, (fun(result: any): boolean, string)? the work, and its judge

---@class Timing
---@field line Line
---@field seconds number the best run's
---@field megabytes number the whole process's peak, data included
---@field sound boolean whether the judge accepted the result
---@field remark string

---@param line Line
---@param context Setting
---@return Timing
local function time(line, context)
  local work, judge = line.prepare(context)
  local timing, total, result = { line = line, seconds = math.huge, sound = true, remark = "" }, 0, nil
  collectgarbage()
  core.peak_memory()
  for _ = 1, MOST_RUNS do
    local start = core.clock()
    result = work()
    local seconds = core.clock() - start
    timing.seconds, total = math.min(timing.seconds, seconds), total + seconds
    timing.megabytes = timing.megabytes or core.peak_memory() / 1e6
    if judge or total > ENOUGH_SECONDS then break end
    collectgarbage()
  end
  if judge then timing.sound, timing.remark = judge(result) end
  return timing
end

---@param lines Line[]
---@param context Setting
---@return Timing[]
function run.all(lines, context)
  local timings = {}
  for n, line in ipairs(lines) do
    cli.progress("benchmark", n - 1, #lines, line.work)
    collectgarbage()
    timings[n] = time(line, context)
  end
  cli.progress("benchmark", #lines, #lines)
  return timings
end

--- "met", "missed", or "" where there is no target.
---@param timing Timing
---@param unit number F
---@return string
function run.verdict(timing, unit)
  local line = timing.line
  if not line.target and not line.megabytes then return "" end
  local over = timing.seconds > (line.target or math.huge) * unit or timing.megabytes > (line.megabytes or math.huge)
  return timing.sound and not over and "met" or "missed"
end

--- The table for people. Without `judged`, targets are left out.
---@param timings Timing[]
---@param unit number F
---@param judged boolean
---@return string
function run.table(timings, unit, judged)
  local rows = { { "work", "seconds", "F", "MB", judged and "at most" or "", "", "" } }
  for _, timing in ipairs(timings) do
    local line, limits = timing.line, {}
    limits[1] = line.target and ("%g F"):format(line.target)
    limits[#limits + 1] = line.megabytes and ("%g MB"):format(line.megabytes)
    rows[#rows + 1] = { line.work, format.number(timing.seconds, 3), format.number(timing.seconds / unit, 3),
      ("%.0f"):format(timing.megabytes), judged and table.concat(limits, ", ") or "",
      judged and run.verdict(timing, unit) or "", timing.remark }
  end
  return format.columns(rows, "lrrr")
end

--- The processor, the threads and the BLAS kernel.
---@return string
function run.machine()
  local file <close> = io.open("/proc/cpuinfo")
  local processor = file and file:read("a"):match("model name%s*: ([^\n]*)") or "an unknown processor"
  return ("%s, %s, OpenBLAS kernel %s"):format(processor, format.count(core.threads(), "thread"), core.blas())
end

return run

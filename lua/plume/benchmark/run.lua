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
---@field bound? string the words for a target of another kind, which the judge tests
---@field over_seeds? "median"|"worst" which of several seeds counts; lines with one `prepare` share their runs
---@field prepare fun(context: Setting): function, (fun(result: any): boolean, string)? the work, and its judge

---@class Timing
---@field line Line
---@field seconds number the best run's
---@field megabytes number the whole process's peak, data included
---@field operations number those that the kernels counted in a run
---@field sound boolean whether the judge accepted the result
---@field remark string

---@class Speed
---@field unit number F, in seconds
---@field rate number dgemm's operations a second

---@param name string
---@param texts string[]
---@return boolean
local function holds_any(name, texts)
  for _, text in ipairs(texts) do
    if name:find(text, 1, true) then return true end
  end
  return false
end

--- The lines whose names hold a text of `only`, if that has any, and none of `skip`; or nil and the reason.
---@param lines Line[]
---@param only string[]
---@param skip string[]
---@return Line[]?, string?
function run.choose(lines, only, skip)
  local chosen, names = {}, {}
  for n, line in ipairs(lines) do
    names[n] = line.work
    if (#only == 0 or holds_any(line.work, only)) and not holds_any(line.work, skip) then chosen[#chosen + 1] = line end
  end
  for _, texts in ipairs({ only, skip }) do
    for _, text in ipairs(texts) do
      if not holds_any(table.concat(names, "\n"), { text }) then
        return nil, ('no line has "%s" in its name; --list prints the names'):format(text)
      end
    end
  end
  if #chosen == 0 then return nil, "--skip leaves no line to time" end
  return chosen
end

---@param line Line
---@param context Setting
---@return Timing
local function time(line, context)
  local work, judge = line.prepare(context)
  local timing, total, result = { line = line, seconds = math.huge, sound = true, remark = "" }, 0, nil
  collectgarbage()
  core.peak_memory()
  for _ = 1, MOST_RUNS do
    local start, counted = core.clock(), core.operations()
    result = work()
    local seconds = core.clock() - start
    timing.seconds, total = math.min(timing.seconds, seconds), total + seconds
    timing.operations = timing.operations or core.operations() - counted
    timing.megabytes = timing.megabytes or core.peak_memory() / 1e6
    if judge or total > ENOUGH_SECONDS then break end
    collectgarbage()
  end
  if judge then timing.sound, timing.remark = judge(result) end
  return timing
end

--- The timing that counts for a line, from those of its seeds. Every seed must be sound and within the memory.
---@param line Line
---@param timings Timing[] by seed
---@param unit number F
---@return Timing
function run.over_seeds(line, timings, unit)
  local sorted, figures = table.move(timings, 1, #timings, 1, {}), {}
  table.sort(sorted, function(a, b) return a.seconds < b.seconds end)
  local chosen = sorted[line.over_seeds == "worst" and #sorted or #sorted // 2 + 1]
  local result = { line = line, seconds = chosen.seconds, operations = chosen.operations, megabytes = 0, sound = true }
  for n, timing in ipairs(timings) do
    result.megabytes, result.sound = math.max(result.megabytes, timing.megabytes), result.sound and timing.sound
    figures[n] = format.number(timing.seconds / unit, 3) .. (timing.sound and "" or (" (%s)"):format(timing.remark))
  end
  result.remark = ("%s; the %s of %s F"):format(chosen.remark, line.over_seeds, table.concat(figures, ", "))
  return result
end

---@param line Line
---@param context Setting
---@return Timing[]
local function time_seeds(line, context)
  local timings = {}
  for n = 1, context.seeds do
    collectgarbage()
    timings[n] = time(line, setmetatable({ seed = context.seed + n - 1 }, { __index = context }))
  end
  return timings
end

--- Times the lines. The machine's speed is measured before and after them, and the better counts, since a moment in
--- which a shared machine is slow would flatter every line.
---@param lines Line[]
---@param context Setting
---@return Timing[], Speed
function run.all(lines, context)
  local timings, by_seed = {}, {}
  local unit, rate = core.yardstick(context.model.grid), core.dgemm_rate()
  for n, line in ipairs(lines) do
    cli.progress("benchmark", n - 1, #lines, line.work)
    collectgarbage()
    if line.over_seeds then
      by_seed[line.prepare] = by_seed[line.prepare] or time_seeds(line, context)
    else
      timings[n] = time(line, context)
    end
  end
  unit, rate = math.min(unit, core.yardstick(context.model.grid)), math.max(rate, core.dgemm_rate())
  for n, line in ipairs(lines) do timings[n] = timings[n] or run.over_seeds(line, by_seed[line.prepare], unit) end
  cli.progress("benchmark", #lines, #lines)
  return timings, { unit = unit, rate = rate }
end

--- "met", "missed", or "" where there is no target.
---@param timing Timing
---@param unit number F
---@return string
function run.verdict(timing, unit)
  local line = timing.line
  if not line.target and not line.megabytes and not line.bound then return "" end
  local over = timing.seconds > (line.target or math.huge) * unit or timing.megabytes > (line.megabytes or math.huge)
  return timing.sound and not over and "met" or "missed"
end

--- The time in F that a line's counted operations would take at dgemm's speed, or nil where it has none.
---@param timing Timing
---@param speed Speed
---@return number?
function run.limit(timing, speed)
  return timing.operations > 0 and timing.operations / speed.rate / speed.unit or nil
end

--- The table for people. Without `judged`, targets are left out.
---@param timings Timing[]
---@param speed Speed
---@param judged boolean
---@return string
function run.table(timings, speed, judged)
  local rows = { { "work", "seconds", "F", "limit", "MB", judged and "at most" or "", "", "" } }
  for _, timing in ipairs(timings) do
    local line, targets, limit = timing.line, {}, run.limit(timing, speed)
    targets[1] = line.target and ("%g F"):format(line.target) or line.bound
    targets[#targets + 1] = line.megabytes and ("%g MB"):format(line.megabytes)
    rows[#rows + 1] = { line.work, format.number(timing.seconds, 3), format.number(timing.seconds / speed.unit, 3),
      limit and format.number(limit, 2) or "", ("%.0f"):format(timing.megabytes),
      judged and table.concat(targets, ", ") or "", judged and run.verdict(timing, speed.unit) or "", timing.remark }
  end
  return format.columns(rows, "lrrrr")
end

--- The processor, the threads and the BLAS kernel.
---@return string
function run.machine()
  local file <close> = io.open("/proc/cpuinfo")
  local processor = file and file:read("a"):match("model name%s*: ([^\n]*)") or "an unknown processor"
  return ("%s, %s, OpenBLAS kernel %s"):format(processor, format.count(core.threads(), "thread"), core.blas())
end

return run

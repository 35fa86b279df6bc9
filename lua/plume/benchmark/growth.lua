-- The benchmark's lines for larger problems, to be read against the growth of the factors.
local core = require("plume.core")
local format = require("plume.format")
local setting = require("plume.benchmark.setting")

local growth = {}

local MILLION_MEGABYTES, MILLION_REPLICATES = 16000, 24

---@param cells integer[]
---@return string
local function size(cells)
  return table.concat(cells, " x ")
end

--- Ten times the mission's cells, in as many layers.
---@param context Setting
---@return integer[]
local function tenfold(context)
  local nx, ny, nz = table.unpack(context.cells)
  return { math.floor(nx * math.sqrt(10)), math.floor(ny * math.sqrt(10)), nz }
end

---@param cells integer[]
---@param replicates integer
---@param noise? number
---@return Line
local function gradient(cells, replicates, noise)
  return {
    work = ("%sgradient, %s, %d replicates"):format(noise and "noise-free " or "", size(cells), replicates),
    prepare = function(context)
      local model, data = setting.problem(context, cells, replicates, noise)
      return function() return model:loglik(data, { gradient = true }) end
    end,
  }
end

---@param name string
---@param cells integer[]
---@param work fun(model: userdata): any
---@return Line
local function on_a_model(name, cells, work)
  return {
    work = ("%s, %s"):format(name, size(cells)),
    prepare = function(context)
      local model = setting.model(context, cells)
      return function() return work(setting.copy(model)) end
    end,
  }
end

---@param cells integer[]
---@param replicates integer
---@return Line
local function stationary_fit(cells, replicates)
  return {
    work = ("SA fit, %s, %d replicates"):format(size(cells), replicates),
    prepare = function(context) return setting.stationary_fit(context, cells, replicates) end,
  }
end

--- A loop of small fits. Its judge compares the peak memory of the last quarter with that of the first.
---@param context Setting
---@return Line
local function loop_of_fits(context)
  local function work()
    local peaks = {}
    for n = 1, context.loop do
      setting.fit(select(2, setting.problem(context, { 12, 12, 4 }, 30)), "SA")
      if n % (context.loop // 4) == 0 then peaks[#peaks + 1] = core.peak_memory() / 1e6 end
    end
    return peaks
  end
  local function judge(peaks)
    return peaks[4] < 1.1 * peaks[1], ("MB by quarter: %.0f, %.0f, %.0f, %.0f"):format(table.unpack(peaks))
  end
  return { work = context.loop .. " small SA fits in a loop", prepare = function() return work, judge end }
end

---@param context Setting
---@return Line[]
function growth.lines(context)
  local mission, wide, million, replicates = context.cells, tenfold(context), context.million, context.replicates
  local function variance(model) return model:variance() end
  local lines = {
    gradient(mission, replicates), gradient(mission, 10 * replicates), gradient(wide, replicates),
    stationary_fit(mission, replicates), stationary_fit(mission, 10 * replicates), stationary_fit(wide, replicates),
    on_a_model("variance", mission, variance), on_a_model("variance", wide, variance), loop_of_fits(context),
  }
  for _, line in ipairs({
    on_a_model(MILLION_REPLICATES .. " samples", million, function(model) return model:sample(MILLION_REPLICATES) end),
    on_a_model("variance", million, variance),
    gradient(million, MILLION_REPLICATES, 0),
  }) do
    lines[#lines + 1], line.megabytes = line, MILLION_MEGABYTES
  end
  return lines
end

--- How the factors grow from the mission's size.
---@param context Setting
---@return string
function growth.factors(context)
  local rows = { { "over " .. size(context.cells), "Q's operations", "Q's entries", "A's operations", "A's entries" } }
  local base = { core.factor_cost(context.model.grid) }
  for _, cells in ipairs({ tenfold(context), context.million }) do
    local row = { size(cells) }
    for n, cost in ipairs({ core.factor_cost(setting.model(context, cells).grid) }) do
      row[n + 1] = format.number(cost / base[n], 3)
    end
    rows[#rows + 1] = row
  end
  return format.columns(rows, "lrrrr")
end

return growth

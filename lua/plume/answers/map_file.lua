-- belief:write: the mean, the sd and the probability beyond a threshold, in one CF file.
local core = require("plume.core")
local extension = require("plume.extension")

local WHO = "Belief:write"

--- The option `times`, in seconds.
---@param given any
---@return number[]?
local function read_times(given)
  if given == nil then return nil end
  local times = {}
  for n, time in ipairs(type(given) == "table" and given or { given }) do
    times[n] = core.parse_time(time, WHO, "each time")
    if math.abs(times[n]) == math.huge or n > 1 and times[n] <= times[n - 1] then
      core.fail(("%s: times must be finite and increasing, and time %d is not"):format(WHO, n))
    end
  end
  if not times[1] then core.fail(WHO .. ": times is empty; leave it out for the belief's own time") end
  return times
end

--- The option `below` or `above` as belief:excursion takes it, and in words.
---@param options table
---@return table?, string?
local function read_threshold(options)
  if options.below ~= nil and options.above ~= nil then core.fail(WHO .. ": give below or above, not both") end
  local side = options.above ~= nil and "above" or "below"
  local value = options[side]
  if value == nil then return nil end
  if type(value) ~= "number" or value ~= value then core.type_error(WHO, side, "a number", value) end
  return { [side] = value }, ("%s %.15g"):format(side, value)
end

---@param belief Belief
---@param path string
---@param options? table
return function(belief, path, options)
  options = core.options(WHO, options, { "below", "above", "times", "overwrite" })
  if type(path) ~= "string" then core.type_error(WHO, "the path", "a string", path) end
  extension.check(path, { "netCDF" }, "use .nc, or write one map, as in belief:mean():write(path)")
  local times, threshold, beyond = read_times(options.times), read_threshold(options)
  local frames, maps = { {}, {}, {} }, nil
  for frame = 1, times and #times or 1 do
    local at = times and belief:at(times[frame]) or belief
    maps = { at:mean(), at:sd(), threshold and at:excursion(threshold) }
    for n, map in ipairs(maps) do frames[n][frame] = map:values() end
  end
  local prefix, fields = maps[2].name:match("^(.*)sd$") or "", {}
  for n, map in ipairs(maps) do
    fields[n] = core.Field(map.grid, frames[n], { name = n == 3 and prefix .. "probability" or map.name,
      units = n == 3 and "1" or map.units, times = times or map.times, resolution = 0 })
  end
  local title = ("Mean and standard deviation%s%s"):format(prefix ~= "" and " of " .. maps[1].name or "",
    beyond and ", and the probability of a value " .. beyond or "")
  core.write_fields(path, title, table.unpack(fields))
end

-- The vehicle that flies a path: its speed, the current that it meets, when it leaves, and its sensor's noise.
local core = require("plume.core")
local format = require("plume.format")
local waypoints = require("plume.path.waypoints")

local vehicles = {}

---@class Vehicle
---@field speed number through the water
---@field current? (number|Field)[]
---@field depart? number
---@field noise? number
---@field grid? Grid

vehicles.SPEED = core.default_speed

local KEYS = { "speed", "current", "depart", "noise", "grid" }

--- The names of a vehicle's options, after some others.
---@param ... string
---@return string[]
function vehicles.options(...)
  return table.move(KEYS, 1, #KEYS, select("#", ...) + 1, { ... })
end

--- The vehicle's options in one table, under all of another.
---@param options table
---@param changes? table
---@return table
function vehicles.merged(options, changes)
  local merged = {}
  for _, key in ipairs(KEYS) do merged[key] = options[key] end
  for key, value in pairs(changes or {}) do merged[key] = value end
  return merged
end

--- An option that must be a finite number above 0.
---@param options table
---@param name string
---@param who string
---@param otherwise? number nil makes the option required
---@return number
function vehicles.positive(options, name, who, otherwise)
  local value = options[name]
  if value == nil then value = otherwise end
  if not (waypoints.finite(value) and value > 0) then core.type_error(who, name, "a number above 0", value) end
  return value
end

--- An option that, if it is given, must be a finite number and not below 0.
---@param options table
---@param name string
---@param who string
---@return number?
function vehicles.not_negative(options, name, who)
  local value = options[name]
  if value ~= nil and not (waypoints.finite(value) and value >= 0) then
    core.type_error(who, name, "0 or a positive number", value)
  end
  return value
end

--- The option `depart` in seconds. Both nil and false mean none.
---@param options table
---@param who string
---@return number?
function vehicles.depart(options, who)
  return core.vehicle({ depart = options.depart }, who).depart
end

--- A field of a current; with `changing`, one that has several frames.
---@param current? (number|Field)[]
---@param changing? boolean
---@return Field?
function vehicles.field_of(current, changing)
  for _, part in ipairs(current or {}) do
    if type(part) ~= "number" and (part.frames > 1 or not changing) then return part end
  end
end

--- The earliest time, from `time` on, at which the changing currents of some vehicles have all begun.
---@param time? number
---@param list { current: (number|Field)[]? }[]
---@return number?
function vehicles.earliest(time, list)
  for _, vehicle in ipairs(list) do
    local series = vehicles.field_of(vehicle.current, true)
    time = series and math.max(time or -math.huge, series.times[1]) or time
  end
  return time
end

--- A checked copy of the option `current`.
---@param given any
---@param who string
---@return (number|Field)[]?
function vehicles.current(given, who)
  return core.vehicle({ current = given }, who).current
end

--- Raises an error unless the frames of a field have times, in order, and a vehicle leaves within them. `otherwise` is
--- another way out.
---@type fun(field: Field, depart: number?, who: string, what: string, otherwise: string)
vehicles.check_start = core.check_start

--- What to say of a route that ends after the last frame of a field, if it does.
---@param field Field
---@param arrival number
---@param what string
---@return string?
function vehicles.overrun(field, arrival, what)
  local minutes = (arrival - field.times[field.frames]) / 60
  return minutes > 1e-6 and ("the route ends %s minutes after the %s's last frame, which is taken to hold until then")
    :format(format.number(minutes, 3), what) or nil
end

--- The vehicle that some options describe. A current in fields brings its grid.
---@type fun(options: table, who: string): Vehicle
vehicles.read = core.vehicle

--- What had to be assumed of a changing current to time a route of so many seconds.
---@param vehicle Vehicle
---@param seconds number
---@return string[]
function vehicles.assumptions(vehicle, seconds)
  local series, found = vehicles.field_of(vehicle.current, true), {}
  if not series then return found end
  found[1] = not vehicle.depart and ("the current changes in time, and the vehicle is taken to leave at its first "
    .. "frame, %s; say when with depart ="):format(core.format_time(series.times[1])) or nil
  found[#found + 1] = vehicles.overrun(series, (vehicle.depart or series.times[1]) + seconds, "current")
  return found
end

--- Warns of those, and of a leg on which the current has no value.
---@param vehicle Vehicle
---@param seconds number
---@param gap? integer
---@param who string
function vehicles.warn(vehicle, seconds, gap, who)
  for _, text in ipairs(vehicles.assumptions(vehicle, seconds)) do core.warn(("%s: %s"):format(who, text)) end
  if gap then
    core.warn(("%s: the current has no value on part of leg %d, and is taken as 0 there"):format(who, gap))
  end
end

return vehicles

-- Checked access to the options of a plot.
local core = require("plume.core")

---@class PlotOptions
---@field who string starts a message
---@field given table
local Options = {}
Options.__index = Options

--- Checks the names in a table of options against several lists of them.
---@param who string
---@param given? table
---@param ... string[]
---@return PlotOptions
function Options.open(who, given, ...)
  local names = {}
  for _, list in ipairs({ ... }) do table.move(list, 1, #list, #names + 1, names) end
  return setmetatable({ who = who, given = core.options(who, given, names) }, Options)
end

---@param value any
---@return boolean
function Options.is_finite(value)
  return type(value) == "number" and math.abs(value) < math.huge
end

---@param message string a format for the other arguments
---@param ... any
function Options:fail(message, ...)
  core.fail(self.who .. ": " .. message:format(...))
end

--- The option, which must pass `test` if it is given.
---@param name string
---@param expected string
---@param test fun(value: any): any
---@return any
function Options:checked(name, expected, test)
  local value = self.given[name]
  if value ~= nil and not test(value) then core.type_error(self.who, name, expected, value) end
  return value
end

---@param name string
---@return string?
function Options:text(name)
  return self:checked(name, "a string", function(value) return type(value) == "string" end)
end

---@param name string
---@param default? boolean
---@return boolean?
function Options:flag(name, default)
  local value = self:checked(name, "true or false", function(value) return type(value) == "boolean" end)
  if value == nil then return default end
  return value
end

---@param name string
---@param least number
---@param most number
---@return number?
function Options:number(name, least, most)
  return self:checked(name, ("a number from %g to %g"):format(least, most), function(value)
    return type(value) == "number" and value >= least and value <= most
  end)
end

---@param name string
---@param least integer
---@param most integer
---@return integer?
function Options:whole(name, least, most)
  local value = self:checked(name, ("a whole number from %d to %d"):format(least, most), function(value)
    return type(value) == "number" and value >= least and value <= most and value % 1 == 0
  end)
  return value and math.tointeger(value)
end

---@param name string
---@param choices string[]
---@return string?
function Options:choice(name, choices)
  return self:checked(name, ('one of "%s"'):format(table.concat(choices, '", "')), function(value)
    for _, choice in ipairs(choices) do
      if choice == value then return true end
    end
  end)
end

--- Whether the option `axes` asks for a map in degrees.
---@return boolean
function Options:in_degrees()
  return self:choice("axes", { "metres", "degrees" }) == "degrees"
end

--- An option that is one value or a list of them, as a list.
---@param name string
---@param expected string what each must be
---@param test fun(value: any): any
---@return any[]?
function Options:several(name, expected, test)
  local value = self.given[name]
  if value == nil then return nil end
  local list = (type(value) ~= "table" or test(value)) and { value } or value
  if #list == 0 then self:fail("%s must be %s, or a list of one or more", name, expected) end
  for _, item in ipairs(list) do
    if not test(item) then core.type_error(self.who, name, expected .. ", or a list of such", item) end
  end
  return list
end

--- {low, high}; above 0 if it is for a logarithmic scale.
---@param name string
---@param log? boolean
---@return number[]?
function Options:range(name, log)
  local range = self.given[name]
  if range == nil then return nil end
  if type(range) ~= "table" or #range ~= 2 or not (Options.is_finite(range[1]) and Options.is_finite(range[2]))
    or range[1] >= range[2] then
    self:fail("%s must be {low, high}, two numbers with the lower first", name)
  end
  if log and range[1] <= 0 then self:fail("%s must lie above 0 on a logarithmic scale", name) end
  return range
end

return Options

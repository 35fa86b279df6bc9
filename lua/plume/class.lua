-- Gives types their Lua side: methods, properties and a printed summary.
local core = require("plume.core")
local overwrite = require("plume.overwrite")

local class = {}

--- The name of a value's Plume type, or nil.
---@param value any
---@return string?
function class.name(value)
  local metatable = getmetatable(value)
  return type(metatable) == "table" and rawget(metatable, "methods") and metatable.__name or nil
end

--- The first line of what a value prints.
---@param value any
---@return string
function class.heading(value)
  return (class.name(value) and getmetatable(value).heading or tostring)(value):match("[^\n]*")
end

--- Raises an error unless the value has the named type.
---@param value any
---@param name string
---@param who string
---@param what string
function class.check(value, name, who, what)
  if class.name(value) ~= name then core.type_error(who, what, "a " .. name, value) end
end

---@class ClassParts
---@field methods? table<string, function>
---@field properties? table<string, fun(self: any): any>
---@field summary? fun(self: any): string
---@field heading? fun(self: any): string the summary's first line, where the rest takes work

--- Adds to a type, which is made if C has not defined it; its objects are then tables. Methods
--- named write or save gain the option `overwrite`. Returns the metatable.
---@param name string
---@param parts ClassParts
---@return table
function class.extend(name, parts)
  local metatable = core.metatables[name] or core.metatable(name)
  core.metatables[name] = metatable
  for key, method in pairs(parts.methods or {}) do
    if key == "write" or key == "save" then method = overwrite.writer(name .. ":" .. key, method) end
    metatable.methods[key] = function(self, ...)
      if getmetatable(self) ~= metatable then
        core.fail(("%s is a method of a %s: call it with a colon, as in x:%s(), not x.%s()")
          :format(key, name, key, key))
      end
      return method(self, ...)
    end
  end
  for key, property in pairs(parts.properties or {}) do metatable.properties[key] = property end
  metatable.__tostring = parts.summary or metatable.__tostring
  metatable.heading = parts.heading or metatable.heading
  return metatable
end

return class

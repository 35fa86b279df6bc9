-- Looks into values without running the user's code: no call, and no metamethod but Plume's own.
local core = require("plume.core")

local members = {}

local DEEPEST_INHERITANCE = 20

--- The metatable of a Plume object, or nil for any other value.
---@param value any
---@return table?
function members.plume_type(value)
  local metatable = debug.getmetatable(value)
  return metatable and rawequal(core.metatables[rawget(metatable, "__name")], metatable) and metatable or nil
end

--- The tables in which Lua would look for a key of a value.
---@param value any
---@return table[]
local function lookup_tables(value)
  local tables = {}
  for _ = 1, DEEPEST_INHERITANCE do
    if type(value) == "table" then tables[#tables + 1] = value end
    local metatable = debug.getmetatable(value)
    value = metatable and rawget(metatable, "__index")
    if type(value) ~= "table" then break end
  end
  return tables
end

--- value[key], or nil where finding it would take the user's code.
---@param value any
---@param key string|integer
---@return any
function members.get(value, key)
  if members.plume_type(value) then
    local found, member = pcall(function() return value[key] end)
    return found and member or nil
  end
  for _, holder in ipairs(lookup_tables(value)) do
    if rawget(holder, key) ~= nil then return rawget(holder, key) end
  end
end

--- The names that can follow a value and a "." or a ":", as a set.
---@param value any
---@param separator "."|":"
---@return table<string, true>
function members.names(value, separator)
  local names, plume_type = {}, members.plume_type(value)
  local tables = lookup_tables(value)
  if plume_type then tables[#tables + 1] = separator == ":" and plume_type.methods or plume_type.properties end
  for _, holder in ipairs(tables) do
    for name, member in next, holder do
      if type(name) == "string" and name:find("^[%a_][%w_]*$") and (separator == "." or type(member) == "function") then
        names[name] = true
      end
    end
  end
  return names
end

--- The value of the chain, such as `fits[1].model`, that ends at a token, and the token that starts it.
--- Gives no start for a chain with a call or a computed index in it.
---@param tokens Token[]
---@param last integer
---@return any value, integer? first
function members.resolve(tokens, last)
  local function text(n) return tokens[n] and tokens[n].text or "" end
  local key, owner
  if text(last) == "]" and text(last - 2) == "[" then
    key, owner = tonumber(text(last - 1)) or text(last - 1):match("^[\"']([^\\]*)[\"']$"), last - 3
  elseif tokens[last] and tokens[last].kind == "name" then
    if text(last - 1) ~= "." and text(last - 1) ~= ":" then return rawget(_G, text(last)), last end
    key, owner = text(last), last - 2
  end
  if not key then return nil end
  local value, first = members.resolve(tokens, owner)
  return members.get(value, key), first
end

return members

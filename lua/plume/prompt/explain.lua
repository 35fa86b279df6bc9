-- Puts an error into one line, placed in the user's own code, with a hint for the usual slips.
local bundle = require("plume.bundle")
local core = require("plume.core")
local host = require("plume.host")

--- The string keys of some tables, in order.
---@param tables table[]
---@return string[]
local function names_in(tables)
  local names = {}
  for _, members in ipairs(tables) do
    for name in next, members do
      if type(name) == "string" then names[#names + 1] = name end
    end
  end
  table.sort(names)
  return names
end

--- One part ("methods" or "properties") of every type.
---@param part string
---@return table[]
local function of_all_types(part)
  local tables = {}
  for _, metatable in pairs(core.metatables) do tables[#tables + 1] = metatable[part] end
  return tables
end

---@param tables table[]
---@param name string
---@return boolean
local function any_has(tables, name)
  for _, members in ipairs(tables) do
    if members[name] then return true end
  end
  return false
end

--- Suggests a name that differs in case, or by a letter or two.
---@param word string
---@param names string[]
---@return string?
local function suggest(word, names)
  local similar = {}
  for _, name in ipairs(names) do
    local _, strange = word:lower():gsub("[^" .. name:lower():gsub("%W", "") .. "_]", "")
    local near = #word > 3 and math.abs(#name - #word) + strange <= 2 and name:sub(1, 1) == word:sub(1, 1)
    if near or name:lower() == word:lower() then similar[#similar + 1] = name end
  end
  local nearest = host.nearest(word, similar)
  return nearest and nearest ~= word and ('did you mean "%s"?'):format(nearest) or nil
end

---@param text string
---@return string?
local function hint(text)
  local action, found, kind, name = text:match("^attempt to (.-) a (%w+) value %((%a+) '([%w_]+)'%)$")
  if not action then return nil end
  if kind == "global" then return found == "nil" and suggest(name, names_in({ _G })) or nil end
  if kind ~= "method" and kind ~= "field" then return nil end
  local methods, properties = of_all_types("methods"), of_all_types("properties")
  if action == "call" and found ~= "nil" and any_has(properties, name) then
    return ("%s is a property: write x.%s, without brackets"):format(name, name)
  elseif found == "function" and any_has(methods, name) then
    return ("%s is a method: write x:%s()"):format(name, name)
  elseif found == "nil" and kind == "method" then
    return suggest(name, names_in(methods)) or "help(x) lists the methods of x"
  end
end

---@param source string
---@param folder string
---@return boolean
local function lies_in(source, folder)
  return source:sub(2, #folder + 1) == folder
end

--- Finds the innermost line of the user's own code, and takes a position in Plume's off the message.
---@param message string
---@return string text, string? position
local function relocate(message)
  for level = 3, 200 do
    local frame = debug.getinfo(level, "Sl")
    if not frame then break end
    local position = ("%s:%d: "):format(frame.short_src, frame.currentline)
    if lies_in(frame.source, bundle.library) or lies_in(frame.source, bundle.scripts) then
      if message:sub(1, #position) == position then message = message:sub(#position + 1) end
    elseif frame.currentline > 0 then
      local given, text = message:match("^([^\n]-:%d+: )(.*)$")
      if given and (given == position or given:find("%.lua:%d+: $") or given:find("^prompt:")) then
        return text, given
      end
      return message, not given and position or nil
    end
  end
  return message
end

--- Called by the message handler, while the calls that failed are on the stack.
---@param raised any
---@return string
return function(raised)
  local metatable = getmetatable(raised)
  local has_text = type(raised) == "string" or type(raised) == "number" or metatable and metatable.__tostring
  local text, position = relocate(has_text and tostring(raised) or ("an error was raised with a %s value")
    :format(type(raised)))
  text = text:gsub("^(module '.-' not found):\n.*",
    "%1; the current folder is not searched, so use dofile or set LUA_PATH for a file there")
  local advice = hint(text)
  return (position or "") .. text .. (advice and "; " .. advice or "")
end

-- Puts an error into one line, placed in the user's own code, with a hint for the usual slips.
local bundle = require("plume.bundle")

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
  local advice = require("plume.prompt.hints").for_error(text, debug.getinfo(3, "fn"))
  return (position or "") .. text .. (advice and "; " .. advice or "")
end

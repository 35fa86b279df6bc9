-- Advice for the usual slips, many of them habits from Python, R and Julia.
local core = require("plume.core")
local host = require("plume.host")
local lexer = require("plume.prompt.lexer")

local hints = {}

local CALL_METHOD = "%s is a method: write x:%s()"

--- What other prompts call things.
local FOREIGN_NAMES = { ls = "who()", whos = "who()", varinfo = "who()", len = "#x", length = "#x", source = "dofile",
  include = "dofile", c = "{1, 2, 3}" }

--- Patterns over a line's tokens, in which every string is `"` and every name `a`.
local FOREIGN_SYNTAX = {
  { "%( a = ", "options go in braces, as in x:plot{ z = 1 }" },
  { "%([^{}]* , a = ", 'options go last, in braces, as in Fit(data, "SA", { noise = 0 })' },
  { "[=(,] %[", "a list is written {1, 2, 3}" },
  { "! =", '"not equal" is written ~=' },
  { "a [-+*/] = ", "write it out, as in x = x + 1" },
  { "%* %*", "a power is written x ^ 2" },
}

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

---@param name string
---@param called boolean
---@return string?
local function for_unknown_global(name, called)
  if called and FOREIGN_NAMES[name] then return "here that is " .. FOREIGN_NAMES[name] end
  if called and any_has(of_all_types("methods"), name) then return CALL_METHOD:format(name, name) end
  return suggest(name, names_in({ _G }))
end

--- Advice for a function of a type that was called as its method, as in Field:read().
---@param frame {namewhat: string, name: string?, func: function}
---@return string?
local function for_stray_colon(frame)
  for owner, class in pairs(require("plume")) do
    if frame.namewhat == "method" and type(class) == "table" and class[frame.name] == frame.func then
      return ("write %s.%s, with a dot"):format(owner, frame.name)
    end
  end
end

--- Advice for an error that running code raised.
---@param text string
---@param frame table? the function that raised it, from debug.getinfo
---@return string?
function hints.for_error(text, frame)
  if text:find("^~/") or text:find("^cannot open ~/") then
    return "Lua's own functions do not expand ~, so write the path in full"
  end
  if text:find("^attempt to compare") and text:find("%f[%w]Field%f[%W]") then
    return "compare cell by cell, as in x:map(function(v) return v > 30 and 1 or 0 end)"
  end
  if text:find("^attempt to get length of a Field") then return "x.frames counts its frames" end
  local action, found, kind, name = text:match("^attempt to (.-) an? (%w+) value %((%a+) '([%w_]+)'%)$")
  if not action then return frame and for_stray_colon(frame) end
  local methods, properties = of_all_types("methods"), of_all_types("properties")
  if kind == "global" and found == "nil" then return for_unknown_global(name, action == "call") end
  if kind ~= "method" and kind ~= "field" then return nil end
  if action == "call" and found ~= "nil" and any_has(properties, name) then
    return ("%s is a property: write x.%s, without brackets"):format(name, name)
  elseif found == "function" and any_has(methods, name) then
    return CALL_METHOD:format(name, name)
  elseif found == "nil" and kind == "method" then
    return suggest(name, names_in(methods)) or "help(x) lists the methods of x"
  end
end

--- Advice for a line that does not compile, if it looks like another language.
---@param code string
---@return string?
function hints.for_syntax(code)
  local shapes = {}
  for n, token in ipairs(lexer.tokens(code)) do
    shapes[n] = token.kind == "name" and "a" or token.kind == "string" and '"' or token.text
  end
  local shape = " " .. table.concat(shapes, " ") .. " "
  for _, rule in ipairs(FOREIGN_SYNTAX) do
    if shape:find(rule[1]) then return rule[2] end
  end
end

return hints

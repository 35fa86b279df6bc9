-- What Tab offers: globals, properties, methods, option names and file names.
local core = require("plume.core")
local index = require("plume.help.index")
local lexer = require("plume.prompt.lexer")
local members = require("plume.prompt.members")

local CLOSES = { [")"] = true, ["}"] = true, ["]"] = true }
local OPENS = { ["("] = true, ["{"] = true, ["["] = true }

--- The members of a set that start with a word, in order. Those that start with `hidden` must be asked for.
---@param names table<string, true>
---@param word string
---@param hidden? string
---@return string[]
local function starting_with(names, word, hidden)
  local found = {}
  for name in pairs(names) do
    if name:sub(1, #word) == word and (word ~= "" or name:sub(1, 1) ~= hidden) then found[#found + 1] = name end
  end
  table.sort(found)
  return found
end

--- Inside an open string, whose first character is its quote.
---@param text string
---@return string word, string[] candidates
local function complete_file(text)
  local quote, folder, word = text:match("^([\"'])(.-)([^/]*)$")
  if not quote then return "", {} end
  local names = {}
  for _, name in ipairs(core.list_folder(folder == "" and "." or folder) or {}) do
    if name:sub(1, #word) == word and utf8.len(name) and not name:find("[%c\\" .. quote .. "]") then
      names[core.file_kind(folder .. name) == "folder" and name .. "/" or name] = true
    end
  end
  local found = starting_with(names, word, ".")
  if #found == 1 and not found[1]:find("/$") then found[1] = found[1] .. quote end
  return word, found
end

--- The innermost bracket that is open at a token.
---@param tokens Token[]
---@param last integer
---@return integer?
local function open_bracket(tokens, last)
  local depth = 0
  for n = last, 1, -1 do
    if OPENS[tokens[n].text] and depth == 0 then return n end
    depth = depth + (CLOSES[tokens[n].text] and 1 or OPENS[tokens[n].text] and -1 or 0)
  end
end

--- The manual's entries for the function whose name is a token. After a call the object is not known, so
--- every method of that name counts.
---@param tokens Token[]
---@param at integer
---@return Entry[]
local function entries_called(tokens, at)
  if not tokens[at] or tokens[at].kind ~= "name" then return {} end
  local value = members.resolve(tokens, at)
  if value ~= nil then return { index.entry_of_function(value) } end
  return at > 1 and tokens[at - 1].text == ":" and index.members_named(tokens[at].text) or {}
end

--- The options not yet given, if a key of a call's table may follow the tokens.
---@param tokens Token[]
---@return table<string, true>
local function option_names(tokens)
  local names, brace = {}, open_bracket(tokens, #tokens)
  if not brace or tokens[brace].text ~= "{" or brace < #tokens and tokens[#tokens].text ~= "," then return names end
  local callee = brace - 1
  if tokens[callee] and (tokens[callee].text == "(" or tokens[callee].text == ",") then
    local bracket = open_bracket(tokens, callee)
    callee = bracket and tokens[bracket].text == "(" and bracket - 1 or 0
  end
  for _, entry in ipairs(entries_called(tokens, callee)) do
    for _, name in ipairs(index.names_in(entry.options)) do names[name .. " = "] = true end
  end
  for n = brace + 1, #tokens - 1 do
    if tokens[n + 1].text == "=" and open_bracket(tokens, n) == brace then names[tokens[n].text .. " = "] = nil end
  end
  return names
end

--- What may follow the "." or ":" that ends the tokens; after a call, what any type has.
---@param tokens Token[]
---@return table<string, true>
local function member_names(tokens)
  local separator = tokens[#tokens].text
  local value, first = members.resolve(tokens, #tokens - 1)
  if first then return members.names(value, separator) end
  local names = {}
  for _, entry in ipairs(index.entries) do
    local own = separator == ":" and { entry.name:match(":(.*)") } or index.names_in(entry.properties)
    for _, name in ipairs(own) do names[name] = true end
  end
  return names
end

---@return table<string, true>
local function global_names()
  local names = members.names(_G, ".")
  for keyword in pairs(lexer.keywords) do names[keyword] = true end
  return names
end

--- The word that ends a text, and what may replace it.
---@param text string
---@return string word, string[] candidates
return function(text)
  local subject = text:match("^%s*help%s*%(?%s*[\"']([%w_.:]*)$")
  if subject then return subject, starting_with(index.subjects(), subject) end
  local tokens, in_comment = lexer.tokens(text)
  local last = tokens[#tokens] and tokens[#tokens].last == #text and tokens[#tokens]
  if last and last.open then return complete_file(last.text) end
  if in_comment or last and (last.kind == "number" or last.kind == "string" or CLOSES[last.text]) then return "", {} end
  local word = last and last.kind ~= "symbol" and table.remove(tokens).text or ""
  local before = tokens[#tokens] and tokens[#tokens].text
  if before == "." or before == ":" then return word, starting_with(member_names(tokens), word, "_") end
  if before == "?" then return word, starting_with(index.subjects(members.names(_G, ".")), word) end
  local options = starting_with(option_names(tokens), word)
  return word, #options > 0 and options or starting_with(global_names(), word, "_")
end

-- help(): finds what the user means, and prints its page.
local core = require("plume.core")
local index = require("plume.help.index")
local lexer = require("plume.prompt.lexer")
local members = require("plume.prompt.members")
local page = require("plume.help.page")

local help = {}

--- More entries than this are listed, not shown in full.
local MOST_PAGES = 2

---@param test fun(entry: Entry): any
---@return Entry[]
local function entries_where(test)
  local found = {}
  for _, entry in ipairs(index.entries) do
    if test(entry) then found[#found + 1] = entry end
  end
  return found
end

---@param entries Entry[]
---@param heading string
---@return string?
local function pages(entries, heading)
  if #entries == 0 or #entries > MOST_PAGES then return page.list(heading, entries) end
  local texts = {}
  for n, entry in ipairs(entries) do texts[n] = page.entry(entry) end
  return table.concat(texts, "\n\n\n")
end

---@param entry Entry
---@param name string
---@return boolean
local function has_option_or_property(entry, name)
  for _, part in ipairs({ "options", "properties" }) do
    for _, known in ipairs(index.names_in(entry[part])) do
      if known == name then return true end
    end
  end
  return false
end

--- Whether an entry has each of some words, in its name, its text, its options or its properties.
---@param entry Entry
---@param words string
---@return boolean
local function mentions(entry, words)
  local parts = { entry.name, entry.text }
  for _, rows in ipairs({ entry.options or {}, entry.properties or {} }) do
    for _, row in ipairs(rows) do parts[#parts + 1] = row[1] .. " " .. (row[3] or row[2]) end
  end
  local text = table.concat(parts, " "):lower()
  for word in words:lower():gmatch("%S+") do
    if not text:find(word, 1, true) then return false end
  end
  return true
end

--- The entries with an option or a property of some name, and a list of the others that speak of it.
---@param name string
---@return string?
local function page_for_option(name)
  local owners = pages(entries_where(function(entry) return has_option_or_property(entry, name) end),
    ("%s is an option or a property of"):format(name))
  local others = owners and page.list(("These mention %s too"):format(name),
    entries_where(function(entry) return mentions(entry, name) and not has_option_or_property(entry, name) end))
  return others and owners .. "\n\n" .. others or owners
end

--- By name, as a member of any type, as a topic, and as an option or a property, in that order.
---@param name string
---@return string?
local function page_for_name(name)
  if name == "setting" then return page.setting() end
  local plain, member = name:lower():gsub(":", "."), name:match("[%w_]*$")
  local same = entries_where(function(entry) return entry.name:lower():gsub(":", ".") == plain end)
  local text = pages(index.by_name[name] and { index.by_name[name] } or same, "Entries")
    or pages(index.members_named(member), ("Several have the name %s; ask for one in full"):format(member))
  for _, topic in ipairs(index.topics) do
    text = text or topic.title:lower() == plain and page.topic(topic) or nil
  end
  return text or page.list(name, index.members_of(name)) or page_for_option(member)
end

---@param words string
---@return string
local function search(words)
  local found = page.list(('No entry is named "%s", but these mention it'):format(words:gsub("%c", "?")),
    entries_where(function(entry) return mentions(entry, words) end))
  if found then return found end
  local names, host = {}, package.loaded["plume.host"]
  for name in pairs(index.subjects()) do names[#names + 1] = name end
  table.sort(names)
  local nearest = host and (' The nearest name is "%s", and'):format(host.nearest(words, names)) or ""
  core.fail(('help: nothing on "%s".%s help() lists them all'):format(words, nearest))
end

---@param value any
---@return string?
local function page_for_value(value)
  if rawequal(value, require("plume")) then return page.list("plume", index.members_of("plume")) end
  local plume_type = members.plume_type(value)
  if plume_type then return page_for_name(plume_type.__name) end
  local entry = index.entry_of_function(value)
  return entry and page.entry(entry)
end

--- Prints help on a name, a function or an object, or without one the overview.
---@param ... any
function help.about(...)
  local subject = ...
  if select("#", ...) == 0 or subject == "" then return print(page.overview()) end
  if subject == nil then core.fail('help: that name has no value; put it in quotes, as in help "ar1"') end
  if type(subject) == "string" then return print(not subject:find("%S%s+%S") and page_for_name(subject)
    or search(subject)) end
  print(page_for_value(subject) or ("This is a %s that is not Plume's own. help() lists what is; for Lua's functions "
    .. "see https://www.lua.org/manual/5.4/"):format(type(subject)))
end

--- The same for the text after a "?", which may name a variable.
---@param text string
function help.about_text(text)
  text = text:gsub("%s*%(%)$", ""):gsub("^([\"'])(.*)%1$", "%2")
  local tokens = lexer.tokens(text)
  local value, first = members.resolve(tokens, #tokens)
  local found = first == 1 and value ~= nil and page_for_value(value)
  if found then return print(found) end
  help.about(first == 1 and type(value) == "function" and value or text)
end

return help

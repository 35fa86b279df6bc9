-- The manual, read from the files in plume/manual/: the one source of help, completion and the reference page.
local bundle = require("plume.bundle")
local core = require("plume.core")

local index = {}

---@class Entry
---@field name string "Fit", "Field.read", "Field:ar1", "plume.clock"
---@field usage string
---@field text string Markdown
---@field options? {[1]: string, [2]: string?, [3]: string}[] name, default and meaning
---@field properties? {[1]: string, [2]: string}[] name and meaning
---@field example? string may use the variables of data/setting.lua, and state what a line prints after "-->"
---@field at_prompt? boolean the example is typed at the prompt, not run as a script

---@class Topic
---@field title string
---@field text? string
---@field [integer] Entry

--- Topics come in the order of the work, and those not named here after them.
local ORDER = { "Grid", "Field", "Files", "Model", "Fit", "Track", "Variogram", "Belief", "evaluate", "Path",
  "Pictures" }

--- The topics. Files with the same title make one.
---@type Topic[]
index.topics = {}

--- Every entry, in the order of the topics.
---@type Entry[]
index.entries = {}

---@type table<string, Entry>
index.by_name = {}

--- A type comes first in its topic, then its functions, then the rest as they are written.
---@param entry Entry
---@param topic Topic
---@return integer
local function place_for(entry, topic)
  local function makes_one(other) return other and other.name:match("^[^.]*") == topic.title end
  if not makes_one(entry) then return #topic + 1 end
  local place = 1
  while entry.name ~= topic.title and makes_one(topic[place]) do place = place + 1 end
  return place
end

local function read_topics()
  local by_title, rank = {}, {}
  for n, title in ipairs(ORDER) do rank[title:lower()] = n end
  for n, file in ipairs(bundle.modules(bundle.library .. "manual")) do
    local part = require("plume.manual." .. file)
    local topic = by_title[part.title]
    if not topic then
      topic = { title = part.title, rank = rank[part.title:lower()] or rank[file] or #ORDER + n }
      by_title[part.title], index.topics[#index.topics + 1] = topic, topic
    end
    topic.text = topic.text or part.text
    for _, entry in ipairs(part) do table.insert(topic, place_for(entry, topic), entry) end
  end
  table.sort(index.topics, function(a, b) return a.rank < b.rank or a.rank == b.rank and a.title < b.title end)
  for _, topic in ipairs(index.topics) do
    for _, entry in ipairs(topic) do index.entries[#index.entries + 1], index.by_name[entry.name] = entry, entry end
  end
end
read_topics()

--- The names in rows of options or properties. A row may have several, as in "x, y, z".
---@param rows? string[][]
---@return string[]
function index.names_in(rows)
  local names = {}
  for _, row in ipairs(rows or {}) do
    for name in (row[1] .. ","):gmatch("%s*([%a_][%w_]*)[^,]*,") do names[#names + 1] = name end
  end
  return names
end

--- The functions and methods of any type that have this name.
---@param name string
---@return Entry[]
function index.members_named(name)
  local found = {}
  for _, entry in ipairs(index.entries) do
    if entry.name:match("[.:](.*)") == name then found[#found + 1] = entry end
  end
  return found
end

--- The functions and methods of a type.
---@param owner string
---@return Entry[]
function index.members_of(owner)
  local found = {}
  for _, entry in ipairs(index.entries) do
    if entry.name:match("^(.-)[.:]") == owner then found[#found + 1] = entry end
  end
  return found
end

--- The function, method or type that an entry describes, if it is loaded.
---@param entry Entry
---@return any
function index.value_of(entry)
  local plume = require("plume")
  local owner, separator, member = entry.name:match("^(.-)([.:])(.*)$")
  if not owner then return plume[entry.name] end
  if separator == ":" then return core.metatables[owner] and core.metatables[owner].methods[member] end
  return owner == "plume" and plume[member] or type(plume[owner]) == "table" and plume[owner][member] or nil
end

--- The entry of a function, a method or a type.
---@param value any
---@return Entry?
function index.entry_of_function(value)
  for _, entry in ipairs(index.entries) do
    if rawequal(index.value_of(entry), value) then return entry end
  end
end

--- Adds what help knows by name to a set.
---@param names? table<string, true>
---@return table<string, true>
function index.subjects(names)
  names = names or {}
  for _, entry in ipairs(index.entries) do
    names[entry.name:match("[%w_]*$")], names[entry.name:match("^[%w_]*")] = true, true
  end
  return names
end

return index

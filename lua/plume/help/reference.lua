-- The manual as Markdown: the text of docs/reference.md.
local index = require("plume.help.index")
local setting = require("plume.help.setting")

local OPENING = [[
# Reference

Every public name. `help(name)` at the prompt shows the same text, and the tests run every example and check its
stated results. This page is made from `lua/plume/manual/` by `cmake --build build --target reference`.

- In `plume` the types, `evaluate`, `help`, `who` and `save_script` are globals. `require "plume"` in any
  Lua 5.4 returns them in a table.
- x, y and z are metres, and z is depth, positive down. Times are seconds since 1970 UTC. Indices count
  from 1. NaN means land or missing.
- Objects do not change: methods return new ones. Properties use a dot, methods a colon.
- Options come last, in a table. Whatever is random takes `seed`.]]

---@param heading string
---@return string
local function link(heading)
  return ("[%s](#%s)"):format(heading, heading:lower():gsub("[^%w_ -]", ""):gsub(" ", "-"))
end

---@param headings string[]
---@param rows? string[][]
---@return string?
local function markdown_table(headings, rows)
  if not rows or #rows == 0 then return nil end
  local lines = { "| " .. table.concat(headings, " | ") .. " |", ("|---"):rep(#headings) .. "|" }
  for _, row in ipairs(rows) do
    local cells = { "`" .. row[1] .. "`" }
    for n = 2, #headings do cells[n] = (row[n] or ""):gsub("%s+", " "):gsub("|", "\\|") end
    lines[#lines + 1] = "| " .. table.concat(cells, " | ") .. " |"
  end
  return table.concat(lines, "\n")
end

---@param parts string[]
---@param topic Topic
local function add_topic(parts, topic)
  parts[#parts + 1] = "## " .. topic.title
  parts[#parts + 1] = topic.text
  for _, entry in ipairs(topic) do
    if entry.name ~= topic.title then parts[#parts + 1] = "### " .. entry.name end
    parts[#parts + 1] = "`" .. entry.usage:gsub("\n%s*", "`\n\n`") .. "`"
    parts[#parts + 1] = entry.text:match("^%s*(.-)%s*$")
    parts[#parts + 1] = markdown_table({ "option", "default", "meaning" }, entry.options)
    parts[#parts + 1] = markdown_table({ "property", "meaning" }, entry.properties)
    parts[#parts + 1] = entry.example and "```lua\n" .. entry.example:match("^\n*(.-)%s*$") .. "\n```"
  end
end

---@return string
return function()
  local contents = { "| topic | names |", "|---|---|" }
  for _, topic in ipairs(index.topics) do
    local links = {}
    for n, entry in ipairs(topic) do links[n] = link(entry.name) end
    contents[#contents + 1] = ("| %s | %s |"):format(link(topic.title), table.concat(links, ", "))
  end
  local parts = { OPENING, setting.text, "```lua\n" .. setting.code .. "```", table.concat(contents, "\n") }
  for _, topic in ipairs(index.topics) do add_topic(parts, topic) end
  return table.concat(parts, "\n\n") .. "\n"
end

-- The manual's entries as text for a terminal.
local format = require("plume.format")
local index = require("plume.help.index")
local setting = require("plume.help.setting")

local page = {}

local WIDEST, NARROWEST = 100, 30

--- Markdown as plain lines. The first starts with `lead`, and the others hang below its end.
---@param text string
---@param lead string
---@return string
local function wrap(text, lead)
  local indent = utf8.len(lead)
  local room = math.max(math.min(format.width(), WIDEST) - indent, NARROWEST)
  local lines = {}
  -- A zero byte stands for the spaces in code, which is not broken across lines.
  text = text:gsub("%f[%w*`]%*+([%a ]+)%*+", "%1")
    :gsub("`(.-)`", function(code) return #code <= room and code:gsub("%s", "\0") or code end)
  for word in text:gmatch("%S+") do
    if lines[1] and utf8.len(lines[#lines]) + 1 + utf8.len(word) <= room then
      lines[#lines] = lines[#lines] .. " " .. word
    else
      lines[#lines + 1] = word
    end
  end
  return (lead .. table.concat(lines, "\n" .. (" "):rep(indent))):gsub("\0", " "):match("^(.-)%s*$")
end

---@param text string
---@return string
local function indented(text)
  return "  " .. text:match("^\n*(.-)%s*$"):gsub("\n([^\n])", "\n  %1")
end

--- Paragraphs and lists are filled; code and tables keep their lines.
---@param text string
---@return string
local function prose(text)
  local blocks = {}
  for block in (text .. "\n\n"):gmatch("\n*(.-)\n\n") do
    if block:find("^%- ") then
      local items = {}
      for item in (block:sub(3) .. "\n- "):gmatch("(.-)\n%- ") do items[#items + 1] = wrap(item, "  - ") end
      blocks[#blocks + 1] = table.concat(items, "\n")
    elseif block:find("%S") then
      blocks[#blocks + 1] = block:find("^[ |]") and indented(block) or wrap(block, "  ")
    end
  end
  return table.concat(blocks, "\n\n")
end

--- Rows whose last cell is filled beside the aligned others.
---@param heading string
---@param rows string[][]
---@return string?
local function listing(heading, rows)
  if #rows == 0 then return nil end
  local leads, lines = {}, { heading }
  for n, row in ipairs(rows) do
    leads[n] = { table.unpack(row) }
    leads[n][#row] = "|"
  end
  for lead in format.columns(leads, nil, "  "):gmatch("([^\n]*)|") do
    local row = rows[#lines]
    lines[#lines + 1] = wrap(row[#row], lead)
  end
  return table.concat(lines, "\n")
end

---@param entry Entry
---@return string
local function first_sentence(entry)
  local paragraph = entry.text:gsub("\n\n.*", "")
  return paragraph:match("^(.-%.)%s+[%u`]") or paragraph
end

--- Entries by name, each with its first sentence.
---@param heading string
---@param entries Entry[]
---@return string?
function page.list(heading, entries)
  local rows = {}
  for n, entry in ipairs(entries) do rows[n] = { entry.name, first_sentence(entry) } end
  return listing(heading, rows)
end

--- Everything about one entry.
---@param entry Entry
---@return string
function page.entry(entry)
  local options, properties = {}, {}
  for n, row in ipairs(entry.options or {}) do
    options[n] = { row[1], row[2] and ("%s (default: %s)"):format(row[3], row[2]) or row[3] }
  end
  for n, row in ipairs(entry.properties or {}) do properties[n] = { "." .. row[1], row[2] } end
  local parts = { entry.usage, prose(entry.text) }
  parts[#parts + 1] = listing("Options", options)
  parts[#parts + 1] = listing("Properties", properties)
  parts[#parts + 1] = page.list("Functions and methods", index.members_of(entry.name))
  parts[#parts + 1] = entry.example and "Example\n" .. indented(setting.complete(entry.example))
  return table.concat(parts, "\n\n")
end

--- The variables that the examples share.
---@return string
function page.setting()
  return prose(setting.text) .. "\n\n" .. indented(setting.code)
end

local FIRST_STEPS = [[
From a forecast and a track to a map, here of the bundled synthetic example:

  path = plume.example("forecast.nc")    -- or your own file
  Field.info(path)
  salinity = Field.read(path, "salinity")
  prior = salinity:prior()
  track = Track.read(plume.example("track.csv"), { value = "salinity" })
  prior:condition(track:bin(salinity.grid)):mean():plot()]]

--- A topic's own words, and its entries.
---@param topic Topic
---@return string
function page.topic(topic)
  return (topic.text and prose(topic.text) .. "\n\n" or "") .. page.list(topic.title, topic)
end

--- Where to start, and every name.
---@return string
function page.overview()
  local rows = {}
  for n, topic in ipairs(index.topics) do
    local names = {}
    for m, entry in ipairs(topic) do
      local owner, member = entry.name:match("^(.-)(:.*)")
      names[m] = owner == topic.title and member or entry.name
    end
    rows[n] = { topic.title, table.concat(names, " ") }
  end
  return table.concat({ FIRST_STEPS, listing("Topics", rows),
    wrap('help(Fit), help(salinity), help "ar1" or ?ar1 tells of one thing. The language is Lua 5.4.', "") }, "\n\n")
end

return page

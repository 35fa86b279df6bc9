-- Follows a log that grows and is rotated. Its whole lines are copied into a folder, as one part for each time that
-- the log began anew, so that they outlast both the log and this process.
local core = require("plume.core")
local overwrite = require("plume.overwrite")

local log = {}

--- A row has at least two coordinates, or a depth and a time, and a value.
local NUMBERS_IN_A_ROW = 3

---@class Log
---@field path string
---@field folder string
---@field parts string[] the text of each
---@field file? file* the log as it was last opened, which stays readable if it is moved or deleted
---@field unfinished? boolean whether the log ends inside a line
local Log = {}
Log.__index = Log

--- Whether a line holds measurements, and is not a part of a heading.
---@param line string
---@return boolean
local function is_row(line)
  if line:find("^%s*[#*%%/]") or line:find("^\239\187\191[#*%%/]") then return false end
  return select(2, (" " .. line):gsub('[%s,;|"][-+.]*%d', "")) >= NUMBERS_IN_A_ROW
end

--- The line of a heading that names the columns of a row: the first with as many separators, and no number for a
--- name. A part that begins with the end of a row, or with a message, has none.
---@param heading string[]
---@param row string
---@return string?
local function column_names(heading, row)
  local function separators(line) return select(2, line:gsub("[,;|\t]", "")) end
  for _, line in ipairs(heading) do
    local names = line:gsub("^\239\187\191", ""):match("[^\r\n]*")
    if separators(line) == separators(row) and names:find('^[%s"]*%a') and not names:find("[,;|\t]%s*[-+.]*%d") then
      return names
    end
  end
end

--- The lines of a text before its first row, and those from it on, each with its line end.
---@param text string
---@return string[] heading, string[] rows
local function split(text)
  local heading, rows = {}, {}
  for line in text:gmatch("[^\r\n]+[\r\n]+") do
    local lines = (rows[1] or is_row(line)) and rows or heading
    lines[#lines + 1] = line
  end
  return heading, rows
end

--- An open file's text up to its last line end, and whether more follows. A file that is truncated under its writer
--- may go on after a run of zeros.
---@param file file*
---@return string, boolean
local function whole_lines(file)
  local text = file:seek("set") and file:read("a") or ""
  local first, last = text:find("[^\0]") or #text + 1, #text
  while last >= first and not text:find("^[\r\n]", last) do last = last - 1 end
  return text:sub(first, last), last < #text
end

---@param text string
---@param start string
---@return boolean
local function begins_with(text, start)
  return text:sub(1, #start) == start
end

---@param path string
---@return file*?
local function open(path)
  return core.file_kind(path) == "file" and io.open(path, "rb") or nil
end

---@param path string
---@return string?
local function read(path)
  local file <close> = open(path)
  return file and (whole_lines(file))
end

--- Replaces a file of the folder whole, and gives its path.
---@param name string
---@param text string
---@return string
function Log:write(name, text)
  overwrite.call(true, core.write_file, self.folder .. "/" .. name, text)
  return self.folder .. "/" .. name
end

--- Takes up the parts that an earlier run has left in the folder.
---@param path string absolute
---@param folder string
---@return Log
function log.open(path, folder)
  local self, source = setmetatable({ path = path, folder = folder, parts = {} }, Log), read(folder .. "/source")
  for n = 1, math.maxinteger do
    self.parts[n] = read(("%s/part-%d"):format(folder, n))
    if not self.parts[n] then break end
  end
  if self.parts[1] and source and source ~= path .. "\n" then
    core.fail(("%s holds the rows of another log, %s; choose another --out, or if this is the same log in a new place, "
      .. "delete %s/source"):format(folder:match("^(.*)/"), source:sub(1, -2), folder))
  end
  self:write("source", path .. "\n")
  return self
end

--- Keeps a text as part n if it carries that part on.
---@param n integer
---@param text? string
---@return boolean kept
function Log:extend(n, text)
  local known = self.parts[n] or ""
  if not text or #text <= #known or not begins_with(text, known) then return false end
  self:write("part-" .. n, text)
  self.parts[n] = text
  return true
end

--- Looks for rows that the log gained just before it was rotated: in the file as it was opened, and in any file
--- beside it that begins as the last part does.
---@return boolean found
function Log:recover()
  local last, folder = #self.parts, self.path:match("^.*/")
  local found = self.file ~= nil and self:extend(last, (whole_lines(self.file)))
  -- A heading alone is also the beginning of other missions' logs.
  if not select(2, split(self.parts[last]))[1] then return found end
  for _, name in ipairs(core.list_folder(folder) or {}) do
    local file <close> = open(folder .. name)
    if file and file:read(#self.parts[last]) == self.parts[last] then
      found = self:extend(last, (whole_lines(file))) or found
    end
  end
  return found
end

--- Copies what is new, and says whether anything was.
---@return boolean
function Log:poll()
  local file, text, last = open(self.path), "", math.max(#self.parts, 1)
  if file then text, self.unfinished = whole_lines(file) end
  if text:find("^CDF[\1\2\5]") or text:find("^\137HDF") or text:find("^\255\254") or text:find("^\254\255") then
    core.fail(self.path .. ": this is netCDF or UTF-16, and only a log of plain lines can be followed; write it as CSV")
  end
  local recovered = not begins_with(text, self.parts[last] or "") and self:recover()
  -- A log that is being copied over itself is for a while the beginning of what is known.
  local behind = begins_with(self.parts[last] or "", text)
  local grown = not behind and (self:extend(last, text) or self:extend(last + 1, text))
  if file and text == self.parts[#self.parts] then self.file, file = file, self.file end
  if file then file:close() end
  return grown or recovered
end

---@class LogTable
---@field heading string[]
---@field names? string the line that names its columns
---@field rows string[]

--- The parts as the log would be without rotations: one table, and another wherever the columns change. A row that
--- an earlier part has is left out.
---@return LogTable[]
function Log:tables()
  local tables, earlier = {}, {}
  for n, text in ipairs(self.parts) do
    local heading, rows = split(text)
    local last, names = tables[#tables], rows[1] and column_names(heading, rows[#rows // 2 + 1])
    if rows[1] and (not last or names and names ~= last.names) then
      last = { heading = heading, names = names, rows = {} }
      tables[#tables + 1] = last
    end
    for _, row in ipairs(rows) do
      if (earlier[row] or n) == n then last.rows[#last.rows + 1], earlier[row] = row, n end
    end
    if last and not last.rows[1] then tables[#tables] = nil end
  end
  return tables
end

return log

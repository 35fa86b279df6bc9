-- A script's files in --out, which change as a set: all are written aside first, and then moved in.
--
--   local out <close> = results.open(options.out, { "model.nc", "scores.csv" })
--   model:save(out:path("model.nc"))
--   out:keep()
--
-- Without `keep`, as after an error or Ctrl-C, the folder stays as it was. A hidden list in the folder has the
-- fingerprint of each file that was moved in, and no other file is ever moved, replaced or deleted.
local cli = require("plume.script.cli")
local core = require("plume.core")

local results = {}

local LIST = ".plume-results"

---@class Results
---@field folder string
---@field names string[] every file that the script may write
---@field aside string the hidden folder that takes them first
local Results = {}
Results.__index = Results

--- The files in a folder and in its previous/ that Plume wrote and that are unchanged, as fingerprints by path.
---@param folder string
---@return table<string, string>
local function own_files(folder)
  local own, list = {}, folder .. "/" .. LIST
  if core.file_kind(list) ~= "file" then return own end
  for line in io.lines(list) do
    local fingerprint, name = line:match("^(%x+) ([%w_.-]+)$")
    for _, path in ipairs(name and { folder .. "/" .. name, folder .. "/previous/" .. name } or {}) do
      if core.fingerprint(path) == fingerprint then own[path] = fingerprint end
    end
  end
  return own
end

--- Refuses a folder in which the results would take the place of an input, or of a file that is not Plume's own.
---@return table<string, string> own
function Results:check()
  local own, previous = own_files(self.folder), self.folder .. "/previous"
  if (core.file_kind(previous) or "folder") ~= "folder" then
    core.fail(previous .. ": earlier results go here, but this is not a folder; choose another --out")
  end
  local function check(path)
    local kind = core.file_kind(path)
    if not kind then return end
    if kind ~= "file" then
      core.fail(path .. ": a result goes here, but this is not a file; move it, or choose another --out")
    elseif not (own[path] or cli.overwrite) then
      core.fail(path .. ": a result goes here, but Plume is not known to have written this file, or it has changed "
        .. "since; move it, choose another --out, or give --overwrite")
    end
    core.check_write(path)
  end
  for _, name in ipairs(self.names) do
    local path, earlier = self.folder .. "/" .. name, previous .. "/" .. name
    check(path)
    if own[path] or own[earlier] then check(earlier) end
  end
  return own
end

--- Makes and checks the folder now, so that a bad one is refused before the work.
---@param folder string
---@param names string[]
---@param aside? string a folder within it that no other process uses
---@return Results
function results.open(folder, names, aside)
  folder = cli.folder(folder)
  local self = setmetatable({ folder = folder, names = names,
    aside = aside or ("%s/.plume-%016x"):format(folder, math.random(0)) }, Results)
  self:check()
  return self
end

--- Where to write one of the files.
---@param name string
---@return string
function Results:path(name)
  core.make_folder(self.aside)
  return self.aside .. "/" .. name
end

--- Writes one of the files from its text.
---@param name string
---@param text string
function Results:write(name, text)
  core.write_file(self:path(name), text)
end

--- Those of the names that a folder has.
---@param folder string
---@param among? table<string, string> the only paths that count
---@return string[]
function Results:found_in(folder, among)
  local found = {}
  for _, name in ipairs(self.names) do
    local path = folder .. "/" .. name
    if core.file_kind(path) and (not among or among[path]) then found[#found + 1] = name end
  end
  return found
end

---@param names string[]
---@param from string
---@param to string
local function move(names, from, to)
  for _, name in ipairs(names) do
    local moved, cause = os.rename(from .. "/" .. name, to .. "/" .. name)
    if not moved then core.fail(("cannot move %s/%s to %s: %s"):format(from, name, to, cause)) end
  end
end

--- Lists the old files and the new ones. That comes before any is moved, so the list holds wherever a run is killed.
---@param own table<string, string>
---@param new string[]
function Results:write_list(own, new)
  local lines = {}
  for path, fingerprint in pairs(own) do lines[#lines + 1] = fingerprint .. " " .. path:match("[^/]*$") .. "\n" end
  for _, name in ipairs(new) do lines[#lines + 1] = core.fingerprint(self:path(name)) .. " " .. name .. "\n" end
  table.sort(lines)
  self:write(LIST, table.concat(lines))
  move({ LIST }, self.aside, self.folder)
end

--- Moves the new files in, and all of an earlier run's to previous/, so that two runs are never mixed.
--- Gives a line that says so.
---@return string
function Results:keep()
  local own = self:check()
  local new, old, previous = self:found_in(self.aside), self:found_in(self.folder, own), self.folder .. "/previous"
  self:write_list(own, new)
  if #old > 0 then
    core.make_folder(previous)
    for _, name in ipairs(self:found_in(previous, own)) do os.remove(previous .. "/" .. name) end
    move(old, self.folder, previous)
  end
  move(new, self.aside, self.folder)
  return ("Saved in %s: %s%s"):format(self.folder, table.concat(new, ", "),
    #old > 0 and "\nThe earlier results are now in " .. previous or "")
end

--- Puts each new file in the place of the old one, which is not kept, so that a reader always finds a whole file.
--- An old file with no successor goes first, since it would pass for one of the new set.
function Results:replace()
  local own, new = self:check(), self:found_in(self.aside)
  self:write_list(own, new)
  for _, name in ipairs(self:found_in(self.folder, own)) do
    if not core.file_kind(self:path(name)) then os.remove(self.folder .. "/" .. name) end
  end
  move(new, self.aside, self.folder)
end

function Results:__close()
  for _, name in ipairs(self:found_in(self.aside)) do os.remove(self.aside .. "/" .. name) end
  os.remove(self.aside)
end

return results

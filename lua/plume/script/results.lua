-- A script's files in --out, which change as a set: all are written aside first, and then moved in.
--
--   local out <close> = results.open(options.out, { "model.nc", "scores.csv" })
--   model:save(out:path("model.nc"))
--   out:keep()
--
-- Without `keep`, as after an error or Ctrl-C, the folder stays as it was.
local cli = require("plume.script.cli")
local core = require("plume.core")

local results = {}

---@class Results
---@field folder string
---@field names string[] every file that the script may write
---@field aside string the hidden folder that takes them first
local Results = {}
Results.__index = Results

--- Makes the folder now, so that a bad one is refused before the work.
---@param folder string
---@param names string[]
---@return Results
function results.open(folder, names)
  folder = cli.folder(folder)
  for _, name in ipairs(names) do
    for _, path in ipairs({ folder .. "/" .. name, folder .. "/previous/" .. name }) do
      if (core.file_kind(path) or "file") ~= "file" then
        core.fail(path .. ": a result goes here, but this is not a file; move it, or choose another --out")
      end
    end
  end
  if (core.file_kind(folder .. "/previous") or "folder") ~= "folder" then
    core.fail(folder .. "/previous: earlier results go here, but this is not a folder; choose another --out")
  end
  return setmetatable({ folder = folder, names = names, aside = ("%s/.plume-%016x"):format(folder, math.random(0)) },
    Results)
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
---@return string[]
function Results:found_in(folder)
  local found = {}
  for _, name in ipairs(self.names) do found[#found + 1] = core.file_kind(folder .. "/" .. name) and name or nil end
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

--- Moves the new files in, and all of an earlier run's to previous/, so that two runs are never mixed.
--- Gives a line that says so.
---@return string
function Results:keep()
  local new, old, previous = self:found_in(self.aside), self:found_in(self.folder), self.folder .. "/previous"
  if #old > 0 then
    core.make_folder(previous)
    for _, name in ipairs(self:found_in(previous)) do os.remove(previous .. "/" .. name) end
    move(old, self.folder, previous)
  end
  move(new, self.aside, self.folder)
  return ("Saved in %s: %s%s"):format(self.folder, table.concat(new, ", "),
    #old > 0 and "\nThe earlier results are now in " .. previous or "")
end

function Results:__close()
  for _, name in ipairs(self:found_in(self.aside)) do os.remove(self.aside .. "/" .. name) end
  os.remove(self.aside)
end

return results

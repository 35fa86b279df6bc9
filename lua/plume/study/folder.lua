-- A study's folder: study.txt has its settings, and trials/ a file for each finished job. A file appears
-- whole or not at all and depends only on its name, so processes share a folder without locks.
local cli = require("plume.script.cli")
local core = require("plume.core")
local record = require("plume.study.record")

local FORMAT = "1"
--- Holds an empty file named by the fingerprint of each output. Processes could not share one list without a lock.
local WRITTEN = "/.plume-written"
local KINDS = { SI = true, SA = true, NA = true }

--- A trial of a cell of the table, or without `trial` the information bound at these locations.
---@class Job
---@field kind string
---@field locations integer
---@field replicates? integer
---@field trial? integer

---@class StudyFolder
---@field path string
---@field settings table<string, string>
---@field stamp string a hash of the settings, which every job's file repeats
local Folder = {}
Folder.__index = Folder

--- "SA_100_10_trial7" or "SA_100_bound"
---@param job Job
---@return string
function Folder.name(job)
  if not job.trial then return ("%s_%d_bound"):format(job.kind, job.locations) end
  return ("%s_%d_%d_trial%d"):format(job.kind, job.locations, job.replicates, job.trial)
end

---@param file string
---@return Job?
local function job_of(file)
  local kind, locations, rest = file:match("^(%u%u)_([1-9]%d*)_(.*)%.txt$")
  if not KINDS[kind] then return nil end
  local replicates, trial = rest:match("^([1-9]%d*)_trial([1-9]%d*)$")
  local function whole(digits) return digits and math.tointeger(tonumber(digits)) end
  local job = { kind = kind, locations = whole(locations), replicates = whole(replicates), trial = whole(trial) }
  return job.locations and (job.replicates and job.trial or rest == "bound") and job or nil
end

--- Refuses to go on if a study has a file of this name that Plume did not write, or that has changed since.
---@param path string the study's folder
---@param name string
local function check_output(path, name)
  local file = path .. "/" .. name
  if cli.overwrite or not core.file_kind(file) then return end
  if not core.file_kind(("%s%s/%s"):format(path, WRITTEN, core.fingerprint(file))) then
    core.fail(file .. ": a result goes here, but Plume is not known to have written this file, or it has changed "
      .. "since; move it, choose another --out, or give --overwrite")
  end
end

--- The study that a folder holds.
---@param path string
---@return StudyFolder
function Folder.open(path)
  local file = path .. "/study.txt"
  if not core.file_kind(file) then core.fail(path .. ": holds no study, since it has no study.txt") end
  local settings = record.read(file)
  if not settings.format then core.fail(file .. ": not the settings of a study; choose another --out") end
  if settings.format ~= FORMAT then
    core.fail(("%s: has format %s, and this Plume reads format %s; use a newer one"):format(file, settings.format,
      FORMAT))
  end
  local stamp = ("%016x"):format(record.hash(record.lines(settings)))
  return setmetatable({ path = path, settings = settings, stamp = stamp }, Folder)
end

---@param stored table<string, string>
---@param wanted table<string, any>
---@return string[]
local function differences(stored, wanted)
  local found = {}
  if stored.start ~= wanted.start then found[1] = stored.start and "--start " .. stored.start or "no --start" end
  for name, value in pairs(wanted) do
    if name:find("^truth") and stored[name] ~= record.text(value) then
      found[#found + 1] = "another truth for " .. name:sub(-2)
    elseif name ~= "start" and stored[name] ~= record.text(value) then
      found[#found + 1] = ("--%s %s, not %s"):format(name:gsub("_", "-"), stored[name], record.text(value))
    end
  end
  table.sort(found)
  return found
end

--- Starts a study in a folder, or goes on with the one that is there if its settings are these.
---@param path string
---@param settings table<string, any>
---@return StudyFolder
function Folder.join(path, settings)
  check_output(path, "table.csv")
  if not core.file_kind(path .. "/study.txt") then
    core.write_file(path .. "/study.txt", record.lines({ format = FORMAT }) .. record.lines(settings))
  end
  local folder = Folder.open(path)
  local found = differences(folder.settings, settings)
  if #found > 0 then
    core.fail(("%s: this study was made with other settings (%s). Give the same ones, or choose another --out")
      :format(path, table.concat(found, "; ")))
  end
  core.make_folder(path .. "/trials")
  return folder
end

---@param job Job
---@return string
function Folder:file(job)
  return ("%s/trials/%s.txt"):format(self.path, Folder.name(job))
end

---@param job Job
---@return boolean
function Folder:has(job)
  return core.file_kind(self:file(job)) ~= nil
end

---@param job Job
---@param result table<string, any>
function Folder:save(job, result)
  core.write_file(self:file(job), record.lines(result) .. record.lines({ study = self.stamp }))
end

--- Replaces the table or a job script, which is known as Plume's own before it appears.
---@param name string
---@param write fun(path: string)
function Folder:replace(name, write)
  check_output(self.path, name)
  core.make_folder(self.path .. WRITTEN)
  local aside = ("%s%s/%016x.tmp"):format(self.path, WRITTEN, math.random(0))
  write(aside)
  core.write_file(("%s%s/%s"):format(self.path, WRITTEN, core.fingerprint(aside)), "")
  local moved, cause = os.rename(aside, self.path .. "/" .. name)
  if not moved then core.fail(("cannot write %s/%s: %s"):format(self.path, name, cause)) end
end

--- The true θ of a kind of model.
---@param kind string
---@return number[]
function Folder:truth(kind)
  local theta = record.numbers(self.settings["truth_" .. kind])
  if not theta or #theta == 0 then core.fail(("%s/study.txt: has no truth for %s"):format(self.path, kind)) end
  return theta
end

--- A job's result as text, but for `theta` or `se`, which is a list like θ.
---@param job Job
---@return table
function Folder:load(job)
  local result, list = record.read(self:file(job)), job.trial and "theta" or "se"
  result[list] = record.numbers(result[list])
  local whole = result.error or result[list] and #result[list] == #self:truth(job.kind)
  if result.study ~= self.stamp or not whole then
    core.fail(("%s: is damaged, or from a study with other settings; remove it, and it will be run again")
      :format(self:file(job)))
  end
  return result
end

--- The finished jobs.
---@return Job[]
function Folder:jobs()
  local jobs = {}
  for _, file in ipairs(core.list_folder(self.path .. "/trials") or {}) do jobs[#jobs + 1] = job_of(file) end
  return jobs
end

return Folder

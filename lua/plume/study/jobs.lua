-- Which jobs a run of the study has, and their seeds.
local Folder = require("plume.study.folder")
local record = require("plume.study.record")

local jobs = {}

--- The seed of a job, or of one of its draws. It depends on nothing else in the run.
---@param seed integer the study's
---@param job Job
---@param draw? integer
---@return integer
function jobs.seed(seed, job, draw)
  return record.hash(("%d %s %d"):format(seed, Folder.name(job), draw or 1))
end

--- Every job once, cell by cell.
---@param design { model: string[], locations: integer[], replicates: integer[], trials: integer }
---@return Job[]
function jobs.all(design)
  local all, seen = {}, {}
  local function add(job)
    if not seen[Folder.name(job)] then all[#all + 1], seen[Folder.name(job)] = job, true end
  end
  for _, kind in ipairs(design.model) do
    for _, locations in ipairs(design.locations) do
      add({ kind = kind, locations = locations })
      for _, replicates in ipairs(design.replicates) do
        for trial = 1, design.trials do
          add({ kind = kind, locations = locations, replicates = replicates, trial = trial })
        end
      end
    end
  end
  return all
end

--- The jobs of one shard. They are dealt out like cards, so that shards get equal shares of the slow
--- cells, and put in order of trial, so that a run that is cut short has something in every cell.
---@param all Job[]
---@param shard integer
---@param shards integer
---@return Job[]
function jobs.shard(all, shard, shards)
  local own, position = {}, {}
  for n = shard, #all, shards do own[#own + 1], position[all[n]] = all[n], n end
  table.sort(own, function(a, b)
    if a.trial ~= b.trial then return (a.trial or 0) < (b.trial or 0) end
    return position[a] < position[b]
  end)
  return own
end

return jobs

-- track:krige(): a map from samples alone.
local class = require("plume.class")
local core = require("plume.core")
local sampled_water = require("plume.types.krige.sampled_water")
local sparse = require("plume.types.krige.sparse")

local WHO = "Track:krige"

local GRID_OPTIONS = { "cells", "spacing", "margin", "crs", "wet" }
local OPTIONS = { "grid", "noise", "memory", "bounds", "screen", table.unpack(GRID_OPTIONS) }

---@param track Track
---@param options table
---@return Grid
local function grid_of(track, options)
  local given = {}
  for _, name in ipairs(GRID_OPTIONS) do
    if options.grid and options[name] ~= nil then core.fail(("%s: give grid or %s, not both"):format(WHO, name)) end
    given[name] = options[name]
  end
  if options.grid ~= nil then class.check(options.grid, "Grid", WHO, "grid") end
  return options.grid or sampled_water(track:grid(given), track)
end

---@param track Track
---@param options? table
---@return Belief
local function krige(track, options)
  options = core.options(WHO, options, OPTIONS)
  if #track == 0 then core.fail(WHO .. ": the track has no samples") end
  local grid = grid_of(track, options)
  if sparse.suits(track, grid, options) then return sparse.krige(track, grid, options) end
  return core.krige(track, grid,
    { noise = options.noise, memory = options.memory, bounds = options.bounds, screen = options.screen })
end

class.extend("Track", { methods = { krige = krige } })

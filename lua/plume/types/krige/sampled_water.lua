-- The water that a survey has sampled: a grid without the cells below the deepest sample nearby.
local core = require("plume.core")

--- Samples are gathered in square blocks, so many along the longer side. A block with a sample is a station.
local BLOCKS = 40

--- The stations that count as nearby. Fewer would dry the water at many a cast that is left out.
local NEAREST = 6

--- A vehicle has turned upwards or downwards once it is back by this share of the grid's depth.
local TURN = 0.1

--- For each sample, the deepest layer of its descent or climb, all along which a yo-yo shows the water that deep.
---@param samples table from core.sample_cells
---@param least_turn number in metres
---@return integer[]
local function layers_reached(samples, least_turn)
  local z, reached, start, turn, sense = samples.z, {}, 1, 1, 0
  local function close(last)
    local deepest = 0
    for row = start, last do deepest = math.max(deepest, samples.layer[row]) end
    for row = start, last do reached[row] = math.max(reached[row] or 0, deepest) end
  end
  for row = 2, #z do
    local change = z[row] - z[turn]
    if samples.segment[row] ~= samples.segment[row - 1] then
      close(row - 1)
      start, turn, sense = row, row, 0
    elseif sense * change > 0 then
      turn = row
    elseif math.abs(change) > least_turn then
      if sense ~= 0 then
        close(turn)
        start = turn
      end
      turn, sense = row, change > 0 and 1 or -1
    end
  end
  close(#z)
  return reached
end

--- The block of each cell along an axis, from 0.
---@param edges number[]
---@param width number
---@return integer[]
local function blocks_along(edges, width)
  local blocks = {}
  for n = 1, #edges - 1 do blocks[n] = math.floor(((edges[n] + edges[n + 1]) / 2 - edges[1]) / width) end
  return blocks
end

--- The deepest layer of the stations in the least square about a block that holds enough of them.
---@param stations table<integer, integer> by block
---@param block integer
---@return integer
local function deepest_nearby(stations, block)
  local i, j, found, deepest = block % BLOCKS, block // BLOCKS, 0, 0
  for ring = 0, BLOCKS do
    for v = math.max(j - ring, 0), math.min(j + ring, BLOCKS - 1) do
      for u = i - ring, i + ring, math.abs(v - j) == ring and 1 or 2 * ring do
        local layer = u >= 0 and u < BLOCKS and stations[v * BLOCKS + u]
        if layer then found, deepest = found + 1, math.max(deepest, layer) end
      end
    end
    if found >= NEAREST then break end
  end
  return deepest
end

---@param grid Grid
---@param track Track
---@return Grid
return function(grid, track)
  local edges, nx, ny, nz = grid.edges, table.unpack(grid.cells)
  if nz == 1 then return grid end
  local samples = core.sample_cells(track, grid)
  if #samples.z == 0 then return grid end
  local width = math.max(edges.x[nx + 1] - edges.x[1], edges.y[ny + 1] - edges.y[1]) / BLOCKS
  local across, along, stations = blocks_along(edges.x, width), blocks_along(edges.y, width), {}
  local function block_of(column) return along[(column - 1) // nx + 1] * BLOCKS + across[(column - 1) % nx + 1] end
  for row, layer in ipairs(layers_reached(samples, TURN * (edges.z[nz + 1] - edges.z[1]))) do
    local block = block_of(samples.column[row])
    stations[block] = math.max(stations[block] or 0, layer)
  end
  local wet, deepest = grid.wet, {}
  for column = 1, nx * ny do
    local block = block_of(column)
    deepest[block] = deepest[block] or deepest_nearby(stations, block)
    for k = deepest[block] + 1, nz do wet[(column - 1) * nz + k] = false end
  end
  return core.with_land("Track:krige", grid, wet)
end

-- The land of one grid, as seen from another.
local core = require("plume.core")

--- A box is made smaller by this share, so that it does not meet the columns that it only borders on.
local INSET = 1e-3

--- The cell that holds a value, or the nearest.
---@param edges number[]
---@param value number
---@return integer
local function cell_of(edges, value)
  local low, high = 1, #edges - 1
  while low < high do
    local middle = (low + high + 1) // 2
    if edges[middle] <= value then low = middle else high = middle - 1 end
  end
  return low
end

--- Places are matched by their degrees if both grids have them, and else by x and y. There is no land beside the
--- source, and its last layer goes on downwards.
---@param source Grid
---@param grid Grid
---@param who string
---@return Land
return function(source, grid, who)
  local edges, wet, safe, nx, ny, nz = source.edges, source.wet, source.safe_depths, table.unpack(source.cells)
  local by_degrees, own, last = source.has_positions and grid.has_positions, grid.edges, {}

  --- The indices of the source's column at a place, or nothing beside it.
  local function locate(x, y)
    if x ~= last.x or y ~= last.y then
      last.x, last.y, last.i, last.j = x, y, nil, nil
      if by_degrees then
        local lat, lon = grid:latlon({ x, y, 0 })
        x, y = source:metres({ lat = lat, lon = lon, depth = 0 })
      end
      if x >= edges.x[1] and x <= edges.x[nx + 1] and y >= edges.y[1] and y <= edges.y[ny + 1] then
        last.i, last.j = cell_of(edges.x, x), cell_of(edges.y, y)
      end
    end
    return last.i, last.j
  end

  local function has_water(i, j)
    local above = ((j - 1) * nx + i - 1) * nz
    for k = 1, nz do if wet[above + k] then return true end end
    return false
  end

  local land, meets, same = {}, false, #own.x == #edges.x and #own.y == #edges.y
  for j = 1, #own.y - 1 do
    for i = 1, (same or not meets) and #own.x - 1 or 0 do
      local u, v = locate((own.x[i] + own.x[i + 1]) / 2, (own.y[j] + own.y[j + 1]) / 2)
      meets, same = meets or u ~= nil, same and u == i and v == j
    end
  end
  if not meets then
    core.fail(("%s: the field given as wet lies beside the grid, by their %s; give one that covers it")
      :format(who, by_degrees and "latitudes and longitudes" or "x and y"))
  end
  land.same_columns = same

  function land.wet(x, y, z)
    local i, j = locate(x, y)
    return not i or wet[((j - 1) * nx + i - 1) * nz + cell_of(edges.z, z)]
  end

  --- Halves the line until its ends are in columns that share a side, or it is too short to matter.
  function land.clear(x0, y0, x1, y1, share)
    local i0, j0 = locate(x0, y0)
    local i1, j1 = locate(x1, y1)
    if i0 and not has_water(i0, j0) or i1 and not has_water(i1, j1) then return false end
    if not (i0 or i1) or i0 and i1 and math.abs(i1 - i0) + math.abs(j1 - j0) <= 1 then return true end
    local x, y, half = (x0 + x1) / 2, (y0 + y1) / 2, (share or 1) / 2
    return half < INSET or land.clear(x0, y0, x, y, half) and land.clear(x, y, x1, y1, half)
  end

  function land.safe(x0, y0, x1, y1)
    local dx, dy, is, js = INSET * (x1 - x0), INSET * (y1 - y0), {}, {}
    for _, x in ipairs({ x0 + dx, x1 - dx }) do
      for _, y in ipairs({ y0 + dy, y1 - dy }) do is[#is + 1], js[#js + 1] = locate(x, y) end
    end
    local top, bottom = -math.huge, math.huge
    if not is[1] then return top, bottom end
    if #is < 4 then return nil end -- the source ends here, and cannot vouch for the whole box
    for j = math.min(table.unpack(js)), math.max(table.unpack(js)) do
      for i = math.min(table.unpack(is)), math.max(table.unpack(is)) do
        local range = safe[(j - 1) * nx + i]
        if not range then return nil end
        top, bottom = math.max(top, range[1]), math.min(bottom, range[2])
      end
    end
    return top, bottom
  end

  return land
end

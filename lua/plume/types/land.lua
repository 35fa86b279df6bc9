-- The option `wet` as a coastline or a field: which cells of a grid are water, and where a vehicle is safe.
local areas = require("plume.path.areas")
local class = require("plume.class")
local core = require("plume.core")
local field_land = require("plume.types.field_land")

--- What a source says of places in the metres of the grid that is being made.
---@class Land
---@field clear fun(x0: number, y0: number, x1: number, y1: number): boolean whether a line or a point is in water
---@field safe fun(x0: number, y0: number, x1: number, y1: number): number?, number? the safe depths of a box
---@field wet fun(x: number, y: number, z: number): boolean for a place that is clear
---@field same_columns? boolean the source has no land that the grid's centres could miss

---@param file string
---@param grid Grid
---@param who string
---@return Land
local function coastline(file, grid, who)
  local obstacles = areas.coastline(file, grid, who)
  return {
    clear = function(...) return core.line_is_clear(obstacles, ...) end,
    safe = function(...) if core.box_is_clear(obstacles, ...) then return -math.huge, math.huge end end,
    wet = function() return true end,
  }
end

--- Lists by column: the point `x`, `y` that stands for it, whether that is in `water`, the safe `top` and `bottom`,
--- and the deepest layer that is `sampled`. The point is a sample in water if there is one, and else the centre.
---@param grid Grid
---@param land Land
---@param track? Track
---@return table
local function survey(grid, land, track)
  local edges, nx, ny, nz = grid.edges, table.unpack(grid.cells)
  local columns = { x = {}, y = {}, water = {}, top = {}, bottom = {}, sampled = {} }
  for n = 1, nx * ny do
    local i, j = (n - 1) % nx + 1, (n - 1) // nx + 1
    local x0, y0, x1, y1 = edges.x[i], edges.y[j], edges.x[i + 1], edges.y[j + 1]
    local x, y, top, bottom = (x0 + x1) / 2, (y0 + y1) / 2, land.safe(x0, y0, x1, y1)
    columns.x[n], columns.y[n], columns.water[n] = x, y, top ~= nil or land.clear(x, y, x, y)
    columns.top[n], columns.bottom[n] = top or math.huge, bottom or -math.huge
  end
  local samples = track and core.sample_cells(track, grid) or { column = {} }
  for row, n in ipairs(samples.column) do
    local x, y, layer = samples.x[row], samples.y[row], math.min(samples.layer[row], nz)
    if layer > (columns.sampled[n] or 0) and land.clear(x, y, x, y) then
      columns.x[n], columns.y[n], columns.water[n], columns.sampled[n] = x, y, true, layer
    end
  end
  return columns
end

--- Makes land of one of each two neighbours that have land between them, and never of one with a sample. Gives the
--- number of pairs that stay joined for that reason.
---@param columns table from survey
---@param nx integer
---@param land Land
---@return integer
local function part_neighbours(columns, nx, land)
  local water, sampled, joined = columns.water, columns.sampled, 0
  local function at_shore(n) return columns.top[n] == math.huge end
  local function part(a, b)
    if not (water[a] and water[b] and (at_shore(a) or at_shore(b))) then return end
    if land.clear(columns.x[a], columns.y[a], columns.x[b], columns.y[b]) then return end
    if sampled[a] and sampled[b] then
      joined = joined + 1
    else
      water[(sampled[b] or not sampled[a] and at_shore(a)) and a or b] = false
    end
  end
  for n = 1, #water do
    if n % nx ~= 0 then part(n, n + 1) end
    part(n, n + nx)
  end
  for n = 1, #water - nx do -- those that meet only at a corner
    if n % nx ~= 0 and not (water[n + 1] or water[n + nx]) then part(n, n + nx + 1) end
    if n % nx ~= 0 and not (water[n] or water[n + nx + 1]) then part(n + 1, n + nx) end
  end
  return joined
end

--- A grid of water with the land of a source. The samples of `track` that lie in water keep their cells.
---@param grid Grid
---@param source string|Field
---@param who string
---@param track? Track
---@return Grid
return function(grid, source, who, track)
  if type(source) ~= "string" and class.name(source) ~= "Field" then
    core.type_error(who, "wet", "a function(x, y, z) or a list, a GeoJSON file of land, or a Field", source)
  end
  local land = class.name(source) and field_land(source.grid, grid, who) or coastline(source, grid, who)
  local columns, z, wet = survey(grid, land, track), grid.edges.z, {}
  if not land.same_columns and part_neighbours(columns, grid.cells[1], land) > 0 then
    core.warn(who .. ": samples on either side of some land lie in neighbouring cells, so it does not part them; "
      .. "give more cells or a smaller spacing")
  end
  for n, water in ipairs(columns.water) do
    local x, y, sampled = columns.x[n], columns.y[n], columns.sampled[n] or 0
    for k = 1, #z - 1 do
      wet[#wet + 1] = water
        and (k <= sampled or land.wet(x, y, (z[k] + z[k + 1]) / 2) or k == 1 and land.wet(x, y, z[1]))
    end
  end
  return core.with_land(who, grid, wet, columns.top, columns.bottom)
end

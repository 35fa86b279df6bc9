-- A toy transport model of a river plume, which makes the synthetic example.
--
-- Salinity is carried by upwind advection and mixed by diffusion. The flow is prescribed: the river's jet, a tide
-- along the coast, a wind drift near the surface and passing eddies. Random patches stand for the motion that the
-- cells do not resolve. It draws on math.random, so math.randomseed fixes a run.
local core = require("plume.core")

local estuary = {}

local NX, NY, NZ, WIDTH = 24, 20, 6, 50 -- layers are 1 m thick
local STEP = 60 -- seconds
local TIDE_PERIOD = 44712 -- seconds: the lunar semidiurnal tide
local MOUTH = { x = 425, y = 110 }
local CROSS_MIXING, FRONT_MIXING, VERTICAL_MIXING = 0.4, 4, 1.3e-4 -- m2/s; see wet_cells
local MEMORY = 2 * 3600 -- seconds in which the water forgets a disturbance

--- The depth of the bed in metres, which is negative on land.
---@param x number
---@param y number
---@return number
function estuary.bed(x, y)
  local headland = 230 * math.exp(-((x - 960) / 150) ^ 2)
  local inlet = 130 * math.exp(-((x - MOUTH.x) / 75) ^ 2)
  local offshore = y - (190 - 0.07 * x + headland - inlet)
  return offshore < 0 and -1 or 0.8 + offshore / 45
end

--- The grid lies at an arbitrary spot, turned 20 degrees anticlockwise from east and north.
---@return Grid
function estuary.grid()
  local cos, sin, degree = math.cos(math.rad(20)), math.sin(math.rad(20)), 111400
  return core.Grid({
    cells = { NX, NY, NZ }, x = { 0, NX * WIDTH }, y = { 0, NY * WIDTH }, z = { 0, NZ },
    wet = function(x, y, z) return z < estuary.bed(x, y) end,
    positions = function(x, y) return 60 + (x * sin + y * cos) / degree, 3 + (x * cos - y * sin) / (degree / 2) end,
  })
end

--- A standard normal number.
---@return number
function estuary.normal()
  return math.sqrt(-2 * math.log(1 - math.random())) * math.cos(2 * math.pi * math.random())
end

--- The salinity of the sea outside.
---@param z number
---@return number
local function ambient(z)
  return 32.5 - 2 * math.exp(-z / 2.5)
end

---@param i integer
---@param j integer
---@param k integer
---@return integer? its place in a list over cells, or nil outside the grid; i, j and k count from 0
local function cell_number(i, j, k)
  return i >= 0 and i < NX and j >= 0 and j < NY and k >= 0 and k < NZ and (j * NX + i) * NZ + k + 1 or nil
end

--- The wet cells, each with its neighbours' numbers. At a wall or at the open sea that is the cell's own.
--- Water mixes faster along the plume's front, which curves round the mouth, than across it: the weights of the
--- second differences along x, y and a diagonal make up that tensor.
---@param wet boolean[]
---@return table[]
local function wet_cells(wet)
  local cells = {}
  for n = 1, #wet do
    local i, j, k = (n - 1) // NZ % NX, (n - 1) // (NZ * NX), (n - 1) % NZ
    local function beside(di, dj, dk)
      local other = cell_number(i + di, j + dj, k + dk)
      return wet[other] and other or n
    end
    local x, y, z = (i + 0.5) * WIDTH, (j + 0.5) * WIDTH, k + 0.5
    local from_mouth = math.sqrt((x - MOUTH.x) ^ 2 + (y - MOUTH.y) ^ 2)
    local twice_front = 2 * math.atan(x - MOUTH.x - 150, -(y - MOUTH.y + 100))
    local cos, sin = math.cos(twice_front), math.sin(twice_front)
    local slope = sin > 0 and 1 or -1
    cells[#cells + 1] = wet[n] and {
      n = n, x = x, y = y, column = j * NX + i, sea = ambient(z), west = beside(-1, 0, 0), east = beside(1, 0, 0),
      south = beside(0, -1, 0), north = beside(0, 1, 0), up = beside(0, 0, -1), down = beside(0, 0, 1),
      ahead = beside(1, slope, 0), behind = beside(-1, -slope, 0), mix_diagonal = FRONT_MIXING * math.abs(sin) / 2,
      mix_x = CROSS_MIXING + FRONT_MIXING * math.max(0, cos), mix_y = CROSS_MIXING + FRONT_MIXING * math.max(0, -cos),
      surface = math.exp(-z / 2.2), -- how much of the wind and the river it feels
      free = math.min(1, 0.25 + (estuary.bed(x, y) - z) / 5), -- friction near the bed and the shore
      source = math.exp(-(from_mouth / 130) ^ 2 - z / 1.6),
      jet_u = (x - MOUTH.x) / (from_mouth + 120) ^ 2, jet_v = (y - MOUTH.y + 60) / (from_mouth + 120) ^ 2,
    } or nil
  end
  return cells
end

---@class Weather
---@field wind number[] the mean drift that it gives the surface along x and y, in m/s
---@field discharge number 1 for the usual river

---@class Estuary
---@field time number seconds since the start
---@field salinity number[] over cells, NaN on land
---@field weather Weather
---@field cells table[]
---@field gust number[]
---@field eddies table[]
local Estuary = {}
Estuary.__index = Estuary

--- A sea that the river has not reached yet.
---@param grid Grid from estuary.grid
---@param weather Weather
---@return Estuary
function estuary.new(grid, weather)
  local wet = grid.wet
  local self = { time = 0, weather = weather, cells = wet_cells(wet), salinity = {}, gust = { 0, 0, 0 }, eddies = {} }
  for n = 1, #wet do self.salinity[n] = wet[n] and ambient((n - 1) % NZ + 0.5) or 0 / 0 end
  return setmetatable(self, Estuary)
end

--- The wind and the discharge wander about their means, and eddies form, drift and fade.
---@param tide number
function Estuary:stir(tide)
  local keep = math.exp(-STEP / 3600)
  for n, gust in ipairs(self.gust) do self.gust[n] = keep * gust + math.sqrt(1 - keep ^ 2) * estuary.normal() end
  for n = 1, 10 do
    local eddy = self.eddies[n]
    if not eddy or eddy.age >= 1 then
      eddy = { x = NX * WIDTH * math.random(), y = NY * WIDTH * math.random(), radius = 80 + 80 * math.random(),
        speed = 0.1 * estuary.normal(), life = 1800 + 3600 * math.random(), age = 0 }
    end
    eddy.x, eddy.age = eddy.x + tide * STEP, eddy.age + STEP / eddy.life
    self.eddies[n] = eddy
  end
end

--- The eddies' velocity along x and y in each column.
---@return number[], number[]
function Estuary:swirl()
  local us, vs = {}, {}
  for column = 0, NX * NY - 1 do us[column], vs[column] = 0, 0 end
  for _, eddy in ipairs(self.eddies) do
    local speed = eddy.speed * math.sin(math.pi * eddy.age)
    local offsets, bells = {}, {} -- along x; the bell is a product of one along x and one along y
    for i = 0, NX - 1 do
      offsets[i] = ((i + 0.5) * WIDTH - eddy.x) / eddy.radius
      bells[i] = math.exp(-offsets[i] ^ 2 / 2)
    end
    for j = 0, NY - 1 do
      local dy = ((j + 0.5) * WIDTH - eddy.y) / eddy.radius
      local row_speed = speed * math.exp(-dy ^ 2 / 2)
      for i = 0, NX - 1 do
        local column, turn = j * NX + i, row_speed * bells[i]
        us[column], vs[column] = us[column] - turn * dy, vs[column] + turn * offsets[i]
      end
    end
  end
  return us, vs
end

--- The strength of the random forcing: 1 in sea water, and more where there is river water to stir in.
---@param salinity number
---@return number
local function liveliness(salinity)
  return 1 + 0.4 * (salinity < 24 and 8 or salinity < 32 and 32 - salinity or 0)
end

--- Adds a small patch of saltier or fresher water.
function Estuary:disturb()
  local salinity, height = self.salinity, 0.25 * estuary.normal()
  local ci, cj, ck = (NX + 2) * math.random() - 1, (NY + 2) * math.random() - 1, (NZ + 1) * math.random() - 0.5
  local top, bottom, bells = math.max(0, math.floor(ck) - 1), math.min(NZ - 1, math.floor(ck) + 1), {}
  for k = top, bottom do bells[k] = math.exp(-(k + 0.5 - ck) ^ 2 / 0.8) end
  for j = math.max(0, math.floor(cj) - 3), math.min(NY - 1, math.floor(cj) + 3) do
    for i = math.max(0, math.floor(ci) - 3), math.min(NX - 1, math.floor(ci) + 3) do
      local first = cell_number(i, j, 0)
      local peak = height * math.exp(-((i + 0.5 - ci) ^ 2 + (j + 0.5 - cj) ^ 2) / 2.5)
      for k = top, bottom do
        local s = salinity[first + k]
        salinity[first + k] = s + peak * bells[k] * liveliness(s)
      end
    end
  end
end

function Estuary:step()
  local old, new, weather, gust = self.salinity, {}, self.weather, self.gust
  local tide = 0.035 + 0.04 * math.sin(2 * math.pi * self.time / TIDE_PERIOD)
  self:stir(tide)
  local us, vs = self:swirl()
  local wind_u, wind_v = weather.wind[1] + 0.03 * gust[1], weather.wind[2] + 0.02 * gust[2]
  local river = weather.discharge * math.exp(0.15 * gust[3])
  table.move(old, 1, #old, 1, new)
  for _, c in ipairs(self.cells) do
    local u = c.free * (tide + us[c.column]) + c.surface * (wind_u + 50 * river * c.jet_u)
    local v = c.free * vs[c.column] + c.surface * (wind_v + 60 * river * c.jet_v)
    local s, west, east, south, north = old[c.n], old[c.west], old[c.east], old[c.south], old[c.north]
    local carried = (u * (u > 0 and s - west or east - s) + v * (v > 0 and s - south or north - s)) / WIDTH
    local mixed = (c.mix_x * (west + east - 2 * s) + c.mix_y * (south + north - 2 * s)
      + c.mix_diagonal * (old[c.ahead] + old[c.behind] - 2 * s)) / WIDTH ^ 2
      + VERTICAL_MIXING * (old[c.up] + old[c.down] - 2 * s)
    local renewed = river * c.source * (14 - s) / 700 + (c.sea - s) / MEMORY
    new[c.n] = s + STEP * (mixed - carried + renewed) + 0.18 * (math.random() - 0.5) * liveliness(s)
  end
  self.salinity, self.time = new, self.time + STEP
  for _ = 1, 25 do self:disturb() end
end

--- Runs on to a time, in seconds since the start.
---@param time number
function Estuary:advance(time)
  while self.time < time do self:step() end
end

--- The salinity at a point in the water, linear between the centres of the wet cells around it.
---@param x number
---@param y number
---@param z number
---@return number
function Estuary:at(x, y, z)
  local u, v, w, sum, weights = x / WIDTH - 0.5, y / WIDTH - 0.5, z - 0.5, 0, 0
  for corner = 0, 7 do
    local i, j, k = math.floor(u) + corner % 2, math.floor(v) + corner // 2 % 2, math.floor(w) + corner // 4
    local value = self.salinity[cell_number(i, j, k)]
    if value and value == value then
      local weight = (1 - math.abs(u - i)) * (1 - math.abs(v - j)) * (1 - math.abs(w - k))
      sum, weights = sum + weight * value, weights + weight
    end
  end
  return sum / weights
end

return estuary

-- The true models of the simulation study: the article's SI and SA, and for NA a vortex of our own.
local plume = require("plume")

local truth = {}

local SIDE, NOISE = 40, 0.1

--- The vortex's axis. There v is vertical and ω has no derivative, so it is kept off the centres of cells.
local AXIS_X, AXIS_Y = 21.13, 19.07

--- The article's cube, with this many cells along each side.
---@param cells integer
---@return userdata
function truth.grid(cells)
  return plume.Grid{ cells = { cells, cells, cells }, x = { 0, SIDE }, y = { 0, SIDE }, z = { 0, SIDE } }
end

--- A function of the place from the vortex's point of view: x and y from its axis, about ±1 at the walls,
--- and the depth from 0 to 1.
---@param shape fun(x: number, y: number, depth: number): ...
---@return fun(x: number, y: number, z: number): ...
local function about_the_axis(shape)
  return function(x, y, z) return shape(2 * (x - AXIS_X) / SIDE, 2 * (y - AXIS_Y) / SIDE, z / SIDE) end
end

--- Dependence winds about the vertical axis, more strongly with depth, and runs straight down its core.
--- It is mild enough for the coarse grid of --quick to resolve.
local VORTEX = {
  kappa2 = about_the_axis(function(x, y, depth) return 0.15 * math.exp(-depth * math.exp(-4 * (x * x + y * y))) end),
  gamma = 1,
  v = about_the_axis(function(x, y, depth)
    local spin = 2.5 + 1.5 * depth
    return -spin * y, spin * x, 2 + 1.5 * math.exp(-3 * (x * x + y * y))
  end),
  rho = { 0, 1.2 },
}

local RECIPES = {
  SI = { kappa2 = 0.2, gamma = 2.5 },
  SA = { kappa2 = 0.35, gamma = 0.5, v = { 1.9, 1.4, 0.4 }, rho = { 1.4, 0.6 } },
  NA = VORTEX,
}

--- The three models by kind. θ is rounded, so that machines whose last digits differ share one truth.
---@param grid userdata
---@param scheme? string
---@return table<string, userdata>
function truth.models(grid, scheme)
  local models = {}
  for kind, recipe in pairs(RECIPES) do
    local options = { noise = NOISE, scheme = scheme }
    for name, value in pairs(recipe) do options[name] = value end
    local theta = plume.Model(grid, kind, options).theta
    for n, value in ipairs(theta) do theta[n] = math.floor(value * 1e7 + 0.5) / 1e7 end
    models[kind] = plume.Model(grid, kind, { theta = theta, scheme = scheme })
  end
  return models
end

return truth

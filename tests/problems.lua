-- Seeded problems for the fit: small grids, with truths that are hard in different ways.
local problems = {}

local function box(cells, width, wet)
  return Grid({ cells = cells, x = { 0, cells[1] * width[1] }, y = { 0, cells[2] * width[2] },
    z = { 0, cells[3] * width[3] }, wet = wet })
end

local CELLS = { 12, 11, 6 }
local cube = box(CELLS, { 1, 1, 1 })
local thin = box(CELLS, { 32, 32, 1 })
local coast = box(CELLS, { 1, 1, 1 }, function(x, y, z)
  return x + 0.6 * y - z > 1 and not (x > 5 and x < 7 and y > 6)
end)
local layered = Grid({ edges = { x = thin.edges.x, y = thin.edges.y, z = { 0, 0.5, 1, 2, 3.5, 6, 10 } } })

local function swirl(x, y) return { -(y - 5.2) / 3, (x - 6.3) / 3, 0.4 } end
local function wave(x, y, z) return math.sin(x / 4 + z / 5) * math.cos(y / 5) end

--- Each is a name, a grid, a kind, the options of Model, and the noise as a share of the field's sd.
problems.list = {
  { "isotropic", cube, "SI", { sd = 1, range = 5 }, 0.3 },
  { "isotropic, with much noise", coast, "SI", { sd = 1, range = 8 }, 2 },
  { "weak anisotropy", cube, "SA", { kappa2 = 0.4, gamma = 1, v = { 0.2, 0.1, 0.05 }, rho = { 0.1, 0 } }, 0.3 },
  { "no anisotropy", cube, "SA", { kappa2 = 0.4, gamma = 1 }, 0.3 },
  { "strong anisotropy", cube, "SA", { kappa2 = 0.4, gamma = 0.03, v = { 3, -2, 0.5 }, rho = { 0.6, 0.2 } }, 0.2 },
  { "v along z", cube, "SA", { kappa2 = 0.4, gamma = 0.5, v = { 0, 0, 2 }, rho = { 0.8, 0 } }, 0.3 },
  { "thin cells", thin, "SA", { sd = 0.05, range = { 300, 150, 3 } }, 0.2 },
  { "uneven layers", layered, "SA", { sd = 30, range = { 120, 500, 4 } }, 0.1 },
  { "a coast, with little noise", coast, "SA", { kappa2 = 0.2, gamma = 0.5, v = { 1, 1, 0 }, rho = { 1, 1 } }, 1e-3 },
  { "a range beyond the domain", cube, "SA", { sd = 1, range = { 60, 40, 30 } }, 0.05 },
  { "NA of a stationary field", cube, "NA", { kappa2 = 0.4, gamma = 0.5, v = { 1.5, 1, 0.3 }, rho = { 1, 0.4 } }, 0.3 },
  { "NA of an isotropic field", cube, "NA", { kappa2 = 0.4, gamma = 1 }, 0.2 },
  { "NA, weak", cube, "NA", { kappa2 = 0.4, gamma = 1,
    v = function(x, y, z) return 0.4, 0.3 * wave(x, y, z), 0 end }, 0.3 },
  { "NA, strong", cube, "NA", { kappa2 = 0.3, gamma = 0.05, rho = { 0.7, 0.1 },
    v = function(x, y, z) return 2.5, 3 * wave(x, y, z), 0.3 end }, 0.1 },
  { "NA, v along z", cube, "NA", { kappa2 = 0.4, gamma = 0.4, rho = { 0.8, 0.2 },
    v = function(x, y, z) return 0, 0, 1.5 + 0.5 * wave(x, y, z) end }, 0.2 },
  { "NA, a vortex", cube, "NA", { kappa2 = 0.3, gamma = 0.3, v = swirl, rho = { 0.5, 0.5 } }, 0.3 },
  { "NA, a vortex by a coast", coast, "NA", { kappa2 = 0.3, gamma = 0.3, v = swirl, rho = { 0.2, 0.6 } }, 0.2 },
  { "NA, thin cells", thin, "NA", { sd = function(x, _, z) return 0.2 * math.exp(-z / 3 + x / 400) end,
    range = { function(_, y) return 120 + y end, 200, 3 } }, 0.03 },
  { "NA, with little noise", coast, "NA", { kappa2 = function(x, y, z) return 0.3 * math.exp(wave(x, y, z)) end,
    gamma = 0.5, v = { 1, -1, 0.2 }, rho = { 0.5, 0.1 } }, 1e-3 },
  { "NA, with much noise", cube, "NA", { kappa2 = 0.3, gamma = 0.5, v = swirl, rho = { 0.3, 0.3 } }, 1.5 },
}

--- The true model of a problem, and replicates of it.
function problems.simulate(problem, replicates, seed)
  local _, grid, kind, options, share = table.unpack(problem)
  local quiet = Model(grid, kind, options)
  local truth = Model(grid, kind, { theta = quiet.theta, noise = share * math.sqrt(quiet:variance():summary().mean) })
  return truth, truth:sample(replicates, { seed = seed, noise = true })
end

return problems

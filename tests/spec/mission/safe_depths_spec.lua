-- Routes keep to the source's own bed and coast, and to grids whose metres are true.
local forecast = require("forecast_support")
local support = require("support")

local real = support.with_real_data(it, pending)

--- A synthetic bay: land north of y = 350, and a bed at 2 m east of x = 450, else at 4 m.
local function is_water(x, y, z)
  return x >= 0 and x <= 800 and y >= 0 and y <= 350 and z >= 0 and z <= (x > 450 and 2 or 4)
end
local grid = Grid({ cells = { 16, 10, 6 }, x = { 0, 800 }, y = { 0, 500 }, z = { 0, 6 }, wet = is_water })
local bay = Field(grid, function(x) return x / 100 end)

local function model_on(cells) return Model(cells, "SA", { sd = 1, range = { 300, 250, 3 }, noise = 0.2 }) end

--- The first point of a path, of 200 on each leg, that fails a test.
local function first_outside(path, is_inside)
  local points = path.waypoints
  for n = 2, #points do
    local a, b = points[n - 1], points[n]
    for step = 0, 200 do
      local function at(key) return a[key] + (b[key] - a[key]) * step / 200 end
      if not is_inside(at("x"), at("y"), at("z")) then return { at("x"), at("y"), at("z") } end
    end
  end
end

local function findings(cells, ...) return tostring(Path({ ... }, { speed = 1 }):check({ grid = cells })) end

describe("safe depths", function()
  local other = Grid({ cells = { 5, 4, 3 }, x = { -40, 810 }, y = { 0, 480 }, z = { 0, 4.5 } })
  local coarse = bay:coarsen({ 4, 2, 3 })
  for name, field in pairs({ coarsen = coarse, pad = bay:pad({ 2, 2, 2 }), regrid = bay:regrid(other),
    ["all in turn"] = bay:pad({ 1, 1, 0 }):coarsen({ 2, 2, 1 }):crop({ x = { 100, 900 } }):pad({ 1, 0, 1 }) }) do
    it("keep plans in the water after " .. name, function()
      local prior = model_on(field.grid):prior(0, { calibrate = false })
      for seed = 1, 3 do
        local path = prior:plan({ start = { 300, 100, 1 }, minutes = 30, seed = seed, effort = 0.05 })
        assert.is_nil(first_outside(path, is_water))
        assert.is_true(path.minutes > 29)
        assert.same({}, path:check())
      end
    end)
  end

  it("are the least of a block's columns", function()
    local safe = coarse.grid.safe_depths
    assert.same({ { 0, 4 }, { 0, 4 }, { 0, 2 }, { 0, 2 } }, { table.unpack(safe, 1, 4) })
    assert.is_false(safe[13])
  end)

  it("give findings in cells that are wet", function()
    assert.matches("through the bed", findings(coarse.grid, { 300, 100, 2.5 }, { 700, 100, 2.5 }))
    assert.matches("land or padding", findings(coarse.grid, { 300, 100, 1 }, { 300, 380, 1 }))
    local padded = bay:pad({ 1, 1, 1 }).grid
    assert.matches("above the water", findings(padded, { 100, 100, 1 }, { 300, 100, -0.5 }))
    assert.matches("land or padding", findings(padded, { 100, 100, 1 }, { -20, 100, 1 }))
  end)

  it("pass from the mean to a belief, and through every file", function()
    local plain, file = Grid({ edges = coarse.grid.edges }), support.temporary("safe.nc")
    local belief, expected = model_on(plain):prior(coarse, { calibrate = false }), coarse.grid.safe_depths
    assert.same(expected, belief.grid.safe_depths)
    belief:save(file)
    assert.same(expected, Belief.load(file).grid.safe_depths)
    model_on(coarse.grid):save(file .. ".model")
    assert.same(expected, Model.load(file .. ".model").grid.safe_depths)
    coarse:write(file .. ".field")
    assert.same(expected, Field.read(file .. ".field").grid.safe_depths)
    assert.same({ { 0, 2 } }, Field.read(file .. ".field", nil, { x = { 450, 550 }, y = { 0, 60 } }).grid.safe_depths)
  end)

  it("are read from a stored field", function()
    assert.same({ { 0, 1 }, false }, Field.read("tests/formats/field-1-safe-depths.nc").grid.safe_depths)
  end)

  it("end with a forecast's own levels, whatever the layers that are asked for", function()
    local file = forecast.plain({ { "depth", { 2, 6, 10 }, units = "m" },
      { "v(depth, y, x)", function(at) return at.x == 1 and at.depth == 3 and 0 / 0 or at.depth end } })
    local safe = Field.read(file, "v", { depths = { 1, 7 } }).grid.safe_depths
    assert.same({ { 0, 8 }, { 0, 10 } }, { safe[1], safe[2] })
  end)

  it("end at a forecast's bed, where that cuts a level", function()
    local file = forecast.plain({ { "depth", { 2, 6, 10 }, units = "m" },
      { "h(y, x)", function(at) return at.x == 1 and 10.5 or 50 end, units = "m" },
      { "v(depth, y, x)", function(at) return at.depth end } })
    local safe = Field.read(file, "v").grid.safe_depths
    assert.same({ { 0, 10.5 }, { 0, 12 } }, { safe[1], safe[2] })
  end)

  real("on a mesh are no deeper than any of the water that a finer reading finds", function()
    local file = support.real("meshes/schism/salinity_1.nc")
    local cells = Field.read(file, "salinity", { depths = { 0.5, 1.5, 2.5, 3.5, 4.5, 5.5 } }).grid
    local edges, nx, ny = cells.edges, table.unpack(cells.cells)
    local fine = Field.read(file, "salinity", { grid = Grid({ cells = { 3 * nx, 3 * ny, 6 },
      x = { edges.x[1], edges.x[nx + 1] }, y = { edges.y[1], edges.y[ny + 1] }, z = { 0, 6 } }) }).grid
    local safe, open = cells.safe_depths, 0
    for cell, wet in ipairs(fine.wet) do
      local column, depth = (cell - 1) // 6, (cell - 1) % 6 + 0.5
      local range = safe[column // (3 * nx) // 3 * nx + column % (3 * nx) // 3 + 1]
      if range and depth < range[2] then
        open = open + 1
        assert.is_true(wet)
      end
    end
    assert.is_true(open > 100)
  end)
end)

describe("a grid's scale", function()
  local function square(crs, x, y)
    return Grid({ cells = { 10, 10, 1 }, x = { x, x + 1000 }, y = { y, y + 1000 }, z = { 0, 1 }, crs = crs })
  end

  it("bars routes in Web Mercator at 60 degrees north", function()
    local mercator = square("EPSG:3857", 0, 8400000)
    local prior = model_on(mercator):prior(0, { calibrate = false })
    support.fails("100 of its metres are 50 m on the ground", prior.plan, prior, { minutes = 5 })
    support.fails("distorts lengths", findings, mercator, { 100, 8400100, 0.5 }, { 900, 8400100, 0.5 })
  end)

  it("leaves the clearance true on the ground where it is a little off", function()
    local stretched = square("+proj=tmerc +datum=WGS84 +k=1.04", 0, 0)
    local limits = { grid = stretched, clearance = 100, avoid =
      { { { 0, 0 }, { 1000, 0 }, { 1000, 100 }, { 0, 100 } } } }
    local function along(y) return tostring(Path({ { 100, y, 0.5 }, { 900, y, 0.5 } }, { speed = 1 }):check(limits)) end
    assert.matches("is 98.08 m from", along(202))
    assert.equal("no findings", along(205))
  end)
end)

describe("the methods of fields and grids", function()
  it("refuse what they do not take", function()
    for _, name in ipairs({ "sd", "summary" }) do
      support.fails("Field:" .. name .. " takes no options", bay[name], bay, { over = "depth" })
    end
    support.fails('over must be one of "z", "volume"', bay.mean, bay, { over = "depth" })
    support.fails('unknown option "how"', bay.coarsen, bay, { 2, 2, 1, how = "max" })
    support.fails("at most 2 arguments", bay.slice, bay, 1, 1, 2)
    support.fails("at most 1 argument", grid.locate, grid, { 1, 1, 1 }, {})
  end)
end)

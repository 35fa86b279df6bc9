local support = require("support")
local forecast = require("forecast_support")

local close, fails, file, plain, steps = support.close, support.fails, forecast.file, forecast.plain, forecast.steps
local NaN = 0 / 0

local function pick(list) return list[math.random(#list)] end

local function shuffled(list)
  local result = {}
  for n, item in ipairs(list) do table.insert(result, math.random(n), item) end
  return result
end

describe("Field.read of one field in random forms", function()
  local centres = { x = { 100, 200, 300, 400 }, y = { 50, 100, 150 }, z = { 1, 3, 5 }, time = { 0, 1, 2 } }
  local function truth(x, y, z, hour) return x == 100 and z == 5 and NaN or x / 100 + y / 10 + z / 8 + 20 * hour end
  local names = { x = { "x", "xc", "X" }, y = { "y", "yc", "Y" }, z = { "z", "depth", "lev" }, time = { "time", "t" } }
  local standard_names = { x = "projection_x_coordinate", y = "projection_y_coordinate", time = "time" }

  local function random_axis(role, n)
    local clue = pick({ "name", "axis", "standard_name" })
    local axis = { name = clue == "name" and pick(names[role]) or "dim" .. n, values = {} }
    local unit = role == "time" and pick({ { "hours", 1 }, { "minutes", 1 / 60 }, { "days", 24 } })
      or pick({ { "m", 1 }, { "km", 1000 }, { "centimeters", 0.01 }, { "feet", 0.3048 } })
    local up = role == "z" and math.random() < 0.5
    local variable, reversed = { axis.name, {}, units = unit[1] }, math.random() < 0.5
    for index, centre in ipairs(centres[role]) do table.insert(axis.values, reversed and 1 or index, centre) end
    for index, centre in ipairs(axis.values) do variable[2][index] = (up and -centre or centre) / unit[2] end
    if role == "time" then variable.units = unit[1] .. " since 2020-01-01" end
    if clue == "axis" then variable.axis = role:sub(1, 1):upper() end
    if clue == "standard_name" then variable.standard_name = standard_names[role] or up and "height" or "depth" end
    if role == "z" and math.random() < 0.5 then variable.positive = up and "up" or "down" end
    return axis, variable
  end

  local storages = {
    { type = "double", gap = NaN },
    { type = "float", gap = "_" },
    { type = "float", gap = -999, attributes = { missing_value = -999.0 } },
    { type = "short", gap = -1, scale = -1 / 8, offset = 100, attributes = { _FillValue = forecast.cdl("-1s") } },
    { type = "int", gap = "_", scale = 1 / 1024, offset = 30 },
  }

  it("gives the same field, and the same parts of it as Field:crop", function()
    for seed = 1, 25 do
      math.randomseed(seed)
      local content, axes, order, storage = { lengths = { member = 1 } }, {}, { "member" }, pick(storages)
      for n, role in ipairs({ "x", "y", "z", "time" }) do
        axes[role], content[n] = random_axis(role, n)
        order[n + 1] = axes[role].name
      end
      local function stored(at)
        local function along(role) return axes[role].values[at[axes[role].name]] end
        local value = truth(along("x"), along("y"), along("z"), along("time"))
        if value ~= value then return storage.gap end
        return storage.scale and math.tointeger((value - storage.offset) / storage.scale) or value
      end
      content[5] = { ("%s salt(%s)"):format(storage.type, table.concat(shuffled(order), ", ")), stored,
        scale_factor = storage.scale, add_offset = storage.offset }
      for key, value in pairs(storage.attributes or {}) do content[5][key] = value end
      content.kind = pick({ "nc3", "nc6", "nc5", "nc4" })

      local path = file(content)
      local field = Field.read(path, "salt")
      close({ 50, 150, 250, 350, 450 }, field.grid.edges.x, 1e-12)
      close({ 0, 2, 4, 6 }, field.grid.edges.z, 1e-12, 1)
      assert.same({ { 1577836800, 1577840400, 1577844000 }, 33 }, { field.times, field.grid.wet_cells })
      for frame = 1, 3 do forecast.holds(field, function(x, y, z) return truth(x, y, z, frame - 1) end, frame) end
      local ranges = { x = { 200, 300 }, y = { 120, 1e9 }, z = { 2, 5 }, time = { "2020-01-01T01:00", math.huge } }
      local part, cropped = Field.read(path, "salt", ranges), field:crop(ranges)
      assert.same({ cropped.grid.edges, cropped.times, cropped:values(2) },
        { part.grid.edges, part.times, part:values(2) })
    end
  end)
end)

describe("the axes of a forecast", function()
  it("take their edges from bounds, or from edges", function()
    local path = plain({ lengths = { nv = 2, faces = 3 },
      { "depth", { 4, 1 }, units = "m", bounds = "limits" }, { "limits(depth, nv)", { 10, 2, 2, 0 } },
      { "st_ocean", { 1, 4 }, units = "m", edges = "faces" }, { "faces(faces)", { 0, 3, 5 } },
      { "a(depth, y, x)", function(at) return at.depth end }, { "b(st_ocean, y, x)", 1 } })
    assert.same({ 0, 2, 10 }, Field.read(path, "a").grid.edges.z)
    assert.equal(2, Field.read(path, "a"):get({ 10, 100, 1.9 }))
    assert.same({ 0, 3, 5 }, Field.read(path, "b").grid.edges.z)
  end)

  it("may be scalars, or absent", function()
    local path = plain({ { "level", 500, units = "cm", positive = "down" },
      { "when", 2, units = "days since 1970-1-1" },
      { "issued", 1, units = "days since 1970-1-1", standard_name = "forecast_reference_time" },
      { "a(y, x)", 1, coordinates = "issued when level" }, { "b(y, x)", 1 } })
    local a, b = Field.read(path, "a"), Field.read(path, "b")
    assert.same({ { 4.5, 5.5 }, { 172800 } }, { a.grid.edges.z, a.times })
    assert.same({ { 0, 1 } }, { b.grid.edges.z, b.times })
  end)

  it("may be other variables than those named as the dimensions", function()
    local field = Field.read(file({ lengths = { a = 2, b = 2, c = 2 }, { "step", { 0, 6 }, units = "hours" },
      { "valid(step)", { 1, 1.25 }, units = "days since 1970-01-01" },
      { "east(a)", { 0, 2 }, units = "km", axis = "X" }, { "north(b)", { 0, 1 }, units = "km", axis = "Y" },
      { "thickness(c)", { 9, 9 }, units = "m" }, { "down(c)", { 1, 2 }, units = "m", positive = "down" },
      { "v(step, a, b, c)", function(at) return 10 * at.a + at.c end, coordinates = "valid east north down" } }), "v")
    assert.same({ { 86400, 108000 }, 21 }, { field.times, field:get({ 2000, 0, 1 }) })
  end)

  it("make a section one cell wide", function()
    local field = Field.read(file({ { "x", { 0, 10, 20 }, units = "m" }, { "depth", { 1, 2 }, units = "m" },
      { "v(depth, x)", 1 } }), "v")
    assert.same({ { 3, 1, 2 }, { -5, 5 } }, { field.grid.cells, field.grid.edges.y })
  end)

  it("are even where single precision has made them a little uneven", function()
    local edges = Field.read(file({ { "float x", steps(7034567.1, 10.3, 6), units = "m" },
      { "y", { 0, 1 }, units = "m" },
      { "v(y, x)", 1 } }), "v").grid.edges.x
    for n = 2, 6 do close(edges[2] - edges[1], edges[n + 1] - edges[n], 1e-9) end
  end)

  it("are found in the groups above a variable", function()
    local path = forecast.from_cdl([[
      dimensions: x = 2 ; y = 1 ;
      variables: float x(x) ; x:units = "m" ; float y(y) ; y:units = "m" ;
      data: x = 1, 3 ; y = 0 ;
      group: ocean { variables: float salt(y, x) ; data: salt = 34, 35 ; }
      group: river { variables: float salt(y, x) ; float flow(y, x) ; data: salt = 0, 1 ; flow = 5, 6 ; }]])
    assert.same({ 34, 35 }, Field.read(path, "/ocean/salt"):values())
    assert.same({ 0, 2, 4 }, Field.read(path, "flow").grid.edges.x)
    fails("Variables with x and y: ocean/salt, river/salt, river/flow", Field.read, path, "salt")
  end)

  it("turn pressures into depths", function()
    local edges = Field.read(plain({ { "pres", { 0, 1000 }, units = "dbar" }, { "v(pres, y, x)", 1 } }), "v").grid.edges
    close(495.4, edges.z[2], 1e-3) -- UNESCO's table has 495.34 m for 500 dbar at 45 degrees
  end)

  it("lie under water where `positive` contradicts a depth", function()
    local path = plain({ { "depth", { -1, -3 }, units = "m", positive = "down" }, { "v(depth, y, x)", 1 } })
    assert.matches("above the surface.*positive = ", forecast.warnings(path, "v"))
    assert.same({ 0, 2, 4 }, Field.read(path, "v", { positive = "up" }).grid.edges.z)
  end)
end)

describe("an ambiguous forecast", function()
  it("asks which member is meant", function()
    local path = plain({ lengths = { member = 3 }, { "v(member, y, x)", function(at) return at.member end } })
    fails("select = {member = 1}", Field.read, path, "v")
    assert.equal(2, Field.read(path, "v", { select = { member = 2 } }):summary().mean)
    assert.equal(3, Field.read(path, "v", { axes = { time = "member" } }).frames)
    fails("member runs from 1 to 3", Field.read, path, "v", { select = { member = 4 } })
    fails('v(member, y, x) has no dimension "run"', Field.read, path, "v", { select = { run = 1 } })
  end)

  it("asks for the axes, the spacing and the levels in turn", function()
    local path = file({ lengths = { a = 2, b = 3, c = 2 }, { "v(a, b, c)", function(at) return at.a + 10 * at.b end } })
    local options = {}
    fails("axes = {x =", Field.read, path, "v", options)
    options.axes = { x = "b", y = "c", z = "a" }
    fails("spacing = {dx, dy}", Field.read, path, "v", options)
    options.spacing = { 10, 20 }
    fails("levels = {...}", Field.read, path, "v", options)
    options.levels = { 5, 1 }
    assert.equal(32, Field.read(path, "v", options):get({ 25, 35, 1 }))
  end)

  it("does not take numbers of cells or layers for metres", function()
    fails("spacing = ", Field.read, file({ { "x", { 0, 1, 2 } }, { "y", { 0, 1 } }, { "v(y, x)", 1 } }), "v")
    fails("levels = ", Field.read, plain({ { "layer", { 1, 2, 3 } }, { "v(layer, y, x)", 1 } }), "v")
    fails("a density", Field.read, plain({ { "lev", { 25, 27 }, units = "kg m-3" }, { "v(lev, y, x)", 1 } }), "v")
    local bare = file({ { "x", { 0, 50 } }, { "y", { 0, 50 } }, { "v(y, x)", 1 } })
    assert.matches("x has no units and is taken as metres", forecast.warnings(bare, "v"))
  end)

  it("asks which way z runs", function()
    local path = plain({ { "z", { -2, 1 }, units = "m" }, { "v(z, y, x)", function(at) return at.z end } })
    fails('positive = "up" or "down"', Field.read, path, "v")
    assert.equal(1, Field.read(path, "v", { positive = "up" }):get({ 10, 100, 2 }))
  end)

  it("lists the variables, and takes a standard name or the only one", function()
    local function salinity() return { "so(depth, y, x)", 35, standard_name = "sea_water_salinity" } end
    local depth = { "depth", { 1 }, units = "m" }
    local two = plain({ depth, salinity(), { "temp(depth, y, x)", 4 }, { "h(y, x)", 9 } })
    fails(two .. ': no variable "salt". Variables with x, y and depth: so, temp', Field.read, two, "salt")
    fails("name the variable", Field.read, two)
    assert.equal("so", Field.read(two, "sea_water_salinity").name)
    assert.equal("so", Field.read(plain({ depth, salinity() }), { x = { 0, 20 } }).name)
  end)
end)

describe("Field.read refuses", function()
  it("unstructured meshes", function()
    fails("unstructured mesh", Field.read, file({ lengths = { node = 3, siglay = 2 }, { "v(siglay, node)", 1 } }), "v")
    fails("unstructured mesh", Field.read, file({ lengths = { n = 3 }, { "v(n)", 1, coordinates = "lon lat" },
      { "lon(n)", { 1, 2, 3 }, units = "degrees_east" }, { "lat(n)", { 1, 2, 3 }, units = "degrees_north" } }), "v")
  end)

  it("broken axes", function()
    local function with_depths(values) return plain({ { "depth", values, units = "m" }, { "v(depth, y, x)", 1 } }) end
    fails("depth has the value 1 twice", Field.read, with_depths({ 1, 1 }), "v")
    fails("depth has no value at its point 2", Field.read, with_depths({ 1, "_" }), "v")
    fails("its dimension time is empty", Field.read,
      plain({ lengths = { time = 0 }, unlimited = "time", { "v(time, y, x)" } }), "v")
  end)

  it("bad arguments and empty ranges", function()
    local path = plain({ { "v(y, x)", 1 } })
    fails('unknown option "depth"; did you mean "depths"?', Field.read, path, "v", { depth = { 1 } })
    fails("the centres run from 10 to 30", Field.read, path, "v", { x = { 40, 50 } })
    fails("has no latitudes", Field.read, path, "v", { lat = { 40, 50 } })
    fails("has no times", Field.read, path, "v", { time = { 0, 1 } })
    fails("depths is empty", Field.read, path, "v", { depths = {} })
    fails("the list of paths is empty", Field.read, {}, "v")
    fails("the path must be a string", Field.read, 7, "v")
  end)
end)

describe("Field.info", function()
  it("lists variables, axes and times", function()
    local info = Field.info(plain({ { "time", { 0, 1 }, units = "days since 2020-01-01" }, { "h(y, x)", 9 },
      { "depth", { 1, 5 }, units = "m" }, { "so(time, depth, y, x)", 35, units = "psu", long_name = "salt\27[2J" } }))
    assert.same({ name = "so", units = "psu", description = "salt?[2J", dimensions = { "time", "depth", "y", "x" },
      cells = { 3, 2, 2 }, frames = 2 }, info.variables[2])
    assert.same({ 1577836800, 1577923200 }, info.times)
    assert.matches("so +%(time, depth, y, x%) +psu.*\n +h .*z +depth +2 +1 to 5 m\n.*2020%-01%-01T.* to 2020%-01%-02T",
      tostring(info))
  end)
end)

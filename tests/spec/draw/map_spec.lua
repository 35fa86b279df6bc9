local Projection = require("plume.chart.projection")
local support = require("support")

local function has(text, part) assert(text:find(part, 1, true), ("no %q in:\n%s"):format(part, text)) end
local function lacks(text, part) assert(not text:find(part, 1, true), ("%q in:\n%s"):format(part, text)) end

local function svg_of(object, options)
  options.file = support.temporary("map.svg")
  object:plot(options)
  return support.read(options.file)
end

--- A square kilometre on the date line, whose x points north and whose y points west.
local TURNED = [[Grid{ cells = {10, 10, 2}, x = {0, 1000}, y = {0, 1000}, z = {0, 2},
  positions = function(x, y) return 60 + x / 111412, (360 - (y - 500) / 55800) % 360 - 180 end }]]
local grid = load("return " .. TURNED)()
local field = Field(grid, function(x, y) return 30 + x / 1000 + y / 2000 end, { name = "salt", units = "1e-3" })
local track = Track({ { 150, 150, 0.5, 30.3 }, { 850, 850, 0.5, 31.2 } })

describe("the projection", function()
  it("has the lengths of WGS 84's degrees at its centre", function()
    local x, y = Projection.around({ 60 }, { 5 }):forward(60.001, 5.001)
    assert.near(55.800, x, 0.005)
    assert.near(111.412, y, 0.005)
  end)

  it("is undone by its inverse, over the date line and the pole", function()
    local projection = Projection.around({ 80, 80 }, { 170, -170 })
    for _, place in ipairs({ { 70, -160 }, { 85, 10 }, { 60, 179 } }) do
      local lat, lon = projection:inverse(projection:forward(place[1], place[2]))
      assert.near(place[1], lat, 1e-9)
      assert.near(0, (lon - place[2] + 180) % 360 - 180, 1e-9)
    end
  end)
end)

describe('axes = "degrees"', function()
  it("turns the cells and the markers north up", function()
    local picture =
      support.prompt(("Field(%s, function(x, y) return x > 500 and y > 500 and 9 or 1 end)"):format(TURNED)
      .. ':plot{ z = 0.5, axes = "degrees", width = 60, height = 16, markers = { {250, 250, shape = "triangle"} } }')
    local rows = {}
    for row in picture:gmatch("[@.][@.A][@.A][@.A][@.A][@.A]+") do rows[#rows + 1] = row end
    assert.matches("^@+%.+$", rows[1])
    assert.matches("^%.+$", rows[#rows])
    local marked = rows[3 * #rows // 4 + 1]
    assert.near(0.75, (marked:find("A") - 0.5) / #marked, 0.05)
  end)

  it("labels both sides of the date line, and has a scale bar", function()
    local svg = svg_of(field, { z = 0.5, axes = "degrees" })
    for _, part in ipairs({ ">179.995°E<", ">180.000°<", ">179.995°W<", ">60.004°N<", ">200 m<" }) do has(svg, part) end
  end)

  it("serves models, routes with their limits, and figures", function()
    local path = Path.lawnmower({ x = { 100, 900 }, y = { 100, 900 }, depths = { 0.5 }, spacing = 200 })
    has(svg_of(Model(grid, "SI", { sd = 1, range = 300 }), { axes = "degrees" }), "°N")
    has(svg_of(path, { over = field, current = { 0.1, 0 }, axes = "degrees" }), "°N")
    local file = support.temporary("figure.svg")
    plume.figure({ field, { field, y = 500 }, { 1, 2 }, axes = "degrees", file = file })
    has(support.read(file), "°N")
  end)

  it("needs positions", function()
    local bare = Field(Grid({ cells = { 2, 2, 1 }, x = { 0, 1 }, y = { 0, 1 }, z = { 0, 1 } }), 1)
    support.fails("the grid has none", bare.plot, bare, { axes = "degrees" })
    support.fails("there are only metres", track.plot, track, { axes = "degrees" })
  end)
end)

describe("a colour scale", function()
  it("leaves out a wild cell at either end, and says how far they reach", function()
    local svg = svg_of(Field(grid, function(x, y) return x + y == 100 and 5 or x + y == 1900 and 999 or 30
      + x / 1000 end),
      { z = 0.5 })
    for _, part in ipairs({ ">30.4<", "below the scale, to 5<", "above the scale, to 999<" }) do has(svg, part) end
  end)

  it("keeps a plume that fades, and the peak of a probability", function()
    lacks(svg_of(Field(grid, function(x, y) return 30 - 25 * math.exp(-(x + y) / 200) end), { z = 0.5 }), "the scale")
    lacks(svg_of(Field(grid, function(x, y) return math.exp(-((x + y - 100) / 50) ^ 2) end), { z = 0.5 }), "the scale")
  end)

  it("does not show a pure number as a unit", function()
    lacks(svg_of(field, { z = 0.5 }), "1e-3")
    local units = require("plume.format").units
    assert.same({ "", "", " ppt m", " m s-1" }, { units("1e-3"), units("(1e-3)^2"), units("1e-3 m"), units("m s-1") })
  end)
end)

describe("what lies over a slice", function()
  it("is a whole line with a rim where a track is in another layer", function()
    local svg = svg_of(field, { z = 1.5, track = track })
    lacks(svg, "dasharray")
    assert.matches('stroke%-width[=:]"?1%.45', svg)
  end)

  it("is a belief's observations, on the mean and on the sd", function()
    local belief = Model(grid, "SI", { sd = 1, range = 300 }):prior(field):condition(track, { noise = 0.1 })
    local last = belief.observed[2]
    assert.same({ 2, 850, 850, 31.2 }, { #belief.observed, last.x, last.y, last.value })
    assert.equal(2, select(2, svg_of(belief, { z = 0.5 }):gsub("observed in the slice", "")))
    lacks(svg_of(belief, { z = 0.5, observations = false }), "observed")
  end)
end)

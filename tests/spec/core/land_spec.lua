local sampled_water = require("plume.types.krige.sampled_water")
local support = require("support")

--- Calls `use` with the name of a file that holds the text.
local function with_file(text, use)
  local name = os.tmpname()
  assert(io.open(name, "w")):write(text):close()
  local result = use(name)
  os.remove(name)
  return result
end

local function count(list)
  local total = 0
  for _, value in ipairs(list) do total = total + (value and 1 or 0) end
  return total
end

describe("a grid's land", function()
  local function box(wet, n)
    return Grid({ cells = { n, n, 1 }, x = { 0, 1000 }, y = { 0, 1000 }, z = { 0, 5 }, wet = wet })
  end

  it("has a spit of a coastline that no centre falls on", function()
    local spit = '{"type":"Polygon","coordinates":[[[510,-99],[520,-99],[520,1099],[510,1099],[510,-99]]]}'
    local grid = with_file(spit, function(name) return box(name, 10) end)
    assert.same({ 90, 90, false }, { grid.wet_cells, count(grid.safe_depths), grid.wet[6] })
  end)

  it("has such a spit of a finer field", function()
    local fine = box(function(x) return x < 510 or x > 520 end, 100)
    local field = Field(fine, function() return 1 end)
    assert.same({ 90, 90 }, { box(field, 10).wet_cells, count(box(field, 10).safe_depths) })
    assert.same(fine.wet, box(field, 100).wet)
  end)

  it("leaves a sample near the shore its cell", function()
    local track = Track({ { lat = 60, lon = 5, depth = 1, value = 1 },
      { lat = 60.01, lon = 5.01999, depth = 1, value = 2 } })
    local coast = '{"type":"Polygon","coordinates":[[[5.02,59],[6,59],[6,61],[5.02,61],[5.02,59]]]}'
    for cells = 5, 12 do
      local grid = with_file(coast, function(name) return track:grid({ cells = cells, margin = 400, wet = name }) end)
      assert.equal(2, #track:bin(grid))
      assert.is_true(grid.wet_cells < #grid.wet)
    end
  end)

  it("cannot come from lines", function()
    with_file('{"type":"LineString","coordinates":[[0,0],[500,500]]}', function(name)
      support.fails("give the land as polygons", function() box(name, 10) end)
    end)
  end)

  it("begins below the deepest sample nearby", function()
    local rows = {}
    for x = 0, 2900, 100 do
      for z = 5, x < 1500 and 15 or 45, 10 do rows[#rows + 1] = { x = x, y = 0, z = z, value = z, segment = x + 1 } end
    end
    local track = Track(rows)
    local wet = sampled_water(track:grid({ spacing = 100, margin = 0 }), track).wet
    assert.same({ true, true, false, false, false }, { table.unpack(wet, 1, 5) })
    assert.is_true(wet[#wet])
  end)
end)

describe("profiles in a file without segments", function()
  local function segments(place, options)
    local lines = { "time,x,y,depth,salinity" }
    for n = 0, 79 do lines[#lines + 1] = ("%d,%g,0,%g,%d"):format(1600000000 + 30 * n, place(n)) end
    return with_file(table.concat(lines, "\n"), function(name)
      local track = Track.read(name, options)
      return track[#track].segment
    end)
  end
  local function yoyo(n) return 5 * (20 - math.abs(n % 40 - 20)) end

  it("are casts, at rest or adrift", function()
    local function at_rest(n) return n // 20 * 900, n % 20, n end
    assert.equal(4, segments(at_rest))
    assert.equal(1, segments(at_rest, { columns = { segment = false } }))
    assert.equal(4, segments(function(n) return n // 20 * 900 + n, n % 20, n end))
  end)

  it("are a glider's descents and climbs, but not an AUV's", function()
    assert.equal(4, segments(function(n) return 9 * n, yoyo(n), n end))
    assert.equal(1, segments(function(n) return 45 * n, yoyo(n), n end))
  end)
end)

local support = require("support")

local close, fails = support.close, support.fails

--- Casts at three stations, each at the same depths.
local function casts(depths, place)
  local rows = {}
  for _, station in ipairs({ { 0, 0 }, { 400, 100 }, { 200, 300 } }) do
    for _, depth in ipairs(depths) do
      local row = place and place(table.unpack(station)) or { x = 1000 + station[1], y = station[2] }
      row.depth, row.value, rows[#rows + 1] = depth, #rows, row
    end
  end
  return Track(rows)
end

--- Asserts that no sample is lost, each being a segment of its own.
local function assert_holds(track, grid)
  assert.equal(#track, #track:split({ count = #track }):bin(grid))
end

describe("track:grid", function()
  local track = casts({ 0.5, 1.5, 2.5 })

  it("has the cells and the margin that it is given", function()
    local edges = track:grid({ cells = { 5, 4, 3 }, margin = 50 }).edges
    assert.same({ x = { 950, 1050, 1150, 1250, 1350, 1450 }, y = { -50, 50, 150, 250, 350 },
      z = { 0, 1, 2, 3 } }, edges)
    assert.same({ 10, 8, 3 }, track:grid({ cells = 10, margin = 50 }).cells)
    assert.same({ 40, 32, 3 }, track:grid().cells)
  end)

  it("puts samples that are a spacing apart at the centres, and nothing above the surface", function()
    local edges = track:grid({ spacing = { 100, 100, 1 }, margin = { 100, 0, 2 } }).edges
    assert.same({ x = { 850, 950, 1050, 1150, 1250, 1350, 1450, 1550 }, y = { -50, 50, 150, 250, 350 },
      z = { 0, 1, 2, 3, 4, 5 } }, edges)
  end)

  it("gives shared depths a layer each, and a surface track one", function()
    assert.same({ 0, 2.5, 7.5, 30, 70 }, casts({ 0, 5, 10, 50 }):grid().edges.z)
    assert.same({ 0, 1 }, casts({ -0.1, 0.2 }):grid().edges.z)
  end)

  it("holds every sample, in metres, in degrees and in both, however flat the track", function()
    local function degrees(x, y) return { lat = 71 + y / 111e3, lon = (359.995 + x / 36e3) % 360 - 180 } end
    local function both(x, y)
      local row = degrees(x, y)
      row.x, row.y = y, x -- a vehicle's north and east
      return row
    end
    for _, place in ipairs({ false, degrees, both, function(x) return degrees(x, 0) end,
      function(x) return both(x, 0) end, function() return { x = 3, y = 4 } end }) do
      for _, depths in ipairs({ { 7 }, { -0.3, 0.1, 0.11, 9 } }) do
        for _, options in ipairs({ {}, { margin = 0 }, { spacing = 100, margin = 0 },
          { cells = { 3, 2, 1 }, margin = 0 } }) do
          local samples = casts(depths, place)
          assert_holds(samples, samples:grid(options))
        end
      end
    end
    local grid = casts({ 1 }, both):grid()
    local place = degrees(400, 100)
    close({ 100, 400, 0 }, { grid:metres({ lat = place.lat, lon = place.lon, depth = 0 }) }, 0.01, 400)
  end)

  it("measures degrees truly, or in a system that is named", function()
    local pair = Track({ { lat = 60, lon = 8.99, depth = 1, value = 1 },
      { lat = 60, lon = 9.01, depth = 1, value = 2 } })
    local options = { cells = { 2, 1, 1 }, margin = 0 }
    close({ -558, 0, 558 }, pair:grid(options).edges.x, 1e-4, 558)
    options.crs = "EPSG:32632"
    close({ 500000 - 558 * 0.9996, 500000, 500000 + 558 * 0.9996 }, pair:grid(options).edges.x, 1e-7)
    assert.equal("EPSG:32632", track:grid({ crs = 32632 }).crs)
  end)

  it("goes by the degrees, and says so, where the metres disagree with them", function()
    local _, output, errors = support.plume("-e", [[
      t = Track{ {0, 0, 1, 1, lat = 60, lon = 5}, {90, 0, 1, 1, lat = 60.1, lon = 5},
                 {0, 0, 1, 1, lat = 60, lon = 5.2} }
      print(#t:bin(t:grid()))]])
    assert.equal("3\n", output)
    assert.matches("disagree with their degrees", errors)
  end)

  it("does the same where x and y are no metres", function()
    local _, output, errors = support.plume("-e", [[
      t = Track{ {0, 0, 1, 1, lat = 60, lon = 5}, {0, 11.14, 1, 1, lat = 60.1, lon = 5} }
      edges = t:grid{ margin = 0, cells = {1, 2, 1} }.edges.y
      print(math.floor((edges[3] - edges[1]) / 100))]])
    assert.equal("111\n", output)
    assert.matches("disagree with their degrees", errors)
  end)

  it("of one layer takes places without a depth", function()
    local field = Field(casts({ 3 }, function(x, y) return { lat = 60 + y / 111e3, lon = x / 56e3 } end):grid(),
      function(x, y) return x + 1e4 * y end)
    assert.equal(field:get({ 20, 30, 3 }), field:get({ 20, 30 }))
    assert.equal(field:get({ 20, 30, 3 }), field:get({ x = 20, y = 30 }))
    assert.equal(field:get({ lat = 60, lon = 0, depth = 3 }), field:get({ lat = 60, lon = 0 }))
    local deep = Field(track:grid(), 1)
    fails("place", deep.get, deep, { 1000, 0 })
  end)

  it("names the cause of bad input", function()
    for message, options in pairs({
      ["not both"] = { cells = 3, spacing = 3 },
      ["cells must be a whole number"] = { cells = { 3, 0.5, 1 } },
      ["margin must be"] = { margin = -1 },
      ["spacing and margin are in metres"] = { spacing = 1e-5 },
    }) do
      fails(message, track.grid, track, options)
    end
    fails("no samples", track.grid, Track({}))
  end)
end)

describe("track:map", function()
  local track = Track({ { 0, 0, 1, 10, sd = 1, time = 5, segment = 1 }, { 9, 0, 2, 100, sd = 2, time = 6, segment = 2 },
    name = "oxygen", units = "umol/kg", noise = 3 })

  it("changes the values, and the noise by the function's slope", function()
    local logs = track:map(math.log)
    assert.same({ "oxygen", "", 9, 2, 6, 2 },
      { logs.name, logs.units, logs[2].x, logs[2].z, logs[2].time, logs.segments })
    close({ math.log(100), 0.1, 0.02, 3 * math.sqrt(0.0101 / 2) },
      { logs[2].value, logs[1].sd, logs[2].sd, logs.noise }, 1e-6)
  end)

  it("leaves the noise unknown where there is no slope", function()
    local plain = Track({ { 0, 0, 1, 10 }, noise = 3 })
    assert.is_nil(plain:map(function(value) return value + math.random() end).noise)
    assert.is_nil(track:map(function(value) return value > 50 and 1 or 0 end).noise)
  end)

  it("counts the samples that it leaves out", function()
    local _, output, errors = support.plume("-e",
      "print(#Track{ {0, 0, 1, 0}, {0, 0, 2, -1}, {0, 0, 3, 1} }:map(math.log))")
    assert.equal("1\n", output)
    assert.matches("2 of 3 samples are left out", errors)
    fails("result must be a number", track.map, track, tostring)
  end)
end)

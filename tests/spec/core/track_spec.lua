local support = require("support")
local track_support = require("track_support")

local column = track_support.column

--- Rows at these times, whose values count from 1.
local function timed(times)
  local rows = {}
  for n, time in ipairs(times) do rows[n] = { 0, 0, 0, n, time = time } end
  return Track(rows)
end

describe("Track", function()
  it("gives its rows back, listed or named", function()
    local track = Track({ { 1, 2, 3, 4 }, { x = 5, y = 6, z = 7, value = 8, sd = 0.5 },
      { lat = 63, lon = 10, depth = 2, value = 9 } })
    assert.same({ 3, 1, 0.5 }, { #track, track.segments, track.noise })
    assert.same({ x = 1, y = 2, z = 3, value = 4, segment = 1 }, track[1])
    assert.same({ x = 5, y = 6, z = 7, value = 8, sd = 0.5, segment = 1 }, track[2])
    assert.same({ lat = 63, lon = 10, z = 2, value = 9, segment = 1 }, track[3])
    assert.same({}, { track[0], track[4], track[1.5], Track({ track[1] }).noise })
  end)

  it("may be empty, and takes a noise in either place", function()
    assert.same({ 0, 0 }, { #Track({}), Track({}).segments })
    assert.equal("Track of 0 samples in 0 segments", tostring(Track({})))
    assert.equal(0, Track({ { 1, 2, 3, 4, sd = 1 }, noise = 0 }).noise)
    assert.equal(0.25, Track({}, { noise = 0.25 }).noise)
  end)

  it("sorts by time, keeping the order of ties, and numbers segments from 1", function()
    assert.same({ 4, 2, 5, 3, 1 }, column(timed({ "1970-01-01T00:01:00Z", 2, 3, 1, 2 }), "value"))
    local track = Track({ { 0, 0, 0, 1, segment = 70 }, { 0, 0, 0, 1, segment = 0 }, { 0, 0, 0, 1, segment = 70 } })
    assert.same({ 2, 1, 2 }, column(track, "segment"))
    assert.equal(2, track.segments)
  end)

  it("names the row and the fault", function()
    support.fails("row 2 has no value", Track, { { 1, 2, 3, 4 }, { 1, 2, 3 } })
    support.fails("row 1: value must be a number, not NaN", Track, { { 1, 2, 3, 0 / 0 } })
    support.fails("row 1: x must be finite", Track, { { math.huge, 2, 3, 4 } })
    support.fails("needs both x and y, or both lat and lon", Track, { { lat = 1, depth = 1, value = 1 } })
    support.fails("lat must be from -90 to 90", Track, { { lat = 91, lon = 0, depth = 1, value = 1 } })
    support.fails('did you mean "segment"', Track, { { 1, 2, 3, 4, segmnt = 1 } })
    support.fails("name the rest", Track, { { 1, 2, 3, 4, 5 } })
    support.fails("a row must be a table", Track, { 1, 2, 3, 4 })
  end)

  it("prints a summary", function()
    local track = Track({ { 1, 2, 3, 30, time = 1652253956 }, { 5, 2, 4, 31.5, time = 1652253966.5 },
      name = "salinity", units = "psu", noise = 0.25 })
    assert.equal([[
Track of 2 samples in 1 segment
  salinity  30 to 31.5 psu
  x         1 to 5 m
  y         2 m
  z         3 to 4 m
  time      2022-05-11T07:25:56Z to 2022-05-11T07:26:06Z
  noise     0.25 psu]], tostring(track))
  end)
end)

describe("Track:bin", function()
  local grid = Grid({ cells = { 3, 1, 2 }, x = { 0, 30 }, y = { 0, 10 }, z = { 0, 2 },
    wet = function(x) return x < 20 end })

  it("makes one observation a visit, and the noise from their variances", function()
    local binned = Track({
      { 1, 1, 0.1, 1, time = 0 }, { 2, 1, 0.2, 2, time = 1 }, { 3, 1, 0.3, 6, time = 5 }, -- variance 7
      { 11, 1, 0.1, 5, time = 6 },
      { 1, 1, 0.1, 1, time = 7 }, { 1, 1, 0.1, 3, time = 8 }, -- variance 2
    }):bin(grid)
    assert.same({ 3, 5, 2 }, column(binned, "value"))
    assert.same({ 2, 6, 7.5 }, column(binned, "time"))
    assert.same({ 5, 15, 5 }, column(binned, "x"))
    support.close(math.sqrt(4.5), binned.noise, 1e-15)
    assert.equal(binned.noise, binned:bin(grid).noise)
  end)

  it("ends a visit with its segment, and adds the spread within cells to the rows' sd", function()
    local binned = Track({ { 1, 1, 0, 1, sd = 1 }, { 1, 1, 0, 9, sd = 7 }, { 1, 1, 0, 2, sd = 5, segment = 2 } })
      :bin(grid)
    assert.same({ 5, 2 }, column(binned, "value"))
    support.close(math.sqrt(25 + 32), binned.noise, 1e-15) -- 32 is the variance of 1 and 9
    support.close({ binned.noise, binned.noise }, column(binned, "sd"), 1e-15)
  end)

  it("changes nothing the second time, even where two visits to a cell have become neighbours", function()
    local once = Track({ { 1, 1, 0, 1, sd = 1 }, { 1, 1, 0, 9, sd = 7 }, { 25, 1, 0, 4, sd = 1 },
      { 1, 1, 0, 2, sd = 5 }, { 11, 1, 0, 3, sd = 2 } }):bin(grid)
    local twice = once:bin(grid)
    assert.same({ 3, once.noise }, { #twice, twice.noise })
    for n = 1, #once do assert.same(once[n], twice[n]) end
  end)

  it("puts a sample just above the surface in the top layer of a grid that reaches it", function()
    assert.equal(0.5, Track({ { 1, 1, -0.3, 1 } }):bin(grid)[1].z)
    local function bin(z, on) return Track({ { 1, 1, z, 1 } }):bin(on) end
    support.fails("outside the grid", bin, -1.5, grid)
    support.fails("outside the grid", bin, 4.9, Grid({ cells = { 1, 1, 1 }, x = { 0, 2 }, y = { 0, 2 }, z = { 5, 6 } }))
  end)

  it("counts what falls outside or on land, which ends a visit and may empty a segment", function()
    local _, output, errors = track_support.run([[
      local grid = Grid{ cells = {2, 1, 1}, x = {0, 2}, y = {0, 1}, z = {0, 1}, wet = {1, 0} }
      local binned = Track{ {5, 0, 0, 1}, {0, 0, 0, 1, segment = 2}, {1.5, 0, 0, 1, segment = 2},
                            {0, 0, 0, 2, segment = 2}, {0, 0, 7, 1, segment = 3} }:bin(grid)
      print(#binned, binned.segments)]])
    assert.equal("2\t1\n", output)
    assert.matches("3 of 5 samples.*2 outside, 1 on land", errors)
  end)

  it("says when the grid cannot place degrees", function()
    local track = Track({ { lat = 63, lon = 10, depth = 1, value = 1 } })
    support.fails("the grid has no latitudes and longitudes", track.bin, track, grid)
  end)
end)

describe("Track:split, :slice and :select", function()
  local track = timed({ 0, 1, 2, 10, 11, 30, 31 })

  it("splits by count, gap or times", function()
    assert.same({ 1, 1, 1, 2, 2, 3, 3 }, column(track:split({ count = 3 }), "segment"))
    assert.same({ 1, 1, 1, 1, 1, 2, 2 }, column(track:split({ gap = 8 }), "segment"))
    local cut = track:split({ at = { "1970-01-01T00:00:11Z", 1, -5, 12, 13, 99 } })
    assert.same({ 1, 2, 2, 2, 3, 4, 4 }, column(cut, "segment"))
    assert.same({ 4, 1 }, { cut.segments, track.segments })
  end)

  it("refuses what cannot be split", function()
    support.fails("too few for 8 segments", track.split, track, { count = 8 })
    support.fails("give one of count, gap and at", track.split, track, { count = 2, gap = 1 })
    support.fails("give one of count, gap and at", track.split, track)
    support.fails("no time", track.split, Track({ { 0, 0, 0, 1 } }), { gap = 1 })
  end)

  it("takes rows, segments or a time", function()
    local split = track:split({ gap = 5 })
    assert.same({ 1, 1, 2 }, column(split:slice(4, 6), "segment"))
    assert.same({ 6, 7 }, column(split:slice(6), "value"))
    assert.equal(0, #split:slice(1, 0))
    assert.same({ 1, 2, 3, 6, 7 }, column(split:select({ segments = { 3, 1 } }), "value"))
    assert.same({ 3, 4 }, column(split:select({ time = { 2, 10 } }), "value"))
    support.fails("from 1 to 3", split.select, split, { segments = { 4 } })
    support.fails("the last row", split.slice, split, 1, 8)
  end)
end)

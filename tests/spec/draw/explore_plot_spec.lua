-- The pictures of scattered data, of variograms and of residuals.
local support = require("support")

--- The texts in the SVG file that an object's method draws, a line each, and the file itself.
local function drawn(object, method, options)
  options.file = support.temporary("plot.svg")
  object[method](object, options)
  local svg, found = support.read(options.file), {}
  for text in svg:gmatch("<text[^>]*>(.-)</text>") do found[#found + 1] = text end
  return "\n" .. table.concat(found, "\n") .. "\n", svg
end

local casts = Track.read(plume.example("casts.csv"), { value = "salinity" })

describe("samples over a field", function()
  local field = Field(Grid({ cells = { 2, 2, 1 }, x = { 0, 100 }, y = { 0, 100 }, z = { 0, 9 } }), 1)

  local function track_of(count, place)
    local rows = {}
    for n = 0, count - 1 do
      local x, y, z = place(n)
      rows[n + 1] = { x, y, z or 1, 1 }
    end
    return Track(rows)
  end

  math.randomseed(1)
  for _, case in ipairs({
    { "random places", false, track_of(60, function() return 100 * math.random(), 100 * math.random() end) },
    { "stations in rows", false, track_of(400, function(n) return n % 20 * 5, n // 20 * 5 end) },
    { "casts along a line", false, track_of(120, function(n) return n // 6 * 5, 50, n % 6 end) },
    { "a yo-yo around a circle", true, track_of(90, function(n)
      return 50 + 40 * math.cos(n / 15), 50 + 40 * math.sin(n / 15), math.abs(n % 8 - 4)
    end) },
    { "a few waypoints", true, track_of(4, function(n) return 30 * n, 10 * n * n, n end) },
  }) do
    local name, joined, track = table.unpack(case)
    it(("are %s for %s"):format(joined and "joined" or "not joined", name), function()
      for _, how in ipairs({ { field, "track", track }, { track, "over", field } }) do
        local function picture(join) return select(2, drawn(how[1], "plot", { [how[2]] = how[3], join = join })) end
        local function paths(svg) return select(2, svg:gsub("<path", "")) end
        assert.equal(paths(picture(joined)), paths(picture(nil)))
        assert.are_not.equal(paths(picture(not joined)), paths(picture(nil)))
      end
    end)
  end
end)

describe("samples alone", function()
  it("have no panel of depths if they lie at one depth and have no times", function()
    assert.matches("depth", (drawn(Track({ { 0, 0, 1, 1 }, { 9, 9, 2, 2 } }), "plot", {})))
    assert.is_nil(drawn(Track({ { 0, 0, 1, 1 }, { 9, 9, 1, 2 } }), "plot", {}):find("depth"))
  end)
end)

describe("an axis of UTM metres", function()
  it("has two numbers or more, which count from an origin if they must", function()
    math.randomseed(1)
    local shifted = 0
    for trial = 1, 24 do
      local left, width = 570000 + math.random(9999), 10 ^ (1 + 3 * math.random())
      local grid = Grid({ cells = { 2, 2, 6 }, x = { left, left + width }, y = { 0, width * (1 + trial % 3) },
        z = { 0, 6 } })
      local texts = drawn(Field(grid, 1), "plot", { width = 120 })
      local before, last, origin = texts:match("\n([%d.]+)\n([%d.]+)\nx[ %-]*([%d.]*)")
      assert(before, texts)
      for _, tick in ipairs({ before, last }) do
        assert(math.abs((tonumber(origin) or 0) + tick - left - width / 2) <= width / 2 + 1e-6, texts)
      end
      shifted = shifted + (origin ~= "" and 1 or 0)
    end
    assert.is_true(shifted > 0)
  end)
end)

describe("a variogram's plot", function()
  it("has a panel for each direction, and names the models", function()
    local model = Model(casts:grid({ cells = 8 }), "SA", { sd = 0.3, range = { 900, 900, 5 } })
    local found = casts:variogram({ along = { 0, 90, "vertical" } })
    assert.matches("azimuth 0\n.*azimuth 90\n.*vertical\n.*guess\ndata\n",
      (drawn(found, "plot", { model = { guess = model } })))
    support.fails("a Model, a Fit or a Belief", found.plot, found, { model = 3 })
  end)
end)

describe("fit:diagnose", function()
  it("names a track's outlier by its row, past a row outside the grid", function()
    local rows = { { lat = 61, lon = 3, depth = 1, value = 30 } }
    for n = 1, #casts do rows[n + 1] = casts[n] end
    rows[77].value = rows[77].value + 2
    local fit = Fit(Track(rows), "SA", { grid = casts:grid({ cells = 8 }), form = "tensor",
      covariates = { 1, function(_, _, z) return z end } })
    assert.matches("240 leave.*normal quantile.*predicted.*depth.*\n77\n.*row.*horizontal lag.*°E.*1 outlier",
      (drawn(fit, "diagnose", {})))
    assert.matches("241 samples in", (drawn(fit:residuals(), "plot", {})))
  end)

  it("draws a field's residuals by frame, and a single frame's without", function()
    local grid = Grid({ cells = { 9, 8, 1 }, x = { 0, 9 }, y = { 0, 8 }, z = { 0, 1 },
      wet = function(x, y) return x + y > 3 end })
    local data = Model(grid, "SI", { sd = 1, range = 5, noise = 0.2 }):sample(90, { seed = 1, noise = true })
    assert.matches("5940 leave.*\nframe\n.*x %(m%)", (drawn(Fit(data, "SI"), "diagnose", {})))
    assert.is_nil(drawn(Fit(data:slice(1, 1), "SI"), "diagnose", {}):find("frame"))
    assert.is_nil(drawn(Fit(data:slice(1, 1), "SI"), "diagnose", {}):find("depth"))
  end)

  it("writes no row's number over another", function()
    local rows = {}
    for n = 1, #casts do rows[n] = casts[n] end
    for _, n in ipairs({ 111, 118, 123 }) do rows[n].value = rows[n].value + 3 end
    local fit = Fit(Track(rows), "SA", { grid = casts:grid({ cells = 8 }), form = "tensor", noise = 0.12,
      start = Model(casts:grid({ cells = 8 }), "SA", { sd = 0.2, range = { 1500, 1500, 9 }, form = "tensor" }),
      max_evaluations = 1, covariates = { 1, function(_, _, z) return z end } })
    local texts = drawn(fit, "diagnose", {})
    assert.matches("\n111\n.*3 outliers", texts)
    assert.is_nil(texts:find("\n118\n")) -- it lies between the other two
  end)
end)

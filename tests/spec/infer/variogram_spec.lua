local dense = require("dense")
local mission = require("mission_support")
local support = require("support")

local close, fails = support.close, support.fails

--- The definition, over every pair of rows {x, y, z, value, ...}; further values are further frames.
local function brute_force(rows, edges, lag_of)
  local found = { pairs = {}, lag = {}, gamma = {} }
  for bin = 1, #edges - 1 do
    local count, lags, squares = 0, 0, 0
    for n, a in ipairs(rows) do
      for m = 1, n - 1 do
        local b = rows[m]
        local lag = lag_of(a[1] - b[1], a[2] - b[2], a[3] - b[3])
        for frame = 4, lag and lag > edges[bin] and lag <= edges[bin + 1] and #a or 0 do
          local square = (a[frame] - b[frame]) ^ 2
          if square == square then count, lags, squares = count + 1, lags + lag, squares + square end
        end
      end
    end
    found.pairs[bin], found.lag[bin], found.gamma[bin] = count, lags / count, squares / count / 2
  end
  return found
end

local function assert_same_bins(expected, actual, tolerance)
  assert.same(expected.pairs, actual.pairs)
  close(expected.lag, actual.lag, tolerance or 1e-10)
  close(expected.gamma, actual.gamma, tolerance or 1e-10)
end

local function on_map(dx, dy) return math.sqrt(dx * dx + dy * dy) end
local function in_layer(dx, dy, dz) return dz == 0 and on_map(dx, dy) end
local function in_column(dx, dy, dz) return dx == 0 and dy == 0 and math.abs(dz) end

local function scattered(count)
  math.randomseed(count)
  local rows = {}
  for n = 1, count do
    rows[n] = { 570000 + 900 * math.random(), 7030000 + 500 * math.random(), 20 * math.random(), math.random() }
  end
  return rows
end

describe("a track's variogram", function()
  support.with_real_data(it, pending)("is gstat's on the Nidelva mission", function()
    local expected = dofile("tests/expected/gstat.lua")
    local found = Track.read(support.real("nidelva/mission.csv"), { value = "salinity" })
      :variogram({ edges = { horizontal = { 0, 100, 200, 300, 400, 500, 600 }, vertical = { 0, 1.5, 2.5 } } })
    assert_same_bins(expected.horizontal, found.horizontal, 1e-8)
    assert_same_bins(expected.vertical, found.vertical, 1e-8)
  end)

  it("follows the definition in each direction", function()
    local rows, edges = scattered(200), { 5, 40, 41, 130, 260 }
    local track = Track(rows)
    assert_same_bins(brute_force(rows, edges, function(dx, dy, dz) return math.abs(dz) <= 3 and on_map(dx, dy) end),
      track:variogram({ along = "horizontal", edges = edges, within = 3 }))
    local function in_wide_column(dx, dy, dz) return on_map(dx, dy) <= 60 and math.abs(dz) end
    assert_same_bins(brute_force(rows, { 0, 2, 7 }, in_wide_column),
      track:variogram({ along = "vertical", edges = { 0, 2, 7 }, within = 60 }))
    for _, azimuth in ipairs({ 30, 175, -100 }) do
      assert_same_bins(brute_force(rows, edges, function(dx, dy)
        return math.abs((math.deg(math.atan(dx, dy)) - azimuth + 90) % 180 - 90) <= 22.5 and on_map(dx, dy)
      end), track:variogram({ along = azimuth, edges = edges, within = 20 }))
    end
  end)

  it("takes casts by their exact layers and columns, and gives other samples some room", function()
    local rows = {}
    for _, station in ipairs(scattered(6)) do
      for level = 1, 60 do rows[#rows + 1] = { station[1], station[2], level / 10, math.random() } end
    end
    local found = Track(rows):variogram()
    assert_same_bins(brute_force(rows, found.horizontal.edges, in_layer), found.horizontal)
    assert.same({ 6 * 59 + 6 * 58, 6 * 57 + 6 * 56 }, { table.unpack(found.vertical.pairs, 1, 2) })
    assert.matches("horizontal: pairs at most 0%.39%d m apart in depth", tostring(Track(scattered(300)):variogram()))
  end)

  it("measures degrees in metres, across the date line too", function()
    local rows = {}
    for n, lon in ipairs({ 179.99, -180, -179.99 }) do rows[n] = { lat = 60, lon = lon, depth = 1, value = n } end
    local found = Track(rows):variogram({ along = 90, edges = { 0, 600, 1200 } })
    assert_same_bins({ pairs = { 2, 1 }, lag = { 558, 1116 }, gamma = { 0.5, 2 } }, found, 1e-5)
  end)

  it("is that of the residuals from the covariates, whatever their units and though they repeat", function()
    local rows, trended, edges = scattered(150), {}, { 0, 100, 300, 900 }
    local mean_z, mean, products, squares = 0, 0, 0, 0
    for _, row in ipairs(rows) do mean_z, mean = mean_z + row[3] / #rows, mean + row[4] / #rows end
    for _, row in ipairs(rows) do
      products, squares = products + (row[3] - mean_z) * (row[4] - mean), squares + (row[3] - mean_z) ^ 2
    end
    local function depth(_, _, z) return z end
    local options = { along = "horizontal", edges = edges, within = 20, covariates = { depth } }
    local found = Track(rows):variogram(options)
    for _, row in ipairs(rows) do row[4] = row[4] - products / squares * row[3] end
    assert_same_bins(brute_force(rows, edges, on_map), found)

    for n, row in ipairs(rows) do trended[n] = { row[1], row[2], row[3], row[4] + 4700 - 0.004 * row[2] + row[3] } end
    options.covariates = { 1, depth, function(_, y) return y end, function(_, _, z) return 1e-9 * z end }
    assert_same_bins(Track(rows):variogram(options), Track(trended):variogram(options), 1e-7)
  end)

  it("takes an even part of too many pairs, and more of the short ones", function()
    local rows = scattered(3000)
    for _, row in ipairs(rows) do row[4] = row[4] + (row[1] - 570000) / 200 end
    local options = { along = "horizontal", edges = { 0, 5, 50, 300, 600 }, within = 20 }
    local exact = Track(rows):variogram(options)
    options.max_pairs = 4e5
    local found = Track(rows):variogram(options)
    assert.same({ 1, 1, 1, 1 }, exact.share)
    assert.is_true(found.share[1] == 1 and found.pairs[3] + found.pairs[4] < 1e5)
    for bin, count in ipairs(exact.pairs) do close(count, found.pairs[bin] / found.share[bin], 0.02) end
    close(exact.gamma, found.gamma, 0.03)
    assert.matches("%(1 in %d+%)", tostring(found))
  end)

  it("names the cause of bad input", function()
    local track = Track({ { 0, 0, 1, 1 }, { 9, 0, 1, 2 } })
    for message, options in pairs({
      ["edges must be two or more"] = { edges = { 0, 5, 5 } },
      ['along must be "horizontal"'] = { along = "x" },
      ['no two values make a pair for "vertical"'] = { along = "vertical" },
      ["at a lag between the edges"] = { edges = { 0, 1 } },
      ["covariate 2 has no finite value at x 0"] = { covariates = { 1, function(x) return 1 / x end } },
      ['did you mean "vertical"'] = { edges = { vertcal = { 0, 1 } } },
    }) do
      fails(message, track.variogram, track, options)
    end
    fails("no two values", track.variogram, Track({}))
  end)
end)

describe("a field's variogram", function()
  local model = mission.model(mission.coast())
  local places = mission.wet_places(model.grid)

  it("pools the frames, and leaves out land and gaps", function()
    local field, rows = model:sample(3, { seed = 1 }):map(function(u) return u < 0.5 and u or 0 / 0 end), {}
    for n, place in ipairs(places) do
      rows[n] = { model.grid:centre(place) }
      for frame = 1, 3 do rows[n][3 + frame] = field:values(frame)[place.cell] end
    end
    local found = field:variogram()
    assert_same_bins(brute_force(rows, found.horizontal.edges, in_layer), found.horizontal)
    assert_same_bins(brute_force(rows, found.vertical.edges, in_column), found.vertical)
    local trend = Field(model.grid, function(x, _, z) return x * z end)
    assert_same_bins(field:variogram({ covariates = { trend } }),
      (field + 3 * trend):variogram({ covariates = { trend } }))

    found:write(support.temporary("variogram.csv"))
    assert.matches("^along,from,to,pairs,lag,gamma,share\nhorizontal,0,.*\nvertical,0,",
      support.read(support.temporary("variogram.csv")))
  end)

  it("has a model's curve that its dense covariance gives, with the noise", function()
    local noisy, edges = Model(model.grid, model.kind, { theta = model.theta, noise = 0.3 }), { 0, 15, 35 }
    local covariance, sums, counts = dense.covariance(noisy), { 0, 0 }, { 0, 0 }
    for _, a in ipairs(places) do
      local x, y, z = model.grid:centre(a)
      for _, b in ipairs(places) do
        local u, v, w = model.grid:centre(b)
        local lag = in_layer(x - u, y - v, z - w)
        if lag and lag > 0 and lag <= 35 then
          local bin = lag <= 15 and 1 or 2
          sums[bin], counts[bin] = sums[bin] + covariance(a, a) - covariance(a, b) + 0.09, counts[bin] + 1
        end
      end
    end
    local found = Field(model.grid, 0):variogram({ along = "horizontal", edges = edges }):expected(noisy)
    close({ sums[1] / counts[1], sums[2] / counts[2] }, found.gamma, 0.03)
  end)

  support.with_real_data(it, pending)("shows that SA follows NorFjords at short lags only, and its own samples at all",
    function()
      local function ratios(data)
        local fit, found, list = Fit(data, "SA"), data:variogram({ along = "horizontal" }), {}
        for bin, gamma in ipairs(found:expected(fit).gamma) do list[bin] = gamma / found.gamma[bin] end
        return list, fit.model
      end
      local depths = { 0.5, 1.5, 2.5, 3.5, 4.5, 5.5, 6.5, 7.5, 8.5, 9.5 }
      local real, fitted = ratios(
        Field.read(support.real("ocean/norfjords_roms.nc"), "salt", { depths = depths }):ar1().innovations)
      close(1, real[1], 0.02)
      close(2, real[#real], 0.1)
      for _, ratio in ipairs((ratios(fitted:sample(23, { seed = 2, noise = true })))) do close(1, ratio, 0.2) end
    end)

  it("has a model's curve from which the same covariates are regressed out", function()
    local long = Model(model.grid, "SA", { sd = 1, range = { 400, 1e4, 400 } })
    local options = { along = "horizontal", edges = { 40, 80 }, covariates = { function(x) return x end } }
    local samples, mean = long:sample(200, { seed = 1 }), 0 -- the samples that the curve takes
    for frame = 1, samples.frames do mean = mean + samples:slice(frame, frame):variogram(options).gamma[1] / 200 end
    close(mean, samples:slice(1, 1):variogram(options):expected(long).gamma[1], 1e-9)
    assert.is_true(samples:variogram(options):expected(long).gamma[1] > 1.5 * mean)
  end)
end)

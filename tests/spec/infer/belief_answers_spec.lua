local support = require("support")
local close, fails = support.close, support.fails

local grid = Grid({ edges = { x = { 0, 10, 20, 30, 40, 50, 60, 70, 80 }, y = { 0, 10, 20, 30, 40, 50, 60 },
  z = { 0, 1, 2, 3.5, 5, 8 } }, wet = function(x, y) return x < 60 or y < 40 end })
local model = Model(grid, "SA", { sd = 0.6, range = { 60, 60, 6 }, noise = 0.1 })
local function trend(x, _, z) return x / 80 + z end

--- Noisy values of a field at twelve places.
local function survey(truth, seed)
  math.randomseed(seed)
  local rows = { noise = 0.1 }
  for n = 1, 12 do
    local row = { 5 * n - 2, 17 * n % 60, n * 5 % 8 + 0.4 }
    row[4] = truth:get(row) + 0.1 * math.sqrt(-2 * math.log(1 - math.random())) * math.cos(2 * math.pi * math.random())
    rows[n] = row
  end
  return Track(rows)
end

local plain = model:prior(trend, { calibrate = false })
local track = survey(plain:sample(1, { seed = 1 }), 1)
local beliefs = {
  plain = plain:condition(track),
  calibrated = model:prior(trend):condition(track),
  ["with a covariate"] = model:prior(trend, { calibrate = false, covariates = { 1 } }):condition(track),
  kriged = track:krige({ grid = grid }),
}

for name, belief in pairs(beliefs) do
  describe("a belief that is " .. name, function()
    it("has its maps in a section through the centres, across batches", function()
      local line = {}
      for j = 1, 6 do table.move({ { 5, 10 * j - 5 }, { 75, 10 * j - 5 }, { 5, 10 * j - 5 } }, 1, 3, #line + 1,
        line) end
      local section, mean, sd = belief:section(line, { spacing = 10 }), belief:mean(), belief:sd()
      for n, x in ipairs(section.x) do
        for k, z in ipairs(section.depth) do
          local place = { x, section.y[n], z }
          close({ mean:get(place), sd:get(place) }, { section.values[n][k], section.sd[n][k] }, 1e-7, 1)
        end
      end
    end)

    it("has between the centres the sd of its interpolated samples", function()
      local samples, squares, profile = belief:sample(2000, { seed = 2 }), 0, belief:profile({ 31, 18 })
      for frame = 1, samples.frames do
        squares = squares + (samples:profile({ 31, 18 }, { frame = frame })[2].value - profile[2].value) ^ 2
      end
      close(math.sqrt(squares / samples.frames), profile[2].sd, 0.05)
      close(profile[2].value + 1.959964 * profile[2].sd, profile[2].high, 1e-6)
    end)
  end)
end

describe("a belief's intervals", function()
  it("cover 0.90 to 0.99 of simulated volumes, depths and integrals", function()
    local runs, hits, counts = 200, {}, {}
    local function tally(what, low, truth, high)
      if low ~= low or truth ~= truth then return end
      hits[what], counts[what] = (hits[what] or 0) + (low <= truth and truth <= high and 1 or 0), (counts[what] or 0)
        + 1
    end
    local function tally_maps(what, estimate, truth)
      local low, high = estimate.low:values(), estimate.high:values()
      for n, value in ipairs(truth:values()) do tally(what, low[n], value, high[n]) end
    end
    for seed = 1, runs do
      local truth = model:sample(1, { seed = 1000 + seed }) + Field(grid, trend)
      local belief = plain:condition(survey(truth, seed))
      local volume, integral = belief:volume({ below = 3, seed = seed }),
        belief:integral({ over = "volume", seed = seed })
      tally("volume", volume.low, truth:map(function(v) return v < 3 and 1 or 0 end):integral({ over = "volume" }),
        volume.high)
      tally("integral", integral.low, truth:integral({ over = "volume" }), integral.high)
      tally_maps("depth", belief:depth_of(3, { seed = seed }), truth:depth_of(3))
      tally_maps("shallow depth", belief:depth_of(1.2, { seed = seed }), truth:depth_of(1.2))
      tally_maps("depth mean", belief:mean({ over = "z", seed = seed }), truth:mean({ over = "z" }))
    end
    for _, what in ipairs({ "volume", "integral", "depth", "shallow depth", "depth mean" }) do
      local coverage = hits[what] / counts[what]
      assert(coverage >= 0.9 and coverage <= 0.99, ("%s: %g"):format(what, coverage))
    end
  end)

  it("follow the seed and the level", function()
    local belief = beliefs.calibrated
    local below, above = belief:volume({ below = 3, seed = 1 }), belief:volume({ above = 3, seed = 1 })
    local all = (80 * 60 - 20 * 20) * 8
    close({ all - below.mean, all - below.high }, { above.mean, above.low }, 1e-9)
    assert(belief:volume({ below = 3, seed = 1, level = 0.5 }).high < below.high)
    fails("needs at least 40 samples", belief.volume, belief, { below = 3, samples = 10 })
    fails("one of below and above", belief.volume, belief)
  end)

  it("heed the bounds", function()
    local bounded = model:prior(0.1, { calibrate = false, bounds = { 0, math.huge } })
    local volume = bounded:volume({ below = 0, seed = 1 })
    assert.same({ 0, 0, 0 }, { volume.mean, volume.low, volume.high })
    assert.equal(0, bounded:profile({ 20, 20 })[1].low)
    assert(bounded:mean({ over = "z", seed = 1 }).low:summary().min >= 0)
  end)

  it("are NaN for a depth that is never crossed, and over land", function()
    local depth = beliefs.plain:depth_of(99, { seed = 1 })
    assert.same({ 0, 0, 0 }, { depth.mean:summary().count, depth.low:summary().count, depth.probability:summary().max })
    close(0 / 0, beliefs.plain:profile({ 75, 55 })[1].sd, 0)
  end)
end)

describe("the answers", function()
  it("are written as tables and drawn", function()
    local belief, path, picture = beliefs.plain, support.temporary("answer.csv"), support.temporary("answer.svg")
    for header, answer in pairs({
      ["x,y,z,value,sd,low,high"] = belief:profile({ 20, 20 }),
      ["distance,x,y,z,value,sd,low,high"] = belief:section({ { -10, 50 }, { 90, 50 } }),
      ["x,y,mean,sd,low,high,probability"] = belief:depth_of(3, { seed = 1 }),
    }) do
      answer:write(path)
      assert.equal(header, support.read(path):match("[^\r\n]*"))
      answer:plot({ file = picture })
      assert.truthy(support.read(picture):find("<svg", 1, true))
    end
  end)
end)

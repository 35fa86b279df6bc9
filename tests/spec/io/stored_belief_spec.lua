local mission = require("mission_support")
local moving = require("moving_support")
local support = require("support")

local grid = mission.coast()
local model = mission.model(grid)
local forecast = moving.forecast(model, 10, 0.7)
local path = support.temporary("belief.nc")

local function assert_same(expected, actual)
  assert.equal(tostring(expected), tostring(actual))
  support.close(expected:mean():values(), actual:mean():values(), 1e-10)
  support.close(expected:variance():values(), actual:variance():values(), 1e-8)
  for _, name in ipairs({ "time", "noise", "calibrated", "observations", "share" }) do
    assert.equal(expected[name], actual[name])
  end
end

describe("a stored belief", function()
  it("comes back as it was, and goes on as it would have", function()
    math.randomseed(1)
    local rows, covariates = moving.rows(grid, 30), { 1, function(_, _, z) return z end }
    local placed = Grid({ edges = grid.edges, wet = function(x) return x > 10 end,
      positions = function(x, y) return 63 + y / 111e3, 10 + x / 50e3 end })
    local regular = Grid({ cells = { 6, 5, 3 }, x = { 0, grid.edges.x[#grid.edges.x] },
      y = { 0, grid.edges.y[#grid.edges.y] }, z = { 0, grid.edges.z[#grid.edges.z] } })
    for _, row in ipairs(rows) do row[1] = math.max(row[1], 15) end
    for _, prior in ipairs({
      model:prior(Field(placed, 30, { name = "salt", units = "g/kg" }), { calibrate = true }),
      mission.model(regular, "published"):prior(30, { covariates = covariates, beta_variance = 2,
        calibrate = "scale" }),
      forecast:prior({ model = model }),
      forecast:prior({ model = model, mean = forecast, covariates = covariates, memory = 5000, share = 0.2 }),
    }) do
      local after = prior:condition(moving.track(rows, 1, 20), { noise = "sd" }):at(moving.START + 5000)
      for _, belief in ipairs({ prior, after }) do
        belief:save(path)
        local loaded, more = Belief.load(path), moving.track(rows, 21)
        assert_same(belief, loaded)
        assert_same(belief:condition(more, { noise = 0.2 }), loaded:condition(more, { noise = 0.2 }))
        assert.same(belief.grid.lat, loaded.grid.lat)
      end
    end
    assert.same(model.theta, Model.load(path).theta)
  end)

  it("of format 1 opens", function()
    local belief = Belief.load("tests/formats/belief-1.nc")
    assert.same({ 2, 3, 0.25, 7200.0, 1800.0, "scale", { 0, 3600, 7200 } },
      { belief.observations, belief.members, belief.share, belief.memory, belief.time, belief.calibrated,
        belief.mean_times })
    local small = Grid({ cells = { 3, 2, 2 }, x = { 0, 30 }, y = { 0, 20 }, z = { 0, 2 },
      wet = function(x, y) return x + y > 10 end })
    local list = {}
    for n = 1, 3 do list[n] = Field(small, function(x, y, z) return 30 + math.sin(n * x + y) + z end):values() end
    local frames = Field(small, list, { times = { 0, 3600, 7200 }, name = "salinity", units = "g/kg" })
    assert_same(Model(small, "SA", { sd = 1, range = { 30, 20, 2 }, noise = 0.1 })
      :prior(frames, { ensemble = frames, share = 0.25, memory = 7200, covariates = { 1 }, beta_variance = 4 })
      :condition(Track({ { 15, 5, 0.5, 31, time = 600 }, { 25, 15, 1.5, 32, time = 4000 } }),
        { noise = 0.2, calibrate = "scale" }):at(1800), belief)
  end)

  it("of format 2 opens with what it had learnt, and with the rows that it had set aside", function()
    local belief = Belief.load("tests/formats/belief-2.nc")
    assert.same({ 23, true, { 0, 40 }, 1, 7, 9999 }, { belief.observations, belief.calibrated, belief.bounds,
      #belief.rejected, belief.rejected[1].row, belief.rejected[1].value })
    local found = belief:predict({ 15, 5, 0.5 }, { noise = true })[1]
    support.close({ 31.117307335, 0.273661160851, 0.44392534831, 1.03262231477 },
      { found.mean, found.sd, belief.weights.contrast, belief.scale }, 1e-9)
  end)

  it("is refused if it is something else, newer or damaged", function()
    support.fails("not a belief", Belief.load, "tests/formats/model-1.nc")
    for edit, message in pairs({
      ["s/plume_belief_format = 1/plume_belief_format = 3/"] = "use a newer one",
      ["s/observed_cell = [0-9]*/observed_cell = 99/"] = "observation 1 is impossible",
      ["s/observed_cell = [0-9]*/observed_cell = 0/"] = "observation 1 is on land",
      ["s/observed_noise/other/"] = "observed_noise is missing",
      ["s/anomalies/other/"] = "no anomalies",
      ["s/:share = 0.25/:share = 2./"] = "attributes",
      ["s/time = 0, 3600/time = 0, 0/"] = "do not increase",
    }) do
      assert.equal(0, (support.shell(("ncdump tests/formats/belief-1.nc | sed %s | ncgen -o %s")
        :format(support.quote(edit), support.quote(path)))))
      support.fails(message, Belief.load, path)
    end
    for edit, message in pairs({
      ["s/contrast(/other(/"] = "terms are not those",
      ["s/term_parameters = /term_parameters = -/"] = "parameter 1 of its terms",
      ["s/observed_verdict = 0/observed_verdict = 7/"] = "observation 1 is impossible",
    }) do
      assert.equal(0, (support.shell(("ncdump tests/formats/belief-2.nc | sed %s | ncgen -o %s")
        :format(support.quote(edit), support.quote(path)))))
      support.fails(message, Belief.load, path)
    end
  end)
end)

-- What a belief makes of gross errors, other units and impossible values.
local mission = require("mission_support")
local support = require("support")

local forecast = Field.read(plume.example("forecast.nc"), "salinity")
local prior = forecast:prior({ kind = "SA", quiet = true })
local log = Track.read(plume.example("track.csv"), { value = "salinity" })

--- The log with each row as `change` leaves it.
local function changed(change, labels)
  local rows = labels or {}
  for n = 1, #log do
    local row = log[n]
    rows[n] = { x = row.x, y = row.y, z = row.z, value = row.value, time = row.time }
    change(rows[n], n)
  end
  return Track(rows)
end

local function largest_change(a, b)
  local difference = (a:mean() - b:mean()):summary()
  return math.max(difference.max, -difference.min)
end

describe("gross errors", function()
  for name, case in pairs({
    ["ten zeros here and there"] = { 10, function(row, n) row.value = n % 111 == 50 and 0 or row.value end },
    ["one 9999"] = { 1, function(row, n) row.value = n == 500 and 9999 or row.value end },
    ["a row dated a day late"] = { 1, function(row, n) row.time = row.time + (n == 500 and 86400 or 0) end },
  }) do
    it("such as " .. name .. " are named, and hardly change the map of a raw or a binned track", function()
      local bad = changed(case[2])
      for _, map in ipairs({
        function(track) return prior:condition(track:bin(forecast.grid)) end,
        function(track) return prior:condition(track, { noise = 0.2 }) end,
      }) do
        local clean, spoilt = map(log), map(bad)
        assert.same({ 0, case[1], clean.time }, { #clean.rejected, #spoilt.rejected, spoilt.time })
        assert.is_true(largest_change(clean, spoilt) < 0.5, largest_change(clean, spoilt))
        for _, row in ipairs(spoilt.rejected) do assert.equal(bad[row.row].value, row.value) end
        assert.matches("set aside +%d+ gross error", tostring(spoilt))
      end
    end)
  end

  it("in a run leave the map of the other rows", function()
    local bad, others = changed(function(row, n) row.value = n // 10 == 45 and 0 or row.value end), { noise = 0.2 }
    assert.is_true(largest_change(prior:condition(bad, others),
      prior:condition(log:slice(1, 449), others):condition(log:slice(460), others)) < 1e-9)
  end)

  it("are kept on request and by the article's prior, and are not scored", function()
    local bad = changed(function(row, n) row.value = n == 50 and 9999 or row.value end, { noise = 0.2 }):slice(1, 100)
    assert.same({ 99, 100, 100 }, { prior:condition(bad).observations,
      prior:condition(bad, { screen = false }).observations, prior:condition(bad, { calibrate = false }).observations })
    assert.equal(99, evaluate(prior, bad, { fractions = { 0.5 } }).observations)
  end)

  it("of time come back once later rows bear them out, and a later track is none", function()
    local resumed = changed(function(row, n) row.time = row.time + (n > 100 and 86400 or 0) end, { noise = 0.2 })
    local early = prior:condition(resumed:slice(1, 101))
    assert.same({ 1, 0 }, { #early.rejected, #early:condition(resumed:slice(102, 130)).rejected })
    assert.equal(resumed[101].time, prior:condition(resumed:slice(1, 100)):condition(resumed:slice(101, 101)).time)
  end)
end)

describe("a track", function()
  local kelvin = prior.model:prior((forecast:mean() / 3 + 273.15):label({ name = "temperature", units = "K" }))
  local function warm(units, zero)
    return changed(function(row) row.value = row.value / 3 + zero end, { name = "temp", units = units, noise = 0.1 })
      :slice(1, 150)
  end

  it("in other units is converted", function()
    local celsius, same = warm("degC", 0), warm("K", 273.15)
    assert.is_true(largest_change(kelvin:condition(same), kelvin:condition(celsius)) < 1e-9)
    support.close(same[7].value, kelvin:predict(celsius)[7].value, 1e-14)
    local function crps(track) return evaluate({ it = kelvin }, track, { fractions = { 0.5 } }).models.it.crps end
    support.close(crps(same), crps(celsius), 1e-8)
  end)

  it("of another quantity is refused", function()
    support.fails("salinity", prior.condition, prior, warm("degC", 0))
    support.fails("salinity", evaluate, prior, warm("degC", 0))
  end)
end)

describe("an observation that a belief already has", function()
  it("counts once, also in a stored belief and without calibration", function()
    for _, calibrate in ipairs({ true, false }) do
      local options = { noise = 0.2, calibrate = calibrate }
      prior:condition(log:slice(1, 80), options):save(support.temporary("early.nc"))
      local again = Belief.load(support.temporary("early.nc")):condition(log:slice(1, 120), options)
      assert.equal(120, again.observations)
      assert.is_true(largest_change(prior:condition(log:slice(1, 120), options), again) < 1e-9)
    end
  end)
end)

describe("bounds", function()
  local model = mission.model(mission.coast())
  local function thin(name, mean, options) return model:prior(Field(model.grid, mean, { name = name }), options) end

  it("hold means, quantiles, samples and predictions", function()
    local after = thin("", 0.5, { bounds = { 0, 1 } }):condition(Track({ { 65, 55, 1, 3 }, { 35, 15, 1, -3 }, noise =
      0.1 }))
    for _, field in ipairs({ after:mean(), after:quantile(0.3), after:sample(3, { seed = 1 }) }) do
      assert.same({ 0, 1 }, { field:summary().min, field:summary().max })
    end
    assert.equal(1, after:predict({ 65, 55, 1 })[1].mean)
    assert.same({ 0, 1 }, { after:excursion({ below = 0 }):summary().max,
      after:excursion({ below = 1.1 }):summary().min })
    support.fails("low below high", thin, "", 0.5, { bounds = { 1, 0 } })
  end)

  it("begin at 0 by default for what cannot be negative", function()
    assert.equal(0, thin("salinity", 0.5):quantile(0.01):summary().min)
    for _, free in ipairs({ thin("temperature", 0.5), thin("salinity", 0), thin("salinity", 0.5, { bounds = false }),
      thin("salinity", 0.5, { calibrate = false }) }) do
      assert.is_nil(free.bounds)
      assert.is_true(free:quantile(0.01):summary().max < 0)
    end
  end)
end)

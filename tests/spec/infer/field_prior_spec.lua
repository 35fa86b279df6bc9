local mission = require("mission_support")
local moving = require("moving_support")
local support = require("support")

local HOUR, START = moving.HOUR, moving.START

local grid = mission.coast()
local model = mission.model(grid)
local forecast = moving.forecast(model, 60, 0.7)
local PLACE = { 65, 55, 1.5 }

local function pair(first, second)
  return Track({ { 65, 55, 1.5, 31, time = first }, { 75, 15, 0.5, 29, time = second }, noise = 0.1 })
end

--- What a line says on standard error, with `forecast`, `model` and `pair` as here.
local function errors_of(line)
  local folder = support.folder()
  forecast:write(folder .. "/forecast.nc")
  model:save(folder .. "/model.nc")
  support.write(folder .. "/run.lua", [[
    forecast, model = Field.read("forecast.nc"), Model.load("model.nc")
    function pair(a, b) return Track{ {65, 55, 1.5, 31, time = a}, {75, 15, 0.5, 29, time = b}, noise = 0.1 } end
  ]] .. line)
  local status, _, errors = support.shell_in(folder, "plume run.lua")
  assert.equal(0, status, errors)
  return errors
end

describe("field:prior", function()
  it("finds the size and the memory of a forecast's anomalies", function()
    local prior = forecast:prior({ kind = "SA", quiet = true })
    support.close(forecast:mean():values(), prior:mean():values(), 1e-14)
    support.close(model:variance():summary().mean, prior:variance():summary().mean, 0.15)
    support.close(-HOUR / math.log(0.7), prior.memory, 0.3)
    assert.same({ true, 60, 0.5 }, { prior.calibrated, prior.members, prior.share })
    assert.matches("chose an SI model.*60 frames.*memory of 2%.%d h", errors_of('forecast:prior{ kind = "SI" }'))
  end)

  it("takes the memory from the lag-one correlation", function()
    local d = forecast - forecast:mean()
    local earlier, later = d:slice(1, 59), d:slice(2):label({ times = d:slice(1, 59).times })
    local rho = (earlier * later):summary().mean / (earlier * earlier):summary().mean
    support.close(-HOUR / math.log(rho), forecast:prior({ model = model }).memory, 1e-10)
  end)

  it("copes with uneven times, missing values and frames without memory", function()
    local list, times = {}, {}
    for n = 1, 60 do
      if n % 5 < 3 then list[#list + 1], times[#times + 1] = forecast:values(n), forecast.times[n] end
    end
    local last = #list[1]
    list[1][last], list[9][last] = 0 / 0, 0 / 0
    local gappy = Field(grid, list, { times = times })
    local prior = gappy:prior({ model = model, share = 1, mean = gappy, calibrate = false })
    support.close(forecast:prior({ model = model }).memory, prior.memory, 0.25)
    support.close(gappy:sd():values(), prior:sd():values(), 1e-12)
    support.close(list[2][last], prior:at(times[1]):mean():values()[last], 1e-14)
    local share = (times[9] - times[8]) / (times[10] - times[8])
    support.close((1 - share) * list[8][last] + share * list[10][last], prior:at(times[9]):mean():values()[last], 1e-14)
    support.close(HOUR / 3, moving.forecast(model, 12, -0.8):prior({ model = model }).memory, 1e-9)
  end)

  it("takes the memory from short steps, whatever the tide does across long gaps", function()
    local list, times = {}, {}
    for n = 0, 39 do -- in pairs an hour apart, each pair the mirror image of the last
      local sign = n // 2 % 2 == 0 and 1 or -1
      list[n + 1] = Field(grid, 30 + sign * (n % 2 == 0 and 1 or 0.5)):values()
      times[n + 1] = START + (n // 2 * 30 + n % 2) * HOUR
    end
    support.close(HOUR / math.log(2), Field(grid, list, { times = times }):prior({ model = model }).memory, 1e-6)
  end)

  it("converges on one layer and on one section", function()
    local salinity = Field.read(plume.example("forecast.nc"), "salinity"):slice(1, 30)
    for _, part in ipairs({ { z = { 0, 1 } }, { y = { 500, 550 } } }) do
      local field = salinity:crop(part)
      local fit = Fit(field - field:mean(), "NA", { form = "tensor", max_evaluations = 100 })
      assert.equal("gradient", fit.reason)
    end
  end)

  it("finds the memory across frames that have no values", function()
    local list, kept, times, empty = {}, {}, {}, forecast:map(function() return 0 / 0 end):values()
    for n = 1, 60 do
      list[n] = n % 2 == 1 and forecast:values(n) or empty
      if n % 2 == 1 then kept[#kept + 1], times[#kept + 1] = list[n], forecast.times[n] end
    end
    local gappy = Field(grid, list, { times = forecast.times })
    support.close(Field(grid, kept, { times = times }):prior({ model = model }).memory,
      gappy:prior({ model = model }).memory, 1e-10)
    support.fails("has 2 frames with values", forecast.prior, gappy:slice(1, 4))
  end)

  it("says what is wrong with a forecast", function()
    support.fails("different grids", forecast.prior, forecast, { mean = forecast:coarsen({ 2, 1, 1 }), kind = "none" })
    support.fails("has 2 frames", forecast.prior, forecast:slice(1, 2))
    support.fails("no cell changes", forecast.prior, forecast * 0)
    support.fails("penalty is for the fit", forecast.prior, forecast, { model = model, penalty = 1 })
    support.fails("Field:prior: share must be from 0 to 1", forecast.prior, forecast, { share = 50 })
    assert.matches("4 frames show little", errors_of("forecast:slice(1, 4):prior{ model = model }"))
    assert.matches("frames have no times", errors_of("assert(not model:sample(12):prior{ model = model }.memory)"))
  end)
end)

describe("a prior that changes with time", function()
  local prior = forecast:prior({ model = model })
  local tidal = forecast:prior({ model = model, mean = forecast })

  it("names what is wrong with its parts", function()
    support.fails("needs an ensemble", model.prior, model, 30, { share = 0.2 })
    support.fails("needs two or more", model.prior, model, 30, { ensemble = forecast:mean() })
    support.fails("found from an ensemble", model.prior, model, 30, { memory = "auto" })
    support.fails("seconds above 0", model.prior, model, 30, { memory = 0 })
    support.fails("different grids", model.prior, model, 30, { ensemble = forecast:coarsen({ 2, 1, 1 }) })
    support.fails("must be finite", prior.at, prior, math.huge)
  end)

  it("takes a track without times as made at once, and says so", function()
    local timed = prior:condition(pair(START, START))
    assert.matches("made at once", errors_of("forecast:prior{ model = model }:condition(pair())"))
    local lone = Track({ { 65, 55, 1.5, 31 }, noise = 0.1 })
    local after = prior:at(START):condition(lone):condition(Track({ { 75, 15, 0.5, 29 }, noise = 0.1 }))
    support.close(timed:mean():values(), after:mean():values(), 1e-12)
    local untimed = prior:condition(lone)
    support.fails("observations have no times", untimed.at, untimed, START)
    support.fails("observations have no times", untimed.condition, untimed, pair(START, START))
    support.fails("1 of 2 samples have no time", prior.condition, prior, pair(START))
    support.fails("prior:at(time):condition(track)", tidal.condition, tidal, pair())
  end)

  it("warns of times outside its mean's, and of a track that it has forgotten", function()
    assert.matches("2 of 2 times lie outside the mean's frames, by up to 52.4 years.*depart",
      errors_of("forecast:prior{ model = model, mean = forecast }:condition(pair(0, 60))"))
    assert.matches("hardly changes the map",
      errors_of("forecast:prior{ model = model }:condition(pair(1e6, 1e6)):condition(pair(0, 60))"))
    for _, use in ipairs({ "at(1e9)", "predict(pair(1e9, 1e9))", "condition(pair(1e9, 1e9))" }) do
      assert.matches("31.7 years away.*depart",
        errors_of("forecast:prior{ model = model }:condition(pair(0, 60)):" .. use))
    end
    assert.equal("", errors_of("forecast:prior{ model = model }:condition(pair(0, 60))"))
  end)

  it("warns of a value that only an absurd calibration explains", function()
    assert.matches("widened the prior's sd .* wild values",
      errors_of("forecast:prior{ model = model }:condition(Track{ {65, 55, 1.5, -999, time = 0}, noise = 0.1 })"))
  end)

  it("refuses at once more observations than memory holds, unless it may average them", function()
    local rows = {}
    for n = 1, 300000 do rows[n] = { 65, 55, 1.5, 30, time = n } end
    support.fails("track:bin(grid)", prior.condition, prior, Track(rows), { noise = 0.1, calibrate = false })
  end)

  it("prints its parts, and dates its maps", function()
    local after = tidal:condition(pair(START, START + HOUR))
    assert.matches("follows 60 frames.*share of 0.5.*memory.*time +2022%-05%-11T01:00:00Z.*sd by term.*ensemble",
      tostring(after))
    assert.same({ START + HOUR }, after:sd().times)
    assert.equal(after:score(forecast:slice(2, 2)).crps, after:score(forecast).crps)
  end)
end)

describe("field:at", function()
  it("interpolates between frames, and holds the ends with a warning", function()
    local early, late = forecast:get(PLACE, 3), forecast:get(PLACE, 4)
    support.close(0.75 * early + 0.25 * late, forecast:at("2022-05-11T02:15"):get(PLACE), 1e-14)
    assert.equal(forecast:get(PLACE, 60), forecast:at(forecast.times[60]):get(PLACE))
    assert.matches("outside the frames", errors_of("assert(forecast:at(0):values()[99] == forecast:values(1)[99])"))
    support.fails("have no times", forecast.at, model:sample(2), 0)
  end)
end)

describe("predict", function()
  it("gives NaN and a count for a place outside the grid, in a list as in a track", function()
    for _, places in ipairs({ "%s", "Track(%s)" }) do
      assert.matches("2 of 3 places.*%(1 outside, 1 on land%)", errors_of(([[
        local found = model:prior(30):predict(%s)
        assert(found[1].mean ~= found[1].mean and found[2].mean == 30 and found[3].sd ~= found[3].sd)
      ]]):format(places:format("{ {500, 0, 0, 0}, {65, 55, 1.5, 0}, {1, 1, 3, 0} }"))))
    end
  end)
end)

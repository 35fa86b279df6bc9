-- Units on a machine that lacks the database of UDUNITS.
local forecast = require("forecast_support")
local track_support = require("track_support")

local function without_database(code, ...)
  return track_support.run(code:format(...), "UDUNITS2_XML_PATH=/nowhere/udunits2.xml")
end

local ADVICE = "the database of UDUNITS is not at /nowhere/udunits2.xml; install it"

describe("without the database of UDUNITS", function()
  local function read(depth_units, time_units)
    local path = forecast.plain({ { "depth", { 1.5, 4 }, units = depth_units, positive = "down" },
      { "time", { 0, 1 }, units = time_units .. " since 2022-01-01" },
      { "salt(time, depth, y, x)", forecast.steps(30, 0.1, 24), units = "psu" } })
    return without_database("Field.read(%q, 'salt')", path)
  end

  it("the usual units are read without a word", function()
    assert.same({ 0, "", "" }, { read("metres", "hours") })
  end)

  it("an error about others says what is missing", function()
    local status, _, errors = read("m", "weeks")
    assert.equal(1, status)
    assert.matches('(time in "weeks since 2022-01-01") are not understood, since ' .. ADVICE, errors, 1, true)
  end)

  it("a forecast or a track in others is not read in silence", function()
    assert.matches(ADVICE, select(3, read("yard", "hours")), 1, true)
    local path = track_support.file("t.csv", { "x,y,depth (yard),salinity", "0,0,1,30" })
    assert.matches(ADVICE, select(3, without_database("Track.read(%q)", path)), 1, true)
  end)
end)

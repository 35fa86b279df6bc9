-- One reading of dates, zones and units, wherever they stand.
local support = require("support")
local forecast = require("forecast_support")
local track_support = require("track_support")

local close, fails, plain = support.close, support.fails, forecast.plain

local function first_time(count, units, calendar)
  local path = plain({ { "time", { count }, units = units, calendar = calendar },
    { "v(time, y, x)", { 1, 2, 3, 4, 5, 6 } } })
  return Field.read(path, "v").times[1]
end

describe("a time's zone", function()
  it("may be an offset, a region, or an abbreviation with one meaning", function()
    for _, zone in ipairs({ "+02:00", "UTC+2", "GMT +0200", "CEST", "Europe/Oslo", "2:00" }) do
      assert.equal(1652253900, first_time(0, "hours since 2022-05-11 09:25 " .. zone))
    end
    assert.equal(1641889500, first_time(0, "hours since 2022-01-11 09:25 CET"))
    assert.equal(1641889500, first_time(0, "hours since 2022-01-11 09:25 Europe/Oslo"))
  end)

  it("is never guessed", function()
    for _, time in ipairs({ "05-11 09:25 CST", "05-11 09:25 CET", "05-11 09:25 Europe/Nowhere",
      "10-30 02:30 Europe/Oslo",
      "03-27 02:30 Europe/Oslo" }) do
      fails("which is not a date", first_time, 0, "hours since 2022-" .. time)
    end
  end)
end)

describe("Julian day numbers", function()
  it("count real days, with or without a year 0", function()
    for _, calendar in ipairs({ "julian", "standard" }) do
      assert.equal(1652248800, first_time(2459711.25, "days since -4713-01-01T00:00:00Z", calendar))
      assert.equal(1652248800, first_time(2459710.75, "days since -4712-01-01 12:00", calendar))
    end
  end)
end)

describe("a number in a unit", function()
  local function speed(units)
    local path = plain({ { "u(y, x)", { 48, 49, 50, 50, 51, 52 }, units = units },
      { "v(y, x)", { 1, 2, 3, 4, 5, 6 }, units = units } })
    return Field.currents(path)[1]:summary().mean
  end
  local function depth(units)
    local path = track_support.file("t.csv", { ("x,y,depth (%s),salinity"):format(units), "0,0,250,30" })
    return Track.read(path)[1].z
  end

  it("scales a current and a depth", function()
    for _, factor in ipairs({ "0.01", "1e-2", "10^-2", "10**-2", "1/100" }) do
      close(0.5, speed(factor .. " m s-1"), 1e-12)
      close(2.5, depth(factor .. " m"), 1e-12)
    end
    close(2.5, depth("m/100"), 1e-12)
  end)

  it("is not a part of a date", function()
    local path = track_support.file("t.csv", { "x,y,depth,time (hours since 1970/01/02),salinity", "0,0,1,2,30" })
    assert.equal(26 * 3600, Track.read(path)[1].time)
  end)

  it("is refused where it may multiply or divide", function()
    fails("units = ", speed, "m/s * 100")
    fails("may multiply or divide", depth, "m*100")
  end)
end)

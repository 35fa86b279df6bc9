local core = require("plume.core")
local support = require("support")
local track_support = require("track_support")

local function measured(name, units, value)
  return Track({ { 0, 0, 1, value, sd = 0.9 }, name = name, units = units })
end

local function convert(track, name, units) return core.track_of(track, name, units, "test") end

describe("a track in a field's units", function()
  it("has its temperatures converted, however the scales are spelled", function()
    for _, celsius in ipairs({ "°C", "C", "degC", "deg C", "degrees_Celsius", "ITS-90, deg C" }) do
      for _, kelvin in ipairs({ "K", "Kelvins", "degK" }) do
        local track = convert(measured("temp", celsius, 10), "votemper", kelvin)
        support.close({ 283.15, 0.9, 0.9 }, { track[1].value, track[1].sd, track.noise }, 1e-14)
        assert.equal(kelvin, track.units)
        support.close(10, convert(track, "", celsius)[1].value, 1e-13)
      end
    end
  end)

  it("has its sd and noise scaled, and leaves the original alone", function()
    local original = measured("temperature", "°F", 50)
    local track = convert(original, "thetao", "degC")
    support.close({ 10, 0.5, 0.5 }, { track[1].value, track[1].sd, track.noise }, 1e-13)
    assert.equal(50, original[1].value)
  end)

  it("is not shifted if it is an anomaly", function()
    assert.equal(2, convert(measured("temperature", "degC", 2), "temperature_anomaly", "K")[1].value)
    assert.equal(2, convert(measured("", "", 2), "temperature anomaly", "K")[1].value)
  end)

  it("is judged by its values if it is a temperature without units, with a warning", function()
    support.close(283.15, convert(measured("temperature", "", 10), "votemper", "K")[1].value, 1e-14)
    support.close(10, convert(measured("", "", 283.15), "temp", "Celsius")[1].value, 1e-13)
    assert.equal(283, convert(measured("temperature", "", 283), "votemper", "K")[1].value)
    local _, _, errors = track_support.run([[require("plume.core").track_of(Track{ {0, 0, 1, 9} }, "T", "K", "")]])
    assert.matches("by its values it is in °C, and is converted to K", errors, 1, true)
  end)

  it("is the same track for any two units of salinity", function()
    local spellings = { "psu", "PSU", "1e-3", "0.001", "g/kg", "1", "ppt", "" }
    for _, from in ipairs(spellings) do
      local track = measured("salinity", from, 35)
      for _, to in ipairs(spellings) do assert.is_true(rawequal(track, convert(track, "so", to))) end
    end
  end)

  it("is converted by UDUNITS otherwise", function()
    support.close(0.25, convert(measured("u", "cm/s", 25), "water_u", "m s-1")[1].value, 1e-14)
    support.close(0.25, convert(measured("u", "cm/s", 25), "water_u", "ms-1")[1].value, 1e-14)
    support.close(2e-6, convert(measured("chl", "ug/l", 2), "chlorophyll", "kg m-3")[1].value, 1e-14)
    support.close(4, convert(measured("conductivity", "mS/cm", 40), "cndc", "S/m")[1].value, 1e-14)
  end)

  it("keeps its values in units that nobody knows, with a warning", function()
    local _, output, errors = track_support.run([[
      print(require("plume.core").track_of(Track{ {0, 0, 1, 9}, units = "blips" }, "dye", "ppb", "")[1].value)]])
    assert.equal("9.0\n", output)
    assert.matches("no conversion is known from the track's blips to the field's ppb", errors, 1, true)
  end)

  it("is refused if it is of another quantity", function()
    local message = "test: the track is of temperature, and the field of salinity"
    support.fails(message, convert, measured("temperature", "", 10), "salinity", "")
    support.fails(message, convert, measured("", "°C", 10), "", "psu")
    support.fails("of salinity, and the field of temperature", convert, measured("PSAL", "1", 35), "votemper", "K")
    support.fails("ml/l, which cannot be converted", convert, measured("oxygen", "ml/l", 6), "o2", "mmol m-3")
  end)
end)

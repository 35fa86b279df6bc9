local support = require("support")

describe("docs/kriging.md", function()
  it("goes from the casts to a map in five lines, with intervals that hold", function()
    local folder, code = support.folder(), support.code_of("docs/kriging.md")
    assert.equal(5, select(2, support.read("docs/kriging.md"):match("```lua\n(.-)```"):gsub("\n", "")))
    support.write(folder .. "/kriging.lua", code)
    local status, output, errors = support.shell_in(folder, "plume -q kriging.lua")
    assert.same({ 0, "" }, { status, errors })
    assert.matches("\n  converged ", output)
    support.close(0.95, tonumber(support.captures(output, "coverage +([%d.]+)")), 0.04, 1)
    for _, name in ipairs({ "variogram", "diagnose", "kriged" }) do
      assert.matches("^\137PNG", support.read(("%s/%s.png"):format(folder, name)))
    end
    local page = support.read("docs/kriging.md")
    assert.matches(support.captures(page, "\n(Belief about salinity: kriged.-)```"), output, 1, true)
    local RANGE = "range%.x +([%d.]+) +([%d.]+) +([%d.]+)\n"
    local stated, printed = { support.captures(page, RANGE) }, { support.captures(output, RANGE) }
    for n = 1, 3 do support.close(tonumber(stated[n]), tonumber(printed[n]), 0.1) end
    local casts = Track.read(plume.example("casts.csv"))
    local fitted = Field.read(folder .. "/salinity.nc", "salinity")
    for n = 1, #casts do support.close(0, fitted:get(casts[n]) - casts[n].value, 0.4, 1) end -- four times the noise
    local _, top = support.shell_in(folder,
      ("gdallocationinfo -valonly -b 1 -wgs84 salinity.tif %.7f %.7f"):format(casts[1].lon, casts[1].lat))
    support.close(casts:krige():mean():get(casts[1]), tonumber(top), 1e-9)
  end)
end)

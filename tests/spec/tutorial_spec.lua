local support = require("support")

describe("the tutorial", function()
  it("runs at the prompt, and so does the script that it saves", function()
    local blocks, folder = {}, support.folder()
    for block in support.read("docs/tutorial.md"):gmatch("```lua\n(.-)```") do blocks[#blocks + 1] = block end
    local output, errors = support.prompt(table.concat(blocks), folder)
    assert.equal("", errors)
    assert.matches("SA fit of salinity.*Scores on", output)
    assert.equal(0, (support.shell_in(folder, "rm surface.png na.nc map.nc && mv scores.csv first.csv")))
    assert.equal(0, (support.shell_in(folder, "plume analysis.lua && cmp scores.csv first.csv")))
  end)
end)

-- Which files a writer or a script refuses to replace.
local support = require("support")

local OBJECTS = [[
local grid = Grid({ cells = { 3, 3, 2 }, x = { 0, 3 }, y = { 0, 3 }, z = { 0, 2 } })
local field, model = Field(grid, 1, { name = "salinity" }), Model(grid, "SI", { sd = 1, range = 2 })
local belief, track = model:prior(field), Track({ { x = 1, y = 1, z = 0.5, value = 1 } })
local path = Path({ { 0, 0, 0 }, { 1, 1, 0 } })
]]

local function lua(code) return "plume --quiet -e " .. support.quote(OBJECTS .. code) end

local function passes(folder, command)
  local status, _, errors = support.shell_in(folder, command)
  assert.equal(0, status, errors)
end

local function refuses(folder, command, file, message)
  local before = support.read(folder .. "/" .. file)
  local status, output, errors = support.shell_in(folder, command)
  assert.equal(1, status, command)
  assert.matches(message, errors, 1, true)
  assert.equal(before, support.read(folder .. "/" .. file))
  return output
end

describe("a writer", function()
  it("replaces an input only with overwrite", function()
    local folder = support.folder()
    for _, write in ipairs({ 'field:write("x", {%s})', 'model:save("x", {%s})', 'belief:save("./x", {%s})',
      'track:write("x", {%s})', 'path:write("link.csv", {%s})', 'field:plot{ file = "link.svg", %s }',
      'belief:predict{ { 1, 1, 1 } }:write("x", {%s})' }) do
      passes(folder, "printf 'x,y,depth,S\\n1,1,1,3\\n' > x && ln -sf x link.csv && ln -sf x link.svg")
      refuses(folder, lua('Track.read("x") ' .. write:format("")), "x", "it is an input")
      passes(folder, lua('Track.read("x") ' .. write:format("overwrite = true")))
      assert.not_matches("1,1,1,3", support.read(folder .. "/x"), 1, true)
    end
    refuses(folder, lua('io.open("x"):close() track:write("x")'), "x", "it is an input")
    refuses(folder, lua('track:write("x", { overwite = true })'), "x", "overwrite")
  end)

  it("writes again over its own output, but not over a forecast that was read", function()
    local folder = support.folder()
    passes(folder, lua('field:write("f.nc") Field.read("f.nc"):write("f.nc") belief:save("b.nc") model:save("m.nc")'))
    passes(folder, lua('field:write("f.nc") Belief.load("b.nc"):save("b.nc") Model.load("m.nc"):save("m.nc")'))
    refuses(folder, "ln f.nc g.nc && " .. lua('Field.read("f.nc"):write("g.nc")'), "f.nc", "it is an input")
    refuses(folder, lua('Belief.load("b.nc").model:save("b.nc")'), "b.nc", "it is an input")
    refuses(folder, lua('pcall(field.write, field, "no/x.nc", { overwrite = true }) Field.read("f.nc"):write("f.nc")'),
      "f.nc", "it is an input")
  end)

  it("keeps another program's netCDF file", function()
    local folder = support.folder()
    support.write(folder .. "/x.nc", "CDF\1" .. ("\0"):rep(28))
    refuses(folder, lua('field:write("x.nc")'), "x.nc", "another program's netCDF file")
    passes(folder, lua('field:write("x.nc", { overwrite = true })'))
  end)
end)

describe("--out", function()
  it("touches only what Plume wrote there, and that is unchanged", function()
    local folder = support.folder()
    support.write(folder .. "/s.lua", [[
      -- A script.
      local parser = require("plume.script.cli").parser()
      parser:option("--out")
      local out <close> = require("plume.script.results").open(parser:parse().out, { "report.txt" })
      print("working")
      out:write("report.txt", tostring(math.random(0)))
      out:keep()]])
    local script = "plume s.lua --out out"
    passes(folder, "mkdir out && echo mine > out/report.txt")
    assert.equal("", refuses(folder, script, "out/report.txt", "not known to have written"))
    passes(folder, script .. " --overwrite" .. (" && " .. script):rep(3))
    passes(folder, "echo note >> out/previous/report.txt")
    refuses(folder, script, "out/previous/report.txt", "has changed")
    passes(folder, "rm out/previous/report.txt && echo note >> out/report.txt")
    refuses(folder, script, "out/report.txt", "has changed")
  end)

  it("keeps a study's table that the user has changed", function()
    local folder = support.folder()
    local study = "plume simulation_study --cells 4 --model SI --locations 64 --replicates 10 --trials 1 --out out"
    passes(folder, study .. " && " .. study .. " && echo note >> out/table.csv")
    refuses(folder, study, "out/table.csv", "has changed")
    passes(folder, study .. " --overwrite && " .. study)
  end)

  it("is checked before the work by the bundled scripts", function()
    local folder = support.folder()
    passes(folder, "mkdir out && echo mine | tee in.csv out/table.csv out/track.csv out/report.txt")
    refuses(folder, "plume held_out --forecast in.csv --out ./in.csv", "in.csv", "it is an input")
    refuses(folder, "plume benchmark --truth in.csv --out in.csv", "in.csv", "it is an input")
    refuses(folder, "plume simulation_study --quick --out out", "out/table.csv", "--overwrite")
    refuses(folder, "plume make_example --out out", "out/track.csv", "--overwrite")
    refuses(folder, "plume skill --out out", "out/report.txt", "--overwrite")
  end)
end)

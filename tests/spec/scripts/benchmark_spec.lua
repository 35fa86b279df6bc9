-- That the benchmark runs and judges rightly. Nothing here depends on how long anything takes.
local core = require("plume.core")
local run = require("plume.benchmark.run")
local support = require("support")

describe("plume benchmark", function()
  it("prints F, the machine and each line, and writes them", function()
    local path = support.temporary("times.csv")
    local status, output, errors = support.plume("benchmark", "--quick", "--only", "NA", "--skip", "tensor", "--skip",
      "noise", "--only", "side by side", "--seeds", "1", "--out", path)
    assert.equal(0, status, errors)
    assert.matches("OpenBLAS kernel %w+\nF = 0%.%d+ s", output)
    assert.matches("\nwhole NA fit +[%d.]+ +[%d.]+ +[%d.]+ +%d+ +%d+ evaluations, truth %+%d+%.%d; the median", output)
    assert.matches("side by side .* times the [%d.]+ s of one alone", output)
    assert.is_nil(output:find("tensor"))
    assert.matches("^work,seconds,F,megabytes,target_F,remark,limit_F\nNA value and gradient,", support.read(path))
  end)

  it("has lines that all run, and give results that their judges accept", function()
    local context = require("plume.benchmark.setting").new({ quick = true, seed = 1 })
    local missions = require("plume.benchmark.missions")
    for _, lines in ipairs({ { table.unpack(missions, 2) }, require("plume.benchmark.growth").lines(context),
      require("plume.benchmark.meshes"), require("plume.benchmark.kriging")(context) }) do
      for _, line in ipairs(lines) do
        local work, judge = line.prepare(context)
        local result = work()
        assert.is_not_nil(result, line.work)
        if judge then
          local sound, remark = judge(result)
          assert.is_true(sound, ("%s: %s"):format(line.work, remark))
        end
      end
    end
  end)

  it("counts a line as met only within its time and memory, and with a sound result", function()
    local line = { target = 3, megabytes = 600 }
    assert.equal("met", run.verdict({ line = line, seconds = 1.4, megabytes = 590, sound = true }, 0.5))
    assert.equal("missed", run.verdict({ line = line, seconds = 1.6, megabytes = 590, sound = true }, 0.5))
    assert.equal("missed", run.verdict({ line = line, seconds = 1.4, megabytes = 610, sound = true }, 0.5))
    assert.equal("missed", run.verdict({ line = line, seconds = 1.4, megabytes = 590, sound = false }, 0.5))
  end)

  it("counts the operations and entries of a factor", function()
    -- Each cell of a 2 x 2 x 1 grid is coupled to every other, so Q's factor is one dense block.
    local grid = Grid({ cells = { 2, 2, 1 }, x = { 0, 2 }, y = { 0, 2 }, z = { 0, 1 } })
    local operations, entries = core.factor_cost(grid)
    support.close({ 4 ^ 3 / 3, 4 ^ 2 }, { operations, entries }, 1e-12)
  end)

  it("takes the median or the worst seed, and the memory and soundness of all", function()
    local timings = {}
    for n, seconds in ipairs({ 4, 1, 9, 2, 3 }) do
      timings[n] = { seconds = seconds, operations = n, megabytes = 10 * n, sound = n ~= 2, remark = "seed " .. n }
    end
    local median = run.over_seeds({ over_seeds = "median" }, timings, 0.5)
    assert.same({ 3, 5, 50, false }, { median.seconds, median.operations, median.megabytes, median.sound })
    assert.equal("seed 5; the median of 8, 2 (seed 2), 18, 4, 6 F", median.remark)
    assert.equal(9, run.over_seeds({ over_seeds = "worst" }, timings, 0.5).seconds)
  end)

  it("counts the operations of a factorisation and of its solves", function()
    -- A is one dense block, which a sample factors and sweeps twice.
    local grid = Grid({ cells = { 3, 1, 1 }, x = { 0, 3 }, y = { 0, 1 }, z = { 0, 1 } })
    local before = core.operations()
    Model(grid, "SI", { sd = 1, range = 2 }):sample(5)
    assert.equal(3 ^ 3 / 3 + 2 * 5 * 3 ^ 2, core.operations() - before)
  end)

  it("lists a real forecast only where the folder has it", function()
    local folder = support.folder()
    support.shell("mkdir " .. support.quote(folder .. "/ocean"))
    support.write(folder .. "/ocean/foam_arctic.nc", "")
    assert.same({ 0, "NA fit of a real forecast, FOAM\n", "" },
      { support.plume("benchmark", "--quick", "--list", "--only", "real forecast", "--data", folder) })
  end)

  it("refuses a name that no line has", function()
    local status, _, errors = support.plume("benchmark", "--only", "nothing")
    assert.same({ 2, true }, { status, errors:find('no line has "nothing"', 1, true) ~= nil })
  end)
end)

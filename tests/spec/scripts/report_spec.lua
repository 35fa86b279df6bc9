local core = require("plume.core")
local support = require("support")

describe("plume report", function()
  local folder, prior, track
  local function run(flags) return support.shell_in(folder, "plume report --quiet --belief prior.nc " .. flags) end

  before_each(function()
    folder = support.folder()
    local grid = plume.Grid({ cells = { 12, 8, 4 }, x = { 0, 384 }, y = { 0, 256 }, z = { 0, 4 } })
    prior = plume.Model(grid, "SA", { sd = 1, range = { 300, 200, 4 } })
      :prior(plume.Field(grid, function(x, _, z) return 25 + x / 400 + z end, { name = "salinity" }))
    prior:save(folder .. "/prior.nc")
    local lines = { "time,x,y,depth,salinity" }
    for n = 1, 200 do
      local depth = 1.5 + math.sin(n / 10)
      lines[n + 1] = ("%d,%.1f,%.1f,%.2f,%.3f"):format(1652250000 + n, 10 + 1.5 * n, 100 + 0.2 * n, depth,
        24.5 + depth + 0.2 * math.sin(n * n))
    end
    track = support.write(folder .. '/it\'s "a" log.csv', table.concat(lines, "\n"))
  end)

  it("writes the map and the volume of the track, and a script that writes them again", function()
    local status, output, errors = run("--track it*.csv --below 27 --out out")
    assert.equal(0, status, errors)
    assert.matches("Saved in out: report.txt, report.lua, map.png.*section.png.*comparison.png.*depth.png", output)
    local belief = prior:condition(plume.Track.read(track):bin(prior.grid))
    support.close(belief:mean():values(), plume.Field.read(folder .. "/out/map.nc", "salinity"):values(), 1e-9)
    local volume = support.read(folder .. "/out/volume.csv"):match("m3,([^,]+)")
    support.close(belief:volume({ below = 27 }).mean, tonumber(volume), 1e-6)

    assert.equal(0, (support.shell_in(folder, "mkdir again && cd again && plume -q ../out/report.lua .")))
    assert.equal(support.read(folder .. "/out/section.csv"), support.read(folder .. "/again/section.csv"))
  end)

  it("leaves out the plume without a threshold, and its depth where that is never crossed", function()
    assert.equal(0, (run("--track it*.csv --out plain")))
    assert.is_nil(core.file_kind(folder .. "/plain/volume.csv"))
    assert.equal(0, (run("--track it*.csv --above 90 --out none")))
    assert.is_nil(core.file_kind(folder .. "/none/depth.png"))
    assert.equal("file", core.file_kind(folder .. "/none/volume.csv"))
  end)

  it("names a missing file or column, and writes nothing", function()
    assert.matches("%-%-track: there is no file gone.csv", select(3, run("--track gone.csv --out out")))
    assert.matches("oxygen", select(3, run("--track it*.csv --value oxygen --out out")))
    assert.same({}, core.list_folder(folder .. "/out"))
  end)
end)

describe("docs/answers.md", function()
  it("runs, and writes the files that it names", function()
    local folder = support.folder()
    support.write(folder .. "/answers.lua", support.code_of("docs/answers.md"))
    local status, output, errors = support.shell_in(folder, "plume -q answers.lua")
    assert.equal(0, status, errors)
    assert.matches("Comparison at.*Profile of.*volume below 27", output)
    assert.equal(2, plume.Field.read(folder .. "/map.nc", "salinity_probability").frames)
  end)
end)

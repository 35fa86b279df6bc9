local core = require("plume.core")
local support = require("support")

local HEADING = "time,x,y,depth,salinity\n"
local WATCH = "plume watch --quiet --belief prior.nc --log log.csv --value salinity --out out "

--- Rows of a synthetic log, one a second.
local function rows(first, last)
  local lines = {}
  for n = first, last do
    lines[#lines + 1] = ("%d,%.1f,%.1f,%.2f,%.3f\n"):format(1652250000 + n, 10 + 1.5 * n, 100 + 0.2 * n,
      1.5 + math.sin(n / 30), 26 + n / 200 + 0.2 * math.sin(n * n))
  end
  return table.concat(lines)
end

describe("plume watch", function()
  local folder, prior
  local function write(name, text) return support.write(folder .. "/" .. name, text) end
  local function run(command) return support.shell_in(folder, command) end

  local function once(flags)
    local status, output, errors = run(WATCH .. "--once " .. (flags or ""))
    assert.equal(0, status, errors)
    return output, errors
  end

  local function assert_map_of(text)
    local whole = prior:condition(plume.Track.read(write("whole.csv", text), { value = "salinity" }):bin(prior.grid))
    for _, map in ipairs({ whole:mean(), whole:sd() }) do
      support.close(map:values(), plume.Field.read(folder .. "/out/map.nc", map.name):values(), 1e-9)
    end
    assert.equal(whole.observations, plume.Belief.load(folder .. "/out/belief.nc").observations)
    os.remove(folder .. "/whole.csv")
  end

  before_each(function()
    folder = support.folder()
    local grid = plume.Grid({ cells = { 20, 10, 4 }, x = { 0, 640 }, y = { 0, 320 }, z = { 0, 4 } })
    prior = plume.Model(grid, "SA", { sd = 1, range = { 300, 200, 4 } }):prior(function(x) return 25 + x / 200 end)
    prior:save(folder .. "/prior.nc")
  end)

  it("follows a log from before it exists, through half a line, a truncation and a move", function()
    write("1", HEADING .. rows(1, 100) .. rows(101, 101):sub(1, -5))
    write("2", rows(101, 101):sub(-4) .. rows(102, 150))
    write("3", "5,26.1\n" .. rows(151, 200))
    write("4", rows(201, 250))
    write("5", HEADING .. rows(251, 300))
    local status, _, errors = run(": > said; " .. WATCH .. [[--idle 3 > said &
      await() { for n in $(seq 300); do grep -q "$1" said && return; sleep 0.1; done; exit 9; }
      await Waiting; cat 1 > log.csv; await ' 100 rows'; cat 2 >> log.csv; await ' 150 rows'
      ]] .. WATCH .. [[--once 2> second
      cat 3 > log.csv; await ' 200 rows'; mkdir old; mv log.csv old; cat 4 >> old/log.csv; cat 5 > log.csv; wait $!]])
    assert.equal(0, status, errors)
    assert_map_of(HEADING .. rows(1, 300))
    assert.matches("another plume watch", support.read(folder .. "/second"))
    assert.equal(HEADING .. rows(251, 300), support.read(folder .. "/log.csv"))
    assert.same({ ".plume-results", ".plume-watch", "belief.nc", "map.nc", "map.png" },
      core.list_folder(folder .. "/out"))
  end)

  it("loses nothing to kills, to a rotation while it is down, or to rows that come again", function()
    write("log.csv", HEADING .. rows(1, 100))
    once()
    write("log.csv.1", HEADING .. rows(1, 150))
    write("log.csv", HEADING .. rows(140, 300))
    run("for t in 0.02 0.04 0.06 0.09 0.13 0.2; do timeout -s KILL $t " .. WATCH .. "; done")
    assert.matches("^[^\n]* 300 rows[^\n]*\n$", (once()))
    assert_map_of(HEADING .. rows(1, 300))
  end)

  it("reads a log that begins anew with its columns in another order", function()
    write("log.csv", HEADING .. rows(1, 100))
    once()
    write("log.csv", "time,y,x,depth,salinity\n" .. rows(101, 200):gsub("(%d+),(.-),(.-),(.-\n)", "%1,%3,%2,%4"))
    assert.matches(" 200 rows.*a route", (once("--minutes 1")))
    support.close(310, plume.Path.read(folder .. "/out/route.csv").waypoints[1].x, 1e-9)
  end)

  it("goes on past bad rows", function()
    for _, bad in ipairs({ "GPS lost\n", "1652250100,1,2\n", '1652250100,"160,120\n', "\0\0\255\1\n", HEADING,
      "1652250100,160,120,1,26,1652250100,160,120,1,26\n", "noon,160,120,1,x\n" }) do
      run("rm -rf out")
      write("log.csv", HEADING .. rows(1, 100) .. bad .. rows(101, 200))
      once()
      assert_map_of(HEADING .. rows(1, 200))
    end
  end)

  it("waits for a log that is too short, and fails on one that it cannot use", function()
    assert.matches("log.csv: no such file", select(3, run(WATCH .. "--once")))
    for _, text in ipairs({ "", "time,x", HEADING, HEADING .. rows(1, 1) }) do
      write("log.csv", text)
      assert.matches("^Waiting", (once()))
    end
    local status, _, errors = run(WATCH:gsub("salinity", "salt") .. "--once")
    assert.equal(1, status)
    assert.matches('^plume: log.csv: .*"salt"', errors)
  end)

  it("plans from the last place and time, and leaves no old route where there is no new one", function()
    write("log.csv", HEADING .. rows(1, 200))
    assert.matches("a route of", (once("--minutes 3 --below 27")))
    local route = plume.Path.read(folder .. "/out/route.csv")
    support.close({ 310, 140, 1.87 }, { route.waypoints[1].x, route.waypoints[1].y, route.waypoints[1].z }, 1e-6)
    assert.equal(1652250200, route.depart)
    assert.is_true(route.minutes <= 3)
    assert.matches("no route", (once("--minutes 1 --finish 10,10,1")))
    assert.is_nil(core.file_kind(folder .. "/out/route.csv"))
  end)

  it("surfaces at once when a fix is overdue, and leaves out the places that it has passed", function()
    write("log.csv", HEADING .. rows(1, 200))
    local first = plume.Track.read(folder .. "/log.csv", { value = "salinity" })[1]
    assert.matches("a route of", (once(("--minutes 3 --surface-every 2.5 --via %g,%g --via 400,200")
      :format(first.x, first.y))))
    local route, flown = plume.Path.read(folder .. "/out/route.csv"), 0
    assert.equal(0, #route:check({ grid = prior.grid, via = { { 400, 200 } } }))
    for n = 2, #route.waypoints do
      local from, to = route.waypoints[n - 1], route.waypoints[n]
      flown = flown + math.sqrt((to.x - from.x) ^ 2 + (to.y - from.y) ^ 2)
      if to.z == 0 then break end
    end
    assert.is_true(flown < 25)
  end)

  it("replaces no input and no file of the user's, and mixes no two logs", function()
    write("log.csv", HEADING .. rows(1, 50))
    once()
    assert.matches("another log", select(3, run(WATCH:gsub("log.csv", "other.csv") .. "--once")))
    assert.equal(2, (run(WATCH:gsub("prior.nc", "out/belief.nc") .. "--once --overwrite")))
    assert.equal(2, (run(WATCH:gsub("log.csv", "out/route.csv") .. "--once --overwrite")))
    write("out/map.png", "mine")
    assert.equal(1, (run(WATCH .. "--once")))
    assert.equal("mine", support.read(folder .. "/out/map.png"))
  end)

  support.with_real_data(it, pending)("gives the map of the whole Nidelva log from its pieces", function()
    local mean = plume.Field.read(support.real("nidelva/mean_2022.nc"), "salinity")
    prior = plume.Model(mean.grid, "SA", { sd = 2, range = { 400, 400, 3 } }):prior(mean)
    prior:save(folder .. "/prior.nc", { overwrite = true })
    local text = support.read(support.real("nidelva/log_2022.csv"))
    local rotation = text:find("\n", 300000)
    for _, piece in ipairs({ text:sub(1, 100001), text:sub(1, rotation),
      text:match(".-\n") .. text:sub(rotation + 1) }) do
      write("log.csv", piece)
      once()
    end
    assert_map_of(text)
  end)
end)

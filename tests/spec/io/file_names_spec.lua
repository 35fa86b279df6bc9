-- What the name of a file means: its extension, and a leading ~.
local core = require("plume.core")
local support = require("support")
local run = require("track_support").run

local fails = support.fails

local OBJECTS = [[
local grid = Grid({ cells = { 3, 3, 2 }, x = { 5e5, 5.03e5 }, y = { 7e6, 7.003e6 }, z = { 0, 2 }, crs = 32632 })
local field = Field(grid, function(x, _, z) return x / 1e5 + z end, { name = "salinity" })
local model = Model(grid, "SI", { sd = 1, range = 900 })
local belief = model:prior(field)
local track = Track({ { x = 500500, y = 7000500, z = 0.5, value = 1 },
  { x = 501500, y = 7000500, z = 0.5, value = 2 } })
]]

describe("the extension of another format", function()
  local field, model, belief, track = load(OBJECTS .. "return field, model, belief, track")()
  local folder = support.folder()

  it("is refused with what to use, and nothing is written", function()
    for name, advice in pairs({ ["x.vtk"] = ".vtk means VTK; use .nc, which ParaView", ["x.ASC"] = "use .tif",
      ["x.png"] = "field:plot{ file", ["x.mat"] = "use .nc for netCDF, .tif for GeoTIFF or .csv",
      ["x.csv.gz"] = ".gz means a compressed file", ["x.txt"] = "plain text", ["x.h5"] = "compact = true" }) do
      fails(advice, field.write, field, folder .. "/" .. name)
    end
    fails(".nc means netCDF; this table is written as CSV, so use .csv", track.write, track, folder .. "/x.nc")
    fails(".xlsx means a spreadsheet", track.write, track, folder .. "/x.xlsx")
    fails("a belief is saved as netCDF", belief.save, belief, folder .. "/x.json")
    fails("a model is saved as netCDF", model.save, model, folder .. "/x.csv")
    assert.same({}, core.list_folder(folder))
  end)

  it("is not one that may hold anything, nor part of a folder's name", function()
    core.make_folder(folder .. "/runs.vtk")
    for name, options in pairs({ ["x.dat"] = {}, ["x.nc4"] = {}, ["x.2022"] = {}, ["runs.vtk/x"] = {},
      ["x.h5"] = { compact = true } }) do
      field:write(folder .. "/" .. name, options)
      support.close(field:values(), Field.read(folder .. "/" .. name):values(), 1e-7)
    end
    track:write(folder .. "/x.txt")
    assert.equal(2, #Track.read(folder .. "/x.txt"))
  end)
end)

describe("a leading ~", function()
  it("is the home folder, wherever a file is read or written", function()
    local home = support.folder()
    local status, _, errors = run(OBJECTS .. [[
      field:write("~/f.nc") field:write("~/f.tif") field:write("~/f.csv") field:plot({ file = "~/f.svg" })
      Field.info("~/f.nc") Field.read({ "~/f.nc", "~/f.nc" })
      assert(select(2, pcall(Field.read, "~/f.nc", "salinity", { grid_file = "~/f.nc" })):find("adds nothing"))
      model:save("~/m.nc") Model.load("~/m.nc") belief:save("~/b.nc") Belief.load("~/b.nc")
      track:write("~/t.csv") Track.read("~/t.csv")
      local path = Path({ { lat = 63, lon = 10, depth = 0 }, { lat = 63.01, lon = 10, depth = 0 } })
      for _, name in ipairs({ "~/p.gpx", "~/p.geojson", "~/p.csv" }) do path:write(name) Path.read(name) end
      assert(require("plume.script.cli").folder("~/out") == os.getenv("HOME") .. "/out")]],
      "HOME=" .. support.quote(home))
    assert.equal(0, status, errors)
    assert.same({ "b.nc", "f.csv", "f.nc", "f.svg", "f.tif", "m.nc", "out", "p.csv", "p.geojson", "p.gpx", "t.csv" },
      core.list_folder(home))
  end)

  it("may name a user, and is otherwise part of the name", function()
    assert.equal(select(2, support.shell("printf %s ~root/a")), core.expand_path("~root/a"))
    for _, name in ipairs({ "~draft.nc", "~root", "~no such user/a.nc", "a/~/b.nc", "" }) do
      assert.equal(name, core.expand_path(name))
    end
  end)
end)

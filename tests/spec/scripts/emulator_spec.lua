local core = require("plume.core")
local support = require("support")

local it_with_data = support.with_real_data(it, pending)

local FORECAST, TRACK = plume.example("forecast.nc"), plume.example("track.csv")
local SMALL = ("plume emulator --quiet --threads 1 --forecast %s --variable salinity --coarsen 3,3,2 --basis 2,2,1 ")
  :format(support.quote(FORECAST))

local function run(folder, command)
  local status, output, errors = support.shell_in(folder, command)
  assert(status == 0, errors)
  return output
end

describe("plume emulator", function()
  it("saves models and a mean from which its scores on a track follow", function()
    local folder = support.folder()
    local output = run(folder, SMALL .. "--track " .. support.quote(TRACK) .. " --segments 4 --noise 0.5 --out out")
    assert.matches("in 4 segments, 90 orders, noise 0.5", output)
    local mean, priors = Field.read(folder .. "/out/mean.nc"), {}
    support.close(Field.read(FORECAST):coarsen{ 3, 3, 2 }:mean():values(), mean:values(), 1e-12)
    for _, kind in ipairs({ "SA", "NA" }) do
      priors[kind] = Model.load(folder .. "/out/" .. kind .. ".nc"):prior(mean, { calibrate = false })
    end
    assert.same({ 2, 2, 1 }, priors.NA.model.basis)
    local scores = evaluate(priors, Track.read(TRACK):bin(mean.grid):split{ count = 4 }, { noise = 0.5, seed = 1 })
    local saved = support.read(folder .. "/out/scores.csv"):match("\nNA,0.05,%d+,([^,]+)")
    support.close(scores.models.NA.rmse[1], tonumber(saved), 1e-9)
  end)

  it("takes field:prior() beside them by default, and leaves their scores as they were", function()
    local folder, command = support.folder(), SMALL .. "--track " .. support.quote(TRACK) .. " --segments 3 --out out"
    run(folder, command .. " --prior article")
    assert.matches("calibrated: ensemble\n", run(folder, command))
    local before, after = support.read(folder .. "/out/previous/scores.csv"), support.read(folder .. "/out/scores.csv")
    assert.equal(before, after:sub(1, #before))
    local prior = Belief.load(folder .. "/out/ensemble_prior.nc")
    local scores = evaluate({ it = prior }, Track.read(TRACK):bin(prior.grid):split{ count = 3 },
      { seed = 1, fractions = { 0.5 } })
    support.close(scores.models.it.rmse[1], tonumber(after:match("\nensemble,0.5,%d+,([^,]+)")), 1e-6)
  end)

  it("scores frames that the fit has not seen", function()
    local folder = support.folder()
    assert.matches("So few innovations", run(folder, SMALL .. "--time 2024-06-01T00:00Z,2024-06-01T01:00Z --out out"))
    assert.not_matches("So few", run(folder, SMALL .. "--time 2024-06-01T00:00Z,2024-06-01T03:20Z --out out"))
    local innovations = Field.read(FORECAST):slice(1, 11):coarsen{ 3, 3, 2 }:ar1().innovations
    local saved = support.read(folder .. "/out/scores.csv"):match("\nSA,7,3,%d+,([^,]+)")
    support.close(Fit(innovations:slice(1, 7), "SA").model:loglik(innovations:slice(8)), tonumber(saved), 1e-9)
  end)

  it("replaces earlier results as a set, and only when it succeeds", function()
    local folder = support.folder()
    run(folder, SMALL .. "--basis 1,1,1 --out out && echo mine > out/notes.txt")
    local names, old = core.list_folder(folder .. "/out"), support.read(folder .. "/out/NA.nc")
    local status, _, errors = support.shell_in(folder, SMALL .. "--basis 1000,1000,1000 --out out")
    assert.equal(1, status)
    assert.matches("basis", errors)
    assert.same(names, core.list_folder(folder .. "/out"))
    run(folder, SMALL .. "--prior article --out out")
    assert.same({ ".plume-results", "NA.csv", "NA.nc", "SA.csv", "SA.nc", "mean.nc", "notes.txt", "previous",
      "report.txt",
      "scores.csv" }, core.list_folder(folder .. "/out"))
    assert.equal(old, support.read(folder .. "/out/previous/NA.nc"))
  end)

  it("refuses bad input before it fits or writes anything", function()
    local folder = support.folder()
    support.write(folder .. "/sparse.csv", "x,y,depth,S\n600,800,0.5,30\n900,800,0.5,31\n")
    for arguments, message in pairs({
      ["--variable salt"] = 'no variable "salt"',
      ["--track none.csv"] = "none.csv",
      ["--track sparse.csv"] = "give it with --noise",
      ["--track sparse.csv --value oxygen"] = "oxygen",
      ["--time 2024-06-01T00:00Z,2024-06-01T00:20Z"] = "needs three or more",
    }) do
      local status, _, errors = support.shell_in(folder, SMALL .. arguments .. " --out out")
      assert.equal(1, status)
      assert.matches(message, errors, 1, true)
    end
    assert.same({ "sparse.csv" }, core.list_folder(folder))
  end)

  it_with_data("finds NA better than SA on a real forecast", function()
    local out = support.folder()
    local status, _, errors = support.plume("emulator", "--quiet", "--out", out, "--variable", "salt",
      "--forecast", support.real("ocean/norfjords_roms.nc"), "--depths", "0.5,1.5,2.5,3.5,4.5,5.5,6.5,7.5,8.5,9.5")
    assert.equal(0, status, errors)
    local sa, na = support.read(out .. "/scores.csv"):match("\nSA,16,7,%d+,([^,]+).*\nNA,16,7,%d+,([^,]+)")
    assert.is_true(tonumber(na) > tonumber(sa))
  end)
end)

local core = require("plume.core")
local rmse = require("plume.study.rmse")
local support = require("support")

local STUDY = "plume simulation_study --quiet --threads 1 "
local SMALL = STUDY .. "--cells 5 --model SI,SA --locations 60,125 --replicates 10 --trials 3 "

local function run(folder, command)
  local status, output, errors = support.shell_in(folder, command)
  assert(status == 0, errors)
  return output
end

local function refused(folder, command, status, text)
  local found, _, errors = support.shell_in(folder, command)
  assert.equal(status, found, errors)
  assert.matches(text, errors, 1, true)
end

--- The rows of a table.csv, each by column name.
local function read_table(path)
  local header, rows = nil, {}
  for line in io.lines(path) do
    local row, column = {}, 0
    for cell in (line .. ","):gmatch("(.-),") do
      column = column + 1
      row[header and header[column] or column] = tonumber(cell) or cell
    end
    if header then rows[#rows + 1] = row else header = row end
  end
  return rows
end

--- A folder that has a copy of the stored study as `out`.
local function stored_study()
  local folder = support.folder()
  assert.equal(0, (support.shell("cp -r tests/formats/study-1 " .. support.quote(folder .. "/out"))))
  return folder
end

describe("the study's RMSE", function()
  it("is for NA the mean of the coefficients' own, which is below their pooled one", function()
    local parameter = rmse.parameters({ "log_kappa2", "vx", "vx", "log_tau" })[2]
    support.close(2, (rmse.over_trials(parameter, { 0, 5, -5, 0 }, { { 9, 6, -8, 9 }, { 9, -4, 2, 9 } })), 1e-15)
  end)

  it("has the Monte Carlo error of normal estimates, sd / sqrt(2 n)", function()
    local estimates = {}
    math.randomseed(1)
    for n = 1, 20000 do
      estimates[n] = { 3 * math.sqrt(-2 * math.log(1 - math.random())) * math.cos(2 * math.pi * math.random()) }
    end
    local parameter = rmse.parameters({ "log_tau" })[1]
    support.close({ 3, 3 / 200 }, { rmse.over_trials(parameter, { 0 }, estimates) }, 0.05)
  end)
end)

describe("plume simulation_study", function()
  local whole
  lazy_setup(function()
    local folder = support.folder()
    run(folder, SMALL .. "--out out")
    whole = support.read(folder .. "/out/table.csv")
  end)

  it("finds errors of the size of the information bound", function()
    local folder = support.folder()
    run(folder, STUDY .. "--cells 6 --model SI --locations 216 --replicates 400 --trials 30 --out out")
    local rows = read_table(folder .. "/out/table.csv")
    assert.equal(3, #rows)
    for _, row in ipairs(rows) do
      assert.same({ 30, 0, 0 }, { row.trials, row.not_converged, row.below_truth })
      support.close(row.bound, row.rmse, 3 / math.sqrt(2 * 30))
    end
  end)

  it("recovers the directions of its own vortex", function()
    local folder = support.folder()
    run(folder, STUDY .. "--cells 7 --model NA --locations 343 --replicates 1000 --trials 1 --out out")
    local rows = read_table(folder .. "/out/table.csv")
    assert.same({ 0, 0, 0 }, { rows[1].not_converged, rows[1].below_truth, rows[1].exchanged })
    for n = 3, 5 do assert.is_true(rows[n].rmse < 2 * rows[n].bound, rows[n].parameter) end
  end)

  it("counts an NA fit that is cut short as not converged, and shows the article's figures", function()
    local output = run(support.folder(),
      STUDY .. "--cells 5 --model NA --locations 125 --replicates 100 --trials 1 --max-evaluations 3 --out out")
    assert.matches("100 replicates: 1 trial, 1 not converged, 1 below the truth's likelihood\n", output)
    assert.matches("article +0.269 +0.585", output)
  end)

  it("gives the same table from two shards at once, and from runs of its parts on more threads", function()
    local folder = support.folder()
    assert.matches("Jobs left to others: 8.", run(folder, SMALL .. "--shard 1/2 --out a"), 1, true)
    assert.equal(8, #core.list_folder(folder .. "/a/trials"))
    run(folder, ("{ %s--shard 1/2 --out b & %s--shard 2/2 --out b && wait $!; }"):format(SMALL, SMALL))
    assert.equal(whole, support.read(folder .. "/b/table.csv"))
    run(folder, SMALL .. "--model SA --trials 1 --threads 2 --out c && " .. SMALL .. "--model SA,SI --out c")
    assert.equal(whole, support.read(folder .. "/c/table.csv"))
  end)

  it("goes on after a kill or Ctrl-C, and keeps the trials that had ended", function()
    local command = STUDY .. "--cells 5 --model SA --locations 125 --replicates 10 "
    for signal, status in pairs({ KILL = 137, INT = 130 }) do
      local folder, first = support.folder(), "out/trials/SA_125_10_trial1.txt"
      assert.equal(status, (support.shell_in(folder, ([[sh -c '(until [ -e %s ] || ! kill -0 $$; do sleep 0.01; done
        kill -%s $$) & exec %s --trials 10000 --out out']]):format(first, signal, command))))
      local kept, trials = support.read(folder .. "/" .. first), #core.list_folder(folder .. "/out/trials") + 2
      run(folder, ("for out in out whole; do %s --trials %d --out $out || exit; done"):format(command, trials))
      assert.equal(kept, support.read(folder .. "/" .. first))
      assert.equal(support.read(folder .. "/whole/table.csv"), support.read(folder .. "/out/table.csv"))
    end
  end)

  it("writes Slurm jobs that make the same table, wherever they run from", function()
    local folder = support.folder()
    assert.matches("submit.sh", run(folder, SMALL .. [[--slurm --tasks 2 --out "it's 100% here"]]))
    run(folder, [[cd it*/slurm && export SLURM_ARRAY_TASK_ID=1 && sh trials.sbatch && sh trials.sbatch 1 &&
      rm ../table.csv && sh gather.sbatch && sh -n submit.sh]])
    assert.equal(whole, support.read(folder .. "/it's 100% here/table.csv"))
  end)

  it("submits every share once, in arrays that Slurm's MaxArraySize allows", function()
    local folder = support.folder()
    run(folder, SMALL .. "--slurm --tasks 2300 --out out")
    support.write(folder .. "/sbatch", '#!/bin/sh\necho "$*" >>../../calls; wc -l <../../calls | sed "s/$/;cluster/"')
    for config, expected in pairs({
      [""] = { "1-1000 0", "1-1000 1000", "1-300 2000", "afterany:1:2:3" },
      ["MaxArraySize            = 2001"] = { "1-2000 0", "1-300 2000", "afterany:1:2" },
    }) do
      support.write(folder .. "/scontrol", "#!/bin/sh\necho '" .. config .. "'")
      local calls = run(folder, "chmod +x sbatch scontrol; rm -f calls; PATH=$PWD:$PATH sh out/slurm/submit.sh "
        .. "--mem=2G >/dev/null && cat calls")
      local found = {}
      for array, before in calls:gmatch("array=(%S+) %S+ %-%-mem=2G trials.sbatch (%d+)") do
        found[#found + 1] = array .. " " .. before
      end
      found[#found + 1] = calls:match("dependency=(%S+)")
      assert.same(expected, found)
    end
  end)

  it("refuses a folder with other settings, and leaves it as it was", function()
    local folder = support.folder()
    local command = STUDY .. "--cells 4 --model SI --locations 64 --replicates 10 --trials 1 --out out "
    run(folder, command)
    local before = run(folder, "cat out/*.* out/trials/*")
    support.write(folder .. "/truth.lua", "return { SI = { math.log(0.3), 1, 4 } }")
    refused(folder, command .. "--seed 2", 1, "other settings (--seed 1, not 2)")
    refused(folder, command .. "--scheme published --penalty auto", 1, "--penalty 0, not auto; --scheme conservative")
    refused(folder, command .. "--truth truth.lua", 1, "another truth for SI")
    refused(folder, command .. "--start truth", 1, "other settings (no --start)")
    assert.matches("started at the truth", run(folder, command .. "--start truth --out told"))
    assert.not_equal(run(folder, "grep theta out/trials/*"), run(folder, "grep theta told/trials/* | sed s/told/out/"))
    refused(folder, command .. "--out told", 1, "other settings (--start truth)")
    assert.equal(before, run(folder, "cat out/*.* out/trials/*"))
    run(folder, command .. "--seed 2 --out other")
    assert.not_equal(support.read(folder .. "/out/table.csv"), support.read(folder .. "/other/table.csv"))
  end)

  it("names what is wrong with its arguments and its truth", function()
    local folder = support.folder()
    refused(folder, SMALL .. "--out out --shard 3/2", 2, '"3/2" is not K/N')
    refused(folder, SMALL .. "--out out --locations 126", 2, "more than the grid's 125 cells")
    refused(folder, STUDY .. "--gather --out .", 1, "holds no study")
    for text, message in pairs({
      ["return { SI = { 1, 2, 3 } }"] = "no parameters for SA",
      ["return { SI = { 1, 2 }, SA = {} }"] = "truth.lua: ",
      ["io.open('made', 'w')"] = "may hold only numbers",
      ["return { SI = { #(1 .. 1):rep(1e9) } }"] = "may hold only numbers",
      ["while true do end"] = "it does not end",
    }) do
      support.write(folder .. "/truth.lua", text)
      refused(folder, SMALL .. "--out out --truth truth.lua", 1, message)
    end
    assert.same({ "truth.lua" }, core.list_folder(folder))
  end)
end)

describe("a study's folder", function()
  it("is read in format 1, with every trial counted", function()
    local folder = stored_study()
    assert.matches("3 trials, 2 not converged, 1 failed", run(folder, STUDY .. "--gather --out out"))
    local rows = read_table(folder .. "/out/table.csv")
    support.close({ math.sqrt(0.125), 0.035 / (2 * math.sqrt(0.125)), 0.3 },
      { rows[1].rmse, rows[1].mc_error, rows[1].bound }, 1e-5)
    assert.same({ "vx", 0.1, 0 }, { rows[3].parameter, rows[3].rmse, rows[6].rmse })
    assert.same({ 3, 2, 1, 1, "inf" },
      { rows[8].trials, rows[8].not_converged, rows[8].failed, rows[8].without_noise, rows[8].rmse })
  end)

  it("shows a fit that has the same H with v and omega exchanged", function()
    local folder = stored_study()
    local command = "sed -i 's/^theta .*/theta -1 -0.5 -1 1 0.5 2.5 0.2 4.5/' out/trials/SA_64_100_trial1.txt && "
    assert.matches("1 found no noise, 1 exchanged v and omega\n", run(folder, command .. STUDY .. "--gather --out out"))
  end)

  it("is refused if it is newer, cut short, edited or code", function()
    local trial = "out/trials/SA_64_100_trial1.txt"
    for change, message in pairs({
      ["sed -i 's/^format 1/format 2/' out/study.txt"] = "has format 2",
      ["sed -i 's/^seed 1/seed 2/' out/study.txt"] = "from a study with other settings",
      ["truncate -s -9 " .. trial] = trial .. ": is damaged",
      [ [[sed -i 's/^theta .*/theta io.open("made","w")/' ]] .. trial] = trial .. ": is damaged",
    }) do
      local folder = stored_study()
      refused(folder, change .. " && " .. STUDY .. "--gather --out out", 1, message)
      assert.same({ "out" }, core.list_folder(folder))
    end
  end)
end)

local support = require("support")

describe("the command line", function()
  local folder
  before_each(function() folder = support.folder() end)

  local function write(name, text) support.write(folder .. "/" .. name, text) end
  local function run(command) return support.shell_in(folder, command) end

  it("runs -e, -l and a script in order, with arg and ...", function()
    write("tool.lua", "return { n = 5 }")
    write("s.lua", "#!/usr/bin/env plume\nprint(x, t.n, arg[0], arg[-1], #arg, ...)")
    assert.same({ 0, "6\t5\ts.lua\tt=tool\t2\t--help\tb c\n", "" },
      { run("plume -l tool -e 'x = tool.n' -e'x = x + 1' -l t=tool s.lua --help 'b c'") })
  end)

  it("runs piped input, but only if there is nothing else to run", function()
    assert.same({ 0, "2\n", "" }, { run("echo 'print(1 + 1)' | plume") })
    assert.same({ 0, "a\n", "" }, { run("echo 'print(...)' | plume - a") })
    assert.same({ 0, "text\n", "" }, { run("echo text | plume -e 'print(io.read())'") })
  end)

  it("prints its version and sets the threads", function()
    assert.same({ 0, "plume " .. plume.version .. "\n", "" }, { run("plume --version") })
    assert.same({ 0, "3\n", "" }, { run("plume --threads 3 -e 'print(plume.threads())'") })
  end)

  it("takes its threads from OMP_NUM_THREADS, if that is a count", function()
    local function threads(value, options)
      local _, output = run(("OMP_NUM_THREADS=%s plume %s -e 'print(plume.threads())'"):format(value, options or ""))
      return output
    end
    assert.same({ "1\n", "5\n", "3\n" }, { threads("1"), threads("5,2"), threads("5", "--threads 3") })
    for _, wrong in ipairs({ "0", "-2", "many" }) do assert.equal(threads(""), threads(wrong)) end
  end)

  it("starts no thread before there is work, and keeps every core", function()
    local _, status = run([[plume -e 'print(io.open("/proc/self/status"):read("a"))']])
    assert.matches("\nThreads:%s+1\n", status)
    assert.matches((select(2, run("grep Cpus_allowed_list /proc/self/status"))), status, 1, true)
  end)

  it("exits with 2 on wrong usage", function()
    for words, cause in pairs({ ["--fast"] = "unknown option --fast", ["-e"] = "-e needs a value",
      ["--threads 0"] = "whole number", ["--threads 2x"] = "whole number" }) do
      local status, output, errors = run("plume " .. words)
      assert.same({ 2, "" }, { status, output })
      assert.matches(cause, errors, 1, true)
    end
  end)

  it("exits with 1 and one line that has the user's file and line", function()
    for code, message in pairs({
      ["Grid{ cels = 1 }"] = 'Grid: unknown option "cels"; did you mean "cells"? '
        .. "The options are cells, x, y, z, edges, wet, positions, crs",
      ["field(1)"] = [[attempt to call a nil value (global 'field'); did you mean "Field"?]],
      ["x = = 1"] = "unexpected symbol near '='",
      ["error({})"] = "an error was raised with a table value",
      ["error('\\27[2J', 0)"] = "?[2J",
      ["require('plume.format').count()"] = "bad argument #1 to 'format' (number expected, got nil)",
      ["local function f() return 1 + f() end f()"] = "stack overflow",
    }) do
      write("s.lua", "\n" .. code)
      assert.same({ 1, "", "plume: s.lua:2: " .. message .. "\n" }, { run("plume s.lua") })
    end
    assert.matches("stack traceback:.*in main chunk", select(3, run("plume --traceback -e 'Grid()'")))
    assert.matches("^plume: none.lua: no such file", select(3, run("plume none.lua")))
  end)

  it("fails when its results cannot be written", function()
    assert.equal(1, (run("plume -e 'print(1)' >/dev/full")))
  end)

  it("exits with 130 on an interrupt, which pcall does not swallow", function()
    write("s.lua", [[
      io.popen("kill -INT " .. io.open("/proc/self/stat"):read("n"))
      while true do pcall(function() while true do end end) end]])
    assert.same({ 130, "", "plume: interrupted\n" }, { run("plume s.lua") })
  end)

  it("exits with 130 on an interrupt in the fit of field:prior", function()
    write("s.lua", [[
      local core, pid = require("plume.core"), io.open("/proc/self/stat"):read("n")
      local Fit = core.Fit
      core.Fit = function(...)
        io.popen("sleep 0.5; kill -INT " .. pid)
        return Fit(...)
      end
      Field.read(plume.example("forecast.nc"), "salinity"):prior()]])
    local status, _, errors = run("plume --quiet --threads 1 s.lua")
    assert.equal(130, status)
    assert.matches("interrupted", errors)
  end)

  it("loads nothing from the current folder unasked", function()
    for _, name in ipairs({ "plume", "argparse", "tool" }) do write(name .. ".lua", "print('loaded')") end
    assert.same({ 0, "", "" }, { run([[plume -e 'require "plume.script.cli" assert(not package.cpath:find("%./"))']]) })
    assert.matches("not searched", select(3, run([[LUA_PATH=';;' plume -e 'require "tool"']])))
    assert.same({ 0, "loaded\n", "" }, { run([[LUA_PATH='./?.lua;;' plume -e 'require "tool"']]) })
  end)

  it("lists the bundled scripts, and each has --help, even beside a folder of its name", function()
    local bundle = require("plume.bundle")
    local _, usage = run("plume --help")
    for _, name in ipairs(bundle.modules(bundle.scripts)) do
      assert.matches("\n  " .. name .. " +%u", usage)
      local status, output = run(("mkdir %s && plume %s --help"):format(name, name))
      assert.equal(0, status)
      assert.matches("^Usage: plume " .. name, output)
      assert.equal(2, (run("plume " .. name .. " --no-such-option")))
    end
  end)

  it("logs slow work in plain lines, outer task first, unless it is quiet", function()
    write("s.lua", [[
      local core, start = require("plume.core"), plume.clock()
      core.progress("study", 0, 4)
      core.progress("study", 1, 4)
      core.progress("trial", 0, 0, "stage 1")
      repeat until plume.clock() > start + 1.2
      core.progress("trial", 0, 0, "stage 2")
      core.warn("mind")]])
    assert.matches("^study: %[===== +%] 25%%, %d+ s left | trial: stage 2, %d+ s\nwarning: mind\n$",
      select(3, run("plume s.lua")))
    assert.same({ 0, "", "warning: mind\n" }, { run("plume --quiet s.lua") })
  end)

  describe("of a script", function()
    before_each(function()
      write("s.lua", [[
-- Tries the converters.
local cli = require("plume.script.cli")
local parser = cli.parser()
parser:option("--counts", "", "1,2"):convert(cli.list(cli.whole(1)))
parser:option("--range"):convert(cli.list(cli.number, 2))
parser:option("--kind"):convert(cli.choice({ "SA", "NA" }))
parser:option("--out")
local options = parser:parse()
print(options.counts, options.range, plume.threads(), options.out and cli.folder(options.out))]])
    end)

    it("is converted", function()
      assert.same({ 0, "{1, 2}\t{-1.5, 2}\t7\ta/b\n", "" },
        { run("plume s.lua --range=-1.5,2 --threads 7 --out a/b/ && test -d a/b") })
      assert.matches("Tries the converters", select(2, run("plume s.lua --help")))
    end)

    it("is refused with 2 where it is wrong", function()
      for _, words in ipairs({ "--counts 0", "--counts 1,,2", "--counts 1.5", "--range 1", "--range 1,1e999",
        "--kind sa", "extra" }) do
        local status, _, errors = run("plume s.lua " .. words)
        assert.equal(2, status)
        assert.matches("^plume s: [^\n]*; see plume s %-%-help\n$", errors)
      end
      assert.matches("s.lua: this is a file", select(3, run("plume s.lua --out s.lua/results")))
    end)
  end)
end)

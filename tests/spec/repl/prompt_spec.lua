local support = require("support")

local FIELD = [[
grid = Grid{ cells = {50, 50, 50}, x = {0, 1}, y = {0, 1}, z = {0, 1} }
field = Field(grid, 3)
]]

describe("the prompt", function()
  local function prints(expected, lines)
    assert.same({ expected, "" }, { support.prompt(lines) })
  end

  it("prints values, unless a semicolon follows, and keeps the last in _", function()
    prints("3\n30\n1\ta\tnil\nNaN\n8\n", "1 + 2\n_ * 10\n1, 'a', nil\n0/0\n7;\nx = 1; _ + x\n")
  end)

  it("continues unfinished lines", function()
    prints("3\na\nb\n5\n", "1 +\n2\n[[a\nb]]\nif true then -- so\n--[[\n]] print(5);\nend\n")
    assert.matches("ended inside an unfinished statement", select(2, support.prompt("do\n")))
  end)

  it("makes outermost locals last, and leaves inner ones alone", function()
    prints("1\t2\tnil\t120\tnil\tlocal x\n", [[
      c = 9
      local a, b <const> = 1, 2 local c
      local function f(n) local inner = n return n < 2 and 1 or inner * f(n - 1) end
      local s = "local x"
      a, b, c, f(5), inner, s]])
    assert.matches("does not last", select(2, support.prompt("local file <close> = nil")))
  end)

  it("gives an error one line, and lives on", function()
    local output, errors = support.prompt(FIELD .. [[
      field.mean()
      field:meen()
      field:frames()
      field.mean.frames
      1 + * 2
      "open
      field.frames]])
    assert.equal("1\n", output)
    assert.matches("^error: mean is a method of a Field: call it with a colon[^\n]*\n"
      .. 'error: [^\n]*did you mean "mean"%?\n'
      .. "error: [^\n]*frames is a property[^\n]*\nerror: [^\n]*write x:mean%(%)\n"
      .. "error: unexpected symbol near '%*'\nerror: unfinished string[^\n]*\n$", errors)
  end)

  it("knows the habits of other languages", function()
    for line, advice in pairs({ ["field:plot(z = 1)"] = "options go in braces", ["x = [1, 2]"] = "{1, 2, 3}",
      ['Fit(field, "SA", noise = 0)'] = "options go last", ["x != 1"] = "~=", ["ls()"] = "who()",
      ["plot(field)"] = "write x:plot()", ['Track:read("a.csv")'] = "write Track.read, with a dot",
      ["field > 3"] = "x:map(", ["#field"] = "x.frames", ['dofile("~/none.lua")'] = "do not expand ~" }) do
      assert.matches(advice, select(2, support.prompt(FIELD .. line)), 1, true)
    end
  end)

  it("leaves on the words that other prompts know, unless they are variables", function()
    prints("1\n", "exit = 1\nexit\nquit()\n2\n")
  end)

  it("shows plain tables briefly", function()
    prints("{1, 2.5, \"a\\27\", {}}\n", "{1, 2.5, 'a\\27', {}}")
    prints("{1717200000, 1717201200}\n", "{1717200000.0, 1717201200.0}")
    prints("table of 2 values\n  long  {1, 2}\n  n     0.333333\n", "{ n = 1/3, long = {1, 2} }")
    prints("list of 2 rows\n     mean   sd\n  1     1  0.5\n  2    20\n", "{ {mean = 1, sd = 0.5}, {mean = 20} }")
    assert.matches("\n  H  {{0.333333, 0.333333, 0.333333},\n      {0.333333",
      (support.prompt("r = {1/3, 1/3, 1/3}\n{ H = {r, r, r} }")))
    local output = support.prompt("t = {0/0} for n = 2, 1e5 do t[n] = n end\nt\nt.self = t\nt\n_G")
    assert.matches("^list of 100000 numbers, from 2 to 100000, 1 NaN\n", output)
    assert.is_true(select(2, output:gsub("\n", "")) < 60)
  end)

  it("lists the user's variables with their memory", function()
    assert.matches("^3 variables, [%d.]+ MB in all\n  both +1[%d.]* MB  {.*\n  field +1[%d.]* MB  Field of 50",
      (support.prompt(FIELD .. "both = { field, field }\nwho()")))
  end)

  it("saves a script that prints what the session did", function()
    local folder = support.folder()
    local output = support.prompt(FIELD .. [[
      local function mean(f) return f:summary().mean end
      mean(field) -- three
      nonsense()
      twice = _ * 2
      (print)(twice)
      for n = 1, 2 do
        print(n)
      end
      { a = 1 }
      4;
      field + _
      save_script("x.lua")]], folder)
    assert.matches("^3.0\n6.0\n1\n2\n.*Field", output)
    assert.same({ 0, output, "" }, { support.shell_in(folder, "plume x.lua") })
  end)

  it("saves what the command line ran first, and opens after a failure", function()
    local folder = support.folder()
    support.write(folder .. "/s.lua", "b = ... + a")
    support.shell_in(folder, [[printf 'a + b\nsave_script "x.lua"' | plume -e 'a = 1' -i s.lua 10]])
    assert.same({ 0, "12\n", "" }, { support.shell_in(folder, "plume x.lua") })
    assert.equal("5\n", (select(2, support.shell_in(folder, "echo a | plume -i -e 'a = 5 error()'"))))
  end)
end)

describe("a paste", function()
  it("is cut into statements, with chains of methods kept whole", function()
    local statement = require("plume.prompt.statement")
    local codes, rest = {}, "s = ('a;b')\n  :upper() -- loud\n\nf(function()\nend)\ns; t = {\n"
    for n = 1, 3 do
      codes[n], rest = statement.first(rest)
      codes[n] = codes[n].code
    end
    assert.same({ "s = ('a;b')\n  :upper() -- loud", "f(function()\nend)", "s" }, codes)
    assert.is_true(statement.is_unfinished(rest))
  end)
end)

describe("completion", function()
  local complete = require("plume.prompt.complete")
  local function offers(text) return table.concat(select(2, complete(text)), "|") end
  local globals = package.loaded._G

  setup(function()
    local grid = Grid({ cells = { 1, 1, 1 }, x = { 0, 1 }, y = { 0, 1 }, z = { 0, 1 } })
    globals.things = { Field(grid, 1), by_name = { first = grid } }
  end)

  it("follows tables and properties", function()
    assert.equal("things", offers("x = 1 + thin"))
    assert.equal("wet|wet_cells", offers("things[1].grid.we"))
    assert.equal("locate", offers("things['by_name'].first:loc"))
    assert.equal("", offers("things[1]:fram"))
    assert.equal("", offers("nothing.fram"))
    assert.equal("", offers("x = 1 -- thin"))
  end)

  it("offers a call's options that are not yet given", function()
    assert.matches("^crs = |edges = |.*wet = |y = |z = $", offers("Grid{ cells = {1, 2, 3}, x = f(1, 2),\n"))
    assert.equal("seed = ", offers("things[1]:thin(3, { s"))
    assert.equal("centre = ", offers("things[1]:slice(1, 2):ar1({"))
    assert.equal("things", offers("Grid{ cells = thin"))
  end)

  it("offers files in strings, and help's names", function()
    local folder = support.folder()
    support.shell_in(folder, "mkdir data && touch day1.nc .hidden")
    assert.equal("data/|day1.nc", offers('Field.read("' .. folder .. "/"))
    assert.equal("day1.nc'", offers("x = '" .. folder .. "/day"))
    assert.equal("ar1", offers('help "ar'))
    assert.equal("coarsen", offers("?coa"))
  end)

  it("never runs the user's code", function()
    local runs = 0
    local function trap() runs = runs + 1 end
    globals.trap = trap
    globals.guarded = setmetatable({}, { __index = trap, __pairs = trap, __call = trap, __eq = trap, __name = "Field",
      __metatable = false, methods = {}, properties = { grid = trap } })
    for _, text in ipairs({ "trap().", "trap():", "guarded.", "guarded.grid.", "guarded[1]:", "things[trap()].",
      "guarded{", "guarded:plot{", "trap({" }) do
      complete(text)
    end
    assert.equal(0, runs)
  end)
end)

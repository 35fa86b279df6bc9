local support = require("support")
local Terminal = require("terminal")

local GRID = "grid = Grid{ cells = {12, 8, 3}, x = {0, 12}, y = {0, 8}, z = {0, 3} }"

describe("at a terminal", function()
  local terminal
  before_each(function() terminal = Terminal.open() end)
  after_each(function() terminal:close() end)

  local function leave()
    terminal:press("C-d")
    terminal:expect("\nshell%$$")
  end

  it("the banner has two lines, values print, and lines continue", function()
    terminal:start()
    terminal:expect("plume\nPlume [^\n]*\n[^\n]*help%(%)[^\n]*\nplume>$")
    terminal:enter("for n = 1, 2 do")
    terminal:expect("%.%.%.>$")
    terminal:enter("print(n * 111) end")
    terminal:expect("\n111\n222\nplume>$")
    assert.equal("42", terminal:ask("6 * 7"))
    assert.equal("43", terminal:ask("_ + 1"))
    assert.equal("ø", terminal:ask('"ø"'))
  end)

  it("history lasts across runs, whole statements at a time, and can be searched", function()
    terminal:start()
    terminal:ask("1234 + 1")
    terminal:enter("do")
    terminal:expect("%.%.%.>$")
    terminal:enter("print(7 * 11) end")
    terminal:expect("\n77\nplume>$")
    leave()
    assert.matches("1234 + 1\n", support.read(terminal.folder .. "/.local/state/plume/history"), 1, true)

    terminal:start()
    terminal:clear()
    terminal:press("Up", "Enter")
    terminal:expect("^plume> do\nprint%(7 %* 11%) end\n77\nplume>$")
    terminal:press("C-r", "2", "3", "Enter")
    terminal:expect("\n1235\nplume>$")
  end)

  it("history goes where XDG_STATE_HOME says, and the prompt does without it", function()
    terminal:start("XDG_STATE_HOME=$HOME/state plume")
    terminal:ask("5 + 5")
    assert.matches("5 + 5", support.read(terminal.folder .. "/state/plume/history"), 1, true)
    leave()
    terminal:start("XDG_STATE_HOME=$HOME/state/plume/history plume")
    terminal:expect("the history will not be kept")
    assert.equal("2", terminal:ask("1 + 1"))
  end)

  it("Tab completes names, options and files", function()
    support.write(terminal.folder .. "/my forecast-1.nc", "")
    terminal:start()
    terminal:ask(GRID)
    for typed, completed in pairs({ ["x = gri"] = "x = grid", ["grid.wet_"] = "grid.wet_cells",
      ["grid:loc"] = "grid:locate", ["Grid{ x = {0, 1}, ce"] = "Grid{ x = {0, 1}, cells =",
      ['io.open("my fo'] = 'io.open("my forecast-1.nc"' }) do
      terminal:clear()
      terminal:type(typed .. "\t")
      terminal:expect("^plume> " .. completed:gsub("%p", "%%%0") .. "$")
      terminal:press("C-u")
    end
    terminal:type("math.ma\t")
    terminal:expect("\nmax +maxinteger\nplume> math.max$")
    terminal:press("C-u")
    leave()
  end)

  it("help fits the window", function()
    terminal:start()
    terminal:tmux("resize-window", "-x", "84")
    local page = terminal:ask("?Grid")
    assert.matches("^Grid{.*\nOptions\n.*default: all.*\nExample\n", page)
    for line in page:gmatch("[^\n]+") do assert.is_true(#line < 84, line) end
  end)

  it("pasted lines run in turn, whether the terminal marks them or not", function()
    local text = "local function twice(x)\n\treturn 2 * x\nend\nlocal y = twice(400)\ny + 1\n"
    terminal:start()
    terminal:paste(text)
    terminal:press("Enter")
    terminal:expect("\n801\nplume>$")
    terminal:paste(text:gsub("400", "450"), true)
    terminal:expect("901\nplume>$")
  end)

  it("Ctrl-C drops the line being typed, stops loops, and keeps every variable", function()
    terminal:start()
    terminal:ask("kept = 99")
    terminal:enter("if kept then")
    terminal:expect("%.%.%.>$")
    terminal:type("kept = 0")
    terminal:expect("kept = 0$")
    terminal:press("C-c")
    terminal:expect("%^C\nplume>$")
    terminal:enter("repeat")
    terminal:expect("%.%.%.>$")
    terminal:press("C-d")
    terminal:expect("%.%.%.>\nplume>$")
    for _, loop in ipairs({ "while true do end", "while true do pcall(function() while true do end end) end",
      "coroutine.wrap(function() while true do end end)()" }) do
      terminal:clear()
      terminal:enter("do print(1 + 1) " .. loop .. " end")
      terminal:expect("\n2$")
      terminal:press("C-c")
      terminal:expect("\nerror: interrupted\nplume>$")
    end
    assert.equal("99", terminal:ask("kept"))
    leave()
  end)

  describe("Ctrl-C in a fit", function()
    -- The fit is far longer than the specs wait for it.
    local DATA = [[
      grid = Grid{ cells = {24, 24, 8}, x = {0, 24}, y = {0, 24}, z = {0, 8} }
      data = Model(grid, "SI", { sd = 1, range = 6, noise = 0.1 }):sample(4, { seed = 1, noise = true })
      function slow_fit() return Fit(data, "NA", { basis = {6, 6, 4}, penalty = 0 }) end
    ]]

    local function interrupt_the_fit()
      terminal:expect("\nFit: stage [^\n]*%d+ evaluations?, log%-likelihood %-?[%d.]+, %d+ s")
      terminal:press("C-c")
    end

    before_each(function() support.write(terminal.folder .. "/data.lua", DATA) end)

    it("gives its best model, and ends a loop of fits", function()
      terminal:start("plume -i data.lua")
      terminal:clear()
      terminal:enter("fits = {} for n = 1, 99 do fits[n] = slow_fit() end")
      interrupt_the_fit()
      terminal:expect("\nerror: interrupted\nplume>$")
      assert.equal("1 interrupted", terminal:ask('#fits .. " " .. fits[1].reason'))

      terminal:clear()
      terminal:enter("fit = slow_fit()")
      interrupt_the_fit()
      terminal:expect("\nplume>$")
      assert.not_matches("error", terminal:screen())
      assert.equal("interrupted", terminal:ask("fit.reason"))
      assert.equal("true", terminal:ask("math.abs(fit.model:loglik(data) / fit.loglik - 1) < 1e-6"))
    end)

    it("lets a script use the model for a moment, and exits with 130", function()
      terminal:enter([[plume -l _=data -e 'print(slow_fit().reason) while true do end'; echo status $?]])
      interrupt_the_fit()
      terminal:expect("interrupted *\n *plume: interrupted\nstatus 130\n")
    end)
  end)

  it("a plot fills the window with colours, and no more than that", function()
    terminal:start()
    terminal:ask('salinity = Field.read(plume.example("forecast.nc"), "salinity")')
    local picture = terminal:ask("salinity:mean():plot{ z = 0.5 }")
    assert.matches("▀", picture)
    assert.matches("g/kg", picture)
    assert.matches("\27%[[%d;]*48;[25];", terminal:screen(true))
    for line in picture:gmatch("[^\n]+") do assert.is_true(utf8.len(line) <= 100, line) end
  end)

  it("the terminal is restored however the program ends", function()
    terminal:enter("stty -g >before; check() { s=$?; stty -g | cmp - before && echo restored $s; }")
    terminal:expect("\nshell%$$")
    terminal:start("plume; check")
    leave()
    terminal:expect("restored 0\nshell%$$")
    terminal:start("plume; check")
    terminal:enter("os.exit(3)")
    terminal:expect("restored 3\nshell%$$")
    terminal:start("plume; check")
    os.execute("kill -TERM " .. terminal:ask('io.open("/proc/self/stat"):read("n")'))
    terminal:expect("restored 143\nshell%$$")
  end)

  it("Ctrl-Z suspends, and the line is still there afterwards", function()
    terminal:start()
    terminal:type("600 + 6")
    terminal:expect("600 %+ 6$")
    terminal:press("C-z")
    terminal:expect("Stopped.*shell%$$")
    terminal:enter("fg")
    terminal:expect("fg\n.*plume> 600 %+ 6$")
    terminal:press("0", "Enter")
    terminal:expect("\n660\nplume>$")
  end)

  it("slow work shows a bar with the time left, which leaves no trace", function()
    support.write(terminal.folder .. "/slow.lua", [[
      local core, n = require("plume.core"), 0
      repeat n = n + 1; core.progress("work", n, n + 1e3) until os.remove("stop")
      print("result")]])
    terminal:enter("plume slow.lua")
    terminal:expect("\nwork: %[=* *%] %d+%%, %d+ s left$")
    support.write(terminal.folder .. "/stop", "")
    terminal:expect("slow.lua\nresult\nshell%$$")
  end)

  it("errors are coloured unless NO_COLOR is set", function()
    terminal:start("NO_COLOR=1 plume")
    terminal:ask("error('oops')")
    assert.matches("\nerror: oops\n", terminal:screen(true))
    leave()
    terminal:start()
    terminal:ask("error('oops')")
    assert.matches("\27%[31merror:", terminal:screen(true))
  end)
end)

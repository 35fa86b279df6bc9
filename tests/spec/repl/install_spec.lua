local support = require("support")
local quote = support.quote

local STOCK_LUA = "LUA_PATH='share/lua/5.4/?.lua;share/lua/5.4/?/init.lua;;' LUA_CPATH='lib/lua/5.4/?.so' lua5.4 -e "

describe("the build", function()
  it("finds the libraries whose .pc files only some systems have", function()
    local folder = support.folder()
    local status, _, errors = support.shell((([[mkdir FOLDER/pc &&
      for place in $(pkg-config --variable pc_path pkg-config | tr : ' '); do cp -L "$place"/*.pc FOLDER/pc 2>&1; done;
      rm -f FOLDER/pc/lua* FOLDER/pc/udunits.pc FOLDER/pc/lapacke.pc FOLDER/pc/openblas.pc FOLDER/pc/readline.pc &&
      PKG_CONFIG_LIBDIR=FOLDER/pc cmake -S . -B FOLDER/build -DBUILD_TESTING=OFF]]):gsub("FOLDER", quote(folder))))
    assert.equal(0, status, errors)
    assert.matches("udunits_LIBRARY:FILEPATH=/", support.read(folder .. "/build/CMakeCache.txt"), 1, true)
  end)
end)

describe("an installed copy", function()
  local prefix = support.temporary("moved here")

  local function succeeds(command)
    local status, output, errors = support.shell("cd " .. quote(prefix) .. " && " .. command)
    assert.equal(0, status, errors)
    return output
  end

  setup(function()
    local first = quote(support.temporary("installed"))
    assert.equal(0, (support.shell(("cmake --install %s --prefix %s && mv %s %s")
      :format(quote(support.program:match("^(.*)/")), first, first, quote(prefix)))))
  end)

  it("uses its own files after a move, through a link too", function()
    local code = [['print(package.searchpath("plume", package.path)) print(plume.example("forecast.nc"))']]
    local output = succeeds("ln -s bin/plume link && ./link -e " .. code)
    assert.matches("moved here/share/lua/5.4/plume/init.lua\n", output, 1, true)
    assert.matches("moved here/share/plume/data/forecast.nc\n", output, 1, true)
  end)

  it("has the bundled scripts and the manual", function()
    assert.equal(select(2, support.plume("--help")), succeeds("bin/plume --help"))
    assert.matches("wet_cells", succeeds("bin/plume -e 'help(Grid)'"))
  end)

  it("has pages whose links all lead to a file, and to a heading in it", function()
    local function has_heading(text, anchor)
      for heading in ("\n" .. text):gmatch("\n#+ ([^\n]*)") do
        if heading:lower():gsub("[^%w_ -]", ""):gsub(" ", "-") == anchor then return true end
      end
    end
    local broken, links = {}, 0
    for page in succeeds("find share -name '*.md'"):gmatch("[^\n]+") do
      local path = prefix .. "/" .. page
      for name, anchor in support.read(path):gmatch("%]%(([^%s:#)]*)#?([^%s:)]*)%)") do
        local found, text = pcall(support.read, name == "" and path or path:match(".*/") .. name)
        if not found or anchor ~= "" and not has_heading(text, anchor) then
          broken[#broken + 1] = ("%s: %s#%s"):format(page, name, anchor)
        end
        links = links + 1
      end
    end
    assert.same({}, broken)
    assert.is_true(links > 100)
  end)

  it("has a man page with every option and script", function()
    local page = support.read(prefix .. "/share/man/man1/plume.1"):gsub("\\%-", "-")
    for option in succeeds("bin/plume --help"):gmatch("\n  (%-%S+)") do assert.matches(option, page, 1, true) end
    local bundle = require("plume.bundle")
    for _, name in ipairs(bundle.modules(bundle.scripts)) do assert.matches("\n.B " .. name .. "\n", page, 1, true) end
  end)

  it("is a module for a stock Lua, which makes no globals", function()
    local code = [[
      local plume = require "plume"
      local grid = plume.Grid{ cells = {4, 3, 2}, x = {0, 4}, y = {0, 3}, z = {0, 2} }
      print(plume.Field(grid, 7):summary().mean, Grid, plume.example("track.csv"):match("share.*"))
      plume.help(grid)]]
    local output = succeeds(STOCK_LUA .. quote(code))
    assert.matches("^7.0\tnil\tshare/plume/data/track.csv\n.*wet_cells", output)
  end)

  it("starts no thread as it is loaded into a stock Lua, and leaves that every core", function()
    local status = succeeds(STOCK_LUA .. quote("require 'plume' print(io.open('/proc/self/status'):read('a'))"))
    assert.matches("\nThreads:%s+1\n", status)
    assert.matches(succeeds("grep Cpus_allowed_list /proc/self/status"), status, 1, true)
  end)

  it("prints its warnings in a stock Lua", function()
    local log = support.write(support.temporary("log.csv"), "x,y,z,salinity\n0,0,1,30\n0,0,2,\n")
    local code = ("require('plume').Track.read(%q, { value = 'salinity' })"):format(log)
    assert.matches("^warning: .*dropped 1 of 2 rows", succeeds(STOCK_LUA .. quote(code) .. " 2>&1"))
  end)

  it("says what is wrong when the executable is copied alone", function()
    local status, _, errors = support.shell(("cd %s && mkdir -p a/b && cp bin/plume a/b && a/b/plume -e ''")
      :format(quote(prefix)))
    assert.equal(1, status)
    assert.matches("move the whole installed folder", errors)
  end)
end)

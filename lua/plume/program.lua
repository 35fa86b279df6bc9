-- The Lua side of the program's start: its globals, its usage, and the code that the command line names.
local bundle = require("plume.bundle")
local core = require("plume.core")
local format = require("plume.format")

local program = {}

--- Besides the types, these of the library's names are globals.
local GLOBAL_FUNCTIONS = { evaluate = true, help = true, who = true, save_script = true }

local USAGE = [=[
Usage: plume [options] [script [arguments]]

A workbench for 3-D Gaussian random fields whose anisotropy varies in space.
With no script it opens a prompt, or runs what is piped in.

Options:
  -e CODE      run a line of Lua
  -l MODULE    require a module into a global of its name; -l NAME=MODULE names it
  -i           open the prompt after the script
  --json       answer requests from another program, one line of JSON each
  --threads N  use N threads, not every core
  --quiet      show no progress and no banner
  --traceback  show the calls that led to an error
  --version    print the version
  --help       print this
  -            run standard input as the script

Bundled scripts, each with its own --help:
%s

Exit status: 0, 1 for an error, 2 for wrong usage, 130 when interrupted.]=]

--- Lua that does what the latest chunk does, for save_script.
---@type string?
local latest

--- Takes the current folder out of a search path, unless the user's own variable puts it there.
---@param path string
---@param variable string
---@return string
local function without_current_folder(path, variable)
  local asked = ";" .. (os.getenv(variable .. "_5_4") or os.getenv(variable) or "") .. ";"
  local kept = {}
  for template in path:gmatch("[^;]+") do
    if template:find("^/") or asked:find(";" .. template .. ";", 1, true) then kept[#kept + 1] = template end
  end
  return table.concat(kept, ";")
end

local lua_print = print

--- Lua's print, but for a plain table its contents and not its address.
---@param ... any
local function print_contents(...)
  local values = table.pack(...)
  for n = 1, values.n do
    if type(values[n]) == "table" then values[n] = require("plume.prompt.show").contents(values[n]) end
  end
  lua_print(table.unpack(values, 1, values.n))
end

--- Makes the files that a script reads by itself count as inputs too.
local function protect_what_lua_reads()
  local open, lines = io.open, io.lines
  local function protect(path)
    if type(path) == "string" and not path:find("\0") then core.protect_input(path) end
  end
  io.open = function(path, mode) -- luacheck: ignore 122
    if mode == nil or tostring(mode):find("^r") then protect(path) end
    return open(path, mode)
  end
  io.lines = function(path, ...) -- luacheck: ignore 122
    protect(path)
    return lines(path, ...)
  end
end

--- Loads the library and makes its names globals.
function program.start()
  package.path = without_current_folder(package.path, "LUA_PATH")
  package.cpath = without_current_folder(package.cpath, "LUA_CPATH")
  require("plume.prompt.explain")
  protect_what_lua_reads()
  _G.print, _G.plume = print_contents, require("plume")
  for name, value in pairs(_G.plume) do
    if name:find("^%u") or GLOBAL_FUNCTIONS[name] then _G[name] = value end
  end
end

function program.print_usage()
  local rows = {}
  for n, name in ipairs(bundle.modules(bundle.scripts)) do
    rows[n] = { name, bundle.opening_comment(bundle.scripts .. name .. ".lua"):match("[^\n]*") }
  end
  print(USAGE:format(format.columns(rows, nil, "  ")))
end

---@param chunk function?
---@param message string?
---@return function
local function loaded(chunk, message)
  return chunk or error(message, 0)
end

--- The chunk for -e.
---@param code string
---@return function
function program.load_code(code)
  latest = code
  return loaded(load(code, "=(command line)", "t"))
end

--- The chunk for -l. A module that is asked for by name may lie in the current folder.
---@param request string
---@return function
function program.load_module(request)
  local global, name = request:match("^(.-)=(.*)$")
  global, name = global or request, name or request
  local path = not package.searchpath(name, package.path) and package.searchpath(name, "./?.lua;./?/init.lua")
  local preload = path and ("package.preload[%q] = assert(loadfile(%q, 't')) "):format(name, path) or ""
  return program.load_code(("%s_G[%q] = require(%q)"):format(preload, global, name))
end

--- A folder does not hide a bundled script, since results often go to one of the same name.
---@param name string
---@return string
local function find_script(name)
  local kind = core.file_kind(name)
  if kind and kind ~= "folder" then return name end
  local names = bundle.modules(bundle.scripts)
  for _, known in ipairs(names) do
    if name == known or name == known .. ".lua" then return bundle.scripts .. known .. ".lua" end
  end
  local cause = kind and "this is a folder, not a script" or "no such file"
  error(("%s: %s. Bundled scripts: %s"):format(name, cause, table.concat(names, ", ")), 0)
end

--- The chunk of a file, of a bundled script or, for "-", of standard input.
---@param name string
---@return function
function program.load_script(name)
  latest = nil
  if name == "-" then return loaded(loadfile(nil, "t")) end
  local path = find_script(name)
  core.protect_input(path)
  arg[0] = path
  local words = {}
  for n, word in ipairs(arg) do words[n] = ("%q"):format(word) end
  latest = ("arg = { [0] = %q, %s }\nassert(loadfile(arg[0]))(table.unpack(arg))")
    :format(path, table.concat(words, ", "))
  return loaded(loadfile(path, "t"))
end

--- Notes that the latest chunk has succeeded, so that a script saved at the prompt starts with it.
function program.keep()
  if latest then require("plume.prompt.transcript").add({ code = latest }) end
end

--- Runs the prompt until its input ends.
---@param quiet boolean
function program.prompt(quiet)
  require("plume.prompt.session").run(quiet)
end

--- Answers the requests of --json until they end.
function program.serve()
  require("plume.prompt.requests").serve()
end

return program

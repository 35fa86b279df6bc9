-- The files that come with Plume, found from where this one lies: in the source, or under share/.
local core = require("plume.core")

local bundle = {}

--- The folder of the Lua library, with a closing slash.
bundle.library = assert(core.real_path(debug.getinfo(1, "S").source:match("^@(.*/)") or ".")) .. "/"

local share = bundle.library:match("^(.*/)lua/5%.4/plume/$")
local root = share and share .. "plume/" or bundle.library .. "../../"

--- The folder of the bundled scripts, with a closing slash.
bundle.scripts = (core.real_path(root) or root) .. "/scripts/"

--- The names of the Lua files in a folder, without the ending.
---@param folder string
---@return string[]
function bundle.modules(folder)
  local names = {}
  for _, file in ipairs(core.list_folder(folder) or {}) do names[#names + 1] = file:match("^([%w_]+)%.lua$") end
  return names
end

--- The comment that opens a Lua file, without its dashes.
---@param path string
---@return string
function bundle.opening_comment(path)
  local file <close> = io.open(path)
  if not file then return "" end
  local lines = {}
  for line in file:lines() do
    local text = line:match("^%-%- ?(.*)")
    if not text and not line:find("^#!") then break end
    lines[#lines + 1] = text
  end
  return table.concat(lines, "\n")
end

--- The path of a file of the synthetic example.
---@param name string
---@return string
function bundle.example(name)
  if type(name) ~= "string" then
    core.type_error("plume.example", "the name", 'a string such as "forecast.nc"', name)
  end
  local names = core.list_folder(root .. "data") or {}
  for _, known in ipairs(names) do
    if known == name then return assert(core.real_path(root .. "data/" .. name)) end
  end
  core.fail(('plume.example: no file "%s". The example has: %s'):format(name, table.concat(names, ", ")))
end

return bundle

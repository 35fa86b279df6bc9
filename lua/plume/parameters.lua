-- Files of θ by kind of model, in the form  return { SA = { ... }, NA = { ... } }.
local core = require("plume.core")

local parameters = {}

local MOST_INSTRUCTIONS = 1000000

--- What the file returns. It sees `math` and nothing else, and is stopped if it goes on for long.
---@param path string
---@return any
local function contents(path)
  if core.file_kind(path) ~= "file" then core.fail(path .. ": no such file") end
  local chunk, message = loadfile(path, "t", { math = setmetatable({}, { __index = math }) })
  if not chunk then core.fail(("%s: not a Lua file of parameters (%s)"):format(path, message)) end
  local thread = coroutine.create(chunk)
  debug.sethook(thread, function() error("it does not end", 0) end, "", MOST_INSTRUCTIONS)
  local ok, result = coroutine.resume(thread)
  if not ok then core.fail(("%s: may hold only numbers and arithmetic (%s)"):format(path, tostring(result))) end
  return result
end

--- The file's models on a grid, by kind. Each of `kinds` must be there; of the others, any may be.
---@param path string
---@param grid userdata
---@param kinds string[]
---@param scheme string
---@return table<string, userdata>
function parameters.models(path, grid, kinds, scheme)
  local thetas, models = contents(path), {}
  for _, kind in ipairs(kinds) do
    if type(thetas) ~= "table" or thetas[kind] == nil then
      core.fail(("%s: no parameters for %s; expected return { %s = { ... } }"):format(path, kind, kind))
    end
  end
  for _, kind in ipairs({ "SI", "SA", "NA" }) do
    if thetas[kind] ~= nil then
      local ok, model = pcall(core.Model, grid, kind, { theta = thetas[kind], scheme = scheme })
      if not ok then core.fail(("%s: %s"):format(path, model:match("Model: (.*)") or model)) end
      models[kind] = model
    end
  end
  return models
end

return parameters

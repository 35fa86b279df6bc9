-- Files of θ by kind of model, in the form  return { SA = { ... }, NA = { ... } }.
local core = require("plume.core")

local parameters = {}

local MOST_INSTRUCTIONS, MOST_BYTES = 1000000, 1 << 19

--- Lua text that holds no strings, with its comments taken out as Lua finds them: from left to right, so that `---[[`
--- is a line's comment. Line ends stay, for the line numbers in messages, and so does a block that is never closed.
---@param text string
---@return string
local function without_comments(text)
  local parts, from = {}, 1
  while true do
    local start = text:find("--", from, true)
    if not start then break end
    local level = text:match("^%[(=*)%[", start + 2)
    local last = level and select(2, text:find("]" .. level .. "]", start, true))
    if level and not last then break end
    last = last or select(2, text:find("^[^\r\n]*", start))
    parts[#parts + 1] = text:sub(from, start - 1) .. " " .. text:sub(start, last):gsub("[^\r\n]+", "")
    from = last + 1
  end
  return table.concat(parts) .. text:sub(from)
end

--- What the file returns. It sees a part of `math` and nothing else, and is stopped if it goes on for long. A string
--- would bring its methods along, so all that can make one is refused.
---@param path string
---@return any
local function contents(path)
  if core.file_kind(path) ~= "file" then core.fail(path .. ": no such file") end
  core.protect_input(path)
  local file <close>, reason = io.open(core.expand_path(path), "rb")
  if not file then core.fail(reason) end
  local text = without_comments((file:read(MOST_BYTES) or ""):gsub("^\239\187\191", ""))
  if text:find("[\"':]") or text:find("%[[%[=]") or text:find("..", 1, true) or file:read(0) then
    core.fail(path .. ": not a file of parameters, which may hold only numbers and arithmetic")
  end
  local chunk, message = load(text, "@" .. path, "t", { math = { log = math.log, exp = math.exp, sqrt = math.sqrt,
    sin = math.sin, cos = math.cos, pi = math.pi, huge = math.huge } })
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

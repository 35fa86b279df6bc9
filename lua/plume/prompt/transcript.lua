-- The code that has succeeded in this session, and the script that it makes.
local core = require("plume.core")
local lexer = require("plume.prompt.lexer")

local transcript = {}

--- Calls that are about the session and not part of its work.
local LEFT_OUT = { help = true, who = true, save_script = true }

---@class Step
---@field code string
---@field is_expression boolean?
---@field has_value boolean? it gave something, which went into `_`
---@field silent boolean?

---@type Step[]
local steps = {}

---@param step Step
function transcript.add(step)
  local tokens = lexer.tokens(step.code)
  local first = tokens[1] and tokens[tokens[1].text == "plume" and #tokens > 2 and 3 or 1]
  if step.code:find("%S") and not (step.is_expression and LEFT_OUT[first.text]) then steps[#steps + 1] = step end
end

---@param code string
---@return boolean
local function mentions_last_value(code)
  for _, token in ipairs(lexer.tokens(code)) do
    if token.text == "_" then return true end
  end
  return false
end

--- A step as a statement, since a bare expression is not one.
---@param step Step
---@param keep boolean whether a later step reads its value as `_`
---@return string
local function as_statement(step, keep)
  local code = step.code
  if step.has_value then
    local tokens = lexer.tokens(code)
    local expression, comment = code:sub(1, tokens[#tokens].last), code:sub(tokens[#tokens].last + 1)
    if step.silent then return "_ = " .. code end
    if keep then return ("_ = %s\nprint(_)"):format(code) end
    return ("print(%s)%s"):format(expression, comment)
  end
  -- Lua would read a line that starts with a bracket as a call of the line before.
  return code:find("^%(") and ";" .. code or code
end

---@param path string
local function save(_, path)
  if type(path) ~= "string" then core.type_error("save_script", "the path", 'a string such as "x.lua"', path) end
  require("plume.extension").check(path, { "Lua", "plain text" }, "a script is Lua, so use .lua")
  if #steps == 0 then core.fail("save_script: nothing has been run at the prompt yet") end
  local lines, wanted = {}, false
  for n = #steps, 1, -1 do
    lines[n] = as_statement(steps[n], wanted)
    wanted = wanted and not steps[n].has_value or mentions_last_value(steps[n].code)
  end
  core.write_file(path, table.concat(lines, "\n") .. "\n")
end

--- Writes the script.
---@param path string
---@param options? { overwrite: boolean? }
function transcript.save(path, options)
  require("plume.overwrite").writer("save_script", save)(nil, path, options)
end

return transcript

-- Takes what was typed or pasted apart into statements, each of which is run and printed by itself.
local lexer = require("plume.prompt.lexer")

local statement = {}

---@class Statement
---@field code string Lua that does the same in a script
---@field chunk function
---@field is_expression boolean
---@field closes boolean? it has a `<close>` variable, which cannot last
---@field silent boolean? it ended with a semicolon, so its value is not printed

local BLOCK_DEPTH = { ["do"] = 1, ["if"] = 1, ["function"] = 1, ["repeat"] = 1, ["end"] = -1, ["until"] = -1 }

--- The declaration after a `local` as the start of an assignment, and its last token. Gives nothing for a
--- variable that is to be closed, which cannot last.
---@param tokens Token[]
---@param at integer the `local`
---@return string?, Token?
local function as_assignment(tokens, at)
  if tokens[at + 1].text == "function" then return "function", tokens[at + 1] end
  local names = {}
  repeat
    names[#names + 1] = tokens[at + 1].text
    at = at + 2
    if tokens[at] and tokens[at].text == "<" then
      if tokens[at + 1].text == "close" then return nil end
      at = at + 3
    end
  until not tokens[at] or tokens[at].text ~= ","
  local assigned = tokens[at] and tokens[at].text == "="
  return table.concat(names, ", ") .. (assigned and "" or " = nil"), tokens[at - 1]
end

--- Valid Lua with its outermost locals made globals, since a local would end with its statement.
---@param code string
---@return string code, boolean closes
local function without_locals(code)
  local tokens, pieces, from, depth, closes = lexer.tokens(code), {}, 1, 0, false
  for n, token in ipairs(tokens) do
    depth = depth + (BLOCK_DEPTH[token.text] or 0)
    if depth == 0 and token.text == "local" then
      local assignment, last = as_assignment(tokens, n)
      if assignment then
        pieces[#pieces + 1] = code:sub(from, token.first - 1) .. assignment
        from = last.last + 1
      else
        closes = true
      end
    end
  end
  return table.concat(pieces) .. code:sub(from), closes
end

--- The closing line end makes an open quote an error, and not a line to be continued.
---@param code string
---@return function?, string?
local function compile(code)
  return load(code .. "\n", "=prompt", "t")
end

---@param message string
---@return boolean
local function is_unfinished(message)
  return message:sub(-5) == "<eof>"
end

--- Gives a statement, or nil and a message; or only nil if more must follow.
---@param code string
---@return Statement?, string?
local function parse(code)
  code = code:match("^%s*(.-)%s*$")
  local expression = code:match("^return%f[^%w_]%s*(.*)") or code:match("^=%s*(.*)") or code
  local chunk, as_expression = compile("return " .. expression)
  if chunk and lexer.tokens(expression)[1] then return { code = expression, chunk = chunk, is_expression = true } end
  local valid, as_statement = compile(code)
  if valid then
    local lasting, closes = without_locals(code)
    return { code = lasting, chunk = compile(lasting) or valid, is_expression = false, closes = closes }
  end
  if is_unfinished(as_statement) or as_expression and is_unfinished(as_expression) then return nil end
  local meant_as_expression = as_statement:find("syntax error near") or not code:find("^[%a_]")
  local message = meant_as_expression and as_expression and not as_expression:find("<eof> expected") and as_expression
    or as_statement
  local advice = require("plume.prompt.hints").for_syntax(code)
  return nil, advice and message .. "; " .. advice or message
end

--- Tokens that can only carry on the line before them, as in a chain of methods.
local CARRIES_ON = {}
for text in (": . .. + - * / % ^ < > <= >= == ~= , and or"):gmatch("%S+") do CARRIES_ON[text] = true end

--- The first statement of a text, and the rest. Gives nil and a message for a mistake, and only nil if the
--- statement is unfinished.
---@param text string
---@return Statement?, string?
function statement.first(text)
  local tokens = lexer.tokens(text)
  for n, token in ipairs(tokens) do
    local following = tokens[n + 1]
    local line_end = following and text:sub(token.last + 1, following.first - 1):match("^[^\n]*\n")
    if token.text == ";" or line_end and not CARRIES_ON[following.text] and not line_end:find("%-%-%[=*%[") then
      local last = token.last + (line_end and token.text ~= ";" and #line_end or 0)
      local found, message = parse(text:sub(1, token.text == ";" and last - 1 or last))
      if found then
        found.silent = token.text == ";"
        return found, text:sub(last + 1)
      end
      if message then return nil, message end
    end
  end
  local found, message = parse(text)
  return found, found and "" or message
end

--- Whether the last statement of a text needs more lines.
---@param text string
---@return boolean
function statement.is_unfinished(text)
  local found, rest = true, text
  while found and rest:find("%S") do found, rest = statement.first(rest) end
  return not rest
end

return statement

-- Cuts Lua into tokens, even where it is unfinished.
local lexer = {}

---@class Token
---@field kind "name"|"keyword"|"number"|"string"|"comment"|"symbol"
---@field text string
---@field first integer
---@field last integer
---@field open boolean? a string or a comment that the text ends in

--- Lua's reserved words, as a set.
lexer.keywords = {}
for word in ([[and break do else elseif end false for function goto if in local nil not or repeat return then
  true until while]]):gmatch("%a+") do
  lexer.keywords[word] = true
end

---@param text string
---@param first integer
---@return integer? last
local function end_of_quoted(text, first)
  local quote, at = text:sub(first, first), first + 1
  while true do
    at = text:find("[\\" .. quote .. "]", at)
    if not at or text:sub(at, at) == quote then return at end
    at = at + 2
  end
end

--- The kind and the end of the token at `first`. A string or comment that is still open has no end.
---@param text string
---@param first integer
---@return string kind, integer? last
local function scan(text, first)
  local dashes, level = text:match("^(%-?%-?)%[(=*)%[", first)
  if level and dashes ~= "-" then
    return dashes == "" and "string" or "comment", select(2, text:find("]" .. level .. "]", first, true))
  end
  if text:find("^%-%-", first) then return "comment", text:find("\n", first, true) end
  if text:find("^[\"']", first) then return "string", end_of_quoted(text, first) end
  local word = text:match("^[%a_][%w_]*", first)
  if word then return lexer.keywords[word] and "keyword" or "name", first + #word - 1 end
  local number = text:match("^%.?%d[%w.]*", first)
  if number then return "number", first + #number - 1 end
  local symbol = text:match("^%.%.%.?", first) or text:match("^[=~<>]=", first) or text:match("^::", first)
  return "symbol", first + (symbol and #symbol - 1 or 0)
end

--- The tokens, without the comments; and whether the text ends inside one.
---@param text string
---@return Token[], boolean
function lexer.tokens(text)
  local tokens, first = {}, text:find("%S")
  while first do
    local kind, last = scan(text, first)
    if kind == "comment" and not last then return tokens, true end
    if kind ~= "comment" then
      tokens[#tokens + 1] = { kind = kind, text = text:sub(first, last), first = first, last = last or #text,
        open = not last }
    end
    first = last and text:find("%S", last + 1)
  end
  return tokens, false
end

return lexer

-- The variables that the manual's examples share, which data/setting.lua makes.
local bundle = require("plume.bundle")
local lexer = require("plume.prompt.lexer")

local setting = {}

--- The line that makes them.
setting.call = 'dofile(plume.example("setting.lua"))'

do
  local file <close> = assert(io.open(bundle.example("setting.lua")))
  --- The code that this line runs.
  setting.code = file:read("a")
end

--- What a reader is told of them, in Markdown.
setting.text = ([[The examples share these synthetic data. `%s` makes them,
and replaces any variables of yours that have their names. In an example, `-->` gives what a line prints, with numbers
rounded.]]):format(setting.call)

--- Their names, as a set.
---@type table<string, true>
setting.names = {}
for name in ("\n" .. setting.code):gmatch("\n([%w_]+) =") do setting.names[name] = true end

--- An example that runs by itself: it starts with that line if it reads one of the variables.
---@param example string
---@return string
function setting.complete(example)
  local tokens = lexer.tokens(example)
  local function text(n) return tokens[n] and tokens[n].text end
  for n, token in ipairs(tokens) do
    if setting.names[token.text] and text(n - 1) ~= "." and text(n - 1) ~= ":" and text(n + 1) ~= "=" then
      return setting.call .. '    -- once; see help "setting"\n' .. example
    end
  end
  return example
end

return setting

-- The one way for a bundled script to read its arguments: argparse, with Plume's exit statuses.
--
--   local parser = cli.parser()
--   parser:option("--trials", "fits a cell", "100"):convert(cli.whole(1))
--   parser:option("--model", "which to fit", "SI,SA"):convert(cli.list(cli.choice({ "SI", "SA", "NA" })))
--   parser:option("--out", "folder for the results"):argname("DIR"):count(1)
--   local options = parser:parse()
--   local out = cli.folder(options.out)
--
-- parser:error(message) reports wrong usage that only the script can see.
local argparse = require("argparse")
local bundle = require("plume.bundle")
local core = require("plume.core")

local cli = {}

--- Turns a word into a value, or gives nil and a message.
---@alias Converter fun(text: string): any, string?

--- A finite number.
---@param text string
---@return number?, string?
function cli.number(text)
  local value = tonumber(text)
  if value and math.abs(value) < math.huge then return value end
  return nil, ('"%s" is not a number'):format(text)
end

--- A number above 0.
---@param text string
---@return number?, string?
function cli.positive(text)
  local value = cli.number(text)
  if value and value > 0 then return value end
  return nil, ('"%s" is not a number above 0'):format(text)
end

--- A number that is 0 or more.
---@param text string
---@return number?, string?
function cli.not_negative(text)
  local value = cli.number(text)
  if value and value >= 0 then return value end
  return nil, ('"%s" is not a number of 0 or more'):format(text)
end

--- Fit's penalty: a number that is 0 or more, or "auto".
---@param text string
---@return number|string|nil, string?
function cli.penalty(text)
  local value = text == "auto" and text or cli.not_negative(text)
  if value then return value end
  return nil, ('"%s" is neither auto nor a number of 0 or more'):format(text)
end

--- A converter for whole numbers within limits.
---@param least integer
---@param most? integer
---@return Converter
function cli.whole(least, most)
  local limits = most and ("from %d to %d"):format(least, most) or ("of %d or more"):format(least)
  return function(text)
    local value = tonumber(text) and math.tointeger(tonumber(text))
    if value and value >= least and value <= (most or math.maxinteger) then return value end
    return nil, ('"%s" is not a whole number %s'):format(text, limits)
  end
end

--- A converter for one of some words.
---@param words string[]
---@return Converter
function cli.choice(words)
  return function(text)
    for _, word in ipairs(words) do
      if word == text then return word end
    end
    return nil, ('"%s" is not one of %s'):format(text, table.concat(words, ", "))
  end
end

--- A converter for items between commas, which stay text unless `convert` is given.
---@param convert? Converter
---@param length? integer how many there must be
---@return Converter
function cli.list(convert, length)
  return function(text)
    local values = {}
    for item in (text .. ","):gmatch("%s*(.-)%s*,") do
      if item == "" then return nil, ('"%s" has an empty item'):format(text) end
      local value, message = (convert or tostring)(item)
      if value == nil then return nil, message end
      values[#values + 1] = value
    end
    if length and #values ~= length then return nil, ('"%s" must have %d items'):format(text, length) end
    return values
  end
end

--- Makes a folder for results, with its parents, and gives its path without a closing slash. What it
--- already holds is left alone.
---@param path string
---@return string
function cli.folder(path)
  core.make_folder(path)
  return (core.expand_path(path):gsub("(.)/+$", "%1"))
end

--- Refuses now a name under which a table could not be written after the work.
---@param path? string
function cli.check_table(path)
  if not path then return end
  require("plume.csv").check_name(path)
  core.check_write(path)
end

--- Whether the script was given --overwrite.
cli.overwrite = false

--- Shows how far a task has come; `done == total` ends it.
---@type fun(task: string, done: number, total: number, detail?: string)
cli.progress = core.progress

--- Ctrl-C makes a fit return its best model so far, which a script must not save as a result.
---@param fit userdata
---@return userdata fit
function cli.exit_if_interrupted(fit)
  if fit.reason ~= "interrupted" then return fit end
  io.stderr:write("plume: interrupted\n")
  os.exit(130, true)
end

--- Protects the files that an option's value names, before they are read.
---@param value any
local function protect(value)
  if type(value) == "string" then core.protect_input(value) end
  for _, item in ipairs(type(value) == "table" and value or {}) do protect(item) end
end

--- argparse takes a negative number for an option, unless "=" joins it to its own.
---@param words string[]
---@return string[]
local function with_negatives_joined(words)
  local joined = {}
  for _, word in ipairs(words) do
    if word:find("^%-[%d.]") and (joined[#joined] or ""):find("^%-%-[^=]+$") then
      word = table.remove(joined) .. "=" .. word
    end
    joined[#joined + 1] = word
  end
  return joined
end

--- A parser for the running script, described by the comment that opens it. It has --help, --quiet and
--- --threads, and exits with 2 on wrong usage. With --out comes --overwrite, and a file that any other option names
--- is an input.
---@return table
function cli.parser()
  local name = "plume " .. arg[0]:match("([^/]*)$"):gsub("%.lua$", "")
  local parser = argparse(name, bundle.opening_comment(arg[0])):help_max_width(110):usage_max_width(110)
  parser:flag("--quiet", "Show no progress."):action(function(options)
    options.quiet = true
    local host = package.loaded["plume.host"]
    if host then host.silence() end
  end)
  parser:option("--threads", "How many threads to use."):argname("N"):convert(cli.whole(1, 1024))
    :action(function(options, _, count) options.threads = core.threads(count) end)
  local option, parse = parser.option, parser.parse
  function parser.option(_, flag, ...)
    local added = option(parser, flag, ...)
    if flag == "--out" then parser:flag("--overwrite", "Let --out replace files that would be protected.") end
    return added
  end
  function parser.parse(_, words)
    local options = parse(parser, with_negatives_joined(words or arg))
    for key, value in pairs(options) do protect(key ~= "out" and value) end
    cli.overwrite = options.overwrite or false
    core.allow_overwrite(cli.overwrite)
    return options
  end
  function parser.error(_, message)
    local text = message:gsub("\nDid you mean (.*)%?", " (did you mean %1?)"):gsub("%c", " ")
    io.stderr:write(("%s: %s; see %s --help\n"):format(name, text, name))
    os.exit(2, true)
  end
  return parser
end

--- Text as one word of a shell command.
---@param text string
---@return string
function cli.quote(text)
  return text:find("^[%w_.,/+-]+$") and text or "'" .. text:gsub("'", [['\'']]) .. "'"
end

return cli

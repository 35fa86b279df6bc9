-- The prompt: reads, runs and prints until the input ends.
local core = require("plume.core")
local host = require("plume.host")
local show = require("plume.prompt.show")
local statement = require("plume.prompt.statement")
local transcript = require("plume.prompt.transcript")

local session = {}

local BANNER = [[
Plume %s: Gaussian random fields in 3-D, at a Lua prompt.
Type help() to begin, or ?Fit for one name. Tab completes, Ctrl-C interrupts, Ctrl-D leaves.
]]

local EINTR = 4
local FAREWELLS = { exit = true, quit = true, ["exit()"] = true, ["quit()"] = true, ["q()"] = true }

--- Reads the history and gives the path of its file, or nil where none can be kept.
---@return string?
local function open_history()
  local state, home = os.getenv("XDG_STATE_HOME"), os.getenv("HOME")
  if not (state and state:find("^/")) then state = home and home:find("^/") and home .. "/.local/state" end
  if not state then return nil end
  local path = state .. "/plume/history"
  if pcall(core.make_folder, state .. "/plume") and host.open_history(path) then return path end
  core.warn(("the history will not be kept, because %s cannot be written"):format(path))
end

--- A line's number is of use only in a statement of several.
---@param message string
---@param code string
local function complain(message, code)
  host.complain(code:find("%S%s*\n%s*%S") and message or (message:gsub("^prompt:%d+: ", "")))
end

--- Runs a statement and prints its values. Gives false if what follows it should not be run.
---@param current Statement
---@return boolean
local function run(current)
  if current.closes then core.warn("a <close> variable is closed when its line ends, so it does not last") end
  local values
  local failure, pressed = host.run(function() values = table.pack(current.chunk()) end)
  if not failure then
    transcript.add({ code = current.code, is_expression = current.is_expression, silent = current.silent,
      has_value = values.n > 0 })
    if values.n > 0 then rawset(_G, "_", values[1]) end
    if values.n > 0 and not current.silent then
      failure = host.run(show.print, current.code, table.unpack(values, 1, values.n))
    end
  end
  if failure then complain(failure, current.code) end
  if pressed and not failure then core.warn("interrupted; a fit keeps the best model that it had found") end
  return not failure and not pressed
end

--- Runs the whole statements in a text, up to the first that fails. Gives the unfinished rest, if any.
---@param text string
---@return string?
local function run_all(text)
  while text:find("%S") do
    local current, rest = statement.first(text)
    if not current and not rest then return text end
    if not current then return complain(rest, text) end
    if not run(current) then return nil end
    text = rest
  end
end

--- "?Fit" and "Fit?" ask for help, and so do "help" and "field:mean" without their brackets.
---@param line string
---@return boolean asked
local function answer_question(line)
  local subject = line:match("^%s*%?+%s*(.-)%s*$") or line:match("^%s*([%w_.:]+)%?+%s*$")
    or line:match("^%s*([%w_.]+:[%w_]+)%s*$") or line:match("^%s*help%s*$") and ""
  if not subject then return false end
  local failure = host.run(function() require("plume.help").about_text(subject) end)
  if failure then complain(failure, line) end
  return true
end

---@param line string
---@return boolean
local function is_farewell(line)
  return FAREWELLS[line:match("^%s*(.-)%s*$")] and rawget(_G, line:match("%a+")) == nil
end

--- A line from a pipe or a file; false after Ctrl-C, and nil at the end.
---@return string|false|nil
local function read_plain()
  io.stdout:flush()
  local line, _, cause = io.stdin:read("l")
  return cause ~= EINTR and line
end

--- Gives a function that reads a line, given the unfinished text before it, and one that remembers an entry.
---@return fun(pending: string?): string|false|nil
---@return fun(entry: string)
local function open_input()
  if not host.at_terminal() then return read_plain, function() end end
  local history = open_history()
  local function read(pending)
    local line = host.read_line(pending and "  ...> " or "plume> ", function(text)
      return require("plume.prompt.complete")((pending and pending .. "\n" or "") .. text)
    end)
    -- Ctrl-D in the middle of a statement drops that, and not the session.
    if line == nil and pending then return false end
    return line
  end
  return read, function(entry) host.remember(entry, history) end
end

---@param quiet boolean
function session.run(quiet)
  if not quiet then (host.at_terminal() and io.stdout or io.stderr):write(BANNER:format(core.version)) end
  local read, remember = open_input()
  local pending, typed
  while true do
    local line = read(pending)
    if line == nil or line and not pending and is_farewell(line) then break end
    if not line then
      pending = nil
    elseif pending or line:find("%S") then
      local text = pending and pending .. "\n" .. line or line
      typed = pending and typed .. "\n" .. line or line
      -- An entry is remembered before it runs, in case it never returns.
      if not statement.is_unfinished(text) then remember((typed:gsub("%s+$", ""))) end
      if pending or not answer_question(line) then pending = run_all(text) end
    end
  end
  if pending then host.complain("the input ended inside an unfinished statement") end
end

return session

-- A real terminal for the specs: a shell in a tmux server of its own. Every wait polls for what it expects.
local support = require("support")
local quote = support.quote

local Terminal = {}
Terminal.__index = Terminal

local PATIENCE = 120

function Terminal:tmux(...)
  local words = { "tmux -u -f /dev/null -S", quote(self.folder .. ".socket") }
  for _, word in ipairs({ ... }) do words[#words + 1] = quote(word) end
  local status, output, errors = support.shell(table.concat(words, " "))
  assert(status == 0, errors)
  return output
end

--- A shell whose home and current folder are a new temporary one, with the program on its path.
function Terminal.open()
  local self = setmetatable({ folder = support.folder() }, Terminal)
  self:tmux("new-session", "-d", "-x", "100", "-y", "50", "-c", self.folder, "env", "-u", "XDG_STATE_HOME", "-u",
    "NO_COLOR", "-u", "INPUTRC", "-u", "ENV", "HOME=" .. self.folder, "LC_ALL=C.UTF-8", "PS1=shell$ ",
    "PATH=" .. support.program:match("^(.*)/") .. ":" .. os.getenv("PATH"), "sh")
  self:expect("shell%$$")
  return self
end

function Terminal:close()
  self:tmux("kill-session")
end

--- All that the terminal has shown since it was last cleared; with `colours`, its escape codes too.
function Terminal:screen(colours)
  return (self:tmux("capture-pane", colours and "-pJe" or "-pJ", "-S", "-"):gsub(" +\n", "\n"):gsub("%s+$", ""))
end

--- Waits until the screen matches a pattern, and gives the match.
function Terminal:expect(pattern)
  local deadline = plume.clock() + PATIENCE
  while true do
    local screen = self:screen()
    if screen:find(pattern) then return screen:match(pattern) end
    if plume.clock() > deadline then error(("expected %q on the screen:\n%s"):format(pattern, screen), 2) end
    os.execute("sleep 0.02")
  end
end

--- Presses keys, in tmux's names.
function Terminal:press(...)
  self:tmux("send-keys", ...)
end

function Terminal:type(text)
  self:tmux("send-keys", "-l", "--", text)
end

function Terminal:enter(line)
  self:type(line .. "\r")
end

--- Pastes text, marked as a paste unless `unmarked`.
function Terminal:paste(text, unmarked)
  self:tmux("set-buffer", "--", text)
  self:tmux("paste-buffer", unmarked and "-d" or "-dp")
end

--- Empties the screen, while the prompt waits.
function Terminal:clear()
  self:press("C-l")
  local deadline = plume.clock() + PATIENCE
  repeat self:tmux("clear-history") until self:screen() == "plume>" or plume.clock() > deadline
end

--- Starts the prompt, with a command if one is given.
function Terminal:start(command)
  self:enter(command or "plume")
  self:expect("\nplume>$")
end

--- Types a line at the prompt, and gives what it prints.
function Terminal:ask(line)
  self:clear()
  self:enter(line)
  return (self:expect("^plume> [^\n]*(.*)\nplume>$"):sub(2))
end

return Terminal

-- What the specs of tracks share.
local support = require("support")

local track_support = {}

--- One key of every row; false where a row lacks it.
function track_support.column(track, key)
  local values = {}
  for n, row in ipairs(track) do values[n] = row[key] or false end
  return values
end

--- Runs Lua code in a program of its own, after some shell commands; returns as support.shell does.
function track_support.run(code, before)
  local script = support.write(support.temporary("script.lua"), code)
  return support.shell(("%s %s %s"):format(before or "", support.quote(support.program), support.quote(script)))
end

return track_support

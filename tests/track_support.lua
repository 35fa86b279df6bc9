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

--- Writes a file of these lines, and returns its path.
function track_support.file(name, lines)
  return support.write(support.temporary(name), table.concat(lines, "\n") .. "\n")
end

--- Reads the salinity from a path or a list of them.
function track_support.read(path, options)
  options = options or {}
  options.value = options.value or "salinity"
  return Track.read(path, options)
end

--- What reading the salinity prints on standard error.
function track_support.warnings(path, before)
  return select(3, track_support.run(("Track.read(%q, { value = 'salinity' })"):format(path), before))
end

--- The same with more options, which are Lua code.
function track_support.warnings_with(path, options)
  return select(3, track_support.run(("Track.read(%q, { value = 'salinity', %s })"):format(path, options)))
end

return track_support

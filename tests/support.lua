-- What the specs share.
local support = {}

--- Text as one word of a shell command.
function support.quote(text)
  return "'" .. text:gsub("'", [['\'']]) .. "'"
end

--- The program under test, which is the one that runs the spec.
support.program = require("plume.core").program()

local folder
--- A path in a temporary folder, which goes when the run ends.
function support.temporary(name)
  if not folder then
    local pipe <close> = assert(io.popen("mktemp -d"))
    folder = pipe:read("l")
  end
  return folder .. "/" .. name
end

function support.clean_up()
  if folder then os.execute("rm -rf " .. support.quote(folder)) end
end

function support.read(path)
  local file <close> = assert(io.open(path, "rb"))
  return file:read("a")
end

--- What a pattern captures of a text. That it matches is asserted, so that no comparison is made with nothing.
function support.captures(text, pattern)
  if not text:find(pattern) then error(("nothing matches %q"):format(pattern), 2) end
  return text:match(pattern)
end

--- The Lua blocks of a Markdown page, as one script. There must be some.
function support.code_of(path)
  local blocks = {}
  for block in support.read(path):gmatch("```lua\n(.-)```") do blocks[#blocks + 1] = block end
  assert(#blocks > 0, path .. " has no Lua blocks")
  return table.concat(blocks)
end

function support.write(path, text)
  local file <close> = assert(io.open(path, "wb"))
  assert(file:write(text))
  return path
end

--- Runs a shell command; returns its exit status, standard output and standard error.
function support.shell(command)
  local errors = support.temporary("stderr")
  local pipe = assert(io.popen("(" .. command .. ") </dev/null 2>" .. support.quote(errors)))
  local output = pipe:read("a")
  local _, how, status = pipe:close()
  return how == "signal" and 128 + status or status, output, support.read(errors)
end

--- Runs the program with these arguments; returns as `shell` does.
function support.plume(...)
  local words = { support.quote(support.program) }
  for _, word in ipairs({ ... }) do words[#words + 1] = support.quote(word) end
  return support.shell(table.concat(words, " "))
end

local folders = 0
--- A new empty folder.
function support.folder()
  folders = folders + 1
  local path = support.temporary("folder" .. folders)
  require("plume.core").make_folder(path)
  return path
end

--- Runs a shell command in a folder, with the program on the path as `plume`; returns as `shell` does.
function support.shell_in(path, command)
  return support.shell(("cd %s && PATH=%s:$PATH && %s")
    :format(support.quote(path), support.quote(support.program:match("^(.*)/")), command))
end

--- Pipes lines to the prompt, in a folder or else a new one; returns its standard output and error.
function support.prompt(lines, path)
  local input = support.write(support.temporary("typed"), lines)
  local status, output, errors = support.shell_in(path or support.folder(), "plume -q -i <" .. support.quote(input))
  assert(status == 0, errors)
  return output, errors
end

--- The path of a real file, such as "ocean/nemo.nc". These files are not part of the project.
function support.real(name)
  return (os.getenv("PLUME_TEST_DATA") or "../shared") .. "/data/" .. name
end

--- Busted's `it` where the real files are present, else its `pending`, which reports a skip.
function support.with_real_data(it, pending)
  local file <close> = io.open(support.real("README.md"))
  return file and it or function(name) pending(name .. " (skipped: no real data in $PLUME_TEST_DATA)") end
end

--- Asserts |actual - expected| <= tolerance * |expected|, for numbers or lists. NaN matches only NaN.
--- With `floor`, magnitudes below it count as `floor`.
function support.close(expected, actual, tolerance, floor)
  if type(expected) == "number" then expected, actual = { expected }, { actual } end
  if #expected ~= #actual then error(("expected %d values, got %d"):format(#expected, #actual), 2) end
  for n, want in ipairs(expected) do
    local got = actual[n]
    local same = want == got or (want ~= want and got ~= got)
      or math.abs(got - want) <= tolerance * math.max(math.abs(want), floor or 0)
    if not same then error(("value %d: expected %.15g, got %.15g"):format(n, want, got), 2) end
  end
end

--- Asserts that `action` raises an error whose message holds `text`.
function support.fails(text, action, ...)
  local ok, message = pcall(action, ...)
  if ok then error("expected an error with: " .. text, 2) end
  if not tostring(message):find(text, 1, true) then
    error(("expected an error with: %s\ngot: %s"):format(text, message), 2)
  end
end

return support

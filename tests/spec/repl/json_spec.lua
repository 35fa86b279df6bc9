local json = require("dkjson")
local support = require("support")

local INTERRUPT = 'io.popen("kill -INT " .. io.open("/proc/self/stat"):read("n")):close() '

--- The replies to some lines. Each that is no table is code; { text } is sent as it is.
local function ask(lines, options)
  local folder, replies = support.folder(), {}
  for n, line in ipairs(lines) do lines[n] = type(line) == "table" and line[1] or json.encode({ code = line }) end
  support.write(folder .. "/requests", table.concat(lines, "\n"))
  local status, output, errors = support.shell_in(folder, ("plume --json %s < requests"):format(options or ""))
  assert.equal(0, status, errors)
  assert.truthy(utf8.len(output))
  for line in output:gmatch("(.-)\n") do replies[#replies + 1] = assert(json.decode(line, 1, "NULL"), line) end
  assert.equal(#lines, #replies)
  return replies, errors
end

describe("plume --json", function()
  it("keeps variables, gives values as the prompt does, and sends an id back", function()
    local replies = ask({ { '{"id": "a", "code": "local x = 2"}' }, "y = 1\nx + y, nil, 0/0, 1/0, {1, {a = true}}, {}",
      "1652253956.297054, 0.1 + 0.2", "return x" })
    assert.same({ id = "a", ok = true, values = {}, output = "", warnings = {} }, replies[1])
    assert.same({ 3, "NULL", "NULL", "NULL", { 1, { a = true } }, {} }, replies[2].values)
    assert.same({ 1652253956.297054, 0.1 + 0.2 }, replies[3].values)
    assert.same({ 2 }, replies[4].values)
  end)

  it("gives an object as its properties", function()
    local values = ask({ "Field(Grid{ cells = {3, 2, 1}, x = {0, 3}, y = {0, 2}, z = {0, 1} }, 1), "
      .. "Path{ {0, 0, 1}, {90, 0, 1} }, "
      .. "Path.together{ Path{ {0, 0, 1}, {9, 0, 1} }, Path{ {0, 50, 1}, {6, 50, 1} } }" })[1].values
    assert.same({ 9, 6 }, { values[3][1].length, values[3][2].length })
    assert.same({ 3, 2, 1 }, values[1].grid.cells)
    assert.same({ 90, 1, 90 }, { values[2].length, values[2].minutes, values[2].waypoints[2].x })
  end)

  it("lets nothing but replies reach standard output, and no code read a request", function()
    local replies, errors = ask({ 'print(1) io.write("2") io.stdout:write("3"):flush() os.execute("echo 4; cat")',
      'io.read("a")', 'require("plume.core").warn("careful") plume.plot{ {x = {1, 2}, y = {1, 2}}, title = "line" }',
      'setmetatable({}, { __gc = function() print("late") end }); os.exit()' }, "-e 'print(\"early\")'")
    assert.equal("1\n234\n", replies[1].output)
    assert.same({ "" }, replies[2].values)
    assert.same({ "careful" }, replies[3].warnings)
    assert.matches("line", replies[3].output)
    assert.matches("early", errors)
  end)

  it("names the kind of each error, and goes on", function()
    local replies, kinds = ask({ "x = 1", { "{" }, { "[1]" }, { "null" }, { '{"code": 1, "id": 7}' },
      { '{"code": "1"} 2' }, { ("["):rep(300000) }, "x = 2\nx = = 3", "if x then", "error({})", "table = 1",
      INTERRUPT .. "while true do pcall(function() while true do end end) end", "x" }), {}
    for n = 2, #replies - 1 do kinds[n - 1] = replies[n].ok == false and replies[n].error and replies[n].kind end
    assert.same({ "request", "request", "request", "request", "request", "request", "syntax", "syntax", "runtime",
      "runtime", "interrupted" }, kinds)
    assert.same({ 7, { 1 } }, { replies[5].id, replies[#replies].values })
  end)

  it("is not harmed by cycles, huge values or bytes that are not UTF-8", function()
    local replies = ask({ "t = {} t.t = t; t", "t = 1 for _ = 1, 60 do t = {t, t} end; t",
      "t = {} for _ = 1, 1e5 do t = {t} end; t", [[io.write("\200"); "a\255\0é", { ["\237\160\128"] = print }]],
      [[error("\255", 0)]], 'io.write(("x"):rep(5e6));' })
    assert.same({ { t = "<cycle>" } }, replies[1].values)
    assert.same({ "value", "value" }, { replies[2].kind, replies[3].kind })
    assert.same({ "a\u{FFFD}\0é", { [("\u{FFFD}"):rep(3)] = "<function>" } }, replies[4].values)
    assert.same({ "\u{FFFD}", "\u{FFFD}" }, { replies[4].output, replies[5].error:sub(-3) })
    assert.matches("cut to 4194304 of its 5000000 bytes", replies[6].warnings[1])
  end)

  it("ignores Ctrl-C between requests, even inside a line", function()
    local _, output = support.shell_in(support.folder(), [[
      mkfifo in out; plume --json < in > out & exec 3> in 4< out
      echo '{"code": "1"}' >&3; read -r first <&4
      printf '{"code"' >&3; sleep 0.1; kill -INT $!; sleep 0.1; echo ': "2"}' >&3; exec 3>&-; cat <&4]])
    assert.same({ 2 }, json.decode(output).values)
  end)

  it("flies the Python example, whose map improves", function()
    local status, output, errors = support.shell("python3 docs/drive.py " .. support.quote(support.program))
    assert.same({ 0, "" }, { status, errors })
    assert.is_true(tonumber(output:match("([%d.]+)\n$")) < 0.6 * tonumber(output:match("RMSE ([%d.]+)")), output)
  end)
end)

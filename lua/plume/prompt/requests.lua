-- plume --json: answers each line of the input with one line of the output. docs/driving.md has the protocol.
local encode = require("plume.prompt.encode")
local host = require("plume.host")
local json = require("dkjson")
local statement = require("plume.prompt.statement")

local requests = {}

--- A picture for the terminal takes a tenth of this, and a loop that prints by mistake takes any amount.
local MOST_OUTPUT = 1 << 22

local EXAMPLE = 'a request is one line such as {"code": "1 + 1"}'

--- The globals as they are before the first request. Plume's own code needs Lua's, which a request may replace.
local GLOBALS = {}
for name, value in pairs(_G) do GLOBALS[name] = value end
local LIBRARIES = { "ipairs", "pairs", "next", "type", "tostring", "tonumber", "load", "pcall", "error", "require",
  "rawget", "rawequal", "string", "table", "math", "utf8", "debug" }

---@class Reply
---@field id? string as JSON
---@field values? string as JSON
---@field error? string
---@field kind? string what the error is, or would be at the present step

--- Puts back those of Lua's own globals that a request has replaced, without which no other could be answered.
---@return string[] names
local function restore_libraries()
  local replaced = {}
  for n = 1, #LIBRARIES do
    local name = LIBRARIES[n]
    if GLOBALS.rawget(_G, name) ~= GLOBALS[name] then replaced[#replaced + 1] = name end
    GLOBALS.rawset(_G, name, GLOBALS[name])
  end
  return replaced
end

--- The code of a request, whose id goes into the reply.
---@param line string
---@param reply Reply
---@return string
local function read_request(line, reply)
  local parsed, request, position, cause = pcall(json.decode, line, 1, json.null)
  if not parsed or cause or line:find("%S", position) then
    error(("this is not JSON (%s); %s"):format(cause or parsed and "more follows the value" or "too deep", EXAMPLE), 0)
  end
  if type(request) ~= "table" then request = {} end
  reply.id = request.id ~= nil and encode.value(request.id) or nil
  if type(request.code) ~= "string" then error('"code" must be a string of Lua; ' .. EXAMPLE, 0) end
  return request.code
end

--- All the statements are compiled first, so that none runs if one has a mistake.
---@param code string
---@return Statement[]
local function compile(code)
  local statements = {}
  while code:find("%S") do
    local current, rest = statement.first(code)
    if not current then error(rest or "the code ends inside an unfinished statement", 0) end
    statements[#statements + 1], code = current, rest
  end
  return statements
end

--- Fills in a reply, and raises an error of the kind that the reply then has.
---@param line string
---@param reply Reply
local function answer(line, reply)
  reply.kind = "request"
  local code = read_request(line, reply)
  reply.kind = "syntax"
  local statements, values = compile(code), { n = 0 }
  reply.kind = "runtime"
  for _, current in ipairs(statements) do
    values = GLOBALS.table.pack(current.chunk())
    local replaced = restore_libraries()[1]
    if replaced then error(("%s is one of Lua's own names, and keeps its value; choose another"):format(replaced),
      0) end
    if values.n > 0 then rawset(_G, "_", values[1]) end
    if current.silent then values = { n = 0 } end
  end
  reply.kind = "value"
  for n = 1, values.n do values[n] = encode.value(values[n]) end
  reply.values = table.concat(values, ",")
end

--- Sends a reply, with the output and the warnings that were held for it.
---@param reply Reply
local function send(reply)
  restore_libraries()
  local warnings, output, size = host.take_warnings(), host.take_output(MOST_OUTPUT)
  if size > #output then warnings[#warnings + 1] = ("the output is cut to %d of its %d bytes"):format(#output, size) end
  for n, warning in ipairs(warnings) do warnings[n] = encode.text(warning) end
  local result = reply.error and ('"ok":false,"error":%s,"kind":"%s"'):format(encode.text(reply.error), reply.kind)
    or ('"ok":true,"values":[%s]'):format(reply.values or "")
  host.send(('{%s%s,"output":%s,"warnings":[%s]}'):format(reply.id and '"id":' .. reply.id .. "," or "", result,
    encode.text(output), table.concat(warnings, ",")))
end

function requests.serve()
  local exit, reply = os.exit, nil
  os.exit = function(status, ...) -- luacheck: ignore 122
    if status ~= nil and type(status) ~= "boolean" and not math.tointeger(status) then return exit(status) end
    send(reply)
    exit(status, ...)
  end
  for line in host.receive do
    if line:find("%S") then
      reply = { kind = "request" }
      host.hold_output()
      host.hold_warnings()
      local failure, pressed = host.run(answer, line, reply)
      reply.error = failure and failure:gsub("^prompt:1: ", ""):gsub("^prompt:", "line ")
      if pressed then reply.error, reply.kind = "interrupted", "interrupted" end
      send(reply)
    end
  end
end

return requests

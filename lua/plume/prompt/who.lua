-- Lists the user's variables and the memory that they hold.
local core = require("plume.core")
local format = require("plume.format")
local show = require("plume.prompt.show")

--- Lua's own globals.
local STANDARD = {}
for name in ([[_ _G _VERSION arg assert collectgarbage coroutine debug dofile error getmetatable io ipairs load
  loadfile math next os package pairs pcall plume print rawequal rawget rawlen rawset require select setmetatable
  string table tonumber tostring type utf8 warn xpcall]]):gmatch("%S+") do
  STANDARD[name] = true
end

--- What Lua 5.4 spends on a 64-bit machine, in bytes.
local VALUE, STRING, TABLE, KEY = 16, 25, 56, 24

--- The bytes of everything that can be reached from a value and has not been seen yet.
---@param root any
---@param seen table<any, true>
---@return integer
local function bytes_of(root, seen)
  local bytes, waiting = VALUE, { root }
  while #waiting > 0 do
    local value = table.remove(waiting)
    local kind = type(value)
    if (kind == "string" or kind == "table" or kind == "userdata") and not seen[value] then
      seen[value] = true
      if kind == "string" then
        bytes = bytes + STRING + #value
      elseif kind == "userdata" then
        bytes = bytes + core.bytes(value)
        waiting[#waiting + 1] = debug.getuservalue(value)
      else
        bytes = bytes + TABLE
        for key, item in next, value do
          bytes = bytes + (math.type(key) == "integer" and VALUE or KEY)
          if type(item) ~= "number" then waiting[#waiting + 1] = item end
        end
      end
    end
  end
  return bytes
end

---@param bytes number
---@return string
local function describe_bytes(bytes)
  for _, unit in ipairs({ "B", "kB", "MB" }) do
    if bytes < 999.5 then return format.number(bytes, 3) .. " " .. unit end
    bytes = bytes / 1000
  end
  return format.number(bytes, 3) .. " GB"
end

return function()
  local plume, names = require("plume"), {}
  for name, value in next, _G do
    if type(name) == "string" and not STANDARD[name] and not rawequal(plume[name], value) then
      names[#names + 1] = name
    end
  end
  if #names == 0 then return print("No variables yet.") end
  table.sort(names)
  local rows, total, counted = {}, 0, { [_G] = true }
  for n, name in ipairs(names) do
    rows[n] = { name, describe_bytes(bytes_of(_G[name], { [_G] = true })), show.brief(_G[name]) }
    total = total + bytes_of(_G[name], counted)
  end
  print(("%s, %s in all"):format(format.count(#names, "variable"), describe_bytes(total)))
  print(format.columns(rows, "lr", "  "))
end

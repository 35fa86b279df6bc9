-- What the specs of forecasts share: netCDF files from tables, through ncgen.
local support = require("support")

local forecast = {}

--- An attribute's value in CDL's own spelling, such as "-99.f" or "0s, 100s".
function forecast.cdl(text) return { cdl = text } end

local function literal(value)
  if type(value) == "table" then return value.cdl end
  if type(value) == "string" then return value == "_" and value or ('"%s"'):format(value:gsub('"', '\\"')) end
  if value ~= value then return "NaN" end
  return math.type(value) == "integer" and tostring(value) or ("%.17e"):format(value)
end

--- source(at) for every element in the file's order, `at` giving the index from 1 along each dimension.
local function generate(source, dimensions, lengths)
  local values, at = {}, {}
  local function visit(d)
    if d > #dimensions then values[#values + 1] = source(at) return end
    for n = 1, lengths[dimensions[d]] do
      at[dimensions[d]] = n
      visit(d + 1)
    end
  end
  visit(1)
  return values
end

local files = 0

--- Makes a file from CDL text, and returns its path.
function forecast.from_cdl(text, flags)
  files = files + 1
  local path, source = support.temporary(("forecast%d.nc"):format(files)), support.temporary("forecast.cdl")
  support.write(source, "netcdf test {\n" .. text .. "\n}\n")
  local status, _, errors = support.shell(("ncgen %s -o %s %s"):format(flags or "-k nc4", path, source))
  assert(status == 0, errors)
  return path
end

--- Makes a file of variables {"float salt(y, x)", values, attribute = value, ...}, and returns its path. The type
--- may be left out, the values are a list, a number or a function(at), and a variable without parentheses that
--- has a list is a coordinate. `lengths` gives the other dimensions, `global` attributes, and `kind` the format.
function forecast.file(content)
  local lengths, head, data = {}, {}, {}
  for name, length in pairs(content.lengths or {}) do lengths[name] = length end
  for _, variable in ipairs(content) do
    if type(variable[2]) == "table" and not variable[1]:find("%(") then
      lengths[variable[1]:match("%S+$")] = #variable[2]
    end
  end
  for name, length in pairs(lengths) do
    head[#head + 1] = ("%s = %s ;"):format(name, name == content.unlimited and "UNLIMITED" or length)
  end
  head[#head + 1] = "variables:"
  for _, variable in ipairs(content) do
    local declaration, values = variable[1], variable[2]
    if not declaration:find("^%w+ ") then declaration = "double " .. declaration end
    local name, dimensions = declaration:match("^%w+ ([^(]+)"), {}
    if type(values) == "table" and not declaration:find("%(") then
      declaration = ("%s(%s)"):format(declaration, name)
    end
    for dimension in (declaration:match("%((.*)%)") or ""):gmatch("[^, ]+") do
      dimensions[#dimensions + 1] = dimension
    end
    head[#head + 1] = declaration .. " ;"
    for key, value in pairs(variable) do
      if type(key) == "string" then head[#head + 1] = ("%s:%s = %s ;"):format(name, key, literal(value)) end
    end
    if values and type(values) ~= "table" then
      local source = values
      values = generate(type(source) == "function" and source or function() return source end, dimensions, lengths)
    end
    local texts = {}
    for n, value in ipairs(values or {}) do texts[n] = literal(value) end
    data[#data + 1] = values and ("%s = %s ;"):format(name, table.concat(texts, ", "))
  end
  for key, value in pairs(content.global or {}) do head[#head + 1] = (":%s = %s ;"):format(key, literal(value)) end
  return forecast.from_cdl("dimensions:\n" .. table.concat(head, "\n") .. "\ndata:\n" .. table.concat(data, "\n"),
    content.kind and "-k " .. content.kind)
end

--- The same on x = 10, 20, 30 and y = 100, 200 in metres.
function forecast.plain(content)
  table.insert(content, { "x", { 10, 20, 30 }, units = "m" })
  table.insert(content, { "y", { 100, 200 }, units = "m" })
  return forecast.file(content)
end

--- first, first + step, ...
function forecast.steps(first, step, count)
  local values = {}
  for n = 1, count do values[n] = first + (n - 1) * step end
  return values
end

--- Runs Lua code in a program of its own, after some shell commands; returns as support.shell does.
forecast.run = require("track_support").run

--- What reading prints on standard error. The options are Lua text.
function forecast.warnings(path, variable, options)
  local status, _, errors = forecast.run(("Field.read(%q, %q, %s)"):format(path, variable, options or "nil"))
  assert(status == 0, errors)
  return errors
end

--- Asserts that each cell holds value(x, y, z) of its centre.
function forecast.holds(field, value, frame)
  support.close(Field(field.grid, value):values(), field:values(frame), 1e-6, 1)
end

return forecast

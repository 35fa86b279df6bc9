-- Profiles and sections of fields and beliefs: every layer at one place, or at the places along a line.
local class = require("plume.class")
local common = require("plume.answers.common")
local core = require("plume.core")
local csv = require("plume.csv")
local format = require("plume.format")
local line = require("plume.answers.line")

local OPTIONS = { Field = { "frame", "time" }, Belief = { "level" } }

--- The z of a normal interval that holds a probability.
---@param level number
---@return number
local function half_width(level)
  return core.normal_quantile((1 + level) / 2)
end

--- Lists by place and layer: `values`, and for a belief `sd`, `low` and `high`. With them come the labels.
---@param source Field|Belief
---@param places { x: number[], y: number[] }
---@param options PlotOptions
---@return table
local function interpolate(source, places, options)
  local belief = class.name(source) == "Belief" and source or nil
  local field, level = belief and common.mean(belief) or common.frame(source, options), belief and common.level(options)
  local values, sds = core.interpolate(options.who, field, places.x, places.y, belief)
  local result = { name = field.name, units = field.units, grid = field.grid, time = field.times and field.times[1],
    depth = common.centres(field.grid, "z"), level = level }
  local function by_place(get)
    local lists = {}
    for n = 1, #places.x do
      lists[n] = {}
      for k = 1, #result.depth do lists[n][k] = get((k - 1) * #places.x + n) end
    end
    return lists
  end
  result.values = by_place(function(n) return values[n] end)
  if not belief then return result end
  local z, bounds = half_width(level), belief.bounds or { -math.huge, math.huge }
  result.sd = by_place(function(n) return sds[n] end)
  result.low = by_place(function(n) return math.max(values[n] - z * sds[n], bounds[1]) end)
  result.high = by_place(function(n) return math.min(values[n] + z * sds[n], bounds[2]) end)
  return result
end

--- The keys of a profile's rows that hold numbers of the water.
---@param answer table
---@return string[]
local function value_keys(answer)
  return answer.level and { "value", "sd", "low", "high" } or { "value" }
end

--- The row of a profile at the nth place and in the kth layer.
---@param lists table
---@param n integer
---@param k integer
---@return table
local function row_at(lists, n, k)
  local row = { z = lists.depth[k], value = lists.values[n][k] }
  if lists.sd then row.sd, row.low, row.high = lists.sd[n][k], lists.low[n][k], lists.high[n][k] end
  return row
end

--- Writes a line for each place and layer.
---@param path string
---@param answer table
---@param places { distance: number[]?, x: number[], y: number[] }
---@param row_of fun(n: integer, k: integer): table
local function write(path, answer, places, row_of)
  local keys, rows = { "x", "y", "z", table.unpack(value_keys(answer)) }, {}
  if answer.grid.has_positions then table.insert(keys, 3, "lon") table.insert(keys, 3, "lat") end
  if places.distance then table.insert(keys, 1, "distance") end
  for n, x in ipairs(places.x) do
    local lat, lon = common.degrees(answer.grid, x, places.y[n])
    local place = { distance = places.distance and places.distance[n], x = x, y = places.y[n], lat = lat, lon = lon }
    for k = 1, answer.grid.cells[3] do
      local row, cells = row_of(n, k), {}
      for c, key in ipairs(keys) do cells[c] = place[key] or row[key] or 0 / 0 end
      rows[#rows + 1] = cells
    end
  end
  csv.write(path, keys, rows)
end

local Profile = class.extend("Profile", {
  summary = function(profile)
    local rows, keys = { { "depth", table.unpack(value_keys(profile)) } }, value_keys(profile)
    for k, row in ipairs(profile) do
      rows[k + 1] = { format.number(row.z) }
      for c, key in ipairs(keys) do
        rows[k + 1][c + 1] = row[key] == row[key] and format.number(row[key], key == "sd" and 3 or 5) or "-"
      end
    end
    return ("Profile%s at x = %s m, y = %s m%s\n%s"):format(common.of(profile.name), format.number(profile.x, 7),
      format.number(profile.y, 7), profile.level and (", with %g%% intervals"):format(100 * profile.level) or "",
      format.columns(rows, "rrrrr", "  "))
  end,
  methods = {
    write = function(profile, path)
      write(path, profile, { x = { profile.x }, y = { profile.y } }, function(_, k) return profile[k] end)
    end,
    plot = function(profile, options) require("plume.plot.figure").of_object(profile, options) end,
  },
})

local Section = class.extend("Section", {
  summary = function(section)
    local count, gaps = #section.distance, 0
    for _, column in ipairs(section.values) do
      if common.range({ column }, "") == "none" then gaps = gaps + 1 end
    end
    local rows = {
      { ".distance", ("%d places over %s m"):format(count, format.number(section.distance[count]))
        .. (gaps > 0 and (", %d of them without values"):format(gaps) or "") },
      { ".depth", ("%s, %s"):format(format.count(#section.depth, "layer"), common.range({ section.depth }, "m")) },
      { ".values", common.range(section.values, section.units) },
      section.sd and { ".sd", common.range(section.sd, section.units) },
    }
    return format.summary("Section" .. common.of(section.name), rows)
  end,
  methods = {
    write = function(section, path) write(path, section, section, function(n, k) return row_at(section, n, k) end) end,
    plot = function(section, options) require("plume.plot.figure").of_object(section, options) end,
  },
})

for kind, names in pairs(OPTIONS) do
  local function profile(source, place, given)
    local options, grid = common.open(kind .. ":profile", given, names), source.grid
    local x, y = line.metres(grid, place, options.who)
    if not (x == x and grid:locate({ x, y, grid.edges.z[1] })) then
      local edges = grid.edges
      options:fail("the place is outside the grid, which spans x = %g to %g m and y = %g to %g m", edges.x[1],
        edges.x[#edges.x], edges.y[1], edges.y[#edges.y])
    end
    local lists = interpolate(source, { x = { x }, y = { y } }, options)
    local rows = { x = x, y = y, name = lists.name, units = lists.units, grid = grid, time = lists.time,
      level = lists.level }
    for k = 1, #lists.depth do rows[k] = row_at(lists, 1, k) end
    return setmetatable(rows, Profile)
  end

  local function section(source, along, given)
    local options = common.open(kind .. ":section", given, names, { "spacing" })
    local places = line.places(source.grid, line.vertices(source.grid, along, options.who), options)
    local result = interpolate(source, places, options)
    result.distance, result.x, result.y, result.line = places.distance, places.x, places.y, along
    return setmetatable(result, Section)
  end

  class.extend(kind, { methods = { profile = profile, section = section } })
end

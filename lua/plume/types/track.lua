-- How a track prints, and how it is written.
local class = require("plume.class")
local core = require("plume.core")
local extension = require("plume.extension")
local format = require("plume.format")

---@param range number[]
---@param digits integer
---@param units? string
---@return string
local function describe_range(range, digits, units)
  local low, high = format.number(range[1], digits), format.number(range[2], digits)
  return (low == high and low or low .. " to " .. high) .. format.units(units)
end

--- Times in the first year after 1970 are seconds since the mission began.
---@param range number[]
---@return string
local function describe_times(range)
  if math.max(-range[1], range[2]) < 365 * 86400 then return describe_range(range, 6, "s") end
  return core.format_time(range[1] // 1) .. " to " .. core.format_time(range[2] // 1)
end

---@param track Track
---@return string
local function name_of(track)
  return track.name ~= "" and track.name or "value"
end

---@param track Track
---@return string
local function summary(track)
  local ranges, rows = track.ranges, {}
  if ranges.value then rows[1] = { name_of(track), describe_range(ranges.value, 4, track.units) } end
  for _, column in ipairs({ { "x", 4, "m" }, { "y", 4, "m" }, { "lat", 6 }, { "lon", 6 }, { "z", 3, "m" } }) do
    local key, digits, units = table.unpack(column)
    if ranges[key] then rows[#rows + 1] = { key, describe_range(ranges[key], digits, units) } end
  end
  if ranges.time then rows[#rows + 1] = { "time", describe_times(ranges.time) } end
  if track.noise then rows[#rows + 1] = { "noise", describe_range({ track.noise, track.noise }, 4, track.units) } end
  local dropped = {}
  for reason, count in pairs(track.dropped) do dropped[#dropped + 1] = ("%s: %d"):format(reason, count) end
  table.sort(dropped)
  if dropped[1] then rows[#rows + 1] = { "dropped", table.concat(dropped, ", ") } end
  local rejected = #track.rejected
  if rejected > 0 then rows[#rows + 1] = { "rejected", format.count(rejected, "gross error") } end
  return format.summary(
    ("Track of %s in %s"):format(format.count(#track, "sample"), format.count(track.segments, "segment")), rows)
end

local KEYS = { "time", "x", "y", "lat", "lon", "z", "value", "sd", "segment", "noise_sd" }

--- The track's name, unless the name is that of another column.
---@param track Track
---@return string
local function value_name(track)
  local name = name_of(track)
  for _, key in ipairs({ "depth", "latitude", "longitude", "date", table.unpack(KEYS) }) do
    if name:lower() == key then name = "value" end
  end
  return name
end

---@param track Track
---@return string
local function value_heading(track)
  local name = value_name(track)
  return track.units ~= "" and ("%s (%s)"):format(name, track.units) or name
end

---@param track Track
---@param path string
local function write_csv(track, path)
  local ranges, keys, header = track.ranges, {}, {}
  if #track == 0 then ranges = { x = true, y = true } end
  local titles = { z = "depth", value = value_heading(track) }
  ranges.z, ranges.value, ranges.segment = true, true, true
  ranges.noise_sd = track.noise and not track.sd_is_noise
  for _, key in ipairs(KEYS) do
    if ranges[key] then keys[#keys + 1], header[#header + 1] = key, titles[key] or key end
  end
  local noise, cells = track.noise, {}
  require("plume.csv").write(path, header, function(n)
    local row = track[n]
    if not row then return nil end
    row.noise_sd = noise
    for column, key in ipairs(keys) do cells[column] = row[key] end
    return cells
  end)
end

---@param track Track
---@param path string
---@param options? table
local function write(track, path, options)
  local grid = core.options("Track:write", options, { "grid", "overwrite" }).grid
  local promised = extension.format(path)
  if promised == "GeoJSON" or promised == "JSON" then
    return require("plume.answers.track_geojson")(track, path, value_name(track), grid)
  end
  if grid then core.fail("Track:write: grid is for GeoJSON, not for CSV; leave it out") end
  write_csv(track, path)
end

local PARTS = { depth = "z" }
for _, key in ipairs({ "value", "x", "y", "z", "lat", "lon", "time", "sd", "segment" }) do PARTS[key] = key end

---@param track Track
---@param part? string
---@return number[]
local function values(track, part)
  local key, list = PARTS[part == nil and "value" or part], {}
  if not key then
    core.type_error("Track:values", "the part", '"value", "x", "y", "depth", "lat", "lon", "time", "sd" or "segment"',
      part)
  end
  if #track > 0 and key ~= "segment" and key ~= "value" and not track.ranges[key] then
    core.fail(("Track:values: the track has no %s; track.ranges lists what it has"):format(part))
  end
  for n = 1, #track do list[n] = track[n][key] or 0 / 0 end
  return list
end

class.extend("Track", { summary = summary, methods = { values = values, write = write } })

require("plume.types.track_grid")
require("plume.types.track_map")
require("plume.types.variogram")

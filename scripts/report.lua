-- Writes the usual figures and tables of a mission, with the script that made them.
--
-- DIR gets the map, a section along the track, a profile, the track, and the forecast against the measurements, as
-- PNG files with their numbers in CSV, netCDF and GeoJSON. With a threshold it also gets the plume's chance, volume,
-- depth and outline. report.txt has the numbers in words.
--
-- report.lua is the script that made them. Copy it, change it, and run it with plume.
local bundle = require("plume.bundle")
local cli = require("plume.script.cli")
local core = require("plume.core")
local inputs = require("plume.script.inputs")
local planning = require("plume.script.planning")

local FILES = { "report.txt", "report.lua", "map.png", "map.nc", "track.png", "track.geojson", "section.png",
  "section.csv", "profile.png", "profile.csv", "comparison.png", "comparison.csv", "layers.csv", "chance.png",
  "volume.csv", "depth.png", "depth.csv", "outline.geojson" }

local parser = cli.parser()
parser:option("--belief", "The prior, as belief:save has written it."):argname("FILE"):count(1)
parser:option("--track", "The vehicle's measurements."):argname("FILE"):count(1)
inputs.reading_options(parser, "the only one left")
planning.goal_options(parser)
parser:option("--out", "A folder for the results."):argname("DIR"):count(1)
local options = parser:parse()

--- A string, a number or a table of such by name, as Lua source.
---@param value string|number|table
---@param separator? string between a table's fields
---@return string
local function literal(value, separator)
  if type(value) ~= "table" then return type(value) == "string" and ("%q"):format(value) or tostring(value) end
  local fields = {}
  for name, each in pairs(value) do fields[#fields + 1] = name .. " = " .. literal(each) end
  table.sort(fields)
  separator = separator or " "
  return "{" .. separator .. table.concat(fields, "," .. separator) .. " }"
end

--- An input's whole path, so that the script runs from any folder.
---@param name string of its flag
---@return string
local function input(name)
  planning.check_files(parser, options, name)
  return core.real_path(core.expand_path(options[name]))
end

local columns = inputs.columns(options)
for key in pairs(columns) do
  if not load("return { " .. key .. " = 1 }") then parser:error(("--column: there is no %s to name"):format(key)) end
end
local settings = { belief = input("belief"), track = input("track"), noise = options.noise,
  reading = { value = options.value, columns = next(columns) and columns },
  threshold = (options.below or options.above) and { below = options.below, above = options.above } }

local template <close> = assert(io.open(bundle.scripts .. "templates/report.lua"))
local script = template:read("a"):gsub("local settings = {}", function()
  return "local settings = " .. literal(settings, "\n  ")
end)

local out <close> = require("plume.script.results").open(options.out, FILES)
out:write("report.lua", script)
assert(load(script, "@report.lua"))(out.aside)
print(out:keep())

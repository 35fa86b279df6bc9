-- Makes the synthetic example: a forecast of a river plume, an AUV's track through it, and a ship's casts.
-- All come from a toy transport model. The measurements are from another run, with other wind and discharge.
local cli = require("plume.script.cli")
local core = require("plume.core")
local estuary = require("plume.script.estuary")

local parser = cli.parser()
parser:option("--out", "Folder for forecast.nc, track.csv and casts.csv."):argname("DIR"):count(1)
local out <close> = require("plume.script.results").open(parser:parse().out,
  { "forecast.nc", "track.csv", "casts.csv" })

local START = core.parse_time("2024-06-01T00:00:00Z", "make_example", "the start")
local SPIN_UP = 5 * 3600 -- seconds before START, for the plume to form
local FRAMES, INTERVAL = 73, 1200

local LAUNCH = 9 * 3600 -- seconds after START
local SPEED, CLIMB = 1.5, 0.03 -- m/s, along the track and in depth
local SAMPLING, SENSOR_NOISE = 4, 0.1
local WAYPOINTS = { { 130, 330 }, { 330, 910 }, { 420, 190 }, { 620, 920 }, { 690, 280 }, { 900, 910 }, { 1120, 470 },
  { 230, 430 }, { 1090, 760 }, { 110, 690 } }

local CASTS, CAST_AREA = 40, { x = { 100, 1100 }, y = { 560, 950 } } -- where the water has every layer
local OTHER_WEATHER = { wind = { 0.08, -0.01 }, discharge = 0.8 }

local grid = estuary.grid()

---@return Field
local function forecast()
  math.randomseed(1)
  local sea, frames, times = estuary.new(grid, { wind = { 0.05, 0 }, discharge = 1 }), {}, {}
  for frame = 1, FRAMES do
    sea:advance(SPIN_UP + (frame - 1) * INTERVAL)
    frames[frame], times[frame] = sea.salinity, START + sea.time - SPIN_UP
  end
  return Field(grid, frames, { name = "salinity", units = "g/kg", times = times })
end

--- The vehicle dives and climbs along straight legs, a segment each, and turns a metre above the bed.
---@return string lines of CSV
local function mission()
  math.randomseed(2)
  local sea = estuary.new(grid, OTHER_WEATHER)
  local rows, depth, diving = {}, 0.3, true
  for segment = 1, #WAYPOINTS - 1 do
    local from, to = WAYPOINTS[segment], WAYPOINTS[segment + 1]
    local samples = math.floor(math.sqrt((to[1] - from[1]) ^ 2 + (to[2] - from[2]) ^ 2) / (SPEED * SAMPLING))
    for n = 0, samples - 1 do
      local x, y = from[1] + (to[1] - from[1]) * n / samples, from[2] + (to[2] - from[2]) * n / samples
      local seconds = LAUNCH + #rows * SAMPLING
      sea:advance(SPIN_UP + seconds)
      rows[#rows + 1] = ("%s,%.1f,%.1f,%.2f,%.3f,%d\n"):format(core.format_time(START + seconds), x, y, depth,
        sea:at(x, y, depth) + SENSOR_NOISE * estuary.normal(), segment)
      diving = depth < 0.35 or diving and depth < math.min(5.5, estuary.bed(x, y) - 1.5)
      depth = depth + (diving and CLIMB or -CLIMB) * SAMPLING
    end
  end
  return table.concat(rows)
end

--- Casts at random stations, all at one moment, with a sample in each layer.
---@return string lines of CSV
local function casts()
  math.randomseed(3)
  local sea, rows = estuary.new(grid, OTHER_WEATHER), {}
  local function within(range) return range[1] + (range[2] - range[1]) * math.random() end
  sea:advance(SPIN_UP + LAUNCH)
  for cast = 1, CASTS do
    local x, y = within(CAST_AREA.x), within(CAST_AREA.y)
    local lat, lon = grid:latlon({ x, y, 0 })
    for depth = 0.5, grid.cells[3] do
      rows[#rows + 1] = ("%d,%.5f,%.5f,%.1f,%.3f\n"):format(cast, lat, lon, depth,
        sea:at(x, y, depth) + SENSOR_NOISE * estuary.normal())
    end
  end
  return table.concat(rows)
end

forecast():write(out:path("forecast.nc"),
  { precision = 0.001, title = "Synthetic forecast of a river plume, from a toy transport model" })
out:write("track.csv",
  "# Synthetic AUV track, from a toy transport model\ntime,x,y,depth,salinity (g/kg),segment\n" .. mission())
out:write("casts.csv",
  "# Synthetic casts, from a toy transport model\nsegment,lat,lon,depth,salinity (g/kg)\n" .. casts())
print("Wrote the synthetic example. " .. out:keep())

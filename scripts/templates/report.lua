-- The figures and tables of a mission. "plume report.lua FOLDER" writes them into a folder that exists.
local settings = {}

local folder = ... or error("name the folder for the results: plume report.lua FOLDER", 0)
local function file(name) return folder .. "/" .. name end

local lines = {}
local function say(heading, result)
  lines[#lines + 1] = ("%s\n%s\n"):format(heading, result)
  print(lines[#lines])
end

-- The map.
local prior = Belief.load(settings.belief)
local grid, threshold = prior.grid, settings.threshold
local level = threshold and (threshold.below or threshold.above)
local axes = grid.has_positions and "degrees" or "metres"
local track = Track.read(settings.track, settings.reading)
local visits = track:bin(grid)
local belief = prior:condition(visits, { noise = settings.noise })
say("THE TRACK, AS VISITS TO CELLS", visits)
say("THE MAP", belief)
local held_out = belief.held_out
if held_out then
  say("THE MAP AGAINST MEASUREMENTS THAT WERE HELD OUT",
    ("RMSE %.3g, CRPS %.3g, and %.0f%% within their 95%% interval"):format(held_out.rmse, held_out.crps,
      100 * held_out.coverage))
end
belief:write(file("map.nc"), threshold)
track:plot{ axes = axes, file = file("track.png") }
if grid.has_positions then track:write(file("track.geojson"), { grid = grid }) end

-- The prior against the measurements.
local comparison = prior:compare(visits, { noise = settings.noise })
local title = comparison.seen > 0 and "The belief against measurements that it has seen"
  or "The prior against the measurements"
say(title:upper(), comparison)
comparison:plot{ title = ("%s: bias %.3g, RMSE %.3g"):format(title, comparison.bias, comparison.rmse),
  file = file("comparison.png") }
comparison:write(file("comparison.csv"))
comparison:write(file("layers.csv"), { by = "layer" })

-- The maps are drawn at the three depths that were measured most.
local layers, depths = { table.unpack(comparison.layers) }, {}
table.sort(layers, function(a, b) return a.count > b.count or a.count == b.count and a.z < b.z end)
for n = 1, math.min(#layers, 3) do depths[n] = layers[n].z end
table.sort(depths)
belief:plot{ z = depths, columns = #depths, contours = level, axes = axes, file = file("map.png") }

-- A section along the track, and a profile where it ends.
local section = belief:section(track)
section:plot{ track = track, contours = level, file = file("section.png") }
section:write(file("section.csv"))
local last = visits[#visits]
local profile = belief:profile{ last.x, last.y }
say("WHERE THE TRACK ENDS", profile)
profile:plot{ file = file("profile.png") }
profile:write(file("profile.csv"))

-- The plume.
if threshold then
  local volume, depth = belief:volume(threshold), belief:depth_of(level)
  say("THE PLUME", volume)
  say("ITS DEPTH", depth)
  volume:write(file("volume.csv"))
  belief:excursion(threshold):plot{ z = depths, columns = #depths, range = {0, 1}, axes = axes,
    file = file("chance.png") }
  depth:write(file("depth.csv"))
  if depth.mean:summary().count > 0 then depth:plot{ axes = axes, file = file("depth.png") } end
  local outline
  for _, z in ipairs(depths) do
    local contour = belief:mean():contour(level, { z = z })
    if contour.length > (outline and outline.length or 0) then outline = contour end
  end
  if outline and grid.has_positions then outline:write(file("outline.geojson")) end
end

local text <close> = assert(io.open(file("report.txt"), "w"))
assert(text:write(table.concat(lines, "\n")))

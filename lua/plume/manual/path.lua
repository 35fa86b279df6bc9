local SPEED = { "speed", "1.5", "metres a second through the water" }
local CURRENT = { "current", nil, "`{u, v}` in m/s along x and y: numbers, or fields such as `Field.currents` gives" }
local DEPART = { "depart", nil, "when the vehicle leaves" }
local NOISE = { "noise", nil, "that of its sensor, for `fly`, `assess` and `rehearse`" }
local GRID = { "grid", nil, "checks the legs against its water at once, and joins metres to degrees" }
local LIMIT = { "pitch", "no limit", "in degrees; a steeper leg is an error" }
local MINUTES = { "minutes", "one pass", "fly the pattern there and back, or cut it, to take just this long" }

return {
  title = "Path",
  {
    name = "Path",
    usage = "Path{place, place, ..., speed =}",
    text = [[A vehicle's route: straight legs between waypoints, which are places in metres or in degrees. Cell
indices need a `grid`. Without a grid, a path in degrees has as x and y its metres east and north of its start.
Wherever a path meets a grid, a leg over land, through the bed or outside is an error that names it.

In a current the vehicle heads into it as far as it must to hold each leg, and a leg that it cannot hold is an error.
Fields bring their grid, and are linear in time between their frames.

In place of places it takes legs, each `{from =, to =}`, where all but the first may leave out `from`. One with
`depths = {top, bottom}` is a yo-yo, with as many turns as its `pitch` allows, which is 10 degrees by default. Messages
number the straight pieces between waypoints, not these legs.]],
    options = { SPEED, LIMIT, GRID, CURRENT, DEPART, NOISE },
    properties = {
      { "waypoints", "a list of `x`, `y`, `z`, `lat` and `lon` if known, and `time` with a current or `depart`" },
      { "legs", "a list of `from`, `to`, `depths`, `pitch` and `turns`, which is 0 for a straight leg; waypoints that "
        .. "swing along one line between two depths are one yo-yo" },
      { "length", "in metres" },
      { "minutes", "how long it takes" },
      { "speed", "in metres a second through the water" },
      { "current, depart, noise", "as they were given, or nil" },
      { "pitch", "of its steepest leg, in degrees over the ground" },
      { "grid", "the grid that it was given or planned on, or nil" },
    },
    example = [[
print(Path{ {0, 0, 1}, {900, 0, 1} }.minutes) --> 10
print(Path{ {lat = 63.45, lon = 10.40, depth = 1}, {lat = 63.46, lon = 10.41, depth = 1} })]],
  },
  {
    name = "Path.lawnmower",
    usage = "Path.lawnmower{x =, y =, depths =, spacing =}",
    text = [[Parallel lines over a rectangle, from the corner that `x` and `y` name first. Each further depth
retraces the lines backwards, and is reached along the first of them. Lines at a slant are centred on the rectangle
and end at its sides.]],
    options = {
      { "x", nil, "`{from, to}` in metres" },
      { "y", nil, "the same along y" },
      { "lat, lon", nil, "in place of those two, each `{from, to}` in degrees" },
      { "depths", nil, "a list of depths, or one" },
      { "spacing", nil, "metres between lines" },
      { "along", '"x"', 'the direction of the lines, `"x"` or `"y"`' },
      { "azimuth", nil, "in place of that, the first line's heading in degrees clockwise from north, or from y in "
        .. "metres" },
      { "pitch", "10", "in degrees, from one depth to the next" },
      SPEED, MINUTES, GRID, CURRENT, DEPART, NOISE,
    },
    example = "print(Path.lawnmower{ x = {0, 600}, y = {0, 300}, depths = {0.5, 2.5}, spacing = 100 })",
  },
  {
    name = "Path.yoyo",
    usage = "Path.yoyo{from =, to =, depths =}",
    text = [[Down and up along a straight line, or along the legs of another route, from the first of the depths to
wherever the last swing has come.]],
    options = {
      { "from", nil, "a place, whose depth may be left out" },
      { "to", nil, "the same" },
      { "along", nil, "in place of those two, a Path or a list of places; their depths are not used" },
      { "depths", nil, "`{top, bottom}`" },
      { "pitch", "10", "in degrees" },
      SPEED, MINUTES, GRID, CURRENT, DEPART, NOISE,
    },
    example = [[
yoyo = Path.yoyo{ from = {0, 0}, to = {600, 300}, depths = {0.5, 4.5}, pitch = 12, minutes = 20 }
print(yoyo.minutes) --> 20.0]],
  },
  {
    name = "Path.read",
    usage = "Path.read(path, options)",
    text = [[Reads waypoints from CSV, with columns for the position and the depth, or from `.geojson`, `.gpx` or
`.kml`: a line, a route or a track, or else a series of points. There a depth is a negative height, or in GeoJSON the
property `depth`. Arrival times are worked out anew, so a route that was planned in a current needs `current` again.
Units in a heading or a property's name count, as in `speed (kn)`. JSON may also be an IMC plan of Goto, YoYo and
PopUp manoeuvres, or a list of such plans.]],
    options = {
      { "speed", "the file's, or 1.5", "metres a second" },
      { "depth", nil, "for waypoints that have none" },
      { "columns", nil, "for CSV, as for `Track.read`: those of the position and the depth, `speed`, `time` and "
        .. "`vehicle`" },
      { "units", "the file's", "under the same keys, such as `{x = \"degrees\", y = \"degrees\", speed = \"kn\"}`" },
      { "decimal", "as the file shows", "the decimal mark, `\".\"` or `\",\"`" },
      { "dates", "as the file shows", "for CSV, as for `Track.read`" },
      { "encoding", "as the file shows", "of the text, such as `\"windows-1250\"`" },
      { "route", "the only one", 'of several in the file: its number or name, or `"all"` for a Fleet' },
      { "depart", "the file's", "when the vehicle leaves" },
      LIMIT, GRID, CURRENT, NOISE,
    },
    example = [[
path:write("route.csv")
print(path.minutes, Path.read("route.csv").minutes) --> 9.8 9.8]],
  },
  {
    name = "Path:write",
    usage = "path:write(path, options)",
    text = [[Writes the waypoints as `.csv`, `.geojson`, `.gpx` or `.kml`. The last three need degrees, and give each
depth as a negative height. With a current or a departure each waypoint has its time of arrival.

Two formats are for vehicles. They follow the specifications and have not been flown. In both, a vehicle changes depth
as its own controller does, which may be sooner than along the path's slope.

`format = "imc"` writes an IMC plan in JSON, for Neptus and DUNE: a Goto to the start, then a YoYo or a Goto for each
leg, and a PopUp wherever a leg rises to the surface. A yo-yo becomes Gotos if it is steeper than 45 degrees, or if its
band meets the bed of the path's grid. A Fleet gives a list of plans; Neptus takes one a file, so write `fleet[n]` for
it.

`.bhv` holds behaviours for MOOS-IvP, which start on `DEPLOY = true`: a BHV_Waypoint, and a BHV_ConstantDepth for each
waypoint. Its x and y are metres from `origin`, which must be the mission's `LatOrigin` and `LongOrigin`. A path with no
degrees keeps its own x and y.]],
    options = {
      { "grid", "the path's own", "a grid with positions, to turn metres into degrees" },
      { "format", "by the extension", '`"imc"`, for a name that ends in `.json`' },
      { "name", "the file's", "of an IMC plan or of behaviours; what is not printable ASCII becomes `_`" },
      { "origin", "the start", "for `.bhv`, `{lat =, lon =}`" },
      { "utm", "true", "for `.bhv`, x and y along the origin's UTM zone; `false` for a build without `USE_UTM`" },
    },
    example = [[
Path{ {lat = 63.45, lon = 10.40, depth = 1}, {lat = 63.46, lon = 10.41, depth = 3} }:write("route.gpx")]],
  },
  {
    name = "Path:truncate",
    usage = "path:truncate(minutes)",
    text = "The part that is flown in that time, or all of a shorter path.",
    example = "print(path:truncate(5).minutes) --> 5.0",
  },
  {
    name = "Path:fly",
    usage = "path:fly(field, options)",
    text = [[The Track that a vehicle would measure in a field: one sample for each visit to a cell. It needs no
binning, and knows its noise. Where the field has times the vehicle meets its frames as they pass, and by default
leaves at the first. With neither those nor a departure, the track's times are seconds from the start.]],
    options = {
      { "noise", "the path's, or 0", "the standard deviation of the noise added to each sample" },
      { "seed", "random", "the same seed gives the same noise" },
      { "frame", nil, "one frame to fly through, which stands still and dates the track" },
      { "depart", "the path's, or the field's time", "when the vehicle leaves; `false` for no time, in frame 1" },
    },
    example = "print(path:fly(field, { noise = 0.1, seed = 1 }))",
  },
}

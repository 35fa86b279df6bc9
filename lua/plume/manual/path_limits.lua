return {
  title = "Path",
  {
    name = "Path:check",
    usage = "path:check{grid =, avoid =, clearance =, altitude =, current =}",
    text = [[Where a route breaks its limits, along the whole of each leg: a list of sentences, which is empty for a
sound route. Each is about one limit or one closed area, and names the worst leg first. Land, the bed and the grid's
edge are findings too.

`avoid` is a GeoJSON, KML or CSV file of polygons, which may have holes and several parts, or a list of such files and
of polygons. A polygon there is a list of `{x, y}` or `{lat =, lon =}`, and may have a `name`. It is closed at every
depth. A CSV file has a corner in each row, as lat and lon or as x and y; a column `name` tells several polygons apart.
The bed is the bottom of a column's `safe_depths`, and land is the columns that have none. A grid whose metres are more
than 5% from those on the ground along the route is refused.]],
    options = {
      { "grid", "the path's own", "the water; without one there is no land and no bed" },
      { "avoid", nil, "closed areas" },
      { "clearance", "0", "metres to keep from land and from those" },
      { "altitude", "0", "metres to keep above the bed" },
      { "current", "the path's own", "as for `Path`; one that is as fast as the vehicle is a finding" },
      { "depart", "the path's own", "when the vehicle leaves" },
      { "pitch", "no limit", "in degrees, over the ground and through the water" },
      { "depths", "all", "`{top, bottom}` to keep to" },
      { "within", nil, "polygons to stay inside, given as `avoid` is; the clearance does not apply to them" },
      { "surface_every", nil, "the most minutes without a time at depth 0" },
      { "submerged", "0", "the minutes of those that have passed at the start" },
      { "via", nil, "places to pass in order, within 1 m; their depth may be left out" },
      { "region", nil, "as for `plan`; no route can break it" },
      { "separation", "20", "metres between the vehicles of a fleet" },
    },
    example = [[
lane = { {300, 0}, {340, 0}, {340, 200}, {300, 200}, name = "ferry" }
print(path:check{ grid = grid, avoid = {lane}, clearance = 15 })]],
  },
  {
    name = "Path.together",
    usage = "Path.together{path, path, ...}",
    text = "The Fleet of some paths.",
    example = "print(#Path.together{ path, Path{ {20, 160, 0.5}, {500, 160, 3.5}, noise = 0.1 } }) --> 2",
  },
  {
    name = "Fleet",
    usage = "belief:plan{vehicles = {...}}",
    text = [[A list of Paths, one for each vehicle. `assess`, `rehearse` and the option `path` of a plot take it as one
route. An option `depart` is for the first to leave; the others keep their delays, and one that has no time of its own
leaves with the first.]],
    example = "print(#fleet, fleet[2].minutes) --> 2 8.0",
  },
  {
    name = "Fleet:check",
    usage = "fleet:check(options)",
    text = [[As `path:check`, with the vehicle's number before each finding. Two vehicles that are under way at the same
time must be `separation` apart, depth included. Starts within 20 m of each other are shared, and two vehicles are
exempt until one of them is three times the separation from there, or with more vehicles that many times. The same holds
at a shared finish.]],
    example = "print(fleet:check{ current = {-1.2, 0} })",
  },
  {
    name = "Fleet:write",
    usage = "fleet:write(path, options)",
    text = [[As `path:write`, with all the routes in one file. CSV gets a first column `vehicle`. For a file each,
write `fleet[1]`, `fleet[2]` and so on.]],
    example = [[
fleet:write("routes.csv")
print(#Path.read("routes.csv", { route = "all" })) --> 2]],
  },
  {
    name = "Fleet:plot",
    usage = "fleet:plot(options)",
    text = "As `path:plot`, with a colour for each vehicle.",
    example = "fleet:plot()",
  },
}

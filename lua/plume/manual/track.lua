return {
  title = "Track",
  {
    name = "Track",
    usage = "Track{ {x, y, z, value, segment =, time =, sd =}, ..., noise = }",
    text = [[Measurements along a vehicle's way. A row may also name its parts, `{x =, y =, z =, value =}` or
`{lat =, lon =, depth =, value =}`. Rows that all have a time are put in its order, and segments are numbered from 1
in the order of the numbers given. `#track` counts the rows, and `track[n]` gives one, with `z`, `value`, `segment`
and whichever of `x`, `y`, `lat`, `lon`, `time` and `sd` are known.]],
    options = {
      { "noise", "the root mean square of the rows' `sd`", "the standard deviation of the measurement noise" },
      { "name", nil, "what was measured" },
      { "units", nil, "its units" },
    },
    properties = {
      { "segments", "how many there are" },
      { "noise", "the measurement noise, or nil where nothing has given one" },
      { "sd_is_noise", "whether each row's `sd` is its noise, in `Fit`, `condition` and `evaluate`. It is unless the "
        .. "track was given a `noise`, or `bin` has made them spreads" },
      { "name", "what was measured" },
      { "units", "its units" },
      { "ranges", "`{least, greatest}` under the name of each part that rows have, the segment aside" },
      { "dropped", "how many rows `Track.read` left out, by reason" },
      { "rejected", "the gross errors that `bin` set aside: rows, each also with its number before binning as `row`, "
        .. "and a `reason`, `\"value\"` or `\"time\"`" },
    },
    example = [[
dive = Track{ {10, 20, 0.5, 31.2, time = "2022-05-11T07:25:00Z"},
              {40, 20, 1.5, 32.0, time = "2022-05-11T07:25:20Z"}, noise = 0.1 }
print(#dive, dive[1].value) --> 2 31.2]],
  },
  {
    name = "Track.read",
    usage = "Track.read(path, {value =})",
    text = [[Reads a track from CSV, from netCDF in the forms of CF trajectories, profiles and OceanGliders, or from a
cast: Sea-Bird .cnv, CastAway, WHP exchange, ODV or PANGAEA. It finds the position, the depth or pressure, the time,
`segment`, `sd` and quality flags by their usual names, and warns of the rows that it drops. `path` may be a list,
or have wildcards: files that have the value are put together, each cast as a segment, and the others give positions
and depths, interpolated in time. Where a file could mean two things, the error names the option that
settles it.]],
    options = {
      { "value", "the only column left", "the column or variable that holds the measurements" },
      { "columns", nil, "names or numbers of columns that it cannot guess, or `false` for none, under `x`, `y`, "
        .. "`lat`, `lon`, `depth`, `pressure`, `time`, `date`, `year`, `month`, `day`, `hour`, `minute`, `second`, "
        .. "`segment`, `sd`, `noise`, `flag`, `lat_minutes`, `lon_minutes`, `lat_side`, `lon_side`, "
        .. "`lat_seconds`, `lon_seconds`, `fraction`, `timezone`, `utm_zone` or `quantity`" },
      { "depth", "the file's", "metres for every sample, as from a vehicle at the surface" },
      { "lat", "the file's", "with `lon`, the position of a cast or a mooring; in a list, of those that have none" },
      { "lon", "the file's", "see `lat`" },
      { "x", "the file's", "with `y`, the same in metres" },
      { "y", "the file's", "see `x`" },
      { "time", "the file's", "when a cast started; its seconds or times of day count from then" },
      { "units", "the file's", "units under the same keys, such as `{depth = \"ft\", time = \"UTC+2\"}`" },
      { "decimal", "as the file shows", "the decimal mark, `\".\"` or `\",\"`" },
      { "dates", "as the file shows", "`\"dmy\"`, `\"mdy\"` or `\"ymd\"`, for dates such as 05/11/22" },
      { "missing", "-999, -9999 and the like", "a list of the numbers that mean missing" },
      { "flags", "all but suspect, bad and missing", "a list of the quality flags to accept, numbers or words" },
      { "max_gap", "10, or five usual steps", "the longest pause, in seconds, across which to interpolate a "
        .. "position or a depth; giving it also interpolates within one file" },
      { "sensor", nil, "the `entity` or `parameter` to take from a table that mixes several" },
      { "encoding", "Unicode, or else Windows-1252", "of a text file, such as `\"windows-1250\"`" },
    },
    example = [[
io.open("auv.csv", "w"):write("Time;Lat;Lon;DEP;Salinity (PSU)\n",
  "11.05.2022 07:25:56;63,4504;10,3963;0,5;22,42\n",
  "11.05.2022 07:25:57;63,4505;10,3964;0,7;22,61\n"):close()
print(Track.read("auv.csv", { value = "salinity", columns = { depth = "DEP" } })[2].value) --> 22.61
io.open("cast.csv", "w"):write("depth,salinity\n1,22.4\n3,30.1\n"):close()
print(#Track.read("cast.csv", { lat = 63.45, lon = 10.4, time = "2022-05-11T07:25" })) --> 2]],
  },
  {
    name = "Track:bin",
    usage = "track:bin(grid)",
    text = [[One observation for each *visit*, a run of consecutive samples in one cell and one segment: their mean,
at their mean time and the cell's centre, with their standard deviation as `sd`. A sensor's own `sd` adds to that, in
variance. The noise is the root mean square of the visits' `sd`; a track with no visit of two samples keeps its noise.
Binning the result again on the same grid changes nothing.

Gross errors are set aside first, with a warning, and listed in the result's `rejected`: a few values far beyond all
others, such as zeros or 9999, and a few rows with a wrong date. A patch or a lens of fresh water stays.

It warns of samples outside the grid or on land. One less than 1 m above the surface belongs to the top layer. Where
both the track and the grid have latitudes and longitudes, those count, not x and y.]],
    options = {
      { "screen", "true", "`false` keeps the gross errors" },
    },
    example = [[
print(Track{ {5, 9, 0.4, 30.1}, {20, 9, 0.5, 30.5}, {40, 9, 0.6, 31.0} }:bin(grid):values()) --> {30.3, 31}]],
  },
  {
    name = "Track:split",
    usage = "track:split{count =}, {gap =} or {at =}",
    text = "The same rows in new segments, which `evaluate` puts in different orders.",
    options = {
      { "count", nil, "this many segments, with equal numbers of rows" },
      { "gap", nil, "a new segment after each pause of more than this many seconds" },
      { "at", nil, "a list of times, each of which starts a segment" },
    },
    example = [[
timed = Track{ {0, 0, 1, 30, time = 0}, {9, 0, 1, 31, time = 6}, {9, 9, 1, 32, time = 600} }
print(timed:split{ gap = 60 }.segments) --> 2]],
  },
  {
    name = "Track:slice",
    usage = "track:slice(first, last)",
    text = "The rows from `first` to `last`, or to the end. The noise stays, and segments are numbered anew.",
    example = "print(track:slice(2, 3):values()) --> {28.3, 28.5}",
  },
  {
    name = "Track:select",
    usage = "track:select{depth =, time =, segments =, ...}",
    text = [[The rows that lie within some ranges or segments. The noise stays, and segments are numbered anew.]],
    options = {
      { "segments", "all", "a list of their numbers" },
      { "time", "all", "`{earliest, latest}`, both included" },
      { "depth, x, y, lat, lon, value", "all", "`{low, high}`, both included; `lon` may cross the date line" },
    },
    example = "print(track:select{ segments = {1, 3} }:values()) --> {25.6, 29.8}",
  },
  {
    name = "Track:write",
    usage = "track:write(path, options)",
    text = [[Writes CSV that `Track.read` reads back equal. Unless each row's `sd` is its noise, the track's noise
goes in a column `noise_sd`. A name that ends in .geojson gives a point for each sample, in WGS 84.]],
    options = { { "grid", nil, "for GeoJSON: gives degrees to samples that have only metres" } },
    example = [[
track:write("track.csv")
print(#Track.read("track.csv")) --> 4]],
  },
}

-- The options by which a script takes a user's forecast and track, and the reading of them.
local cli = require("plume.script.cli")
local core = require("plume.core")

local inputs = {}

local ARTICLE_SEGMENTS = 9

--- Adds the options that pick a variable, and a part of it, from netCDF files.
---@param parser table
function inputs.field_options(parser)
  local range = cli.list(cli.number, 2)
  parser:group("Reading the forecast",
    parser:option("--variable", "Its name, if the file has several."):argname("NAME"),
    parser:option("--depths", "Layer centres to interpolate to, in metres, as 0.5,1.5,2.5."):argname("LIST")
      :convert(cli.list(cli.number)),
    parser:option("--spacing", "The width of the cells that a mesh is laid on, in metres."):argname("M")
      :convert(cli.positive),
    parser:option("--x", "Read only this range, in metres."):argname("LO,HI"):convert(range),
    parser:option("--y", "The same along y."):argname("LO,HI"):convert(range),
    parser:option("--z", "The same in depth."):argname("LO,HI"):convert(range),
    parser:option("--lat", "The same in degrees north."):argname("LO,HI"):convert(range),
    parser:option("--lon", "The same in degrees east. Write --lon=-5,3 for a negative one."):argname("LO,HI")
      :convert(range),
    parser:option("--time", "The same in time, as ISO 8601."):argname("FIRST,LAST"):convert(cli.list(nil, 2)),
    parser:option("--coarsen", "Join this many cells along each axis."):argname("NX,NY,NZ")
      :convert(cli.list(cli.whole(1), 3)))
end

--- Refuses those options beside --data, whose forecasts are read in their own ways.
---@param parser table
---@param options table
function inputs.refuse_with_data(parser, options)
  for name in ("variable depths spacing x y z lat lon time coarsen"):gmatch("%S+") do
    if options.data and options[name] then parser:error(("--%s goes with --forecast, not --data"):format(name)) end
  end
end

--- Reads a field as those options say.
---@param paths string|string[]
---@param options table
---@return userdata
function inputs.field(paths, options)
  local field = core.Field.read(paths, options.variable, { depths = options.depths, x = options.x, y = options.y,
    z = options.z, lat = options.lat, lon = options.lon, time = options.time, spacing = options.spacing })
  return options.coarsen and field:coarsen(options.coarsen) or field
end

--- Adds --value, --noise and --column, whose values `inputs.columns` turns into the option of Track.read.
---@param parser table
---@param default string which column has the values without --value
---@return table, table, table options
function inputs.reading_options(parser, default)
  return parser:option("--value", ("Its column of values. (default: %s)"):format(default)):argname("NAME"),
    parser:option("--column", "Name a column that is not found, as depth=DEP. May be repeated.")
      :argname("KEY=NAME"):count("*"):convert(function(text)
        if text:find("^%l+=.") then return { text:match("^(%l+)=(.*)") } end
        return nil, ('"%s" is not KEY=NAME'):format(text)
      end),
    parser:option("--noise", "The standard deviation of its noise. (default: from the samples within cells)")
      :argname("SD"):convert(cli.positive)
end

---@param options table
---@return table<string, string>
function inputs.columns(options)
  local columns = {}
  for _, pair in ipairs(options.column) do columns[pair[1]] = pair[2] end
  return columns
end

--- Adds --track and the options that go with it.
---@param parser table
function inputs.track_options(parser)
  parser:group("Reading the track",
    parser:option("--track", "A vehicle's measurements, as CSV or netCDF."):argname("FILE"),
    parser:option("--segments", "Split it into N parts. (default: the file's, or 9 if it has none)"):argname("N")
      :convert(cli.whole(1)),
    inputs.reading_options(parser, "the variable's name, or the only one left"))
end

--- Reads a track as those options say, binned to a field's grid and in segments.
---@param path string
---@param field userdata
---@param options table
---@return userdata
function inputs.track(path, field, options)
  local columns = inputs.columns(options)
  local named, track = pcall(core.Track.read, path, { value = options.value or field.name, columns = columns })
  if not named then track = core.Track.read(path, { value = options.value, columns = columns }) end
  track = track:bin(field.grid)
  if not (options.noise or track.noise) then
    core.fail(path .. ": no cell has two samples in a row, so the noise is unknown; give it with --noise")
  end
  local count = options.segments or track.segments == 1 and math.min(ARTICLE_SEGMENTS, #track)
  return count and track:split{ count = count } or track
end

return inputs

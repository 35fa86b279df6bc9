-- Maps for a GIS, as GDAL reads them.
local forecast = require("forecast_support")
local json = require("dkjson")
local support = require("support")

local function run(command)
  local status, output, errors = support.shell(command)
  assert.same({ 0, "" }, { status, errors })
  return output
end

local function written(field, name, options)
  local path = support.temporary(name)
  field:write(path, options)
  return json.decode(run("gdalinfo -json " .. support.quote(path))), path
end

--- Asserts that GDAL has the corners within a metre of position(x, y), which gives a latitude and a longitude.
local function has_corners(info, grid, position)
  local x, y = grid.edges.x, grid.edges.y
  local ring = info.wgs84Extent.coordinates[1]
  for n, corner in ipairs({ { x[1], y[#y] }, { x[1], y[1] }, { x[#x], y[1] }, { x[#x], y[#y] } }) do
    local lat, lon = position(table.unpack(corner))
    local east = ((ring[n][1] - lon + 180) % 360 - 180) * math.cos(math.rad(lat))
    local metres = 111400 * math.sqrt(east ^ 2 + (ring[n][2] - lat) ^ 2)
    assert.is_true(metres < 1, ("corner %d of %s is %g m off"):format(n, info.description, metres))
  end
end

local function box(options)
  options.cells = options.cells or { 4, 3, 2 }
  options.x, options.y, options.z = options.x or { 0, 400 }, options.y or { 0, 600 }, { 0, 2 }
  return Grid(options)
end

local function position_in(grid) return function(x, y) return grid:latlon({ x, y, 0 }) end end

describe("a written map", function()
  it("has its corners in the right place, as .tif and as .nc", function()
    -- A UTM zone's false origin is where its central meridian meets the equator, at a scale of 0.9996.
    local degree = 0.9996 * 6378137 * math.pi / 180
    local utm = box({ x = { 499800, 500200 }, crs = 32632 })
    for _, name in ipairs({ "map.tif", "map.nc" }) do
      has_corners(written(Field(utm, 1), name), utm,
        function(x, y) return y / degree / (1 - 0.00669437999014), 9 + (x - 500000) / degree end)
      for _, crs in ipairs({ 27700, "+proj=tmerc +lat_0=37.87 +lon_0=-122.49 +x_0=3000 +datum=WGS84",
        "+proj=stere +lat_0=90 +lat_ts=60 +lon_0=70 +x_0=3192800 +y_0=1784000 +R=6371000",
        "+proj=utm +zone=32 +ellps=intl +towgs84=-87,-98,-121" }) do
        local grid = box({ x = { 400000, 400400 }, y = { 300000, 300600 }, crs = crs })
        has_corners(written(Field(grid, 1), name), grid, position_in(grid))
      end
    end
  end)
end)

describe("GeoTIFF", function()
  local utm = box({ x = { 560000, 580000 }, y = { 7030000, 7050000 }, crs = 32632 })

  it("has a labelled band for each layer of each frame, north up, with land as no data", function()
    local grid = box({ crs = 32632, wet = function(x, y) return x > 100 or y > 200 end })
    local function frame(n) return Field(grid, function(x, y, z) return n + x + y / 1000 + z / 8 end):values() end
    local field = Field(grid, { frame(1000), frame(2000) }, { name = "S <&amp;>", units = "psu", times = { 0, 60 } })
    local info, path = written(field, "bands.TIFF", { title = "A fjord" })
    assert.same({ 0, 100, 0, 600, 0, -200 }, info.geoTransform)
    assert.equal("A fjord", info.metadata[""].TIFFTAG_IMAGEDESCRIPTION)
    local band = info.bands[3]
    assert.same({ 4, "S <&amp;> at 0.5 m, 1970-01-01T00:01:00Z", "psu", "Float64", "NaN" },
      { #info.bands, band.description, band.unit, band.type, band.noDataValue })
    local function at(place) return run(("gdallocationinfo -valonly -geoloc %s %s"):format(path, place)) end
    assert.equal("1350.5625\n1350.6875\n2350.5625\n2350.6875\n", at("350 500"))
    assert.equal(("nan\n"):rep(4), at("50 100"):gsub("-", ""))
    assert.equal("Float32", written(field, "bands.TIFF", { compact = true }).bands[1].type)
    assert.equal("1350.5625\n1350.6875\n2350.5625\n2350.6875\n", at("350 500"))
  end)

  it("places a grid that has only positions: in degrees, turned, polar, or over the date line", function()
    local cos, sin = math.cos(0.6), math.sin(0.6)
    for code, position in pairs({
      [4326] = function(x, y) return 60 + y / 111e3, 10 + x / 55e3 end,
      [32632] = function(x, y) return utm:latlon({ 570000 + cos * x - sin * y, 7040000 + sin * x + cos * y, 0 }) end,
    }) do
      local grid = box({ x = { 0, 20000 }, y = { 0, 15000 }, positions = position })
      local info = written(Field(grid, 1), "placed.tif")
      assert.equal(code, tonumber(info.coordinateSystem.wkt:match('"EPSG",(%d+)%]%]$')))
      has_corners(info, grid, position)
    end
    local polar = box({ crs = "+proj=stere +lat_0=90 +lat_ts=60 +lon_0=58 +R=6371000" })
    local function arctic(x, y) return polar:latlon({ x, y, 0 }) end
    local wide = box({ x = { -2e6, -1e6 }, y = { -2e6, -1e6 }, positions = arctic })
    has_corners(written(Field(wide, 1), "arctic.tif"), wide, arctic)
    local seam = box({ positions = function(x, y) return y / 1e5, (359.998 + x / 1e5) % 360 - 180 end })
    support.close({ 179.998, 0.001, 0, 0.006, 0, -0.002 }, written(Field(seam, 1), "seam.tif").geoTransform, 1e-9, 1)
  end)

  it("refuses uneven or curved columns, and gives a grid that does", function()
    local path = support.temporary("uneven.tif")
    for _, grid in ipairs({
      Grid({ edges = { x = { 0, 10, 30, 100 }, y = { 0, 50, 100 }, z = { 0, 1 } }, crs = 32632 }),
      box({ cells = { 9, 9, 1 },
        positions = function(x, y) return 60 + y / 111e3 + (x / 4e3) ^ 2 / 2, 10 + x / 55e3 end }),
    }) do
      local field = Field(grid, 7)
      local _, message = pcall(field.write, field, path)
      local even = load("local field = ... return " .. message:match("as with (field:regrid.*)$"))(field)
      has_corners(written(even, "even.tif"), even.grid, position_in(even.grid))
      support.close(7, even:summary().mean, 1e-12)
    end
    assert.is_nil(io.open(path))
    local function write(grid, options) Field(grid, 1):write(path, options) end
    support.fails("precision is for netCDF files", write, utm, { precision = 0.1 })
    support.fails("keep two rows", write, box({ cells = { 4, 1, 1 }, positions = function(x) return 0, x / 1e5 end }))
  end)

  it("warns of a map that has no place, or is a little off", function()
    local function warnings(grid)
      return select(3, forecast.run(("Field(Grid{%s}, 1):write(%q)"):format(grid, support.temporary("warned.tif"))))
    end
    assert.matches("a GIS will not know where", warnings("edges = { x = {0, 1}, y = {0, 1}, z = {0, 1} }"))
    assert.matches("up to 5.00 m off", warnings("edges = { x = {0, 45, 100}, y = {0, 50}, z = {0, 1} }, crs = 32632"))
  end)

  it("leaves the old file when the disk is full", function()
    local path = support.temporary("full.tif")
    support.write(path, "old")
    local _, _, errors = forecast.run(([[Field(Grid{ cells = {99, 99, 2}, x = {0, 9}, y = {0, 9}, z = {0, 1},
      crs = 32632 }, function() return math.random() end):write(%q)]]):format(path), "trap '' XFSZ; ulimit -f 20;")
    assert.matches("full.tif: File too large", errors)
    assert.equal("old", support.read(path))
  end)
end)

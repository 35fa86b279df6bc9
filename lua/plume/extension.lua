-- What a file's extension promises, so that no file is written under the name of another format.
local core = require("plume.core")

local extension = {}

--- Extensions that mean one format. Others, such as .dat, may hold anything.
local FORMATS = {}
for format, extensions in pairs({
  ["netCDF"] = "nc nc3 nc4 cdf netcdf", ["HDF5"] = "h5 hdf5 he5", ["HDF4"] = "hdf h4", ["Zarr"] = "zarr",
  ["GRIB"] = "grib grb grib2 grb2", ["CSV"] = "csv", ["plain text"] = "txt", ["tab-separated text"] = "tsv",
  ["GeoTIFF"] = "tif tiff", ["an Esri ASCII grid"] = "asc", ["a list of points"] = "xyz",
  ["VTK"] = "vtk vti vtr vts vtu vtp", ["a shapefile"] = "shp", ["a GeoPackage"] = "gpkg", ["JSON"] = "json",
  ["GeoJSON"] = "geojson", ["GPX"] = "gpx", ["KML"] = "kml kmz", ["XML"] = "xml", ["HTML"] = "html htm",
  ["a spreadsheet"] = "xls xlsx ods", ["MATLAB's format"] = "mat", ["NumPy's format"] = "npy npz",
  ["R's format"] = "rds rda rdata", ["Parquet"] = "parquet", ["Sea-Bird's format"] = "cnv", ["Lua"] = "lua",
  ["MOOS-IvP behaviours"] = "bhv", ["an IMC plan"] = "imc",
  ["a picture"] = "png jpg jpeg gif svg pdf eps", ["a compressed file"] = "gz bz2 xz zst zip",
}) do
  for each in extensions:gmatch("%S+") do FORMATS[each] = format end
end

--- The format that the name promises, if any.
---@param path any
---@return string?
function extension.format(path)
  return type(path) == "string" and FORMATS[(path:match("%.(%w+)$") or ""):lower()] or nil
end

--- Says what is wrong if the name promises a format other than these.
---@param path any
---@param formats string[]
---@return string?
function extension.mismatch(path, formats)
  local promised = extension.format(path)
  for _, format in ipairs(formats) do
    if format == promised then return nil end
  end
  return promised and ("%s means %s"):format(path:match("%.%w+$"), promised)
end

--- Refuses such a name.
---@param path any
---@param formats string[]
---@param advice string what to use instead
function extension.check(path, formats, advice)
  local mismatch = extension.mismatch(path, formats)
  if mismatch then core.fail(("cannot write %s: %s; %s"):format(path, mismatch, advice)) end
end

return extension

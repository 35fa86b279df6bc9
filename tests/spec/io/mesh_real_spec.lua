-- Other people's meshes, against values that were computed outside Plume.
local support = require("support")

local expected = dofile("tests/expected/meshes.lua")
local real = support.with_real_data(it, pending)

local function agrees(field, answer)
  local summary = field:summary()
  assert.same({ answer.frames, answer.count }, { field.frames, summary.count })
  support.close({ answer.min, answer.mean, answer.max }, { summary.min, summary.mean, summary.max }, 2e-6)
  for _, point in ipairs(answer.points) do
    support.close({ point.first, point.last }, { field:get(point, 1), field:get(point, field.frames) }, 2e-6)
  end
end

describe("real meshes", function()
  local bay = support.real("meshes/fvcom_bay.nc")

  real("FVCOM", function()
    local lon, lat = expected.fvcom.lon, expected.fvcom.lat
    local grid = Grid({ cells = { lon.count, lat.count, 6 }, x = { 0, lon.count }, y = { 0, lat.count }, z = { 0, 6 },
      positions = function(x, y) return lat.first + (y - 0.5) * lat.step, lon.first + (x - 0.5) * lon.step end })
    agrees(Field.read(bay, "salinity", { grid = grid }), expected.fvcom)
    assert.same(Field.read(bay, "salinity", { grid = grid }).grid.wet, Field.read(bay, "u", { grid = grid }).grid.wet)
  end)

  real("FVCOM, from the file to a planned route", function()
    local salinity = Field.read(bay, "salinity", { spacing = 400, depths = { 0.5, 1.5, 2.5 } })
    local prior = Model(salinity.grid, "SI", { sd = 2, range = 1500 }):prior(salinity:mean())
    local path = support.temporary("bay.gpx")
    prior:plan({ start = { lat = 37.87, lon = -122.48, depth = 0.5 }, minutes = 30, below = 20 }):write(path)
    assert.matches('<rtept lat="37%.8[67]%d*" lon="%-122%.4[78]', support.read(path))
  end)

  real("SCHISM, in split files", function()
    local function range(axis) return { axis.first - axis.step / 2, axis.first + (axis.count - 0.5) * axis.step } end
    local x, y = expected.schism.x, expected.schism.y
    local path = support.real("meshes/schism/salinity_1.nc")
    local grid = Grid({ cells = { x.count, y.count, 6 }, x = range(x), y = range(y), z = { 0, 6 } })
    agrees(Field.read(path, "salinity", { grid = grid }), expected.schism)
  end)
end)

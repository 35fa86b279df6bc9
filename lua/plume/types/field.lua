-- How a field and its AR(1) fit print.
local class = require("plume.class")
local core = require("plume.core")
local format = require("plume.format")

---@param field Field
---@return string
local function describe_values(field)
  local s = field:summary()
  if s.count == 0 then return "none" end
  local units = format.units(field.units)
  if s.min == s.max then return ("all %s%s"):format(format.number(s.min), units) end
  -- Enough digits to tell the ends apart, as for a salinity of 39.17 to 39.18.
  local digits = math.max(math.abs(s.min), math.abs(s.max)) / (s.max - s.min)
  digits = math.min(15, math.max(4, 2 + math.ceil(math.log(math.max(digits, 1), 10))))
  return ("%s to %s%s, mean %s, sd %s"):format(format.number(s.min, digits), format.number(s.max, digits), units,
    format.number(s.mean, digits), format.number(s.sd, 3))
end

class.extend("Field", {
  summary = function(field)
    local grid, times = field.grid, field.times
    local nx, ny, nz = table.unpack(grid.cells)
    local count = field:summary().count
    local missing = grid.wet_cells * field.frames - count
    local rows = {
      { "values", describe_values(field) },
      { "count", ("%d in %s"):format(count, format.count(grid.wet_cells, "wet cell"))
        .. (missing > 0 and (", %d missing"):format(missing) or "") },
    }
    if times then
      local last = #times > 1 and " to " .. core.format_time(times[#times]) or ""
      rows[3] = { "time", core.format_time(times[1]) .. last }
    end
    local name = field.name ~= "" and (' "%s"'):format(field.name) or ""
    return format.summary(("Field%s of %d x %d x %d cells, %s"):format(name, nx, ny, nz,
      format.count(field.frames, "frame")), rows)
  end,
})

class.extend("AR1", {
  summary = function(ar)
    local name = ar.mean.name ~= "" and (' of "%s"'):format(ar.mean.name) or ""
    return format.summary(("AR(1) fit%s to %s of frames"):format(name, format.count(ar.innovations.frames, "pair")), {
      { ".mean", describe_values(ar.mean) },
      { ".phi", describe_values(ar.phi) },
      { ".innovations", describe_values(ar.innovations) },
      { ".understated", ("their sd is about %s%% too small"):format(format.number(100 * ar.understated, 2)) },
    })
  end,
})

return { describe_values = describe_values }

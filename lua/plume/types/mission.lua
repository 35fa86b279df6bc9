-- A belief's answers about routes: what one is worth, and which to fly.
local class = require("plume.class")
local core = require("plume.core")
local format = require("plume.format")
local paths = require("plume.path")

local COLUMNS = { "observations", "noise", "variance_before", "variance", "eibv_before", "eibv" }

local MINUTES = 60

---@param before number
---@param after number
---@param units string
---@return string
local function describe_fall(before, after, units)
  return ("%s to %s%s, down %.1f%%")
    :format(format.number(before), format.number(after), units, before > 0 and 100 * (1 - after / before) or 0)
end

local Assessment = class.extend("Assessment", {
  summary = function(found)
    local heading = ("Assessment of %s with noise %s")
      :format(format.count(found.observations, "observation"), format.number(found.noise, 3))
    return format.summary(heading, {
      { "mean variance", describe_fall(found.variance_before, found.variance, "") },
      found.eibv and { "EIBV", describe_fall(found.eibv_before, found.eibv, " m3") },
    })
  end,
  methods = {
    write = function(found, path)
      local row = {}
      for n, key in ipairs(COLUMNS) do row[n] = found[key] end
      require("plume.csv").write(path, COLUMNS, { row })
    end,
  },
})

---@param belief Belief
---@param path Path
---@param options? table
---@return table
local function assess(belief, path, options)
  class.check(path, "Path", "Belief:assess", "the route")
  local found = core.assess(belief, paths.points(path, belief.grid, "Belief:assess"), options)
  local before, after = found.eibv_map_before or found.variance_map_before, found.eibv_map or found.variance_map
  found.map = (before - after):label({ name = "fall in " .. after.name, units = after.units })
  found.eibv_map_before, found.variance_map_before = nil, nil
  return setmetatable(found, Assessment)
end

---@param belief Belief
---@param options? table
---@return Path
local function plan(belief, options)
  local who, full = "Belief:plan", { minutes = MINUTES, speed = paths.SPEED }
  if options ~= nil and type(options) ~= "table" then core.type_error(who, "the options", "a table", options) end
  for name, value in pairs(options or {}) do full[name] = value end
  full.pitch = paths.pitch(full, who, paths.PITCH)
  local places = {}
  for n, point in ipairs(core.plan(belief, full)) do places[n] = { x = point[1], y = point[2], z = point[3] } end
  return paths.new(places, { speed = full.speed, grid = belief.grid }, who)
end

class.extend("Belief", {
  methods = {
    assess = assess,
    plan = plan,
    rehearse = function(belief, routes, truth, options)
      return require("plume.types.rehearsal")(belief, routes, truth, options)
    end,
  },
})

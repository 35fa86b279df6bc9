-- What a track has shown about a belief's prior, in words.
local format = require("plume.format")

--- Errors this much larger or smaller than predicted are worth a word.
local NOTABLE_RATIO = 1.5

--- A range of so many times the extent is not told from any longer one.
local FAR = 10

--- How a greater and a smaller value are called, by a pattern of the quantity's name.
local COMPARATIVES = { { "sal", "saltier", "fresher" }, { "^so?$", "saltier", "fresher" },
  { "temp", "warmer", "colder" }, { "^theta", "warmer", "colder" }, { "", "higher", "lower" } }

---@param offset number
---@param name string
---@return string
local function comparison(offset, name)
  for _, words in ipairs(COMPARATIVES) do
    if name:lower():find(words[1]) then
      return ("%s %s"):format(format.number(math.abs(offset), 2), words[offset >= 0 and 2 or 3])
    end
  end
end

--- As in "2.1 saltier than the forecast at the surface, and 0.3 fresher at 4.5 m".
---@param belief Belief
---@param offsets number[] by layer
---@param name string
---@return string
local function offset_text(belief, offsets, name)
  local wet, edges = {}, belief.grid.edges.z
  for k, offset in ipairs(offsets) do wet[#wet + 1] = offset == offset and k or nil end
  local function depth(k)
    return edges[k] <= 0.5 and k == wet[1] and "at the surface"
      or ("at %s m"):format(format.number((edges[k] + edges[k + 1]) / 2, 3))
  end
  local top, bottom = wet[1], wet[#wet]
  return ("%s than the forecast %s%s"):format(comparison(offsets[top], name), depth(top),
    bottom > top and (", and %s %s"):format(comparison(offsets[bottom], name), depth(bottom)) or "")
end

---@param belief Belief
---@param mean Field
---@return string[][]
local function learnt(belief, mean)
  local rows, terms, sizes = {}, {}, {}
  for n, term in ipairs(belief.terms) do
    terms[term.name], sizes[n] = term, ("%s %s"):format(term.name, format.number(term.sd, 2))
  end
  rows[1] = { "the water is", offset_text(belief, terms.profile.offsets, mean.name) }
  local strength = terms.contrast.strength
  rows[2] = strength and { "its patterns", strength > 0
    and ("are %s times as strong as the forecast's"):format(format.number(strength, 2))
    or "do not follow the forecast's" }
  rows[#rows + 1] = { "sd by term", table.concat(sizes, ", ") .. " along the track" }
  return rows
end

--- Where the longer range points: from north where the grid has positions, and else from its x axis.
---@param grid Grid
---@param angle number degrees from x towards y
---@return string
local function direction(grid, angle)
  if not grid.has_positions then return ("%.0f° from x towards y"):format(angle % 180) end
  local edges = grid.edges
  local x, y, step = (edges.x[1] + edges.x[#edges.x]) / 2, (edges.y[1] + edges.y[#edges.y]) / 2, edges.x[2] - edges.x[1]
  local lat, lon = grid:latlon({ x, y, edges.z[1] })
  local to_lat, to_lon = grid:latlon({ x + step / 4 * math.cos(math.rad(angle)), y
    + step / 4 * math.sin(math.rad(angle)), edges.z[1] })
  local east = ((to_lon - lon + 180) % 360 - 180) * math.cos(math.rad(lat))
  return ("the azimuth %.0f°"):format(math.deg(math.atan(east, to_lat - lat)) % 180)
end

---@param metres number
---@return string
local function length(metres)
  return metres < 1000 and format.number(metres, 3) .. " m" or format.number(metres / 1000, 3) .. " km"
end

--- What a survey's samples have shown.
---@param belief Belief
---@param mean Field
---@return string[][]
local function kriged(belief, mean)
  local terms, units, edges, check = belief.terms, format.units(mean.units), belief.grid.edges.z, belief.held_out
  local water, nx, ny, layers = terms[1], table.unpack(belief.grid.cells)
  local rows = { { "sd", ("%s%s about the depths' means, and a noise of %s"):format(format.number(water.sd, 2), units,
    format.number(terms[#terms].sd, 2)) } }
  rows[#rows + 1] = nx * ny > 1 and { "range to 1/e", ("%s along %s, and %s across"):format(length(water.ranges[1]),
    direction(belief.grid, water.angle), length(water.ranges[2])) } or nil
  rows[#rows + 1] = layers > 1 and { "in depth", water.levels > FAR * layers and "far beyond the grid's depth"
    or ("%s layers, or about %s"):format(format.number(water.levels, 2),
      length(water.levels * (edges[layers + 1] - edges[1]) / layers)) } or nil
  -- Samples that are the depths' means themselves, as those of one cast are, check nothing.
  rows[#rows + 1] = { "checked", check and check.rmse > 1e-9 * water.sd
    and ("RMSE %s%s and coverage %.2f, leaving out each of %s"):format(format.number(check.rmse, 3), units,
      check.coverage, format.count(check.folds, check.by)) or "not at all, so the sd is a guess" }
  return rows
end

--- Rows of a summary.
---@param belief Belief
---@param mean Field its map
---@return string[][]
return function(belief, mean)
  local ratio, rejected = math.sqrt(belief.scale), #belief.rejected
  local rows = belief.calibrated == true and belief.observations > 0
    and (belief.model and learnt or kriged)(belief, mean)
    or {}
  if belief.calibrated and belief.observations == 0 then
    rows[1] = { "calibrated", "by the observations to come" }
  elseif belief.calibrated then
    rows[#rows + 1] = { "calibrated", ratio > 1.005 and "every sd is widened " .. format.number(ratio, 3) .. " times"
      or "no sd needs widening" }
  elseif math.max(ratio, 1 / ratio) > NOTABLE_RATIO then
    rows[1] = { "errors", ("%s times the size that the model expects; condition with {calibrate = true}")
      :format(format.number(ratio, 3)) }
  end
  rows[#rows + 1] = rejected > 0 and { "set aside", format.count(rejected, "gross error") .. "; see .rejected" } or nil
  return rows
end

-- What a track has shown about a belief's prior, in words.
local format = require("plume.format")

--- Errors this much larger or smaller than predicted are worth a word.
local NOTABLE_RATIO = 1.5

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

--- Rows of a summary.
---@param belief Belief
---@param mean Field its map
---@return string[][]
return function(belief, mean)
  local ratio, rejected = math.sqrt(belief.scale), #belief.rejected
  local rows = belief.calibrated == true and belief.observations > 0 and learnt(belief, mean) or {}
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

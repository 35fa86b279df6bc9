-- A calibrated belief in dense algebra, straight from the definition of its terms.
local dense = require("dense")
local mission = require("mission_support")
local moving = require("moving_support")

local terms = {}

local function average(list, value)
  local sum = 0
  for _, item in ipairs(list) do sum = sum + value(item) / #list end
  return sum
end

--- What a belief has learnt, as its terms by name.
function terms.of(belief)
  local named = {}
  for _, term in ipairs(belief.terms) do named[term.name] = term end
  return named
end

--- For a prior of a model, a mean of one frame and an ensemble with a share of a half, gives two functions of its
--- terms by name: the covariance of two places, and the noise of some rows that is learnt from an sd.
function terms.definition(model, mean, ensemble)
  local places, layers, values = mission.wet_places(model.grid), model.grid.cells[3], mean:values()
  local sigma = dense.covariance(model)
  local function layer(place) return (place.cell - 1) % layers + 1 end
  local function nothing() return 0 end
  local patterns = moving.covariance({ sigma = nothing, ensemble = ensemble })
  local layer_mean, layer_variance = {}, {}
  local function pattern(place) return values[place.cell] - layer_mean[layer(place)] end
  for k = 1, layers do
    local own = {}
    for _, place in ipairs(places) do
      place.time, own[#own + 1] = 0, layer(place) == k and place or nil
    end
    layer_mean[k] = average(own, function(place) return values[place.cell] end)
    layer_variance[k] = average(own, function(p) return sigma(p, p) / 2 + patterns(p, p) + pattern(p) ^ 2 end)
  end
  local overall = average(layer_variance, function(variance) return variance end)
  local function offset(place) return math.sqrt((layer_variance[layer(place)] + overall) / 2) end

  local function covariance(learnt)
    return function(a, b)
      local function term(name, amplitude, base)
        local it = learnt[name]
        return it.weight ^ 2 * amplitude(a) * amplitude(b) * base * math.exp(-math.abs(layer(a) - layer(b))
          / (it.layers or math.huge) - math.abs(a.time - b.time) / (it.memory or math.huge))
      end
      local function scale(place) return learnt.model.layer_scales[layer(place)] end
      local distance = math.sqrt((a[1] - b[1]) ^ 2 + (a[2] - b[2]) ^ 2)
      return term("model", scale, sigma(a, b) / 2) + term("ensemble", scale, patterns(a, b))
        + term("profile", offset, 1) + term("contrast", pattern, math.exp(-distance / learnt.contrast.range))
    end
  end
  local function noise(learnt, rows, sd)
    local usual = average(rows, function(row) return sigma(row, row) end)
    return function(place)
      return sd * learnt.noise.weight * learnt.model.layer_scales[layer(place)] * math.sqrt(sigma(place, place) / usual)
    end
  end
  return covariance, noise
end

return terms

-- A small forecast, and the prior with an ensemble and a memory in dense algebra, straight from its definition.
local dense = require("dense")
local mission = require("mission_support")

local moving = {}

moving.HOUR = 3600
moving.START = 1652227200

--- Hourly frames of the model's field about 30, each correlated with the last.
function moving.forecast(model, frames, correlation)
  local draws, list, times = model:sample(frames, { seed = 7 }), {}, {}
  local state = draws:slice(1, 1)
  for n = 1, frames do
    state = n == 1 and state or state * correlation + draws:slice(n, n) * math.sqrt(1 - correlation ^ 2)
    list[n], times[n] = (state + 30):values(), moving.START + (n - 1) * moving.HOUR
  end
  return Field(model.grid, list, { times = times, name = "salinity" })
end

--- Rows for a Track, a few minutes apart, each with its `cell`, `time` and `sd`.
function moving.rows(grid, count, segments)
  local places, rows, time = mission.wet_places(grid), {}, moving.START + moving.HOUR
  for n = 1, count do
    local place = places[math.random(#places)]
    time = time + math.random(0, 2) * 240
    rows[n] = { place[1], place[2], place[3], 29 + 2 * math.random() + place[3] / 4, cell = place.cell, time = time,
      sd = 0.1 + math.random() / 3, segment = (n - 1) * (segments or 1) // count + 1 }
  end
  return rows
end

function moving.track(rows, first, last)
  local copy = {}
  for n = first or 1, last or #rows do
    local row = rows[n]
    copy[#copy + 1] = { row[1], row[2], row[3], row[4], time = row.time, sd = row.sd, segment = row.segment }
  end
  return Track(copy)
end

local function anomalies(ensemble)
  local list, mean = {}, ensemble:mean()
  for n = 1, ensemble.frames do list[n] = (ensemble:slice(n, n) - mean):values() end
  return list
end

--- The covariance of two places with their `cell` and `time`. `parts` has model:prior's options, with `sigma` for the
--- model's dense covariance, and `trend(place)` for the covariates.
function moving.covariance(parts)
  local members = parts.ensemble and anomalies(parts.ensemble) or {}
  local share = parts.ensemble and (parts.share or 0.5) or 0
  return function(first, second)
    local sum = (1 - share) * parts.sigma(first, second)
    for _, d in ipairs(members) do
      sum = sum + share * d[first.cell] * d[second.cell] / (#members - 1)
    end
    sum = sum * math.exp(-math.abs(first.time - second.time) / (parts.memory or math.huge))
    for c, value in ipairs(parts.trend and parts.trend(first) or {}) do
      sum = sum + parts.beta_variance * value * parts.trend(second)[c]
    end
    return sum
  end
end

--- The rows' covariance, with each row's sd as its noise, and their differences from `mean(place)`.
function moving.observed(covariance, mean, rows)
  local matrix, errors = {}, {}
  for i, row in ipairs(rows) do
    matrix[i], errors[i] = {}, row[4] - mean(row)
    for j = 1, i do matrix[i][j] = covariance(row, rows[j]) + (i == j and row.sd ^ 2 or 0) end
  end
  return matrix, errors
end

--- A function that gives the posterior mean and variance of a place.
function moving.posterior(covariance, mean, rows)
  local matrix, errors = moving.observed(covariance, mean, rows)
  local l = dense.cholesky(matrix)
  local function whiten(vector)
    for i, row in ipairs(l) do
      for k = 1, i - 1 do vector[i] = vector[i] - row[k] * vector[k] end
      vector[i] = vector[i] / row[i]
    end
    return vector
  end
  local white = whiten(errors)
  return function(place)
    local cross, value, variance = {}, mean(place), covariance(place, place)
    for i, row in ipairs(rows) do cross[i] = covariance(place, row) end
    for i, entry in ipairs(whiten(cross)) do value, variance = value + entry * white[i], variance - entry ^ 2 end
    return value, variance
  end
end

--- The same for every cell at one time, as lists in cell order.
function moving.maps(posterior, grid, time)
  local means, variances = Field(grid, 0):values(), Field(grid, 0):values()
  for _, place in ipairs(mission.wet_places(grid)) do
    place.time = time
    means[place.cell], variances[place.cell] = posterior(place)
  end
  return means, variances
end

return moving

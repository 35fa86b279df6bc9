-- How well real measurements are predicted: casts without a forecast. `released` is the best
-- CRPS that Plume 0.2.0 gives, and `layers` that of the mean and sd of each depth's samples.
local sea = {}

local function average(list)
  local sum = 0
  for _, value in ipairs(list) do sum = sum + value end
  return sum / #list
end

function sea.casts(folder)
  local list = {}
  for _, c in ipairs{
    { "bering", "salinity", 0.12191, 0.2842 }, { "bering", "temperature", 0.44524, 1.2021 },
    { "montague", "salinity", 0.19332, 0.1855 }, { "montague", "temperature", 0.58034, 0.5916 },
    { "baltic", "salinity", 0.17217, 0.1731 }, { "baltic", "temperature", 0.23234, 0.2602 },
  } do
    local track = Track.read(folder .. "/casts/" .. c[1] .. ".csv", { value = c[2] })
    list[#list + 1] = { name = c[1] .. " " .. c[2], track = track, released = c[3], layers = c[4] }
  end
  return list
end

-- Abramowitz and Stegun 26.2.17, good to 1e-7.
local function normal_cdf(z)
  local t = 1 / (1 + 0.2316419 * math.abs(z))
  local series = t * (0.319381530 + t * (-0.356563782 + t * (1.781477937 + t * (-1.821255978 + t * 1.330274429))))
  local tail = math.exp(-z * z / 2) / math.sqrt(2 * math.pi) * series
  return z > 0 and 1 - tail or tail
end

-- Scores a list of {mean =, sd =} against a list of rows.
function sea.score(predictions, rows)
  local squares, crps, inside = {}, {}, {}
  for n, row in ipairs(rows) do
    local sd = predictions[n].sd
    local z = (row.value - predictions[n].mean) / sd
    squares[n], inside[n] = (z * sd) ^ 2, math.abs(z) < 1.95996 and 1 or 0
    crps[n] = sd * (z * (2 * normal_cdf(z) - 1) + math.sqrt(2 / math.pi) * math.exp(-z * z / 2) - math.pi ^ -0.5)
  end
  return { rmse = math.sqrt(average(squares)), crps = average(crps), coverage = average(inside) }
end

local function krige(known, grid, wanted) return known:krige{ grid = grid }:predict(wanted, { noise = true }) end

-- Every third pair of casts is left out in turn, and predicted from the rest by `predict(known, grid, wanted)`.
function sea.cross_validate(track, predict)
  local grid, predictions, rows = track:grid{ cells = 30 }, {}, {}
  for fold = 0, 2 do
    local known, left = {}, {}
    for n = 1, #track do
      local row = track[n]
      table.insert((row.segment - 1) // 2 % 3 == fold and left or known,
                   { lat = row.lat, lon = row.lon, depth = row.z, value = row.value, time = row.time, segment =
                     row.segment })
    end
    local wanted = Track(left)
    for n, prediction in ipairs((predict or krige)(Track(known), grid, wanted)) do
      predictions[#rows + 1], rows[#rows + 1] = prediction, wanted[n]
    end
  end
  return sea.score(predictions, rows)
end

return sea

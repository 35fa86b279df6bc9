-- The whole pipeline on the bundled synthetic example: from a forecast to a map, and its scores on an AUV track.
require("plume.script.cli").parser():parse()

---@param text string
local function say(text)
  print("\n-- " .. text .. "\n")
end

print("Plume's demo. The data are synthetic: a river plume from a toy transport model.")

say("1. Read the forecast, and make a prior from it: salinity:prior()")
local salinity = Field.read(plume.example("forecast.nc"), "salinity")
print(salinity)
local prior = salinity:prior{ quiet = true }
print(prior)

say("2. Read an AUV's track through another run of the plume, and average it over each visit to a cell.")
local track = Track.read(plume.example("track.csv"), { value = "salinity" }):bin(salinity.grid)
print(track)

say("3. Map the water as it was when the track ended: prior:condition(track)")
local after = prior:condition(track)
print(after)
plume.figure{ { after:mean(), z = 0.5, title = "Salinity at 0.5 m (synthetic)" },
  { after:sd(), z = 0.5, track = track, title = "Its sd, and the track" } }

say("4. The article's way: fit the AR(1) innovations, with one anisotropy (SA) and one that varies (NA).")
local ar = salinity:ar1()
local sa = Fit(ar.innovations, "SA")
print(sa)
local na = Fit(ar.innovations, "NA")
print(na)
na.model:plot{ z = 0.5, title = "NA's variance and local correlation at 0.5 m (synthetic)" }

say("5. Condition each prior on a part of the track, and predict the rest. Lower RMSE and CRPS are better.")
local plain = { calibrate = false } -- the article's priors
local scores = evaluate({ SA = sa.model:prior(ar.mean, plain), NA = na.model:prior(ar.mean, plain), prior = prior },
  track, { orders = 20, seed = 1 })
print(scores)
scores:plot{ score = { "rmse", "crps" }, bars = false, title = "Scores on the synthetic track" }

say("Next: `plume` opens a prompt, and `plume skill --help` shows how to try this on your own forecast.")

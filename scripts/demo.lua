-- The whole pipeline on the bundled synthetic example: from a forecast to scores on an AUV track.
require("plume.script.cli").parser():parse()

---@param text string
local function say(text)
  print("\n-- " .. text .. "\n")
end

print("Plume's demo. The data are synthetic: a river plume from a toy transport model.")

say("1. Read the forecast.")
local salinity = Field.read(plume.example("forecast.nc"), "salinity")
print(salinity)
local ar = salinity:ar1()
ar.mean:plot{ z = 0.5, title = "Mean salinity at 0.5 m (synthetic)" }

say("2. Fit its AR(1) innovations: one anisotropy everywhere (SA), and one that varies in space (NA).")
local sa = Fit(ar.innovations, "SA")
print(sa)
local na = Fit(ar.innovations, "NA")
print(na)
na.model:plot{ z = 0.5, title = "NA's variance and local correlation at 0.5 m (synthetic)" }

say("3. Read an AUV's track through another run of the plume, and average it over each visit to a cell.")
local track = Track.read(plume.example("track.csv"), { value = "salinity" }):bin(salinity.grid)
print(track)

say("4. Condition each prior on a part of the track, and predict the rest. Lower RMSE and CRPS are better.")
local scores = evaluate({ SA = sa.model:prior(ar.mean), NA = na.model:prior(ar.mean) }, track, { seed = 1 })
print(scores)
scores:plot{ score = { "rmse", "crps" }, bars = false, title = "Scores on the synthetic track" }

say("Next: `plume` opens a prompt, and `plume emulator --help` shows how to do this with your own files.")

-- Whether an NA fit is likely to predict new data worse than SA.
--
-- The fit's optimism is by how much its log-likelihood is expected to exceed that of as much new data. It is a local
-- estimate, and on real forecasts the loss has been many times larger. So the finding comes well before the optimism
-- has used up NA's gain over SA.

--- The share of the gain that the optimism may be.
local MOST_OPTIMISM = 1 / 4

--- Per observation. An optimism below this does no harm, even if NA gains nothing.
local HARMLESS = 0.02

---@param fit userdata
---@return string?
return function(fit)
  local facts = fit.diagnostics
  local gain, optimism = (fit.loglik - facts.stationary_loglik) / facts.values, facts.optimism / facts.values
  if not (optimism > HARMLESS and optimism > MOST_OPTIMISM * gain) then return end
  return ("NA is likely to be overfitted: it gains %.2f per observation over SA, and %.2f or more of that would not "
    .. 'hold on new data. Try penalty = "auto", which holds data out, or SA.'):format(gain, optimism)
end

-- What can be wrong with a trial. The table counts each kind, since any of them explains a large RMSE.

--- How far log τ is above the truth's when the noise is a hundredth of the truth's.
local NO_NOISE = 2 * math.log(100)

--- Whether v is the longer vector on the whole. H = γI + vvᵀ + ωωᵀ is the same if the two change places.
---@param theta number[]
---@return boolean
local function v_leads(theta)
  local size, lead = (#theta - 1) // 7, 0
  for n = 2 * size + 1, 7 * size do lead = lead + (n <= 5 * size and 1 or -1) * theta[n] ^ 2 end
  return lead >= 0
end

---@type { column: string, text: string, always: boolean?, applies: fun(result: table, truth: number[]): any }[]
return {
  { column = "not_converged", text = "not converged", always = true,
    applies = function(result) return result.converged ~= "true" end },
  { column = "failed", text = "failed without an estimate",
    applies = function(result) return not result.theta end },
  { column = "below_truth", text = "below the truth's likelihood",
    applies = function(result)
      return (tonumber(result.loglik) or math.huge) < (tonumber(result.loglik_of_truth) or -math.huge)
    end },
  { column = "without_noise", text = "found no noise",
    applies = function(result, truth) return result.theta and result.theta[#truth] > truth[#truth] + NO_NOISE end },
  { column = "exchanged", text = "exchanged v and omega",
    applies = function(result, truth) return result.theta and v_leads(result.theta) ~= v_leads(truth) end },
}

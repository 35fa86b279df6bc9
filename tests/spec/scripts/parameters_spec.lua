local parameters = require("plume.script.parameters")
local support = require("support")

describe("a file of parameters", function()
  local grid = Grid({ cells = { 3, 3, 3 }, x = { 0, 3 }, y = { 0, 3 }, z = { 0, 3 } })
  local function theta(text)
    local path = support.write(support.temporary("theta.lua"), text)
    return parameters.models(path, grid, { "SI" }, "conservative").SI.theta
  end

  it("has the comments that Lua finds in it", function()
    for _, text in ipairs({
      "a = 1\n---[[\na = 2\n--]]\nreturn { SI = { a, 0, 3 } }",
      "a = 1\n--[[\na = 2\n--]]\nreturn { SI = { a, 0, 3 } }",
      "a = 1 -- not --[[ a block\na = 2 -- it's ]] here\nreturn { SI = { a, 0, 3 } }",
      "a = 1 --[==[ ]] a = 2 ]==] return { SI = { a - --[[ ]]-1, 0, 3 } } -- end",
      "a = 1 -- old line ends\ra = 2\rreturn { SI = { a, 0, 3 } }",
    }) do
      support.close(assert(load(text, "theta", "t", {}))().SI, theta(text), 0)
    end
  end)

  it("may hold no string, and has its faults on their own lines", function()
    support.fails("only numbers and arithmetic", theta, "---[[\nx = 'text'\n--]]\nreturn {}")
    support.fails("theta.lua:4:", theta, "--[[\n\n]]\nreturn { SI = = }")
  end)
end)

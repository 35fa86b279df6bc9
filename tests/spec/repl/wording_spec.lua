local support = require("support")

describe("a time at the prompt", function()
  local function shown(code) return (support.prompt("r = { time = 1717232400, times = { 1717232400 } }\n" .. code)) end

  it("prints as a date, alone, in a list and in a row", function()
    for _, code in ipairs({ "r.time", "r.times", "r.times[1]", "r", "{ { time = r.time } }" }) do
      assert.matches("2024%-06%-01T09:00", shown(code))
      assert.is_nil(shown(code):find("1717232400"))
    end
  end)

  it("stays a number to compute with, and so do seconds since a start and other large numbers", function()
    assert.equal("1717232401\n0\n{60}\n1717232400\n",
      shown("r.time + 1\nr.time - r.time\n({ times = {60} }).times\n1717232400"))
  end)
end)

describe("an unknown option", function()
  local function message(name)
    local names = { "minutes", "range", "colours", "x", "#" }
    return select(2, pcall(require("plume.core").options, "f", { [name] = 1 }, names))
  end

  it("lists the known ones, and offers none that is far", function()
    for _, name in ipairs({ "max_depth", "q", "angle" }) do
      assert.matches('unknown option "' .. name .. '"%. The options are minutes, range, colours, x$', message(name))
    end
  end)

  it("offers one that is near", function()
    for name, meant in pairs({ minuts = "minutes", rnage = "range", colors = "colours", X = "x", xrange = "range" }) do
      assert.matches('did you mean "' .. meant .. '"%? The options are', message(name))
    end
  end)
end)

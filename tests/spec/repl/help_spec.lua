local support = require("support")

describe("help", function()
  local function page(question)
    local output, errors = support.prompt("g = Grid{ cells = {1, 1, 1}, x = {0, 1}, y = {0, 1}, z = {0, 1} }\n"
      .. "f = Field(g, 1)\n" .. question)
    return output .. errors
  end

  it("gives the signature, the options with their defaults, and an example", function()
    assert.matches("^field:ar1%(options%)\n.*\nOptions\n  centre .*default: true.*\nExample\n", page('help "ar1"'))
  end)

  it("finds one page by name, by value and by question", function()
    assert.equal(page('help "ar1"'):rep(6), page('f:ar1\nhelp(f.ar1)\n?ar1\nf:ar1?\n? Field:ar1()\nhelp "field.ar1"'))
    assert.equal(page("help(Grid)"):rep(4), page('help(g)\n?Grid\n?f.grid\nhelp "grid"'))
  end)

  it("starts with an overview", function()
    assert.matches("Field.read.*salinity:prior%(%).*\n  Field .*:ar1", page("help()"))
    assert.equal(page("help()"):rep(2), page("help\n?"))
  end)

  it("searches the options too, for words in any order", function()
    assert.matches("Field:plot", page('help "bar scale longitudes"'))
    assert.matches("These mention range too", page('help "range"'))
  end)

  it("looks for other words, and says when it has nothing", function()
    assert.matches("^Grid{", page('help "wet_cells"'))
    assert.matches("Field:ar1", page('help "least squares"'))
    assert.matches('^error: help: nothing on "coursen". The nearest name is "coarsen"', page("?coursen"))
    assert.matches("put it in quotes", page("help(ar1)"))
    assert.matches("not Plume's own", page("help(string.rep)"))
  end)
end)

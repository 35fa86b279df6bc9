local csv = require("plume.csv")
local support = require("support")

describe("the CSV writer", function()
  local path = support.temporary("table.csv")

  it("writes numbers that read back exactly", function()
    csv.write(path, { "a", "b", "c" }, { { 0.1, 0.1 + 0.2, 7 }, { -1e-300, nil, 0 / 0 } })
    assert.equal("a,b,c\n0.1,0.30000000000000004,7\n-1e-300,,NaN\n", support.read(path))
  end)

  it("keeps text as text", function()
    csv.write(path, { "=1+1", 'a "b", c' }, { { " @SUM(A1)", "\27[2J\r\n" }, { "\t-x", "a;=b" } })
    assert.equal([['=1+1,"a ""b"", c"]] .. "\n" .. [[' @SUM(A1)," [2J  "]] .. "\n" .. [[' -x,"a;=b"]] .. "\n",
      support.read(path))
  end)

  it("takes a long table from a function", function()
    csv.write(path, { "n" }, function(n) return n <= 10000 and { n } or nil end)
    local expected = 0
    for text in support.read(path):gmatch("%d+") do
      expected = expected + 1
      assert(tonumber(text) == expected)
    end
    assert.equal(10000, expected)
  end)
end)

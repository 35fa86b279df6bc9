local support = require("support")

-- check.lua lets any input with `or_says` pass on a warning. Here only those may whose meaning cannot be told.
local AMBIGUOUS = { ["degrees_as_x_y.csv"] = "look like degrees" }

describe("an input that is easily misread", function()
  for n, case in ipairs(dofile("tests/cases/cases.lua")) do
    it(("is read right: %s (%s)"):format(case.file, case.why), function()
      local status, output, errors = support.plume("tests/cases/check.lua", "tests/cases", tostring(n))
      assert(status == 0 or AMBIGUOUS[case.file] and errors:find(AMBIGUOUS[case.file]), output .. errors)
    end)
  end
end)

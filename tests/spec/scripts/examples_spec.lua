local index = require("plume.help.index")
local setting = require("plume.help.setting")
local support = require("support")

--- Printed before and after each line that states its result.
local MARK = "\30"
local NUMBER = "%-?%d+%.?%d*e?[+-]?%d*"

--- Whether a line prints what is stated: the same words, and numbers that round to the stated ones.
local function agrees(stated, printed)
  local numbers = printed:gmatch(NUMBER)
  local function words(text) return (text:gsub(NUMBER, "#"):gsub("%s+", " "):gsub(" $", "")) end
  for number in stated:gmatch(NUMBER) do
    local actual, decimals = tonumber(numbers() or ""), #(number:match("%.(%d*)") or "")
    if not actual or math.abs(actual - tonumber(number)) > 0.5 * 10 ^ -decimals then return false end
  end
  return words(stated) == words(printed)
end

--- Runs an example as help shows it, and checks each result that it states.
local function check(example, at_prompt)
  local stated = {}
  local code = setting.complete(example):gsub("([^\n]-)%s%-%-> ([^\n]*)", function(line, result)
    stated[#stated + 1] = result
    return ("io.write(%q) %s io.write(%q)"):format(MARK, line, MARK)
  end)
  assert(not code:find("-->", 1, true), "a result is written as: print(1 + 2) --> 3")
  local status, output, errors
  if at_prompt then
    output, errors = support.prompt(code)
    assert.equal("", errors)
  else
    status, output, errors = support.shell_in(support.folder(), "plume --quiet -e " .. support.quote(code))
    assert.equal(0, status, errors)
  end
  local results = output:gmatch(MARK .. "(.-)" .. MARK)
  for _, result in ipairs(stated) do
    local printed = results() or "nothing"
    assert(agrees(result, printed), ("it states %s, and prints %s"):format(result, printed))
  end
end

describe("the example of", function()
  for _, entry in ipairs(index.entries) do
    it(entry.name, function()
      assert.is_string(entry.example)
      for name in ("\n" .. entry.example):gmatch("\n([%w_]+) =") do
        assert(not setting.names[name], ("it replaces %s, which other examples need"):format(name))
      end
      check(entry.example, entry.at_prompt)
    end)
  end
end)

describe("a stated result", function()
  it("may be rounded", function()
    check("print(2 / 3, {1, -2}, true) --> 0.67 {1, -2} true")
  end)

  it("fails where a number, a word or the count of values is wrong", function()
    for _, wrong in ipairs({ "0.66 true", "-0.67 true", "0.67 false", "0.67", "0.67 true 1" }) do
      support.fails("it states " .. wrong, check, "print(1) --> 1\nprint(2 / 3, true) --> " .. wrong)
    end
  end)

  it("fails where its line does not run, or it is not written as one", function()
    support.fails("prints nothing", check, "if false then\nprint(1) --> 1\nend")
    support.fails("a result is written as", check, "print(1)-->2")
  end)
end)

describe("the examples' setting", function()
  it("is shown by help, which starts an example with it where that needs it", function()
    assert.matches("dofile.*\n  prior = model:prior%(field%)\n", (support.prompt('help "setting"')))
    assert.matches("Example\n  " .. setting.call, support.prompt('help "ar1"'), 1, true)
    assert.not_matches("dofile", (support.prompt('help "Path.lawnmower"')))
  end)
end)

local core = require("plume.core")
local support = require("support")

local function parse(text) return core.parse_time(text, "test", "the time") end

describe("times as text", function()
  local instant = 1652253956 -- date -u -d 2022-05-11T07:25:56Z +%s

  it("reads the common spellings", function()
    for _, text in ipairs({
      "2022-05-11T07:25:56Z", "2022-05-11 07:25:56", "2022-05-11T09:25:56+02:00", "2022-05-11T01:55:56-0530",
      "20220511T072556Z", "20220511072556", "2022/5/11 7:25:56", "2022-05-11 07:25:56 UTC", "11.05.2022 07.25.56",
      "11-May-2022 07:25:56", "11MAY22:07:25:56", "May 11, 2022 7:25:56 AM", "Wed May 11 07:25:56 2022",
      "Wed May 11 07:25:56 UTC 2022", "Wed, 11 May 2022 09:25:56 GMT+2", " 2022-May-11 07:25:56 ",
    }) do
      assert.equal(instant, parse(text), text)
    end
    assert.equal(instant + 0.25, parse("2022-05-11T07:25:56,250Z"))
    assert.equal(instant - 56, parse("2022-05-11T07:25"))
    assert.equal(instant + 12 * 3600, parse("11 May 2022 7:25:56 pm"))
    assert.equal(parse("2022-05-11"), parse("11 May 2022 12:00 AM"))
    assert.equal(parse("2022-05-12"), parse("2022-05-11T24:00:00"))
    assert.equal(parse("2022-05-25"), parse("5/25/22"))
    assert.equal(parse("2022-05-25"), parse("25/05/2022"))
  end)

  it("refuses what is no time, or two", function()
    for _, text in ipairs({
      "", "noon", "2022", "2022-02-29", "2022-13-01", "2022-05-11T25:00", "2022-05-11T07:60", "2022-05-11 07:25 CET",
      "2022-05-11T07:25:56+25", "2022-05-11-07", "2022-05-111", "05/11/2022", "2022-05-11 13:00 PM",
    }) do
      support.fails("the time must be seconds since 1970", parse, text)
    end
  end)

  it("agrees with the C library from year 1000 to 9999", function()
    math.randomseed(1)
    for _ = 1, 2000 do
      local seconds = math.random(-30610224000, 253402300799)
      local text = os.date("!%Y-%m-%dT%H:%M:%SZ", seconds)
      assert.equal(seconds, parse(text))
      assert.equal(text, core.format_time(seconds))
    end
  end)

  it("writes milliseconds, and numbers beyond the calendar", function()
    assert.equal("1969-12-31T23:59:59.750Z", core.format_time(-0.25))
    assert.equal("1970-01-01T00:01:00Z", core.format_time(59.9999))
    assert.equal("1e+30", core.format_time(1e30))
  end)
end)

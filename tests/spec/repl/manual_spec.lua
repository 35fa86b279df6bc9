local core = require("plume.core")
local index = require("plume.help.index")

require("plume.types.mission.rehearsal") -- its type is made on first use

--- The types whose objects users hold.
local types = {}
for name, metatable in pairs(core.metatables) do types[name] = name ~= "Canvas" and metatable or nil end

--- The names that a test finds wanting, in order.
local function lacking(each)
  local names = {}
  each(function(name, found) names[#names + 1] = not found and name or nil end)
  table.sort(names)
  return names
end

describe("the manual", function()
  it("has an entry for every public name", function()
    assert.same({}, lacking(function(check)
      for name, value in pairs(require("plume")) do
        check(name, index.by_name[name] or index.by_name["plume." .. name])
        for member in pairs(type(value) == "table" and value or {}) do
          check(name .. "." .. member, index.by_name[name .. "." .. member])
        end
      end
      for name, metatable in pairs(types) do
        for method in pairs(metatable.methods) do check(name .. ":" .. method, index.by_name[name .. ":" .. method]) end
      end
    end))
  end)

  it("lists every property", function()
    assert.same({}, lacking(function(check)
      for name, metatable in pairs(types) do
        local listed = {}
        for _, property in ipairs(index.names_in((index.by_name[name] or {}).properties)) do listed[property] = true end
        for property in pairs(metatable.properties) do check(name .. "." .. property, listed[property]) end
      end
    end))
  end)

  it("is what docs/reference.md says", function()
    assert(require("support").read("docs/reference.md") == require("plume.help.reference")(),
      "docs/reference.md is stale; run: cmake --build build --target reference")
  end)

  it("describes nothing that does not exist", function()
    assert.same({}, lacking(function(check)
      for _, entry in ipairs(index.entries) do
        check(entry.name, index.value_of(entry) or types[entry.name])
      end
    end))
  end)
end)

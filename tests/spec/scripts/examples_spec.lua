local index = require("plume.help.index")
local support = require("support")

describe("the example of", function()
  for _, entry in ipairs(index.entries) do
    it(entry.name, function()
      local folder = support.folder()
      assert.is_string(entry.example)
      if entry.at_prompt then
        assert.equal("", select(2, support.prompt(entry.example, folder)))
      else
        local status, _, errors = support.shell_in(folder, "plume --quiet -e " .. support.quote(entry.example))
        assert.equal(0, status, errors)
      end
    end)
  end
end)

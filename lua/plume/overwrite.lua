-- The option `overwrite`, which every writer takes. The files that need it are decided in src/io/protect.c.
local core = require("plume.core")

local overwrite = {}

--- Calls a function, during which protected files may be replaced if `allow` is true.
---@param allow boolean?
---@param write function
---@param ... any
---@return any ...
function overwrite.call(allow, write, ...)
  if not allow then return write(...) end
  local before = core.allow_overwrite(true)
  local _ <close> = setmetatable({}, { __close = function() core.allow_overwrite(before) end })
  return write(...)
end

--- Gives the option to a writer. One that has options of its own gets the others, and checks them.
---@param who string
---@param write fun(self: any, path: string, options?: table): any
---@return fun(self: any, path: string, options?: table): any
function overwrite.writer(who, write)
  local has_options = debug.getinfo(write, "u").nparams > 2
  return function(self, path, options)
    if not has_options then core.options(who, options, { "overwrite" }) end
    if type(options) ~= "table" or options.overwrite == nil then return write(self, path, options) end
    if type(options.overwrite) ~= "boolean" then core.type_error(who, "overwrite", "true or false",
      options.overwrite) end
    local others = {}
    for key, value in pairs(options) do others[key] = value end
    others.overwrite = nil
    return overwrite.call(options.overwrite, write, self, path, others)
  end
end

return overwrite

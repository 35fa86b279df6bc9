-- Where a picture goes, the terminal or a file, and the measures that suit that place.
local core = require("plume.core")
local overwrite = require("plume.overwrite")

--- Lengths are in the canvas's units: points in a file, columns and half rows in the terminal.
---@class Page
---@field file? string
---@field overwrite? boolean
---@field cells boolean whether it is made of characters
---@field plain boolean whether it has no colours
---@field width number the room that there is
---@field height? number the same; a file's follows from its content unless it is given
---@field exact { width: number?, height: number? } the sizes that the user gave a file
---@field line number the height of a line of text
---@field gap number a small space
---@field resolution number pixels in a unit of length
---@field open fun(width: number, height: number): userdata makes a canvas
---@field ruler userdata a canvas to measure text on
local Page = {}
Page.__index = Page

Page.OPTIONS = { "file", "width", "height", "dpi", "overwrite" }

local POINTS_PER_MM = 72 / 25.4
local FONT_SIZE = 8

---@param name string
---@return string?
local function setting(name)
  local value = os.getenv(name)
  return value ~= "" and value or nil
end

--- "true", "256" or "none". Half blocks need UTF-8, which is assumed unless the locale names another encoding.
---@return string
local function terminal_colours()
  local term = setting("TERM") or "dumb"
  local encoding = (setting("LC_ALL") or setting("LC_CTYPE") or setting("LANG") or ""):match("%.([^@]*)")
  if setting("NO_COLOR") or term == "dumb" or encoding and not encoding:lower():find("^utf%-?8$") then return "none" end
  local colorterm = setting("COLORTERM")
  if colorterm == "truecolor" or colorterm == "24bit" or term:find("%-direct$") then return "true" end
  return (term:find("^vt%d") or term == "linux" or term == "ansi") and "none" or "256"
end

---@param known? integer
---@param variable string
---@param default integer
---@return integer
local function window_size(known, variable, default)
  local size = known ~= 0 and known or tonumber(setting(variable) or "")
  return size and size >= 1 and math.floor(math.min(size, 1000)) or default
end

--- Two rows are left for the command and the next prompt.
---@param options PlotOptions
---@return table
local function terminal(options)
  local columns, rows = core.Canvas.window()
  local colours = columns and terminal_colours() or "none"
  return {
    cells = true, plain = colours == "none", line = 2, gap = 1, resolution = 1, exact = {},
    width = options:whole("width", 20, 2000) or math.max(20, window_size(columns, "COLUMNS", 80)),
    height = 2 * (options:whole("height", 5, 2000) or math.max(5, window_size(rows, "LINES", 24) - 2)),
    open = function(width, height) return core.Canvas.cells(math.ceil(width), math.ceil(height / 2), colours) end,
  }
end

--- 180 mm is the width of two columns in most journals.
---@param file string
---@param options PlotOptions
---@return table
local function paper(file, options)
  local format = (file:match("%.(%a+)$") or ""):lower()
  if format ~= "png" and format ~= "svg" and format ~= "pdf" then
    options:fail('file must end in .png, .svg or .pdf, and "%s" does not', file)
  end
  local width, height = options:number("width", 40, 2000), options:number("height", 30, 2000)
  local exact = { width = width and width * POINTS_PER_MM, height = height and height * POINTS_PER_MM }
  local dpi = options:number("dpi", 30, 2400) or 300
  return {
    file = file, cells = false, plain = false, line = 1.5 * FONT_SIZE, gap = FONT_SIZE / 2, exact = exact,
    width = exact.width or 180 * POINTS_PER_MM, height = exact.height, resolution = dpi / 72,
    open = function(across, down) return core.Canvas.paper(format, across, down, FONT_SIZE, dpi) end,
  }
end

---@param options PlotOptions
---@return Page
function Page.new(options)
  local file = options:text("file")
  local page = file and paper(file, options) or terminal(options)
  page.overwrite = options:flag("overwrite")
  page.ruler = page.open(10, 10)
  return setmetatable(page, Page)
end

---@param text string
---@param bold? boolean
---@return number
function Page:measure(text, bold)
  return self.ruler:measure(text, bold)
end

--- The first of some wordings that fits a width, or else the last, cut short.
---@param wordings string[]
---@param width number
---@param bold? boolean
---@return string
function Page:fitting(wordings, width, bold)
  for _, text in ipairs(wordings) do
    if self:measure(text, bold) <= width then return text end
  end
  local text = (wordings[#wordings] or ""):sub(1, 2000)
  while #text > 0 and self:measure(text .. "...", bold) > width do text = text:gsub(".?[\128-\191]*$", "", 1) end
  return text ~= "" and text .. "..." or ""
end

--- A tick's text, with a real minus sign on paper, and without a degree sign in ASCII.
---@param tick Tick
---@return string
function Page:numeral(tick)
  if self.plain then return (tick.text:gsub("°", "")) end
  return self.cells and tick.text or (tick.text:gsub("%-", "−"))
end

--- Writes the file, or prints the picture.
---@param canvas userdata
function Page:show(canvas)
  if self.file then return overwrite.call(self.overwrite, core.write_file, self.file, canvas:finish()) end
  io.stdout:write(canvas:finish())
  io.stdout:flush()
end

return Page

-- Colours. An ink is the integer of draw/canvas.h: 0xRRGGBB, under the character that stands in for it.
local palette = {}

--- A colour with the character that a terminal without colours shows for it.
---@param colour integer
---@param symbol string
---@return integer
local function ink(colour, symbol)
  return symbol:byte() << 24 | colour
end

palette.TEXT = 0x80000000
palette.NONE = 0xFFFFFFFF
palette.WHITE = 0xFFFFFF
palette.GRID = 0xE6E6E6
palette.FAINT = 0x8C8C8C
palette.LAND = ink(0xB4B4B4, "/")

--- From the lowest value to the highest.
palette.SHADES = ".:-=+*#%@"

--- After Okabe and Ito's set for the colour-blind, without the yellow that is lost on white.
local NAMED = {
  blue = 0x0072B2, red = 0xD55E00, green = 0x009E73, pink = 0xCC79A7, orange = 0xE69F00, sky = 0x56B4E9,
  purple = 0x7B52AE, brown = 0x8C5A2B, grey = palette.FAINT, black = palette.TEXT, white = palette.WHITE,
}
local ORDER = { "blue", "red", "green", "pink", "orange", "sky", "purple", "brown", "grey" }
local SYMBOLS = "\0*+~=#%@&" -- the first series takes the characters that follow its shape best

palette.SHAPES = { "circle", "square", "triangle", "diamond", "cross" }

--- The ink and the shape of the nth of several series.
---@param n integer
---@return integer, string
function palette.series(n)
  local turn = (n - 1) % #ORDER + 1
  return ink(NAMED[ORDER[turn]], SYMBOLS:sub(turn, turn)), palette.SHAPES[(n - 1) % #palette.SHAPES + 1]
end

--- The option `colour`, a name or "#rrggbb", in place of the colour of `default`.
---@param options PlotOptions
---@param default integer
---@return integer
function palette.option(options, default)
  local name = options:checked("colour", '"#rrggbb", black, white, ' .. table.concat(ORDER, ", "), function(value)
    return NAMED[value] or type(value) == "string" and value:find("^#%x%x%x%x%x%x$")
  end)
  return name and (default & 0x7F000000 | (NAMED[name] or tonumber(name:sub(2), 16))) or default
end

--- Linear sRGB of a colour in Oklab (Ottosson, 2020), where equal distances look equally different.
---@param lightness number
---@param a number
---@param b number
---@return number[]
local function linear_rgb(lightness, a, b)
  local l = (lightness + 0.3963377774 * a + 0.2158037573 * b) ^ 3
  local m = (lightness - 0.1055613458 * a - 0.0638541728 * b) ^ 3
  local s = (lightness - 0.0894841775 * a - 1.2914855480 * b) ^ 3
  return {
    4.0767416621 * l - 3.3077115913 * m + 0.2309699292 * s,
    -1.2684380046 * l + 2.6097574011 * m - 0.3413193965 * s,
    -0.0041960863 * l - 0.7034186147 * m + 1.7076147010 * s,
  }
end

--- 0xRRGGBB, with the chroma lowered until the screen can show it.
---@param lightness number
---@param chroma number
---@param hue number degrees
---@return integer
local function from_oklch(lightness, chroma, hue)
  local rgb = linear_rgb(lightness, chroma * math.cos(math.rad(hue)), chroma * math.sin(math.rad(hue)))
  if math.min(table.unpack(rgb)) < 0 or math.max(table.unpack(rgb)) > 1 then
    return from_oklch(lightness, chroma * 0.98, hue)
  end
  local colour = 0
  for _, level in ipairs(rgb) do
    local encoded = level <= 0.0031308 and 12.92 * level or 1.055 * level ^ (1 / 2.4) - 0.055
    colour = colour << 8 | math.floor(255 * encoded + 0.5)
  end
  return colour
end

--- Lightness, chroma and hue at t from 0 to 1. Lightness changes at an even rate, so that no step in colour
--- suggests a front that the data do not have, and the maps survive printing in grey.
local MAPS = {
  sea = function(t) return 0.28 + 0.65 * t, 0.11 + 0.07 * t ^ 3, 305 - 200 * t end,
  heat = function(t) return 0.2 + 0.76 * t, 0.07 + 0.11 * math.sin(math.pi * t), 285 + 175 * t end,
  grey = function(t) return 0.2 + 0.76 * t, 0, 0 end,
  diverging = function(t)
    local away = math.abs(2 * t - 1)
    return 0.96 - 0.56 * away, 0.15 * math.sin(0.6 * math.pi * away), t < 0.5 and 235 + 25 * away or 50 - 28 * away
  end,
}

--- Inks that a colour map does not have, for values below its range and above it.
---@param name string
---@return integer, integer
function palette.beyond(name)
  if name == "heat" then return ink(0x00B4F0, "v"), ink(0x00B050, "^") end
  return ink(0xFF4FD8, "v"), ink(name == "diverging" and 0xFFC800 or 0xE4002B, "^")
end

palette.MAPS = { "sea", "heat", "grey", "diverging" }

--- 255 inks from the low end of a map to the high one.
---@param name string
---@return integer[]
function palette.map(name)
  local inks = {}
  for n = 1, 255 do
    local shade = (n - 1) * #palette.SHADES // 255 + 1
    inks[n] = ink(from_oklch(MAPS[name]((n - 1) / 254)), palette.SHADES:sub(shade, shade))
  end
  return inks
end

return palette

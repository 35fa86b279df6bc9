-- What explains a chart: its colour bar, its north arrow and its legend.
local View = require("plume.chart.view")
local palette = require("plume.chart.palette")

local key = {}

--- A line of the legend: a sample of a line, a mark or a patch of colour, or text alone.
---@class Entry
---@field label string
---@field line? Style
---@field mark? Style
---@field patch? integer
---@field only? "cells"|"plain"|"file" where it is needed, if not everywhere

---@param page Page
---@return number before the bar
---@return number of the bar
local function bar_measures(page)
  if page.cells then return 2, 2 end
  return 12, 8
end

--- The room that a colour bar takes beside the panels.
---@param page Page
---@param scale Scale
---@return number
function key.bar_width(page, scale)
  local before, width = bar_measures(page)
  return before + width + page.gap + View.tick_width(page, scale.axis) + (page.cells and 0 or page.line + 3)
end

--- Draws a colour bar to the right of `left`. In the terminal its label is the chart's to place.
---@param page Page
---@param canvas userdata
---@param scale Scale
---@param left number
---@param top number
---@param height number
function key.draw_bar(page, canvas, scale, left, top, height)
  local before, width = bar_measures(page)
  local axis, box = scale.axis, { top = top, height = height }
  local x, right, bottom = left + before, left + before + width, top + height
  local edges, inks = { bottom }, {}
  for n = 1, #scale.inks do
    edges[n + 1], inks[n] = bottom - height * n / #scale.inks, scale:ink(axis:value((n - 0.5) / #scale.inks))
  end
  canvas:mesh({ x, right }, edges, inks)
  local function down(value) return bottom - height * axis:fraction(value) end
  for _, tick in ipairs(View.upright_ticks(page, axis, height)) do
    local y = down(tick.value)
    canvas:text(right + page.gap, page.cells and View.row(box, y) or y, page:numeral(tick), palette.TEXT, 0)
    if not page.cells then canvas:line({ right, y, right + 2.5, y }, palette.TEXT, 0.5) end
  end
  if page.cells then return end
  for _, level in ipairs(scale.levels or {}) do
    if level > axis.low and level < axis.high then
      canvas:line({ x, down(level), right, down(level) }, scale:contrast(level), 0.5)
    end
  end
  canvas:line({ x, top, right, top, right, bottom, x, bottom, x, top }, palette.TEXT, 0.5)
  local label = page:fitting({ (axis.label:gsub("%^2$", "²")) }, height + 3 * page.line)
  x = left + key.bar_width(page, scale) - page.line / 2
  canvas:text(x, top + height / 2, label, palette.TEXT, 0.5, false, true)
end

--- The height that a north arrow takes on paper.
key.NORTH_HEIGHT = 28

--- Draws a north arrow over the place of a colour bar.
---@param page Page
---@param canvas userdata
---@param north number degrees clockwise from up
---@param left number
---@param top number
function key.draw_north(page, canvas, north, left, top)
  local before, width = bar_measures(page)
  local sin, cos = math.sin(math.rad(north)), math.cos(math.rad(north))
  local function point(ahead, aside)
    return left + before + width / 2 + ahead * sin + aside * cos, top + 12 - ahead * cos + aside * sin
  end
  local points = {}
  for n, corner in ipairs({ { -10, 0 }, { 2, 0 }, { -2, 2 }, { 2, 0 }, { -2, -2 } }) do
    points[2 * n - 1], points[2 * n] = point(corner[1], corner[2])
  end
  canvas:line(points, palette.TEXT, 0.7)
  local x, y = point(7.5, 0)
  canvas:text(x, y, "N", palette.TEXT, 0.5)
end

--- The same in words, for the terminal.
---@param north number
---@return Entry
function key.north_entry(north)
  local label = ("north is %.0f deg %s of up"):format(math.abs(north), north > 0 and "right" or "left")
  return { label = math.abs(north) < 1 and "north is up" or label }
end

---@param page Page
---@param entry Entry
---@return number
local function sample_width(page, entry)
  if entry.line then return page.cells and 4 or 22 end
  return (entry.mark or entry.patch) and (page.cells and 2 or 12) or 0
end

--- In the terminal a mark hides the dots of its cell, so a line that has its colour goes without.
---@param page Page
---@param styles { line: Style?, mark: Style? }
---@return boolean
function key.shows_marks(page, styles)
  return styles.mark ~= nil and not (styles.line and page.cells and not page.plain)
end

--- Sets a legend in rows no wider than `width`. Each item is an entry with its `left` and its `text`.
---@param page Page
---@param entries Entry[]
---@param width number
---@return { entry: Entry, left: number, text: string }[][] rows
---@return number width of the widest
function key.wrap(page, entries, width)
  local rows, used, widest = {}, math.huge, 0
  for _, entry in ipairs(entries) do
    if not entry.only or page[entry.only] then
      local text = page:fitting({ entry.label }, width - sample_width(page, entry))
      local length = sample_width(page, entry) + page:measure(text)
      if used + length > width then rows[#rows + 1], used = {}, 0 end
      table.insert(rows[#rows], { entry = entry, left = used, text = text })
      widest, used = math.max(widest, used + length), used + length + 3 * page.gap
    end
  end
  return rows, widest
end

--- Draws the rows that key.wrap gave.
---@param page Page
---@param canvas userdata
---@param rows table
---@param left number
---@param top number
function key.draw_legend(page, canvas, rows, left, top)
  for r, row in ipairs(rows) do
    local y = top + (r - 0.5) * page.line
    for _, item in ipairs(row) do
      local entry, x = item.entry, left + item.left
      local room = sample_width(page, entry)
      local right = x + room - page.gap
      if entry.line then View.stroke(page, canvas, { x, y, right - 0.01, y }, entry.line) end
      if key.shows_marks(page, entry) then View.stamp(page, canvas, (x + right) / 2, y, entry.mark) end
      if entry.patch then
        local half = page.cells and 1 or 4
        canvas:mesh({ x, right }, { y - half, y + half }, { entry.patch })
      end
      canvas:text(x + room, y, item.text, palette.TEXT, 0)
    end
  end
end

return key

-- Arranges a chart's panels in the room that there is, and draws it.
local View = require("plume.chart.view")
local key = require("plume.chart.key")
local palette = require("plume.chart.palette")

--- What every kind of plot comes down to.
---@class Chart
---@field titles? string[] wordings, the longest first
---@field panels Panel[] all of the first one's shape
---@field shared? boolean whether they have the same axes, which only the outer ones then label
---@field columns? integer
---@field scale? Scale
---@field north? number degrees clockwise from up, shown with the colour bar
---@field legend Entry[]
---@field beside? Chart a second one, with a scale of its own

--- The room for a chart. Along an exact side it is to be filled.
---@class Room
---@field width number
---@field height number
---@field exact { width: number?, height: number? }

--- Lengths: `panel_width` and `panel_height`; `margin`, `above`, `below` and `after` a panel for its text;
--- `heading` and `bar` for the chart's title and colour bar; `width` and `height` of the whole.
---@class Layout
---@field chart Chart
---@field page Page
---@field columns integer
---@field rows integer
---@field [string] any
local Layout = {}
Layout.__index = Layout

--- The widths between which a panel reads well. Below the least, a chart grows beyond its room's height.
---@param page Page
---@param panels Panel[]
---@return number, number
local function width_limits(page, panels)
  local panel = panels[1]
  if page.cells then return panel.map and 12 or 18, panel.map and math.huge or 120 end
  return panel.map and 48 or 90, (#panels > 2 and 160 or 270) * (panel.shape < 0.6 and 1.4 or 1)
end

--- Sets the room for the text and the colour bar.
function Layout:reserve()
  local page, chart, first = self.page, self.chart, self.chart.panels[1]
  local ticks, titled, named = 0, false, false
  for n, panel in ipairs(chart.panels) do
    if n == 1 or not chart.shared then
      -- A stretched axis grows by an amount that is not known yet.
      local spare = panel.stretch and page:measure("-") or 0
      ticks = math.max(ticks, View.tick_width(page, panel.y) + spare)
    end
    named = named or panel.y.label ~= nil
    titled = titled or panel.titles ~= nil or page.cells and panel.y.label ~= nil
  end
  local lines = (first.x.label or first.projection) and 2 or 1
  if page.cells then
    self.margin, self.after, self.above = ticks + 1, 2, titled and 2 or 0
    self.below = 2 * (lines + (first.map and 0 or 1))
  else
    self.margin, self.after = ticks + 6 + (named and page.line or 0), 12
    self.above, self.below = titled and page.line + 5 or 6, lines * page.line + 3
  end
  self.bar = chart.scale and key.bar_width(page, chart.scale) or page.cells and 0 or self.after
end

---@return number
function Layout:between_columns()
  return self.after + (self.chart.shared and 0 or self.margin)
end

---@return number
function Layout:between_rows()
  return self.above + (self.chart.shared and 0 or self.below)
end

--- Sizes the panels, and rates the result: the larger that they are, the better.
---@param room Room
function Layout:size_panels(room)
  local page, first = self.page, self.chart.panels[1]
  local least, most = width_limits(page, self.chart.panels)
  if room.exact.width or room.exact.height then most = math.huge end
  local text_width = self.margin + (self.columns - 1) * self:between_columns() + self.bar
  local text_height = self.heading + self.above + (self.rows - 1) * self:between_rows() + self.below
    + #self.legend * page.line
  local across = math.min((room.width - text_width) / self.columns, most)
  local down = (room.height - text_height) / self.rows
  self.rating = math.min(across, down / first.shape)
  -- Too narrow is worse than too tall, which only scrolls.
  if across < least then self.rating = across - 1e6 end
  if not room.exact.height then down = math.max(down, least * first.shape) end

  local width = math.max(first.map and math.min(across, down / first.shape) or across, 2 * page.gap)
  local height = width * first.shape
  if not first.map then height = room.exact.height and down or math.min(height, down) end
  if page.cells then width, height = math.floor(width), math.min((height + 1) // 2, math.max(down // 2, 2)) * 2 end
  self.panel_width, self.panel_height = width, math.max(height, page.line)
  self.width, self.height = text_width + self.columns * width, text_height + self.rows * self.panel_height
end

--- The entries under the chart. In the terminal they take the colour bar's label, unless the title's line can.
---@param room Room
---@return Entry[]
function Layout:entries(room)
  local page, chart = self.page, self.chart
  local entries = table.move(chart.legend, 1, #chart.legend, 1, {})
  for _, entry in ipairs(chart.scale and chart.scale:legend() or {}) do table.insert(entries, entry) end
  if page.cells and chart.north then table.insert(entries, key.north_entry(chart.north)) end
  if page.cells and chart.scale then
    local label, title = chart.scale.axis.label, chart.titles and chart.titles[#chart.titles] or ""
    if page:measure(label) + 3 + page:measure(title) <= room.width then
      self.bar_label, self.heading = label, page.line
    else
      table.insert(entries, 1, { label = (page.plain and "shade: " or "colour: ") .. label })
    end
  end
  return entries
end

--- The chart in a given number of columns.
---@param chart Chart
---@param page Page
---@param room Room
---@param columns integer
---@return Layout
local function in_columns(chart, page, room, columns)
  local self = setmetatable({ chart = chart, page = page, columns = columns, rows = -(-#chart.panels // columns),
    heading = chart.titles and page.line or 0 }, Layout)
  self:reserve()
  self.indent = page.cells and 0 or self.margin
  local legend, legend_width = key.wrap(page, self:entries(room), room.width - self.indent)
  self.legend = legend
  self:size_panels(room)
  local heading = self.indent + (self.bar_label and page:measure(self.bar_label) + 3 or 0)
  -- On paper the title stops short of the north arrow, and is shortened rather than widen the chart.
  if chart.north and chart.scale and not page.cells then
    self.title = page:fitting(chart.titles or {}, self.width - self.bar - self.indent, true)
  else
    self.title = page:fitting(chart.titles or {}, room.width - heading, true)
  end
  self.width = math.max(self.width, self.indent + legend_width, heading + page:measure(self.title, true))
  return self
end

--- The arrangement with the largest panels, gaps in the last row counting against it.
---@param chart Chart
---@param page Page
---@param room Room
---@return Layout
function Layout.new(chart, page, room)
  local count, best, best_rating = #chart.panels, nil, -math.huge
  if chart.columns then return in_columns(chart, page, room, math.min(chart.columns, count)) end
  for columns = math.min(count, 24), 1, -1 do
    local layout = in_columns(chart, page, room, columns)
    local rating = layout.rating * (layout.rating > 0 and count / (columns * layout.rows) or 1)
    if rating > best_rating then best, best_rating = layout, rating end
  end
  return best
end

--- The colour bar, with the north arrow over it on paper and its label there in the terminal.
---@param canvas userdata
---@param left number of the chart
---@param top number of the chart
---@param height number of its panels together
function Layout:draw_bar(canvas, left, top, height)
  local page, chart = self.page, self.chart
  local x = left + self.margin + self.columns * (self.panel_width + self:between_columns()) - self:between_columns()
  local north = not page.cells and chart.north
  local bottom = top + self.heading + self.above + height
  local room = north and math.max(page.line, math.min(height, bottom - top - key.NORTH_HEIGHT)) or height
  local length = page.cells and room or math.min(room, 300)
  local y = bottom - (room + length) / 2
  key.draw_bar(page, canvas, chart.scale, x, y, length)
  if north then key.draw_north(page, canvas, north, x, y - key.NORTH_HEIGHT) end
  local clear = self.above > 0 or x >= left + page:measure(self.title)
  if self.bar_label and clear and x + 2 + page:measure(self.bar_label) <= left + self.width then
    canvas:text(x + 2, y - 1, self.bar_label, palette.TEXT, 0)
  elseif self.bar_label then
    canvas:text(left + self.width, top + 1, self.bar_label, palette.TEXT, 1)
  end
end

---@param canvas userdata
---@param left number
---@param top number
function Layout:draw(canvas, left, top)
  local page, chart = self.page, self.chart
  canvas:text(left + self.indent, top + page.line / 2, self.title, palette.TEXT, 0, true)
  local step_x, step_y = self.panel_width + self:between_columns(), self.panel_height + self:between_rows()
  local x, y = left + self.margin, top + self.heading + self.above
  local crowded, brief = chart.shared and self.columns > 1, false
  local overhang = page.cells and 0 or crowded and self.after / 2 - 1 or self.after + 4
  -- Panels side by side are titled alike: in short if any must be.
  for _, panel in ipairs(crowded and chart.panels or {}) do
    brief = brief or panel.titles ~= nil and page:measure(panel.titles[1]) > self.panel_width + overhang
  end
  for n, panel in ipairs(chart.panels) do
    local column, row = (n - 1) % self.columns, (n - 1) // self.columns
    local box = { left = x + column * step_x, top = y + row * step_y, width = self.panel_width,
      height = self.panel_height }
    View.new(page, canvas, panel, box):draw({
      x = not chart.shared or n + self.columns > #chart.panels,
      y = not chart.shared or column == 0,
      top = self.above >= page.line,
      margin = self.margin,
      overhang = overhang,
      brief = brief,
    })
  end
  local height = self.rows * step_y - self:between_rows()
  if chart.scale then self:draw_bar(canvas, left, top, height) end
  key.draw_legend(page, canvas, self.legend, left + self.indent, y + height + self.below)
end

return Layout

-- A panel's place on the canvas: its axes, and drawing in the coordinates of its data.
local palette = require("plume.chart.palette")
local warped = require("plume.chart.warped")

--- A pair of axes and what is drawn between them.
---@class Panel
---@field titles? string[] wordings, the longest first
---@field x Axis
---@field y Axis
---@field shape number its height over its width
---@field map? boolean filled with colour; it keeps its shape exactly
---@field stretch? number the length of a unit of y over that of a unit of x, kept by widening an axis
---@field projection? Projection of a map with north up, whose axes are its metres
---@field warp? Warp where the layers draw in a grid's metres instead
---@field layers fun(view: View)[] from the back to the front

---@class Box
---@field left number
---@field top number
---@field width number
---@field height number

---@class Style
---@field ink integer
---@field width? number of a line, in points
---@field dashed? boolean
---@field shape? string
---@field radius? number of a mark, in points
---@field halo? boolean a rim that sets it off from the colours behind

---@class View : Box
---@field page Page
---@field canvas userdata
---@field panel Panel
---@field x Axis
---@field y Axis
local View = {}
View.__index = View

local TICK, FRAME_WIDTH = 2.5, 0.5

--- The most that a scale bar takes of its map's width.
local SCALE_BAR_SHARE = 0.45

---@param page Page
---@param canvas userdata
---@param panel Panel
---@param box Box
---@return View
function View.new(page, canvas, panel, box)
  local x, y = panel.x, panel.y
  if panel.stretch then
    local excess = panel.stretch * (y.high - y.low) / box.height / ((x.high - x.low) / box.width)
    if excess > 1 then x = x:widened((excess - 1) / 2) else y = y:widened((1 / excess - 1) / 2) end
    if panel.projection then x, y = panel.projection:axes(x, y) end
  end
  return setmetatable({ page = page, canvas = canvas, panel = panel, x = x, y = y,
    left = box.left, top = box.top, width = box.width, height = box.height }, View)
end

---@param value number
---@return number
function View:across(value)
  return self.left + self.width * self.x:fraction(value)
end

---@param value number
---@return number
function View:down(value)
  local fraction = self.y:fraction(value)
  return self.top + self.height * (self.y.reversed and fraction or 1 - fraction)
end

--- A point on the canvas.
---@param x number
---@param y number
---@return number, number
function View:at(x, y)
  return self:across(x), self:down(y)
end

--- Points {x1, y1, x2, y2, ...} on the canvas.
---@param points number[]
---@return number[]
function View:placed(points)
  local placed = {}
  for n = 1, #points, 2 do placed[n], placed[n + 1] = self:at(points[n], points[n + 1]) end
  return placed
end

--- A line through canvas points {x1, y1, x2, y2, ...}.
---@param page Page
---@param canvas userdata
---@param points number[]
---@param style Style
function View.stroke(page, canvas, points, style)
  local width = style.width or 1.1
  if style.halo and not page.cells then canvas:line(points, palette.WHITE, width + 1) end
  canvas:line(points, style.ink, width, style.dashed)
end

--- A mark at a canvas point.
---@param page Page
---@param canvas userdata
---@param x number
---@param y number
---@param style Style
function View.stamp(page, canvas, x, y, style)
  local radius = style.radius or 1.9
  if style.halo and not page.cells then
    canvas:mark(x, y, style.shape, radius + 0.8, style.ink == palette.WHITE and palette.TEXT or palette.WHITE)
  end
  canvas:mark(x, y, style.shape, radius, style.ink)
end

--- A line through {x1, y1, x2, y2, ...}, broken at NaN.
---@param points number[]
---@param style Style
function View:line(points, style)
  View.stroke(self.page, self.canvas, self:placed(points), style)
end

---@param x number
---@param y number
---@param style Style
function View:mark(x, y, style)
  x, y = self:at(x, y)
  View.stamp(self.page, self.canvas, x, y, style)
end

--- In the terminal, a cell of one colour, with a ring that sets it off from a like background.
---@param x number
---@param y number
---@param ink integer
function View:spot(x, y, ink)
  if not (math.abs(self.x:fraction(x) - 0.5) <= 0.5 and math.abs(self.y:fraction(y) - 0.5) <= 0.5) then return end
  x, y = self:at(x, y)
  local column, row = math.min(x, self.left + self.width - 1) // 1, View.row(self, y)
  self.canvas:mesh({ column, column + 1 }, { row - 1, row + 1 }, { ink })
  self.canvas:text(column, row, "o", palette.TEXT, 0)
end

---@param x_edges number[]
---@param y_edges number[]
---@param inks integer[] along x first
function View:mesh(x_edges, y_edges, inks)
  local across, down = {}, {}
  for n, edge in ipairs(x_edges) do across[n] = self:across(edge) end
  for n, edge in ipairs(y_edges) do down[n] = self:down(edge) end
  self.canvas:mesh(across, down, inks)
end

--- Text inside the panel, on a white patch on paper. (x, y) is on the canvas.
---@param x number
---@param y number
---@param text string
---@param align number
function View:tag(x, y, text, align)
  local page, width = self.page, self.page:measure(text)
  y = math.min(math.max(y, self.top + page.line / 2), self.top + self.height - page.line / 2)
  if not page.cells then
    self.canvas:line({ x - align * width + 2, y, x + (1 - align) * width - 2, y }, palette.WHITE, 0.8 * page.line)
  end
  self.canvas:text(x, y, text, palette.TEXT, align)
end

--- Ticks for an upright axis of some length.
---@param page Page
---@param axis Axis
---@param length number
---@return Tick[]
function View.upright_ticks(page, axis, length)
  return axis:ticks(length, function() return (page.cells and 1.8 or 1.5) * page.line end)
end

--- The room for the widest label of such ticks, whatever the length.
---@param page Page
---@param axis Axis
---@return number
function View.tick_width(page, axis)
  local widest = 0
  for _, ticks in ipairs(axis:candidates()) do
    for _, tick in ipairs(ticks) do widest = math.max(widest, page:measure(page:numeral(tick))) end
  end
  return widest
end

--- The middle of the row of characters that holds y, within the box.
---@param box Box
---@param y number
---@return number
function View.row(box, y)
  return math.min(math.max(y, box.top), box.top + box.height - 1) // 2 * 2 + 1
end

--- In the terminal a map needs no frame, and other panels get lines at the left and the bottom.
---@param x_ticks Tick[]
---@param y_ticks Tick[]
function View:draw_frame_in_cells(x_ticks, y_ticks)
  if self.panel.map then return end
  local signs = self.page.plain and { "|", "+", "-", "+", "+" } or { "│", "┤", "─", "┬", "└" }
  local bottom = self.top + self.height + 1
  local function put(x, y, text) self.canvas:text(x, y, text, palette.FAINT, 0) end
  for y = self.top + 1, bottom - 2, 2 do put(self.left - 1, y, signs[1]) end
  for _, tick in ipairs(y_ticks) do put(self.left - 1, View.row(self, self:down(tick.value)), signs[2]) end
  put(self.left - 1, bottom, signs[5] .. signs[3]:rep(self.width))
  for _, tick in ipairs(x_ticks) do
    put(math.min(self:across(tick.value), self.left + self.width - 1) // 1, bottom, signs[4])
  end
end

---@param x_ticks Tick[]
---@param y_ticks Tick[]
function View:draw_frame_on_paper(x_ticks, y_ticks)
  local left, top, right, bottom = self.left, self.top, self.left + self.width, self.top + self.height
  local function rule(...) self.canvas:line({ ... }, palette.TEXT, FRAME_WIDTH) end
  rule(left, top, right, top, right, bottom, left, bottom, left, top)
  for _, tick in ipairs(x_ticks) do rule(self:across(tick.value), bottom, self:across(tick.value), bottom + TICK) end
  for _, tick in ipairs(y_ticks) do rule(left, self:down(tick.value), left - TICK, self:down(tick.value)) end
end

---@param x_ticks Tick[]
---@param y_ticks Tick[]
function View:draw_grid(x_ticks, y_ticks)
  local style = { ink = palette.GRID, width = FRAME_WIDTH }
  local projection = self.panel.projection
  if projection then return self:line(projection:graticule(self.x, self.y, x_ticks, y_ticks), style) end
  for _, tick in ipairs(x_ticks) do self:line({ tick.value, self.y.low, tick.value, self.y.high }, style) end
  for _, tick in ipairs(y_ticks) do self:line({ self.x.low, tick.value, self.x.high, tick.value }, style) end
end

--- The labels of ticks along x that there is room for. One that would reach more than `overhang` past the panel moves
--- in, or on paper is left out.
---@param ticks Tick[]
---@param overhang number
---@return { x: number, text: string }[]
function View:x_labels(ticks, overhang)
  local page, free, labels = self.page, -math.huge, {}
  for _, tick in ipairs(ticks) do
    local text, x = page:numeral(tick), self:across(tick.value)
    local half = page:measure(text) / 2
    local moved = math.min(math.max(x, self.left - overhang + half), self.left + self.width + overhang - half)
    if (page.cells or moved == x) and moved - half >= free then
      labels[#labels + 1], free = { x = moved, text = text }, moved + half + page.gap
    end
  end
  return labels
end

--- Ticks of an axis along x of which two or more get their labels: evenly spaced ones, or else the roundest pair.
---@param axis Axis
---@param overhang number
---@return Tick[]
---@return boolean found
function View:x_ticks(axis, overhang)
  local page, sets = self.page, axis:candidates()
  local even = axis:ticks(self.width, function(text) return page:measure(text) + (page.cells and 3 or 9) end)
  if #self:x_labels(even, overhang) >= 2 then return even, true end
  for n = #sets, 1, -1 do
    local inside = {}
    for _, tick in ipairs(sets[n]) do inside[#inside + 1] = self:x_labels({ tick }, overhang)[1] and tick or nil end
    local pair = { inside[1], inside[#inside] }
    if inside[2] and #self:x_labels(pair, overhang) == 2 then return pair, true end
  end
  return even, false
end

--- One number gives no scale. So where two do not fit, as of UTM metres on a small panel, they count from an origin.
---@param overhang number
---@return Tick[]
function View:choose_x_ticks(overhang)
  local ticks, found = self:x_ticks(self.x, overhang)
  local shorter = not found and self.x:from_origin()
  if not shorter then return ticks end
  self.x = shorter
  return (self:x_ticks(shorter, overhang))
end

--- A bar of a round length, centred on a line under the map, where it hides nothing.
---@param y number
function View:draw_scale_bar(y)
  local page, metres = self.page, self.x.high - self.x.low
  local length, text = self.panel.projection.round_length(SCALE_BAR_SHARE * metres)
  local width = self.width * length / metres
  local left = self.left + (self.width - width - page.gap - page:measure(text)) / 2
  if page.cells then
    local bar = (page.plain and "=" or "━"):rep(math.max(1, math.floor(width + 0.5)))
    return self.canvas:text(left, y, bar .. " " .. text, palette.TEXT, 0)
  end
  local right = left + width
  self.canvas:line({ left, y - 1.5, left, y + 1.5, right, y + 1.5, right, y - 1.5 }, palette.TEXT, 0.8)
  self.canvas:text(right + page.gap, y, text, palette.TEXT, 0)
end

---@param ticks Tick[]
---@param overhang number
function View:label_x(ticks, overhang)
  local page = self.page
  local y = self.top + self.height + page.line / 2 + (not page.cells and TICK or self.panel.map and 0 or 2)
  for _, label in ipairs(self:x_labels(ticks, overhang)) do
    self.canvas:text(label.x, y, label.text, palette.TEXT, 0.5)
  end
  if self.panel.projection then return self:draw_scale_bar(y + page.line) end
  local label = page:fitting({ self.x.label, self.x.short_label }, self.width + 2 * overhang)
  self.canvas:text(self.left + self.width / 2, y + page.line, label, palette.TEXT, 0.5)
end

--- On paper the axis's name stands upright beside the ticks, at most `margin` from the panel.
---@param ticks Tick[]
---@param margin number
function View:label_y(ticks, margin)
  local page = self.page
  local x, widest = self.left - (page.cells and 1 or TICK + 2), 0
  for _, tick in ipairs(ticks) do
    local y = self:down(tick.value)
    widest = math.max(widest, page:measure(page:numeral(tick)))
    self.canvas:text(x, page.cells and View.row(self, y) or y, page:numeral(tick), palette.TEXT, 1)
  end
  if self.y.label and not page.cells then
    local label = page:fitting({ self.y.label }, self.height + 2 * page.line)
    margin = math.min(margin, widest + TICK + 2 + page.gap + page.line)
    self.canvas:text(self.left - margin + page.line / 2, self.top + self.height / 2, label, palette.TEXT, 0.5, false,
      true)
  end
end

--- The line above the panel. In the terminal, where text cannot turn, it starts with the name of the y axis.
---@param y_label? string
---@param margin number
---@param overhang number
---@param brief boolean whether to pass over the title's longer wordings
function View:label_top(y_label, margin, overhang, brief)
  local page, y = self.page, self.top - self.page.line / 2 - (self.page.cells and 0 or 1)
  local start, stop = self.left - overhang, self.left + self.width + overhang
  if y_label and page.cells then
    y_label = page:fitting({ y_label }, margin + self.width)
    self.canvas:text(self.left - margin, y, y_label, palette.TEXT, 0)
    start = math.max(start, self.left - margin + page:measure(y_label) + 2)
  end
  local titles = self.panel.titles or {}
  local title = page:fitting(brief and { titles[#titles] } or titles, stop - start)
  local x = math.max(start, self.left + (self.width - page:measure(title)) / 2)
  if x > start then
    self.canvas:text(self.left + self.width / 2, y, title, palette.TEXT, 0.5)
  else
    self.canvas:text(start, y, title, palette.TEXT, 0)
  end
end

--- Draws the panel. `labels` says which axes get their text, and how much room that has.
---@param labels { x: boolean, y: boolean, top: boolean, margin: number, overhang: number, brief: boolean }
function View:draw(labels)
  local page, canvas = self.page, self.canvas
  local x_ticks = self:choose_x_ticks(labels.overhang)
  local y_ticks = View.upright_ticks(page, self.y, self.height)
  local slack = page.cells and -1e-6 or 1e-6
  canvas:clip(self.left - 1e-6, self.top - 1e-6, self.left + self.width + slack, self.top + self.height + slack)
  if not page.cells and (self.panel.projection or not self.panel.map) then self:draw_grid(x_ticks, y_ticks) end
  local view = self.panel.warp and warped.view(self, self.panel.warp) or self
  for _, layer in ipairs(self.panel.layers) do layer(view) end
  canvas:clip(0, 0, 1e6, 1e6)
  if page.cells then self:draw_frame_in_cells(x_ticks, y_ticks) else self:draw_frame_on_paper(x_ticks, y_ticks) end
  if labels.x then self:label_x(x_ticks, labels.overhang) end
  if labels.y then self:label_y(y_ticks, labels.margin) end
  if labels.top then self:label_top(labels.y and self.y.label or nil, labels.margin, labels.overhang, labels.brief) end
end

return View

-- Contour lines by marching squares.
local contour = {}

--- The segments where a surface crosses a level, as {x1, y1, x2, y2, NaN, NaN, ...}. The surface has `values`
--- at the points of `xs` by `ys`, along x first. Squares with a NaN corner are left out.
---@param xs number[]
---@param ys number[]
---@param values number[]
---@param level number
---@return number[]
function contour.segments(xs, ys, values, level)
  local points, found = {}, {}

  -- Notes where the level lies on a side of the square, if it does.
  local function cross(x1, y1, from, x2, y2, to)
    if (from < level) == (to < level) then return end
    local t = (level - from) / (to - from)
    found[#found + 1] = { x1 + t * (x2 - x1), y1 + t * (y2 - y1) }
  end

  local function join(a, b) table.move({ a[1], a[2], b[1], b[2], 0 / 0, 0 / 0 }, 1, 6, #points + 1, points) end

  for j = 1, #ys - 1 do
    for i = 1, #xs - 1 do
      local n = (j - 1) * #xs + i
      local a, b, c, d = values[n], values[n + 1], values[n + #xs + 1], values[n + #xs]
      local mean, below = (a + b + c + d) / 4, a < level
      if mean == mean and ((b < level) ~= below or (c < level) ~= below or (d < level) ~= below) then
        found = {}
        cross(xs[i], ys[j], a, xs[i + 1], ys[j], b)
        cross(xs[i + 1], ys[j], b, xs[i + 1], ys[j + 1], c)
        cross(xs[i + 1], ys[j + 1], c, xs[i], ys[j + 1], d)
        cross(xs[i], ys[j + 1], d, xs[i], ys[j], a)
        -- At a saddle, the corners on the same side as the middle stay connected.
        if #found == 4 and (mean < level) ~= below then table.insert(found, 1, table.remove(found)) end
        for first = 1, #found, 2 do join(found[first], found[first + 1]) end
      end
    end
  end
  return points
end

return contour

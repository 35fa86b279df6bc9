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

  -- Notes where the level lies on a side of the square, if it does. Starting from the higher end gives the same
  -- point to the last digit in every square that has it.
  local function cross(x1, y1, from, x2, y2, to)
    if (from < level) == (to < level) then return end
    if from < level then x1, y1, from, x2, y2, to = x2, y2, to, x1, y1, from end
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

--- Those segments joined into lines of {x, y}. A closed line ends with its first point.
---@param segments number[]
---@return number[][][]
function contour.lines(segments)
  local points, by_place, lines = {}, {}, {}
  local function point_at(n)
    local key = ("dd"):pack(segments[n] + 0.0, segments[n + 1] + 0.0)
    if not by_place[key] then
      by_place[key] = { segments[n], segments[n + 1], links = {} }
      points[#points + 1] = by_place[key]
    end
    return by_place[key]
  end
  local function position(list, item)
    for n, other in ipairs(list) do
      if other == item then return n end
    end
  end
  for n = 1, #segments, 6 do
    local a, b = point_at(n), point_at(n + 2)
    if a ~= b and not position(a.links, b) then a.links[#a.links + 1], b.links[#b.links + 1] = b, a end
  end

  local function follow(point)
    local line = { { point[1], point[2] } }
    while point.links[1] do
      local following = table.remove(point.links)
      table.remove(following.links, position(following.links, point))
      point, line[#line + 1] = following, { following[1], following[2] }
    end
    lines[#lines + 1] = line
  end
  for _, point in ipairs(points) do
    if #point.links % 2 == 1 then follow(point) end
  end
  for _, point in ipairs(points) do
    if point.links[1] then follow(point) end
  end
  return lines
end

return contour

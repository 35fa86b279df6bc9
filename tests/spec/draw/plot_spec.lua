local support = require("support")
local fails, quote = support.fails, support.quote

local function has(text, part) assert(text:find(part, 1, true), ("no %q in:\n%s"):format(part, text)) end
local function lacks(text, part) assert(not text:find(part, 1, true), ("%q in:\n%s"):format(part, text)) end

--- The texts in the SVG file that `draw` makes of these options, a line each, and the file itself.
local function texts(draw, options)
  options.file = support.temporary("plot.svg")
  draw(options)
  local svg, found = support.read(options.file), {}
  for text in svg:gmatch("<text[^>]*>(.-)</text>") do found[#found + 1] = text end
  return "\n" .. table.concat(found, "\n") .. "\n", svg
end

local function texts_of(object, options)
  return texts(function(all) object:plot(all) end, options or {})
end

local SETUP = [[
grid = Grid{ cells = {4, 4, 2}, x = {0, 400}, y = {0, 400}, z = {0, 2},
             wet = function(x, y) return x > 100 or y > 100 end }
field = Field(grid, function(x, y, z) return (x > 200 and y > 200 or z > 1) and 9 or 1 end, { name = "salt" })
]]

local function piped(code)
  local status, output, errors = support.shell("COLUMNS= LINES= " .. quote(support.program) .. " -e " ..
    quote(SETUP .. code))
  assert(status == 0, errors)
  return output
end

--- What a terminal of this size shows, with its colours.
local function on_terminal(code, environment, columns, rows)
  local script = support.write(support.temporary("plot.lua"), SETUP .. code)
  local tmux = "tmux -u -f /dev/null -S " .. quote(support.temporary("socket" .. math.random(1 << 30)))
  local command = ("env -u NO_COLOR -u COLORTERM LC_ALL=C.UTF-8 TERM=xterm-256color %s %s %s; echo END; sleep 60")
    :format(environment, quote(support.program), quote(script))
  local _, screen = support.shell(table.concat({
    ("%s new-session -d -x %d -y %d %s"):format(tmux, columns, rows, quote(command)),
    ("for n in $(seq 600); do %s capture-pane -p | grep -q END && break; sleep 0.05; done"):format(tmux),
    tmux .. " capture-pane -e -p -S -100", tmux .. " kill-session" }, "; "))
  return (assert(screen:match("^(.*)END"), screen))
end

--- The columns and rows that a picture takes.
local function size(picture)
  local widest, count = 0, 0
  for line in picture:gsub("\27%[[%d;]*m", ""):gmatch("(.-)\n") do
    widest, count = math.max(widest, utf8.len(line)), count + 1
  end
  return widest, count
end

local grid = Grid({ cells = { 6, 5, 3 }, x = { 0, 600 }, y = { 0, 500 }, z = { 0, 3 },
  positions = function(x, y) return 60 + x / 111e3, 5 - y / 55.5e3 end })
local field = Field(grid, function(x, y, z) return 20 + x / 100 + y / 500 + z end, { name = "salt", units = "psu" })
local track = Track({ { 50, 50, 0.5, 21 }, { 250, 150, 1.5, 24 }, { 550, 450, 2.5, 40, segment = 2 } })

describe("a picture in plain characters", function()
  it("has x to the right, y up and land where it is", function()
    local picture = piped("field:plot{ z = 0.5, height = 9 }")
    has(picture, "400 ......@@@@@@ ")
    has(picture, "  0 ///......... ")
    has(picture, "/ land")
    assert.is_nil(picture:find("[\27\128-\255]"))
  end)

  it("has depth downward", function()
    local picture = piped("field:plot{ y = 150, height = 9 }")
    assert.truthy(picture:find("depth %(m%).*\n *0 %.+ .*\n *2 @+ "), picture)
  end)

  it("keeps within the width, however many panels it has", function()
    for _, width in ipairs({ 20, 37, 80 }) do
      local picture = piped(("field:pad{0, 0, 9}:plot{ width = %d }"):format(width))
      assert.is_true(size(picture) <= width)
      assert.equal(20, select(2, picture:gsub("%.5 m", "")))
    end
  end)

  it("puts a series' points at their values", function()
    local picture = piped("plume.plot({0, 10}, {100, 0}, { style = 'points', height = 14, width = 40 })")
    assert.truthy(picture:find("^100%+ ?o\n.*\n  0%+ +o\n"), picture)
  end)

  it("lets no control code through", function()
    has(piped([[field:plot{ title = "a\27[31mb" }]]), "a?[31mb")
  end)
end)

describe("a picture in a terminal", function()
  it("is half blocks in true colour that fit the window", function()
    local small = on_terminal("field:plot()", "COLORTERM=truecolor", 60, 16)
    has(small, "▀")
    has(small, "38;2;180;180;180")
    local columns, rows = size(small)
    assert.is_true(columns <= 60 and rows <= 14)
    assert.is_true(size(on_terminal("field:plot()", "", 120, 40)) > 100)
  end)

  it("gives a wide character two columns, and a combining one none", function()
    local function indent(title)
      local picture = on_terminal(("field:plot{ title = %q }"):format(title), "", 80, 24):gsub("\27%[[%d;]*m", "")
      return assert(picture:match("( *)" .. title), picture)
    end
    assert.equal(indent("abcdefghijk"), indent("塩分塩分塩e\u{301}"))
  end)

  it("falls back to 256 colours, and to none", function()
    local picture = on_terminal("field:plot()", "", 80, 24)
    has(picture, "38;5;249")
    lacks(picture, "38;2;")
    assert.is_nil(on_terminal("field:plot()", "NO_COLOR=1", 80, 24):find("[\27\128-\255]"))
  end)
end)

describe("a picture in a file", function()
  it("is a PNG of the size asked for, or a PDF with fonts", function()
    local png, pdf = support.temporary("a.PNG"), support.temporary("a.pdf")
    field:plot({ file = png, width = 127, height = 76.2, dpi = 100 })
    local signature, _, width, height = (">c4 c12 I4 I4"):unpack(support.read(png))
    assert.same({ "\137PNG", 500, 300 }, { signature, width, height })
    field:plot({ file = pdf })
    assert.equal("%PDF", support.read(pdf):sub(1, 4))
    has(support.read(pdf), "/Font")
  end)

  it("is an SVG whose text is text, never markup", function()
    local found, svg = texts_of(field, { title = "<script>&\u{FFFF}\255" })
    has(found, "&lt;script&gt;&amp;????")
    lacks(svg, "<script")
    assert.equal(1, select(2, svg:gsub("</svg>", "")))
    for _, text in ipairs({ "salt (psu)", "x (m)", "y (m)", "depth 0.5 m", "depth 2.5 m", "N" }) do
      has(found, "\n" .. text .. "\n")
    end
  end)

  it("is refused with the reason", function()
    fails(".png, .svg or .pdf", field.plot, field, { file = "a.jpg" })
    fails("missing/a.png", field.plot, field, { file = support.temporary("missing/a.png") })
    fails("lower dpi", field.plot, field, { file = support.temporary("a.png"), dpi = 2400, width = 2000 })
  end)
end)

describe("Field:plot", function()
  it("names frames by their times", function()
    local times = { "2024-06-01T06:00Z", "2024-06-01T09:30Z" }
    local series = Field(grid, { field:values(), field:values() }, { times = times })
    has(texts_of(series, { frame = { 1, 2 }, z = { 0.5, 2.5 } }), "depth 2.5 m, 2024-06-01 09:30")
    has(texts_of(series, { time = "2024-06-01T09:00Z", z = 0 }), "09:30 UTC")
    fails("outside the field's", series.plot, series, { time = 0 })
  end)

  it("names uneven layers by their edges, and long distances in km", function()
    local wide = Field(Grid({ edges = { x = { 0, 3e4, 6e4 }, y = { 0, 2e4, 4e4 }, z = { -1, 1, 6.5 } } }), 1)
    for _, text in ipairs({ "depth 0-1 m", "depth 1-6.5 m", "x (km)", "\n60\n" }) do has(texts_of(wide), text) end
    has(texts_of(wide, { y = 100 }), "y = 10 km")
  end)

  it("names all its panels alike", function()
    local edges = { 0 }
    for k = 1, 50 do edges[k + 1] = 1.19 ^ k end
    local found = texts_of(Field(Grid({ edges = { x = { 0, 2, 4 }, y = { 0, 1, 3 }, z = edges } }), 1))
    has(found, "\n0-1.19 m\n")
    lacks(found, "\ndepth ")
  end)

  it("centres signed values on 0", function()
    local found = texts_of(field - 23, { z = 2.5, colours = "diverging", range = { -6, 6 } })
    has(found, "\n−6\n")
    has(texts_of(field - 23, {}), "\n−4\n")
  end)

  it("shows constant, empty, tiny and huge fields", function()
    has(texts_of(Field(grid, 7)), "every value is 7")
    has(texts_of(Field(grid, 0)), "every value is 0")
    has(texts_of(Field(grid, 0 / 0)), "no values")
    has(texts_of(field * 1e-9), "\n2.4e−8\n")
    has(texts_of(field * 1e300), "\n2.4e301\n")
    has(texts_of(field * 1e-6 + 35), "\n35.000024\n")
  end)

  it("puts a marker on its own layer, or without a depth on all", function()
    local markers = { { 100, 100, 1.5, label = "one" }, { x = 500, y = 100, label = "all" } }
    local found = texts_of(field, { markers = markers })
    assert.same({ 1, 3 }, { select(2, found:gsub("\none", "")), select(2, found:gsub("\nall", "")) })
  end)

  it("finds north on a turned grid", function()
    has(piped([[
      local turned = Grid{ cells = {4, 4, 1}, x = {0, 400}, y = {0, 400}, z = {0, 1},
                           positions = function(x, y) return 60 + x / 111e3, 5 - y / 55.5e3 end }
      Field(turned, 1):plot()]]), "north is 90 deg right of up")
    lacks(texts_of(field, { north = false }), "\nN\n")
  end)

  it("refuses bad options", function()
    for message, options in pairs({
      ['did you mean "colours"'] = { colors = "heat" },
      ["z = 7 is outside the grid, which spans 0 to 3 m"] = { z = 7 },
      ["not x and z"] = { x = 1, z = 1 },
      ["frame must be a whole number from 1 to 1"] = { frame = 2 },
      ["range must be {low, high}"] = { range = { 2, 1 } },
      ["above 0"] = { range = { 0, 1 }, log = true },
      ["a Track or a Path"] = { track = field },
      ["markers must be a place"] = { markers = { "here" } },
      ["marker 1: colour"] = { markers = { 1, 1, 1, colour = "puce" } },
    }) do
      fails(message, field.plot, field, options)
    end
  end)
end)

describe("Track:plot", function()
  it("shows the map and the depths", function()
    local found = texts_of(track)
    for _, text in ipairs({ "x (m)", "distance (m)", "depth (m)", "3 samples in 2 segments" }) do has(found, text) end
    has(texts_of(track, { by = "segment" }), "segment 1")
    fails("z needs a field", track.plot, track, { z = 1 })
  end)

  it("maps degrees across the date line", function()
    local found = texts_of(Track({ { lat = 10, lon = 179.9, depth = 1, value = 1, time = 0 },
      { lat = 10.1, lon = -179.9, depth = 2, value = 2, time = 600 } }))
    has(found, "\n180.0")
    has(found, "time (min)")
  end)

  it("shares the colour scale of the field under it", function()
    local salty = Track({ { 50, 50, 0.5, 21 }, { 250, 150, 1.5, 34 }, { 550, 450, 2.5, 40 } })
    has(texts_of(salty, { over = field }), "\n40\n")
    has(texts_of(field, { track = { flown = track } }), "\nflown\n")
  end)

  it("may be a path, alone or over a field, with its ends", function()
    local path = Path({ { 50, 350, 0.5 }, { 350, 350, 0.5 }, speed = 1 })
    local alone = texts_of(path)
    for _, text in ipairs({ "path of 300 m, 5 minutes", "distance (m)", "\nstart\n" }) do has(alone, text) end
    has(texts_of(path, { over = field }), "\nfinish\n")
    has(texts_of(field, { path = { planned = path } }), "\nplanned\n")
    local picture = piped("Path{ {50, 350, 0.5}, {350, 350, 0.5} }:plot{ over = field, z = 0.5, height = 9 }")
    assert.truthy(picture:find("400 %.o%.+H@ "), picture)
  end)

  it("shows each sample in its own layer", function()
    local picture = piped("Track{ {150, 350, 1.5, 5} }:plot{ over = field, height = 9 }")
    assert.truthy(picture:find("400 %.+@+ +@+o@+ "), picture)
  end)
end)

describe("Model:plot", function()
  it("draws ellipses on which the correlation is the one named", function()
    local model = Model(grid, "SA", { kappa2 = 0.04, gamma = 1, v = { 2, 1, 3 }, rho = { 1, -2 }, noise = 0.1 })
    local here = model:at({ 300, 250, 1.5 })
    for _, plane in ipairs({ { 1, 2, 3 }, { 1, 3, 2 }, { 2, 3, 1 } }) do
      local u, v, w = table.unpack(plane)
      local e = require("plume.plot.model").unit_ellipse(here, { across = u, upright = v, normal = w })
      for angle = 0, 3 do
        local h = { [u] = e.uu * math.cos(angle), [v] = e.vu * math.cos(angle) + e.vv * math.sin(angle), [w] = 0 }
        local squares = 0 -- in ranges, along the principal axes
        for n, axis in ipairs(here.axes) do
          squares = squares + ((axis[1] * h[1] + axis[2] * h[2] + axis[3] * h[3]) / here.principal[n]) ^ 2
        end
        support.close(math.exp(-1), 0.05 ^ math.sqrt(squares), 1e-10)
      end
    end
  end)

  it("picks the lowest correlation whose ellipses stay apart", function()
    -- Centres are 100 m apart. With a range of 300 m, 0.6 is reached at 51 m and 0.5 at 69 m.
    local model = Model(grid, "SA", { sd = 1, range = { 300, 100, 2 } })
    has(texts_of(model, { z = 0.5, ellipses = 6 }), "local correlation 0.6\n")
    has(texts_of(model, { y = 100, correlation = 0.05 }), "local correlation 0.05\n")
    lacks(texts_of(model, { ellipses = false }), "ellipses")
  end)
end)

describe("Fit:plot", function()
  it("shows the stages and how the fit ended", function()
    local truth = Model(grid, "SA", { sd = 1, range = { 300, 200, 2 }, noise = 0.1 })
    local data = truth:sample(8, { seed = 1, noise = true })
    local fit = Fit(data, "NA", { basis = { 2, 1, 1 }, max_evaluations = 6 })
    local found = texts_of(fit)
    has(found, ("NA fit: stopped (max_evaluations) after %d evaluations"):format(fit.evaluations))
    for _, step in ipairs(fit.history) do has(found, "\n" .. step.stage .. "\n") end
    has(texts_of(Fit(data, "SI", { max_evaluations = 1 })), "log-likelihood")
  end)
end)

describe("Scores:plot", function()
  local rows = {}
  for n = 1, 30 do rows[n] = { 19 * n, 250, 0.5 + n % 3, math.sin(n), segment = (n + 9) // 10 } end
  local function prior(range) return Model(grid, "SI", { sd = 1, range = range }):prior(0) end
  local function scores(orders)
    return evaluate({ near = prior(2), far = prior(200) }, Track(rows), { orders = orders, noise = 0.3 })
  end

  it("shows every model and score, with bars where orders differ", function()
    local found = texts_of(scores("all"))
    for _, text in ipairs({ "near", "far", "RMSE", "CRPS", "95% coverage", "bars: 1 sd" }) do has(found, text) end
    lacks(texts_of(scores({ { 1, 2, 3 } })), "bars")
  end)

  it("shows the scores asked for", function()
    lacks(texts_of(scores("all"), { score = "crps", log = true }), "RMSE")
    fails('"rmse", "crps" or "coverage"', texts_of, scores("all"), { score = "mae" })
  end)
end)

describe("plume.plot and plume.figure", function()
  it("label series, and logarithmic axes", function()
    local found = texts(plume.plot, { x = { 1, 10, 1000 }, xlog = true, ylabel = "error",
      { y = { 1, 2, 3 }, label = "SA" }, { y = { 2, 0 / 0, 1 }, error = { 1, 1, 1 }, label = "NA" } })
    for _, text in ipairs({ "SA", "NA", "error", "100", "1000" }) do has(found, "\n" .. text .. "\n") end
  end)

  it("refuse what cannot be drawn", function()
    fails("x has 2 numbers and y has 3", plume.plot, { 1, 2 }, { 1, 2, 3 })
    fails("y[2] must be a number", plume.plot, { 1, "2" })
    fails("no finite numbers", plume.plot, {})
    fails("above 0", plume.plot, { -1, ylog = true })
    fails("part 2", plume.figure, { field, 3 })
    fails('part 1: unknown option "file"', plume.figure, { { field, file = "a.png" } })
  end)

  it("letter the parts of a figure", function()
    local found = texts(plume.figure, { { field, y = 250 }, track, { { 1, 2 }, title = "line" }, title = "all three" })
    for _, text in ipairs({ "(a) salt, y = 250 m", "(b) 3 samples", "(c) line", "all three" }) do has(found, text) end
  end)
end)

describe("what the pictures compute", function()
  it("traces a circle as the contour of a cone", function()
    local xs, values = {}, {}
    for n = 1, 41 do xs[n] = (n - 21) / 10 end
    for n = 0, 41 * 41 - 1 do values[n + 1] = math.sqrt(xs[n % 41 + 1] ^ 2 + xs[n // 41 + 1] ^ 2) end
    local points, length = require("plume.chart.contour").segments(xs, xs, values, 1.33), 0
    for n = 1, #points, 6 do
      length = length + math.sqrt((points[n + 2] - points[n]) ^ 2 + (points[n + 3] - points[n + 1]) ^ 2)
    end
    support.close(2 * math.pi * 1.33, length, 2e-3)
  end)

  it("has colour maps whose CIE lightness changes evenly", function()
    local function lightness(ink)
      local luminance = 0
      for shift, weight in pairs({ [16] = 0.2126, [8] = 0.7152, [0] = 0.0722 }) do
        luminance = luminance + weight * (((ink >> shift & 255) / 255 + 0.055) / 1.055) ^ 2.4
      end
      return 116 * luminance ^ (1 / 3) - 16
    end
    for _, name in ipairs({ "sea", "heat", "grey" }) do
      local inks = require("plume.chart.palette").map(name)
      local low, high = lightness(inks[1]), lightness(inks[255])
      assert.is_true(high - low > 70)
      for n, ink in ipairs(inks) do support.close(low + (high - low) * (n - 1) / 254, lightness(ink), 0.05, 100) end
    end
  end)
end)

describe("docs/pictures.md", function()
  it("has examples that run", function()
    local blocks = {}
    for code in support.read("docs/pictures.md"):gmatch("```lua\n(.-)```") do blocks[#blocks + 1] = code end
    local figure = support.temporary("figure.pdf")
    local output = piped((table.concat(blocks):gsub("figure%.pdf", function() return figure end)))
    has(output, "ellipses: local correlation")
    has(support.read(figure), "%PDF")
  end)
end)

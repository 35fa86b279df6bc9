grid = Grid{ cells = {20, 10, 5}, x = {0, 640}, y = {0, 320}, z = {0, 5} }
field = Field(grid, function(x, y, z) return 25 + x / 200 + z end,
              { name = "salinity", units = "g/kg" })
model = Model(grid, "SA", { sd = 0.5, range = {300, 150, 3}, noise = 0.05 })
frames = model:sample(10, { seed = 1, noise = true })
track = Track{ {100, 100, 0.5, 25.6}, {300, 150, 1.5, 28.3, segment = 2},
               {340, 150, 1.5, 28.5, segment = 2},
               {500, 250, 2.5, 29.8, segment = 3}, noise = 0.2 }
prior = model:prior(field)
after = prior:condition(track)
path = Path{ {20, 20, 0.5}, {620, 20, 3.5}, {620, 300, 0.5} }
fleet = Path.together{ path, Path{ {20, 300, 0.5}, {500, 300, 0.5}, speed = 1 } }
salinity = Field.read(plume.example("forecast.nc"), "salinity")
casts = Track.read(plume.example("casts.csv"), { value = "salinity" })
fit = Fit(casts, "SA", { grid = casts:grid{ spacing = 100 }, form = "tensor",
                         covariates = { 1, function(x, y, z) return z end } })

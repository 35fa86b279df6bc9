return {
  title = "Session",
  text = [[The prompt prints the value of an expression, unless a `;` follows it, and keeps it in `_`. A `local`
outside any block lasts, as a global. In `plume`, `print` shows a plain table's contents and not its address.

Whatever writes a file, be it `:write`, `:save`, a plot or `save_script`, refuses to replace an input or another
program's netCDF file unless its options hold `overwrite = true`.]],
  {
    name = "help",
    usage = 'help(), help(Fit), help(object), help "ar1"',
    text = [[Prints how to call something, with its options and an example. Without an argument it lists every name.
A word that names nothing is searched for. At the prompt `?Fit` and `Fit?` do the same.]],
    example = [[help "ar1"]],
  },
  {
    name = "who",
    usage = "who()",
    text = [[Lists your global variables and the memory that each holds. To free one, set it to nil.]],
    example = [[
depths = {0.5, 1.5, 2.5}
who()]],
  },
  {
    name = "save_script",
    usage = "save_script(path)",
    text = [[Writes the lines that have succeeded at the prompt, as a script that does and prints the same. Calls of
`help`, `who` and `save_script` are left out.]],
    example = [[
cells = 45 * 45 * 10
cells / 1000
save_script("cells.lua")]],
    at_prompt = true,
  },
  {
    name = "plume.example",
    usage = "plume.example(name)",
    text = [[The path of a file of the bundled synthetic example. `"forecast.nc"` has the variable `salinity`, and
`"track.csv"` and `"casts.csv"` each have a column of that name. `"setting.lua"` makes the variables that these
examples share.]],
    example = [[print(plume.example("forecast.nc"))]],
  },
  {
    name = "plume.threads",
    usage = "plume.threads(count)",
    text = [[Gives the number of threads, after setting it if there is a count. The default is `OMP_NUM_THREADS`, or
else every core that the process may use. Results do not depend on it.]],
    example = [[print(plume.threads())]],
  },
  {
    name = "plume.clock",
    usage = "plume.clock()",
    text = [[Wall-clock seconds from an arbitrary start, for timing.]],
    example = [[
start = plume.clock()
print(plume.clock() - start)]],
  },
  {
    name = "plume.version",
    usage = "plume.version",
    text = [[Plume's version, as a string.]],
    example = [[print(plume.version)]],
  },
}

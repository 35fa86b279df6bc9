std = "lua54"
max_line_length = 120
stds.plume = {
  read_globals = { "plume", "Grid", "Field", "Model", "Fit", "Track", "Belief", "Path", "evaluate", "help",
    "who", "save_script" },
}
files["scripts"] = { std = "+plume" }
files["data/setting.lua"] = { std = "+plume", allow_defined_top = true, ignore = { "131", "212" } }
files["tests"] = { std = "+plume+busted" }
files["tests/cases"] = { max_line_length = false }
files["lua/plume/program.lua"] = { globals = { "arg" } }
exclude_files = { "build*" }

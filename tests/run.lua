-- Runs specs with busted inside plume, from the project's root: build/plume tests/run.lua SPEC...
package.path = "tests/?.lua;" .. package.path
require("busted.runner")({ standalone = false, output = "plainTerminal" })
require("support").clean_up()

#!/usr/bin/env python3
"""Flies a simulated vehicle through synthetic water, with Plume as its planner.

Usage: python3 drive.py [path of plume]
"""
import json
import math
import random
import subprocess
import sys

NOISE = 0.1  # of the sensor
SPEED = 1.5  # metres a second
ROUNDS = 4


class Plume:
    """A running `plume --json`. Calling it runs Lua code and gives the list of its values."""

    def __init__(self, program):
        self.process = subprocess.Popen([program, "--json", "--quiet"], stdin=subprocess.PIPE,
                                        stdout=subprocess.PIPE, encoding="utf-8")

    def __call__(self, code):
        print(json.dumps({"code": code}), file=self.process.stdin, flush=True)
        line = self.process.stdout.readline()
        if not line:
            raise RuntimeError("plume has ended")
        reply = json.loads(line)
        for warning in reply["warnings"]:
            print("warning:", warning, file=sys.stderr)
        if not reply["ok"]:
            raise RuntimeError(reply["error"])
        return reply["values"]

    def close(self):
        self.process.stdin.close()
        self.process.wait()


def salinity(x, y, z):
    """The water, which Plume knows only through the sensor."""
    return 24 + x / 160 + z / 2 + math.sin(x / 150) * math.cos(y / 120)


def fly(waypoints):
    """A reading for each second along the waypoints, as (x, y, z, value)."""
    places = [(point["x"], point["y"], point["z"]) for point in waypoints]
    for start, end in zip(places, places[1:]):
        seconds = math.ceil(math.dist(start, end) / SPEED)
        for second in range(1, seconds + 1):
            place = [a + (b - a) * second / seconds for a, b in zip(start, end)]
            yield (*place, random.gauss(salinity(*place), NOISE))


def lua(numbers):
    return "{%s}" % ", ".join(map(repr, numbers))


def main():
    random.seed(1)
    plume = Plume(sys.argv[1] if len(sys.argv) > 1 else "plume")
    plume("""
        grid = Grid{ cells = {20, 10, 5}, x = {0, 640}, y = {0, 320}, z = {0, 5} }
        model = Model(grid, "SA", { sd = 0.6, range = {300, 300, 6} })
        prior = model:prior(function(x, y, z) return 24 + x / 160 + z / 2 end)
        belief = prior""")
    truth = [salinity(32 * i + 16, 32 * j + 16, k + 0.5) for j in range(10) for i in range(20) for k in range(5)]
    place, readings = (20, 20, 0.5), []
    for flown in range(ROUNDS + 1):
        [mean] = plume("belief:mean():values()")
        print(f"{len(readings):4} readings: RMSE {math.dist(mean, truth) / math.sqrt(len(truth)):.3f}")
        if flown == ROUNDS:
            break
        [route] = plume(f"belief:plan{{ start = {lua(place)}, minutes = 4, speed = {SPEED}, noise = {NOISE},"
                        " effort = 0.1 }")
        readings += fly(route["waypoints"])
        place = readings[-1][:3]
        # All the readings are binned together, so that a visit to a cell is never split in two.
        rows = ", ".join(map(lua, readings))
        plume(f"belief = prior:condition(Track{{ {rows} }}:bin(grid), {{ noise = {NOISE} }})")
    plume.close()


if __name__ == "__main__":
    main()

"""The clock that Crossbreed sees under test, so that no verdict depends on the machine's speed.

Each reading moves it on by one `tick`. A limit in seconds is thus a limit on readings, and ends a
run at the same place on any machine. Other libraries, and worker processes, see the real time.
"""

import sys
import time


class Clock:
    def __init__(self):
        self.reset()

    def reset(self):
        """The usual tick is so short that the limits inside Crossbreed's defaults are not met."""
        self.now, self.tick = 0.0, 1e-6

    def sleep(self, seconds):
        self.now += seconds

    def in_place_of(self, real, origin):
        def read():
            if sys._getframe(1).f_globals.get("__name__", "").partition(".")[0] != "crossbreed":
                return real()
            self.now += self.tick
            return origin + self.now

        return read


CLOCK = Clock()
time.perf_counter = CLOCK.in_place_of(time.perf_counter, origin=100)
time.monotonic = CLOCK.in_place_of(time.monotonic, origin=5000)

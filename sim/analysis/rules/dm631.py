"""The DM631's rules."""

import numpy as np
from numpy.typing import NDArray

from ledchips.datasheet import Role, dm631
from ledchips.sim.engine import Trace
from ledchips.sim.traffic.layout import KEY, MODE, rise

from ..frames import Frames
from .context import Context
from .findings import Explanation
from .keyed import KeyedRules, Moment

_IN_A_KEY = ("frame-length", "clock-in-strobe", "strobe-in-clock", "no-pwm-clock")

_STROBE_IN_CLOCK = Explanation(
    "LAT rose while DCK was high, and no key followed",
    "the strobe after the frame's last clock has fallen",
    "the model latched the frame, but three or four such strobes in one clock start a key, which blanks the chip",
    "bring DCK low first (SPI mode 0, not 3); for a key, count 3 rises and 2 clocks, or 4 and 3",
)
_NO_PWM_CLOCK = Explanation(
    "levels were set in external mode, but GCK never moved",
    "a running GCK: 4096 clocks per PWM period, so 246 kHz or more for 60 Hz",
    "they stayed dark",
    "start the timer that drives GCK, or stay in free-running mode",
)


class DM631Rules(KeyedRules):
    """Adds `strobe-in-clock` and `no-pwm-clock`."""

    def __init__(self, context: Context) -> None:
        super().__init__(context)
        self._frame_start = 0
        self._key_start = (-1, 0)  # the count of clocks at the latest strobes that may start a key, and how many
        self._gck = context.layout.number(Role.PWM_CLOCK)
        self._gck_ran = False
        self._lit_at: list[int] = []  # the first frames that set a level in external mode
        # A capture that opens with either pin high may have missed the start of a key.
        self._opens_in_key = not context.from_power_on and bool(context.initial & (1 << Role.CLOCK | 1 << Role.STROBE))

    def feed(self, trace: Trace, frames: Frames) -> None:
        super().feed(trace, frames)
        if not self._gck_ran and np.bitwise_or.reduce(trace.probes) & MODE:
            self._gck_ran = bool((trace.probes[1:][trace.code == rise(self._gck)] & MODE).any())

    def are_plain(self, pins: NDArray[np.uint8], probes: NDArray[np.uint16]) -> NDArray[np.bool_]:
        return np.equal(pins & 1 << Role.CLOCK | probes & (KEY if self._lit_at else KEY | MODE), 0)

    def begin_frame(self, clocks: int) -> None:
        self._frame_start = clocks

    def step(self, moment: Moment) -> None:
        if moment.key:
            _, clocks = dm631.KEYS[self.context.sheet.modes[bool(moment.probes & MODE)]]
            self.acquit(moment.clocks - clocks, _IN_A_KEY)
        elif moment.levels is not None:
            self._end_frame(moment.time, moment.clocks, moment.probes_before, moment.levels)
        elif moment.probes & KEY:
            pass
        elif moment.code == rise(Role.CLOCK):
            self.suspect_open_clock(moment)
        elif moment.code == rise(Role.STROBE):
            self._opens_in_key &= not moment.clocks and moment.high(Role.CLOCK)
            if moment.high(Role.CLOCK):
                self.suspect(moment.clocks, moment.time, "strobe-in-clock", "warning", lambda: _STROBE_IN_CLOCK)
                clocks, rises = self._key_start
                if moment.clocks - self._frame_start <= 1:  # else the strobe ends a frame of data
                    self._key_start = moment.clocks, rises * (clocks == moment.clocks) + 1

    def _end_frame(self, time: int, clocks: int, probes: int, levels: NDArray[np.uint16]) -> None:
        if self._opens_in_key and 0 < clocks <= self.KEY_CLOCKS:
            self.acquit(0, _IN_A_KEY)
            self._opens_in_key = False
        if not probes & KEY:
            self.suspect_frame(clocks, time, clocks - self._frame_start)
        self.begin_frame(clocks)
        if not self._lit_at and probes & MODE and levels.any():
            self.defer(clocks, "no-pwm-clock", lambda: self._lit_at.append(time))

    def judge_end(self, time: int, frames: Frames) -> None:
        if len(frames):
            self._end_frame(time, self.clocks, self.probes, frames.levels[0])
        if self._ends_in_key():
            self.acquit(self._key_start[0], _IN_A_KEY)
        self.conclude()
        if not self._gck_ran and self._gck in self.context.captured:
            self.context.findings.add("no-pwm-clock", "error", self._lit_at[:1], lambda: _NO_PWM_CLOCK)

    def _ends_in_key(self) -> bool:
        start, rises = self._key_start
        if not rises or self.context.complete:
            return False
        pulsing = self.clocks == start and self.pins & 1 << Role.CLOCK
        held = self.pins & 1 << Role.STROBE
        return any(
            rises <= n if pulsing else held and rises == n and self.clocks - start < m for n, m in dm631.KEYS.values()
        )

"""The TLC5947's rules."""

import numpy as np

from ledchips.datasheet import Role
from ledchips.sim.engine import Trace
from ledchips.sim.traffic.layout import fall

from ..frames import Frames
from .context import Context
from .findings import Explanation
from .protocol import ProtocolRules

_LIT_BEFORE_DATA = Explanation(
    "BLANK was low before XLAT had latched any data since power-on",
    "BLANK high until the first frame is latched, since the chip powers on with random levels",
    "the model is dark until then, but real ones may light at random",
    "pull BLANK up and lower it after the first frame; none if a flash at power-on does no harm",
)


class TLC5947Rules(ProtocolRules):
    """The latch takes the data as XLAT rises, so a frame's data clocks are those from one rise to the next, and a
    clock while XLAT is high is no fault. Adds `power-on-levels`."""

    def __init__(self, context: Context) -> None:
        super().__init__(context)
        self._clocks = 0  # since XLAT last rose
        self._latched = np.empty(0, np.int64)  # the data clocks of each frame that is latched and has not ended
        self._opens_high = bool(context.initial >> Role.STROBE & 1)  # then the first frame's rise was not seen
        self._awaits_data = context.from_power_on
        if self._awaits_data and not context.initial >> Role.ENABLE & 1:
            self._note_random_levels(0)

    def feed(self, trace: Trace, frames: Frames) -> None:
        self.watch(trace)
        rises = trace.strobes
        if self._awaits_data:
            enabled = np.flatnonzero(trace.code[: rises[0] if len(rises) else None] == fall(Role.ENABLE))
            self._awaits_data = not len(rises)
            if len(enabled):
                self._note_random_levels(int(trace.time[enabled[0]]))

        clocks = np.diff(trace.clocks_at_strobes, prepend=-self._clocks, append=len(trace.clocks))
        self._latched, self._clocks = np.append(self._latched, clocks[:-1]), int(clocks[-1])
        self._judge(frames)

    def judge_end(self, time: int, frames: Frames) -> None:
        self._judge(frames)

    def _judge(self, frames: Frames) -> None:
        ends = frames.time[int(self._opens_high) :]
        self._opens_high &= not len(frames)
        self.judge_lengths(ends, self._latched[: len(ends)])
        self._latched = self._latched[len(ends) :]

    def _note_random_levels(self, time: int) -> None:
        self._awaits_data = False
        self.context.findings.add("power-on-levels", "note", [time], lambda: _LIT_BEFORE_DATA)

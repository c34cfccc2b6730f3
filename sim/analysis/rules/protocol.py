"""The rules on frames and strobes that every chip has."""

from collections.abc import Sequence
from typing import ClassVar

import numpy as np
from numpy.typing import NDArray

from ledchips.datasheet import Role
from ledchips.sim.engine import Trace

from ..frames import Frames
from .context import Context
from .findings import Explanation
from .length_verdicts import LengthVerdicts
from .lengths import FrameLengths

Numbers = Sequence[int] | NDArray[np.int64]


class ProtocolRules:
    """`frame-length` and `clock-in-strobe`, for a chip without keys: every clock is data."""

    TOO_FEW: ClassVar[str] = "the chain showed bits left over from before, with the new ones short of their places"
    TOO_MANY: ClassVar[str] = "the first bits sent fell off the far end, and the chain showed the last ones"

    def __init__(self, context: Context) -> None:
        self.context = context
        self.lengths = FrameLengths(context, LengthVerdicts(context, self.TOO_FEW, self.TOO_MANY))
        self._first_spare: int | None = None  # for the first frame that has a clock
        self._clocked = False

    def watch(self, trace: Trace) -> None:
        """What every family's `feed` does first."""
        self.lengths.watch(trace)
        # A clock that starts low but rests high (SPI mode 3) rose once as the port was set up.
        if self._first_spare is not None:
            return
        ends = trace.ends if self._clocked else trace.ends[trace.ends > trace.clocks.min(initial=len(trace.code))]
        self._clocked |= len(trace.clocks) > 0
        if len(ends):
            rests_high = int(trace.pins[ends[0]]) & ~self.context.initial & 1 << Role.CLOCK
            self._first_spare = int(bool(rests_high) and not self.context.sheet.has_token)

    def feed(self, trace: Trace, frames: Frames) -> None:
        self.watch(trace)
        self.judge_lengths(frames.time, frames.clocks)
        if not self.context.sheet.has_token:
            opened = trace.open_clocks
            time = trace.time.take(opened[self.context.lit(trace.pins.take(opened))])
            self.context.findings.add("clock-in-strobe", "warning", time, self.explain_open_clock)

    def finish(self, time: int, frames: Frames) -> None:
        """The capture ends at `time`, which closes `frames`."""
        self.judge_end(time, frames)
        self.lengths.finish()

    def judge_end(self, time: int, frames: Frames) -> None:
        """The family's own part of `finish`."""
        self.judge_lengths(frames.time, frames.clocks)

    def judge_lengths(self, time: Numbers, clocks: Numbers, spare: Numbers | int = 0) -> None:
        """Judge frames by their data `clocks`, of which up to `spare` may have had another purpose."""
        if len(time):
            time, clocks, spare = np.array(np.broadcast_arrays(time, clocks, spare))
            if self._first_spare and clocks.any():
                spare[clocks.nonzero()[0][0]] += 1
                self._first_spare = 0
            self.lengths.add(time, clocks, spare)

    def explain_open_clock(self) -> Explanation:
        clock, strobe = self.context.label(Role.CLOCK), self.context.label(Role.STROBE)
        return Explanation(
            f"{clock} rose while {strobe} was high, with the latch open and the outputs on",
            f"{strobe} low while data shifts, then one pulse after the last clock",
            "they followed the bits as these shifted through, which shows as flicker or ghosting",
            f"keep {strobe} low or the outputs off until the frame is in; if it is a chip select, invert it",
        )

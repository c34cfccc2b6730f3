"""What the rules of ST's and TI's chips share: a mode in which clocks under a low OE/ are a detection."""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np
from numpy.typing import NDArray

from ledchips.datasheet import Role, stp08dp05
from ledchips.sim.engine import Trace
from ledchips.sim.traffic.layout import KEY, KEY_BEGUN, LOADED, MODE, SWITCHING, fall, rise
from ledchips.support.units import MAX_TIME, NS, format_time
from ledchips.support.words import counted

from .context import Context
from .findings import Explanation
from .keyed import KeyedRules, Moment

ENTER = 1  # the `key` probe
KEY_LENGTH = len(stp08dp05.ENTER_KEY)


@dataclass
class LowClocks:
    """Clocks in a row that found OE/ low in detection mode."""

    number: int = 0
    last: int = 0  # the time of the latest
    waited: int = 0  # for how long OE/ had been low by then
    levels: NDArray[np.uint16] | None = None  # the latches then, if they are known


class DetectionRules(KeyedRules):
    """Counts each detection's clocks, and has `detect-settle` and `detect-channels-off`."""

    #: The probes under which a low phase of OE/ may be a detection, or become one.
    WATCHED: ClassVar[int] = MODE
    #: The fix for channels that were off.
    LIGHT_ALL: ClassVar[str]

    def __init__(self, context: Context) -> None:
        super().__init__(context)
        self.low = LowClocks()
        self.levels: NDArray[np.uint16] | None = None  # the latches, once they are known
        if context.from_power_on:
            self.levels = np.zeros((context.count, context.sheet.channels), np.uint16)
        self._low_since = (-MAX_TIME, 0)  # time and clocks when OE/ fell

    def enable_rose(self, time: int, clocks: int, own: int, probes: int) -> None:
        """OE/ has risen in detection mode, after `own` clocks. The chip will not know until a clock finds it high."""
        raise NotImplementedError

    def judge_detection(self, low: LowClocks, time: int, clocks: int, probes: int) -> None:
        """A clock has found OE/ high after `low`. The `probes` are those before it."""
        raise NotImplementedError

    def are_plain(self, pins: NDArray[np.uint8], probes: NDArray[np.uint16]) -> NDArray[np.bool_]:
        return np.equal(probes & (MODE | KEY | KEY_BEGUN | SWITCHING | LOADED), 0)

    def take_levels(self, moment: Moment) -> None:
        """A real latch holds what the model's does only once the capture has filled the chain."""
        known = self.context.from_power_on or moment.clocks >= self.context.chain_bits
        self.levels = moment.levels if known else None

    def further_steps(self, trace: Trace) -> NDArray[np.intp]:
        """In detection mode: each edge of OE/, and the first clock after it, which may be in the next trace."""
        if not np.bitwise_or.reduce(trace.probes) & self.WATCHED:
            return trace.ends[:0]
        edges = trace.enable_edges[trace.probes.take(trace.enable_edges + 1) & self.WATCHED != 0]
        following = np.append(np.searchsorted(trace.clocks, edges), 0)
        return np.concatenate([edges, trace.clocks[following[following < len(trace.clocks)]]])

    def follow_enable(self, moment: Moment) -> bool:
        """Take any moment, and say whether it is the clock that ends a run of low ones."""
        if moment.code == fall(Role.ENABLE):
            self._low_since = (moment.time, moment.clocks)
        elif moment.code == rise(Role.ENABLE) and moment.probes & MODE:
            self._end_low_phase(moment.time, moment.clocks, moment.clock_time, moment.pins, moment.probes)
        elif moment.code == rise(Role.CLOCK) and moment.high(Role.ENABLE) and self.low.number:
            self._end_low_clocks(moment.time, moment.clocks, moment.probes_before)
            return True
        return False

    def finish_detection(self, time: int) -> None:
        still_low = not self.pins >> Role.ENABLE & 1
        if still_low and self.probes & MODE and self.clocks > self._low_since[1]:
            self._end_low_phase(time, self.clocks, self.clock_time, self.pins, self.probes)
        # A capture that stops with OE/ low, or one clock into it, may have cut off a detection or a key.
        if self.low.number and (self.context.complete or (not still_low and self.low.number > 1)):
            self._end_low_clocks(time, self.clocks, self.probes)

    def _end_low_phase(self, time: int, clocks: int, clock_time: int, pins: int, probes: int) -> None:
        fell, clocks_before = self._low_since
        own = clocks - clocks_before
        if own:
            levels = None if pins >> Role.STROBE & 1 else self.levels  # an open latch may have moved on from `levels`
            self.low = LowClocks(self.low.number + own, clock_time, clock_time - fell, levels)
        self.enable_rose(time, clocks, own, probes)

    def _end_low_clocks(self, time: int, clocks: int, probes: int) -> None:
        low, self.low = self.low, LowClocks()
        self.judge_detection(low, time, clocks, probes)

    def check_status(self, low: LowClocks) -> None:
        """Whether the status that the last of `low` loaded can be trusted."""
        self._check_settling(low.last, low.waited)
        if low.levels is not None:
            self._check_channels(low.last, low.levels)

    def _check_settling(self, time: int, waited: int) -> None:
        context = self.context
        assert context.sheet.detect_ns
        least = round(context.sheet.detect_ns * NS)
        if context.may_fail(waited, least):
            certain = context.fails(waited, least)
            why = Explanation(
                f"the status was loaded {format_time(waited)} after OE/ fell",
                f"{format_time(least)} or more for the outputs to settle",
                "unaffected; the model's status is right at once, but a real chip's may show false faults",
                "wait before the last clock of the detection" if certain else context.coarse,
                undecided=None if certain else "the detection's settling time",
            )
            context.findings.add("detect-settle", "error" if certain else "note", [time], lambda: why)

    def _check_channels(self, time: int, levels: NDArray[np.uint16]) -> None:
        def explain() -> Explanation:
            off = np.argwhere(levels == 0)
            return Explanation(
                f"a detection had {counted(len(off), 'channel')} off, from chip {off[0][0]}, channel {off[0][1]}",
                "all channels on during a detection",
                "those stayed dark, and read back as faults",
                self.LIGHT_ALL,
            )

        if not levels.all():
            self.context.findings.add("detect-channels-off", "warning", [time], explain)

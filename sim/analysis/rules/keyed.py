"""Rules for chips with keys, where what looks like a mistake may turn out to be the start of a key."""

from collections import deque
from collections.abc import Callable, Container
from typing import ClassVar, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ledchips.datasheet import Role
from ledchips.sim.engine import Trace
from ledchips.sim.traffic.layout import KEY, KEY_SHIFT, MODE, fall, rise
from ledchips.support.arrays import distinct

from ..frames import Frames
from .context import Context
from .findings import Explanation, Severity
from .protocol import ProtocolRules


class Moment(NamedTuple):
    """A step at which something happened that a rule cares about."""

    time: int
    code: int
    clocks: int  # rising clocks so far, this step included
    clock_time: int  # of the latest
    pins: int  # after the step
    probes_before: int
    probes: int
    levels: NDArray[np.uint16] | None  # if a frame ends here

    def high(self, role: Role) -> bool:
        return bool(self.pins >> role & 1)

    @property
    def key(self) -> int:
        """The `key` probe, if this step completed a key."""
        return (self.probes & KEY) >> KEY_SHIFT if (self.probes ^ self.probes_before) & KEY else 0


class _Suspicion(NamedTuple):
    clocks: int
    rule: str
    confirm: Callable[[], object]


class KeyedRules(ProtocolRules):
    """Holds each finding back for as many clocks as a key could still take, so that a key can acquit it."""

    KEY_CLOCKS: ClassVar[int] = 3
    _MOST_SUSPICIONS = 64  # no key makes as many
    _LONGEST_KEY = 5  # in clocks

    def __init__(self, context: Context) -> None:
        super().__init__(context)
        self.clocks = 0
        self.pins, self.probes = context.initial, 0  # after the latest trace
        self.clock_time = 0
        self._suspicions: deque[_Suspicion] = deque()
        self._frames: list[ArrayLike] = []  # tables of time, data clocks and spare clocks

    def step(self, moment: Moment) -> None:
        raise NotImplementedError

    def are_plain(self, pins: NDArray[np.uint8], probes: NDArray[np.uint16]) -> NDArray[np.bool_]:
        """Whether an edge of the strobe, with these pins and probes after it, is no more than a frame's.

        In a run of frames with such strobes and only data between, `step` sees the first and the last. Of the others it
        would only have suspected the lengths, so `begin_frame` takes its place.
        """
        raise NotImplementedError

    def begin_frame(self, clocks: int) -> None:
        """A frame has ended at this count of clocks."""
        raise NotImplementedError

    def further_steps(self, trace: Trace) -> NDArray[np.intp]:
        """Steps that `step` must see, besides those of strobes and keys."""
        return trace.ends[:0]

    def suspect(
        self, clocks: int, time: int, rule: str, severity: Severity, explain: Callable[[], Explanation]
    ) -> None:
        add = self.context.findings.add
        self.defer(clocks, rule, lambda: add(rule, severity, [time], explain))

    def suspect_open_clock(self, moment: Moment) -> None:
        if self.context.lit(moment.pins):
            self.suspect(moment.clocks, moment.time, "clock-in-strobe", "warning", self.explain_open_clock)

    def suspect_frame(self, clocks: int, time: int, data: int, spare: int = 0) -> None:
        self.defer(clocks, "frame-length", lambda: self._frames.append([(time, data, spare)]))

    def defer(self, clocks: int, rule: str, confirm: Callable[[], object]) -> None:
        self._suspicions.append(_Suspicion(clocks, rule, confirm))

    def acquit(self, since_clocks: int, rules: Container[str]) -> None:
        """Drop what was suspected under `rules` at or after that count of clocks."""
        self._suspicions = deque(s for s in self._suspicions if s.clocks < since_clocks or s.rule not in rules)

    def feed(self, trace: Trace, frames: Frames) -> None:
        self.watch(trace)
        steps = self._steps(trace)
        clocks = self.clocks + np.searchsorted(trace.clocks, steps, side="right")
        passed = self._passed_ends(trace, steps, clocks)
        lengths = clocks[passed] - clocks[passed - 2]
        table = np.column_stack([trace.time[steps[passed]], lengths, np.zeros_like(lengths)])
        seen = np.ones(len(steps), np.bool_)
        seen[passed] = seen[passed - 1] = False
        before = np.searchsorted(passed, np.flatnonzero(seen)).tolist()  # how many frames are passed before each
        done = 0
        for moment, due in zip(self._moments(trace, steps[seen], clocks[seen]), before, strict=True):
            self._confirm(moment.clocks - self.KEY_CLOCKS)
            if due > done:
                self._frames.append(table[done:due])
                self.begin_frame(int(clocks[passed[due - 1]]))
                done = due
            self.step(moment)
        self.clocks += len(trace.clocks)
        self.pins, self.probes = int(trace.pins[-1]), int(trace.probes[-1])
        if len(trace.clocks):
            self.clock_time = int(trace.time[trace.clocks[-1]])
        self._confirm(self.clocks - self.KEY_CLOCKS)
        self._judge_frames()

    def conclude(self) -> None:
        """No key can follow any more."""
        self._confirm(self.clocks + 1)
        self._judge_frames()

    def _confirm(self, before_clocks: int) -> None:
        waiting = self._suspicions
        while waiting and (waiting[0].clocks < before_clocks or len(waiting) > self._MOST_SUSPICIONS):
            waiting.popleft().confirm()

    def _judge_frames(self) -> None:
        if self._frames:
            self.judge_lengths(*np.concatenate(self._frames).T)
            self._frames = []

    def _steps(self, trace: Trace) -> NDArray[np.intp]:
        """Strobe edges, clocks while the latch is open, keys, and the `further_steps`."""
        return distinct(trace.strobes, trace.ends, trace.open_clocks, trace.key_steps, self.further_steps(trace))

    def _passed_ends(self, trace: Trace, steps: NDArray[np.intp], clocks: NDArray[np.intp]) -> NDArray[np.intp]:
        """Which of `steps` end a plain frame between two others. Each is too long for a key to reach across it."""
        code, probes = trace.code[steps], trace.probes[steps + 1]
        plain = self.are_plain(trace.pins[steps + 1], probes) & ((trace.probes[steps] ^ probes) & (KEY | MODE) == 0)
        rises = plain & (code == rise(Role.STROBE)) & (np.diff(clocks, prepend=self.clocks) > self._LONGEST_KEY)
        pulses = rises[:-1] & plain[1:] & (code[1:] == fall(Role.STROBE))
        return np.flatnonzero(pulses[:-4] & pulses[2:-2] & pulses[4:]) + 3

    def _moments(self, trace: Trace, steps: NDArray[np.intp], clocks: NDArray[np.intp]) -> list[Moment]:
        clock_time = np.full(len(steps), self.clock_time)
        clock_time[clocks > self.clocks] = trace.clock_times[clocks[clocks > self.clocks] - self.clocks - 1]
        code = trace.code[steps]
        probes = trace.probes[steps], trace.probes[steps + 1]
        columns = trace.time[steps], code, clocks, clock_time, trace.pins[steps + 1], *probes
        rows = zip(*(column.tolist() for column in columns), strict=True)
        levels = iter(trace.levels[np.searchsorted(trace.ends, steps[code == fall(Role.STROBE)])])
        return [Moment._make((*row, next(levels) if row[1] == fall(Role.STROBE) else None)) for row in rows]

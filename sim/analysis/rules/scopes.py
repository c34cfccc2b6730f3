"""Which of a pin's edges a timing limit is about, on a chip whose pins have other jobs in a key."""

from collections import defaultdict
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from ledchips.datasheet import Role
from ledchips.datasheet.types import Limit, Scope
from ledchips.sim.engine import Trace
from ledchips.sim.traffic.layout import KEY_BEGUN, MODE, SWITCHING, fall

Numbers = NDArray[np.int64]


class Scopes:
    """For each trace, call `holds` any number of times and then `finish`.

    In normal mode, an edge of the enable near a clock is harmless dimming unless that clock is an entry key's second.
    That shows two clocks later, so such edges wait here.
    """

    def __init__(self) -> None:
        self._clocks = 0
        self._enabled_at = 0  # the count of clocks when the enable last fell
        self._waiting: dict[Limit, Numbers] = defaultdict(lambda: np.empty((0, 3), np.int64))  # clocks, time, measured

    def holds(self, limit: Limit, trace: Trace, steps: NDArray[np.intp], measured: Numbers) -> NDArray[np.bool_]:
        """Whether `limit` holds for the spans that end at `steps`."""
        probes = trace.probes.take(steps)
        if limit.scope == Scope.SPECIAL:
            special = probes & MODE != 0
            rows = np.column_stack([self._count(trace, steps), trace.time.take(steps), measured])
            self._waiting[limit] = np.concatenate([self._waiting[limit], rows[~special]])
            return special
        if limit.scope == Scope.NOT_KEY_PULSE:
            falls, counts = self._falls(trace)
            return np.not_equal(self._count(trace, steps) - counts[np.searchsorted(falls, steps)], 1)
        return np.equal(probes & SWITCHING != 0, limit.scope == Scope.SWITCHING)

    def finish(self, trace: Trace) -> Iterator[tuple[Limit, Numbers, Numbers]]:
        """The times and lengths of the waiting spans that this trace has shown to be an entry key's."""
        enters = trace.probes.take(trace.open_clocks) & KEY_BEGUN != 0
        second_clocks = self._count(trace, trace.open_clocks[enters]) - 2
        self._enabled_at = int(self._falls(trace)[1][-1])
        self._clocks += len(trace.clocks)
        for limit, rows in self._waiting.items():
            _, time, measured = rows[np.isin(rows[:, 0], second_clocks)].T
            self._waiting[limit] = rows[rows[:, 0] > self._clocks - 2]
            yield limit, time, measured

    def _count(self, trace: Trace, steps: NDArray[np.intp]) -> Numbers:
        """The rising clocks up to and including each of `steps`."""
        return self._clocks + np.searchsorted(trace.clocks, steps, side="right")

    def _falls(self, trace: Trace) -> tuple[NDArray[np.intp], Numbers]:
        """The steps at which the enable falls; and the count of clocks at the fall before the trace, then at each."""
        falls = np.flatnonzero(trace.code == fall(Role.ENABLE))
        return falls, np.append(self._enabled_at, self._count(trace, falls))

"""What the gateware did during a chunk of pin changes, and the views of it that several rules share."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from ledchips.datasheet import Role
from ledchips.sim.traffic.layout import KEY, MODE, WAIT, rise


@dataclass(frozen=True)
class Trace:
    """One step per pin change.

    `pins` (a state) and `probes` (the last chip's), both as `layout` has them, have one entry more than there are
    steps: entry i is the value before step i, and entry i + 1 the value after it.
    """

    time: NDArray[np.int64]
    code: NDArray[np.int32]
    pins: NDArray[np.uint8]
    probes: NDArray[np.uint16]
    ends: NDArray[np.intp]  # the steps that end a frame
    levels: NDArray[np.uint16]  # the latches after each of those, as [end, chip, channel]
    signals: NDArray[np.void]  # changes of any chip's word under `Plan.signal_mask`; see `backend.SIGNAL`

    @staticmethod
    def join(traces: Sequence["Trace"]) -> "Trace":
        """Consecutive traces as one."""
        if len(traces) == 1:
            return traces[0]
        firsts = np.cumsum([0, *(len(trace.time) for trace in traces)])
        return Trace(
            np.concatenate([trace.time for trace in traces]),
            np.concatenate([trace.code for trace in traces]),
            np.concatenate([traces[0].pins[:1], *(trace.pins[1:] for trace in traces)]),
            np.concatenate([traces[0].probes[:1], *(trace.probes[1:] for trace in traces)]),
            np.concatenate([trace.ends + first for trace, first in zip(traces, firsts, strict=False)]),
            np.concatenate([trace.levels for trace in traces]),
            np.concatenate([trace.signals for trace in traces]),
        )

    @cached_property
    def short_code(self) -> NDArray[np.uint8]:
        """`code` in bytes, which are quicker to search. Whatever changes no pin of a state is a WAIT."""
        return (self.code if self.code.max(initial=0) <= WAIT else np.minimum(self.code, WAIT)).astype(np.uint8)

    @cached_property
    def clock_edges(self) -> NDArray[np.intp]:
        """The steps at which the clock changes. Its rises and falls take turns."""
        return np.flatnonzero(self.short_code | 1 == rise(Role.CLOCK))

    @cached_property
    def clock_edge_times(self) -> NDArray[np.int64]:
        return self.time.take(self.clock_edges)

    def clock_going(self, level: int) -> slice:
        """Which of `clock_edges` go to this level."""
        return slice(int(self.pins[0] >> Role.CLOCK & 1 == level), None, 2)

    @cached_property
    def clocks(self) -> NDArray[np.intp]:
        """The steps that are rising clocks."""
        return self.clock_edges[self.clock_going(1)].copy()

    @cached_property
    def clock_times(self) -> NDArray[np.int64]:
        return self.clock_edge_times[self.clock_going(1)].copy()

    @cached_property
    def pins_at_clocks(self) -> NDArray[np.uint8]:
        return self.pins.take(self.clocks)

    @cached_property
    def probes_at_clocks(self) -> NDArray[np.uint16]:
        return self.probes.take(self.clocks)

    @cached_property
    def strobes(self) -> NDArray[np.intp]:
        """The steps at which the strobe rises."""
        return np.flatnonzero(self.short_code == rise(Role.STROBE))

    @cached_property
    def enable_edges(self) -> NDArray[np.intp]:
        """The steps at which the enable changes."""
        return np.flatnonzero(self.short_code | 1 == rise(Role.ENABLE))

    @cached_property
    def key_steps(self) -> NDArray[np.intp]:
        """The steps that change the `key` or the `mode` probe."""
        changed = self.probes[:-1] ^ self.probes[1:]
        if not np.bitwise_or.reduce(changed) & (KEY | MODE):
            return self.ends[:0]
        return np.flatnonzero(changed & (KEY | MODE) != 0)

    @cached_property
    def clocks_at_ends(self) -> NDArray[np.intp]:
        """How many of `clocks` come before each of `ends`."""
        return np.searchsorted(self.clocks, self.ends)

    @cached_property
    def clocks_at_strobes(self) -> NDArray[np.intp]:
        """How many of `clocks` come before each of `strobes`."""
        return np.searchsorted(self.clocks, self.strobes)

    @cached_property
    def open_clocks(self) -> NDArray[np.intp]:
        """Those of `clocks` that find the strobe high."""
        return self.clocks[self.pins_at_clocks & 1 << Role.STROBE.value != 0]

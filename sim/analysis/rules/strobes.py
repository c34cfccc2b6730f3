"""What surrounds each strobe: whether its frame was ever lit, and which of the clocks before it were meant for it."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ledchips.datasheet import Role
from ledchips.datasheet.types import Framing
from ledchips.sim.engine import Trace
from ledchips.support.arrays import distinct

from .context import Context
from .seams import BYTE, Seams

Numbers = NDArray[np.int64]

#: No rule holds a frame back for as many strobes.
KEPT_STROBES = 256

_NEVER = 1 << 62
_COLUMNS = (
    *("rose", "fell", "lit"),  # times; `lit` is the first with the outputs on, before the next strobe
    *("rose_clocks", "fell_clocks", "lit_clocks"),  # the counts of clocks then
    *("seam_before", "seam_after"),  # the nearest on each side of the rise
    "reloaded_clocks",  # at the latest `Reloads` under this strobe
)


class _Table:
    """Named columns. An array of records would do, but is several times slower."""

    def __init__(self, cells: Numbers) -> None:
        self._cells = cells

    def __len__(self) -> int:
        return self._cells.shape[1]

    def __getitem__(self, name: str) -> Numbers:
        column: Numbers = self._cells[_COLUMNS.index(name)]
        return column

    def rows(self, which: Numbers | slice) -> "_Table":
        return _Table(self._cells[:, which])

    def extended(self, count: int) -> "_Table":
        table = _Table(np.full((len(_COLUMNS), len(self) + count), _NEVER))
        table["seam_before"][:] = table["reloaded_clocks"][:] = 0
        table._cells[:, : len(self)] = self._cells
        return table


class Surroundings(NamedTuple):
    """One entry for each frame."""

    shown: NDArray[np.bool_]  # the outputs were on while the latches held it
    replaced: NDArray[np.bool_]  # a later one has taken its place
    clocks: Numbers  # all of them, data or not
    foreign: Numbers  # those sent to another device
    reloaded: Numbers  # those that `Reloads` have accounted for


class Reloads(NamedTuple):
    """With the strobe held high, the enable can do its job: blank, shift, light. Each such load is like a frame."""

    time: Numbers  # when the next one began
    clocks: Numbers


class Strobes:
    """A table of the latest strobes. Its first row stands for whatever came before the traffic."""

    def __init__(self, context: Context) -> None:
        self._context = context
        self._framing = context.sheet.framing
        self._finder = Seams(context.period)
        self._seams = np.zeros(1, np.int64)
        self._rows = first = _Table(np.empty((len(_COLUMNS), 0), np.int64)).extended(1)
        first["rose"][0] = first["rose_clocks"][0] = 0
        if not context.initial >> Role.STROBE & 1:
            first["fell"][0], first["fell_clocks"][0] = -1, 0
        if context.lit(context.initial):
            first["lit"][0] = first["lit_clocks"][0] = 0
        self._clocks = self._time = 0
        self._lit_clocks = -1  # the count of clocks when the outputs last came on
        self._blanked_clocks = 0  # and when a load through the open latch last began

    @property
    def latest_seam(self) -> int:
        """As a count of clocks; 0 if there was none."""
        return int(self._seams[-1])

    def feed(self, trace: Trace) -> Reloads:
        rises = trace.strobes
        self._rows = self._rows.rows(slice(-KEPT_STROBES, None)).extended(len(rises))
        rows = self._rows.rows(slice(-len(rises) - 1, None))  # the one under way, and the new ones
        self._mark(trace, rows, "rose", slice(1, None), rises, trace.clocks_at_strobes)
        if self._framing != Framing.TOKEN:
            first = int(not trace.pins[0] >> Role.STROBE & 1)  # rises and falls take turns
            self._mark(trace, rows, "fell", slice(first, first + len(trace.ends)), trace.ends, trace.clocks_at_ends)
        self._note_seams(trace, rows.rows(slice(1, None)))
        reloads = Reloads(trace.time[:0], trace.time[:0])
        if self._context.sees_enable:
            lightings = trace.enable_edges[trace.code.take(trace.enable_edges) == self._context.lighting]
            self._note_light(trace, rows, rises, lightings)
            if self._framing == Framing.STROBE:
                reloads = self._note_reloads(trace, rises, lightings)
        else:
            rows["lit"][:], rows["lit_clocks"][:] = -1, rows["rose_clocks"]
        self._clocks, self._time = self._clocks + len(trace.clocks), int(trace.time[-1])
        return reloads

    def finish(self) -> None:
        """No strobe can follow any more, not even in the instant of the last change."""
        self._time = _NEVER

    def _mark(
        self, trace: Trace, rows: _Table, event: str, which: Numbers | slice, steps: Numbers, clocks: Numbers
    ) -> None:
        rows[event][which] = trace.time.take(steps)
        rows[f"{event}_clocks"][which] = self._clocks + clocks

    def _note_seams(self, trace: Trace, new_rows: _Table) -> None:
        found = self._finder.feed(trace.clock_times)
        seams = self._seams = np.concatenate([self._seams[-BYTE:], found])
        if seams[-1]:
            known = np.searchsorted(seams, new_rows["rose_clocks"] - BYTE, side="right")
            new_rows["seam_before"][:] = seams[np.maximum(known - 1, 0)]
        if len(found):
            rows, side = self._rows, int(self._framing == Framing.TOKEN)  # a download starts after a pause anyway
            following = np.append(found, _NEVER)[np.searchsorted(found, rows["rose_clocks"] + side)]
            rows["seam_after"][:] = np.minimum(rows["seam_after"], following)

    def _note_light(self, trace: Trace, rows: _Table, rises: Numbers, lightings: Numbers) -> None:
        starts, end = np.append(-1, rises), len(trace.code)
        following = np.append(lightings, end)[np.searchsorted(lightings, starts)]
        first = np.where(self._context.lit(trace.pins.take(starts + 1)), starts, following)
        news = np.flatnonzero((first < np.append(rises, end)) & (rows["lit"] == _NEVER))
        self._mark(trace, rows, "lit", news, first[news], np.searchsorted(trace.clocks, first[news]))

    def _note_reloads(self, trace: Trace, rises: Numbers, lightings: Numbers) -> Reloads:
        """A load begins at a dark clock through the open latch, if the outputs came on since the clock before."""
        after_light = np.append(self._lit_clocks - self._clocks, np.searchsorted(trace.clocks, lightings))
        self._lit_clocks = self._clocks + int(after_light[-1])
        after_light = after_light[(after_light >= 0) & (after_light < len(trace.clocks))]
        pins = trace.pins_at_clocks.take(after_light)
        starts = distinct(after_light[(pins & 1 << Role.STROBE != 0) & ~self._context.lit(pins)])
        steps, clocks = trace.clocks.take(starts), self._clocks + starts
        row = len(self._rows) - len(rises) - 1 + np.searchsorted(rises, steps)
        frame_start = np.where(row > 0, self._rows["fell_clocks"][row - 1], 0)
        lengths = clocks - np.maximum(np.append(self._blanked_clocks, clocks[:-1]), frame_start)
        self._blanked_clocks = int(clocks[-1]) if len(clocks) else self._blanked_clocks
        # Anything shorter than a chip's share is dimming that runs on while data shifts.
        real = (clocks > self._rows["rose_clocks"][row]) & (lengths >= self._context.sheet.bits)
        np.maximum.at(self._rows["reloaded_clocks"], row[real], clocks[real])
        return Reloads(trace.time.take(steps[real]), lengths[real])

    def around(self, ends: Numbers) -> Surroundings:
        """The frames that end at these times, which are recent."""
        first = max(int(np.searchsorted(self._rows["rose"], ends[0])) - 2, 0)
        table = self._rows.rows(slice(first, None)).extended(2)
        if self._framing == Framing.TOKEN:
            index = np.searchsorted(table["rose"][1:], ends)
        else:
            index = np.minimum(np.searchsorted(table["fell"], ends), len(table) - 3)
        row, later = table.rows(index), table.rows(index + 1)
        # Light that comes in the very instant of the next strobe shows only that one's frame.
        shown = row["lit"] < np.minimum(later["rose"], self._time)
        replaced = later["rose"] < _NEVER
        if self._framing == Framing.TOKEN:
            start, end = row["rose_clocks"], later["rose_clocks"]
            shown |= (later["lit"] < _NEVER) & (later["lit_clocks"] - end < self._context.chain_bits)
            replaced &= (self._clocks - end >= self._context.chain_bits) | (table["rose"][index + 2] < _NEVER)
        else:
            edge = "rose_clocks" if self._framing == Framing.EDGE else "fell_clocks"
            start, end = np.where(index > 0, table[edge][index - 1], 0), row[edge]
        end = np.minimum(end, self._clocks)
        reloaded = np.maximum(row["reloaded_clocks"] - start, 0)
        return Surroundings(shown, replaced, end - start, self._foreign(row, start, end), reloaded)

    def _foreign(self, row: _Table, start: Numbers, end: Numbers) -> Numbers:
        """The chain's own clocks are the burst that the strobe's rise touches."""
        before = np.maximum(row["seam_before"] - start, 0)
        after = np.where(row["seam_after"] + BYTE <= end, end - row["seam_after"], 0)
        # Where it rises between two, the first is the chain's if it was lit. If not, the second shifts in the dark.
        second = (after > 0) & (row["seam_after"] == row["rose_clocks"])
        second &= (row["lit_clocks"] >= end) | (row["rose_clocks"] == start)
        return np.where(second, row["rose_clocks"] - start, before + after)

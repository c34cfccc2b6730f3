"""Measures how a display's traffic repeats, as it streams by. Times are in picoseconds."""

from collections.abc import Callable
from functools import cache
from random import Random
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ledchips.support.units import SECOND

from .enable import EnableClock
from .lags import Ints, Lag
from .measured import Rhythm
from .repeats import Events, pattern_of_frames, pattern_of_rows

#: Events are judged so many at a time, which is room for four periods of a 12-bit software PWM.
BLOCK = 1 << 14
#: After so many blocks, only one in so many is judged.
SAMPLED = 8

_Votes = dict[int | None, tuple[float, float]]  # for each band of periods: its time, and the refreshes in that


def symbols(rows: NDArray[Any]) -> Ints:
    """A number for each row of a matrix, equal where the rows are."""
    return np.einsum("ij,j->i", rows, _multipliers(rows.shape[1]))


@cache
def _multipliers(count: int) -> Ints:
    """Odd numbers without any pattern, and the same in every run."""
    return np.frombuffer(Random(0).randbytes(8 * count), np.int64) | 1


class _Poll:
    """Finds a period in each block of events, and elects the one that holds for the longest time."""

    def __init__(self, find: Callable[[Events], Lag | None]) -> None:
        self._find = find
        self.count = 0
        self._parts: list[Events] = []
        self._votes: _Votes = {}
        self._judged_until: int | None = None

    def feed(self, count: int, events: Callable[[slice], Events]) -> None:
        """Take `count` more. `events` is asked only for those that will be judged."""
        done = 0
        while done < count:
            block, place = divmod(self.count, BLOCK)
            size = min(count - done, BLOCK - place)
            if block < SAMPLED or block % SAMPLED == 0:
                self._parts.append(events(slice(done, done + size)))
                if len(self._parts) > 256:
                    self._held()
                if place + size == BLOCK:
                    self._votes = self._with_held()
                    self._judged_until = int(self._held().time[-1])
                    self._parts = []
            done += size
            self.count += size

    def _held(self) -> Events:
        if len(self._parts) > 1:
            self._parts = [Events(*map(np.concatenate, zip(*self._parts, strict=True)))]
        return self._parts[0]

    def _with_held(self) -> _Votes:
        events = self._held()
        pattern = self._find(events)
        period = pattern.period if pattern else None
        time = float(events.time[-1] - (events.time[0] if self._judged_until is None else self._judged_until)) or 1.0
        band = None
        if period:
            band = round(20 * np.log(period))
            band = next((near for near in (band, band - 1, band + 1) if near in self._votes), band)
        before, refreshes = self._votes.get(band, (0, 0))
        return self._votes | {band: (before + time, refreshes + (time / period if period else 0))}

    def period(self) -> float | None:
        has_a_say = self._parts and (not self._votes or self.count % BLOCK >= BLOCK // 4)
        time, refreshes = max((self._with_held() if has_a_say else self._votes).values(), default=(0, 0))
        return time / refreshes if refreshes else None


class RhythmMeter:
    """`enabled` is whether the enable is active at time 0, or None if it was not captured."""

    def __init__(self, has_rows: bool, enabled: bool | None) -> None:
        self._has_enable = enabled is not None
        self._enable = EnableClock(enabled is not False)
        self._frames = _Poll(pattern_of_frames)
        self._rows = _Poll(pattern_of_rows) if has_rows else None
        self._row = 0
        self._first_frame = self._last_frame = 0

    def feed(
        self,
        ends: Ints,
        shown: Ints,
        levels: NDArray[np.uint16],
        toggles: Ints,
        row_times: Ints | None = None,
        powered: NDArray[np.bool_] | None = None,
        strobes: Ints | None = None,
    ) -> None:
        """Take the next stretch of traffic: the frames that end in it, with their `levels` as [frame, chip, channel],
        the times at which the enable changes, and those from which each of `powered`, as [state, row], holds.

        Where chains have strobes of their own, `strobes` has a number for those that end each frame.
        """
        self._enable.feed(toggles)
        if self._rows and row_times is not None and powered is not None:
            self._feed_rows(self._rows, row_times, symbols(powered), ends)
        if not len(ends):
            return
        if not self._frames.count:
            self._first_frame = int(shown[0])
        self._last_frame = int(shown[-1])

        def events(part: slice) -> Events:
            leds = levels[part].reshape(len(ends[part]), -1)
            symbol = symbols(leds) + (0 if strobes is None else strobes[part])
            return Events(shown[part], symbol, *self._enable.at(ends[part]), np.packbits(leds != 0, axis=1))

        self._frames.feed(len(ends), events)

    def _feed_rows(self, poll: _Poll, time: Ints, row: Ints, ends: Ints) -> None:
        time, row = time[row != 0], row[row != 0]  # blanking belongs to the row before it
        is_new = row != np.append(self._row, row[:-1])
        time, row = time[is_new], row[is_new]
        if len(row):
            self._row = int(row[-1])
            frames = self._frames.count + np.searchsorted(ends, time)
            poll.feed(len(time), Events(time, row, *self._enable.at(time), frames).take)

    def scan_hz(self) -> float | None:
        """The refresh rate, if it is that of a scan of the rows."""
        period = self._rows and self._rows.period()
        return SECOND / period if period else None

    def result(self, end: int) -> Rhythm:
        """The rhythm from time 0 until `end`, which the stretches fed have reached. More may be fed afterwards."""
        elapsed = self._last_frame - self._first_frame
        frame_hz = (self._frames.count - 1) * SECOND / elapsed if elapsed else None
        refresh_hz = self.scan_hz()
        if refresh_hz is None and (period := self._frames.period()):
            refresh_hz = SECOND / period
        lit, _ = self._enable.at(np.array([end]))
        return Rhythm(frame_hz, refresh_hz, int(lit[0]) / end if self._has_enable and end else None)

"""Chooses the time over which the one picture of a panel is gathered, as the traffic ends."""

import numpy as np
from numpy.typing import NDArray

from ledchips.datasheet import Role
from ledchips.sim.light import film
from ledchips.sim.traffic.layout import Layout
from ledchips.support.arrays import distinct

from .result import Stretch

#: After the last frame, so many changes are an enable that was switched. More are one that dims.
_SWITCHINGS = 2


class Glance:
    """Is fed every stretch of a run whose engines watch `led`.

    `pwm_period` is that of the chips' own PWM, or 0 if they have none or if rows cut it up.
    """

    def __init__(self, layout: Layout, pwm_period: int) -> None:
        self._pwm_period = pwm_period
        self._dimming_pins = [layout.number(role) for role in (Role.ENABLE, Role.PWM_CLOCK) if layout.sheet.has(role)]
        self.first_shown: int | None = None
        self._shown = [0, 0]  # the last two frames
        self._levels: list[NDArray[np.uint16]] = []  # and their levels
        self._others: list[int] = []  # the last few times at which the light changed without a frame

    def feed(self, stretch: Stretch) -> None:
        shown = np.sort(stretch.frames.shown)
        if len(shown) and self.first_shown is None:
            self.first_shown = int(shown[0])
        self._shown = sorted([*self._shown, *shown[-2:].tolist()])[-2:]
        self._levels = [*self._levels, *stretch.frames.levels[-2:].copy()][-2:]
        times = self._changes(stretch)
        times = distinct(times[times >= self._shown[0]])[-2 * _SWITCHINGS - 2 :].tolist()
        self._others = [time for time in (*self._others, *times) if time not in self._shown][-2 * _SWITCHINGS :]

    def _changes(self, stretch: Stretch) -> NDArray[np.int64]:
        """When the light changes. A PWM's own edges do not count, but those of the pins that gate or drive it do."""
        if not self._pwm_period:
            return np.asarray(stretch.signals["time"])
        times = [trace.time[np.isin(trace.code >> 1, self._dimming_pins)] for trace in stretch.traces]
        return np.concatenate([np.empty(0, np.int64), *times])

    def times(self, end: int, period: float | None, has_rows: bool) -> tuple[int, int]:
        """`period` is that of a refresh. The result reaches past `end` for a panel that would stay as it is."""
        last, first = self._shown[1], (self.first_shown or 0) + self._pwm_period
        if period and last - first >= 0.999 * period and (has_rows or self._needs_refreshes(end, period)):
            return max(last - film.whole(period, film.GLANCE, last - first), 0), last
        if has_rows:
            return max(end - film.STILL, 0), max(end, 1)
        recently = max(last, end - film.STILL)
        if sum(time > recently for time in self._others) > _SWITCHINGS:
            return recently, end
        if self._pwm_period:  # the period that is under way ends with the old levels
            return end + 2 * self._pwm_period, end + 3 * self._pwm_period
        return max([recently, *self._others]), end + 1

    def _needs_refreshes(self, end: int, period: float) -> bool:
        """Whether frames are still coming, and the last of them does not make the picture alone."""
        before, last = self._shown
        if end - last >= 2 * period or last - before > 1.25 * period:
            return False
        is_one_plain_frame = period < 1.25 * (last - before) and not any(before < it < last for it in self._others)
        # Each strobe may cut a PWM short, so a picture that is sent again and again can be dimmer than its levels.
        is_resent_to_pwm = bool(self._pwm_period) and np.array_equal(self._levels[0], self._levels[-1])
        return is_resent_to_pwm or not is_one_plain_frame

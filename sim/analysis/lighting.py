"""Measures a run's light: each LED's duty, the mean current, and the stills that pictures are made of."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ledchips.datasheet.gain import GAINS, POWER_ON_GAIN
from ledchips.sim.engine import Plan
from ledchips.sim.engine.backend import SIGNAL
from ledchips.sim.light import film
from ledchips.sim.light.measured import Film, Light
from ledchips.sim.light.meter import Meter, Spans
from ledchips.sim.light.rows import Rows
from ledchips.sim.traffic.layout import WAIT
from ledchips.sim.traffic.wires import RowWires
from ledchips.support.arrays import distinct
from ledchips.support.errors import LedchipsError
from ledchips.support.progress import Stage
from ledchips.support.spool import Spool
from ledchips.support.units import MAX_TIME, format_time

from .glance import Glance
from .result import Stretch
from .setup import Setup

_NO_TIMES = np.empty(0, np.int64)

#: Lets the chips run on after the traffic, until a time, and gives their signals meanwhile.
RunOn = Callable[[int], NDArray[np.void]]


@dataclass(frozen=True)
class _Window:
    start: int
    end: int


class Lighting:
    """Is fed every stretch of a run whose engines watch `led`.

    A film's stills are whole refreshes, and the refresh rate is known only at the end. So while pictures are wanted,
    the lit spans wait in a temporary file, and are read again then.
    """

    def __init__(self, setup: Setup, plan: Plan, words: NDArray[np.int64], rows: RowWires) -> None:
        self._setup, self._wires = setup, rows
        self._start, self._end = setup.window[0], MAX_TIME + 1 if setup.window[1] is None else setup.window[1]
        self._shape = (rows.count, len(words), setup.sheet.channels)
        # `channel_ma` is the current at the power-on gain.
        self._weights = np.array(GAINS) / POWER_ON_GAIN if setup.sheet.has_gain else None
        self._spans = Spans(words)
        window = np.array([self._start, self._end])
        self._duty = Meter(window, self._shape)
        self._current = Meter(window, (1, *self._shape[1:]), self._weights)
        self._kept = Spool(1 << 24) if setup.pictures else None
        self._stretches = 0
        self._rows = Rows.steady(rows)

        # Without rows, the stills of a PWM are whole periods of it.
        self._pwm_period = 0 if rows.signals else plan.period * plan.tick
        self._step = film.whole(self._pwm_period, film.STILL) if self._pwm_period else film.STILL
        # The borders that a film needs if its stills are `_step` long.
        self._busy = [np.array([0, self._step]) if self._pwm_period else _NO_TIMES]
        self._ending = Glance(plan.layout, self._pwm_period)

    def feed(self, stretch: Stretch) -> None:
        spans, self._rows = self._spans.between(stretch.start, stretch.end, stretch.signals), stretch.rows
        if self._setup.light:
            self._duty.add(spans, self._rows.time, self._rows.powered)
        if self._setup.channel_ma is not None:
            self._current.add(spans, self._rows.time, self._rows.powered.sum(axis=1)[:, None] > 0)
        if self._kept:
            self._ending.feed(stretch)
        # A change has two more stills after it, which may be the window's first.
        if self._kept and stretch.end >= self._start - 2 * self._step and stretch.start <= self._end:
            self._keep(spans)
            self._busy += [film.slots(time, self._step) for time in (*self._changes(stretch), self._rows.time[1:])]

    def _changes(self, stretch: Stretch) -> list[NDArray[np.int64]]:
        """When the picture may change. A PWM's own edges never stop, so there the pins' changes count."""
        if self._setup.sheet.pwm:
            return [trace.time[trace.code != WAIT] for trace in stretch.traces]
        return [stretch.signals["time"]]

    def _keep(self, spans: NDArray[np.void]) -> None:
        assert self._kept
        for column in (spans, self._rows.time, self._rows.state):
            np.save(self._kept, column)
        self._stretches += 1

    def _window(self, duration: int) -> _Window:
        if self._start and self._start >= duration:
            raise LedchipsError(
                f"the window begins at {format_time(self._start)}, but the traffic ends at {format_time(duration)}"
            )
        return _Window(self._start, min(self._end, duration))

    def mean_ma(self, duration: int) -> NDArray[np.float64] | None:
        """Each channel's mean current in the window, as [chip, channel]. It flows while any row has power."""
        window, channel_ma = self._window(duration), self._setup.channel_ma
        return None if channel_ma is None else self._current.lit[0, 0] / max(window.end - window.start, 1) * channel_ma

    def light(self, duration: int, refresh_hz: float | None, run_on: RunOn) -> Light | None:
        if not self._setup.light:
            return None
        window = self._window(duration)
        duty = self._duty.lit[0] / max(window.end - window.start, 1)
        if not self._kept:
            still = (duty * self._shape[0]).astype(np.float32)
            return Light(window.start, window.end, duty, still, Film(np.array([window.start, window.end]), still[None]))

        period = film.seen_as_one(refresh_hz)
        times = self._film_times(window, period, duty.size)
        glance = self._glance(window, period)
        # The chips go on shining after the traffic. A picture needs that, if it ends with its last strobe.
        signals = run_on(glance.end) if glance.start > duration else np.empty(0, SIGNAL)
        self._rows = self._rows.then(duration, _NO_TIMES, self._rows.state[:0])
        self._keep(self._spans.between(duration, max(glance.end, duration + 1), signals))
        with self._kept:
            stills, (still,) = self._gather(times, np.array([glance.start, glance.end]))
        seen = min(glance.start, duration), min(glance.end, duration)
        return Light(window.start, window.end, duty, still, Film(times, stills), seen)

    def _film_times(self, window: _Window, period: float | None, leds: int) -> NDArray[np.int64]:
        """The wait for the first frame is a still of its own. From there, stills are whole refreshes."""
        origin, end = max(window.start, self._ending.first_shown or 0), max(window.end, 1)
        borders = distinct(*self._busy)
        if period and not self._pwm_period and end - origin >= period:
            step = film.whole(period, film.STILL, end - origin)
            near = distinct((borders[:, None] + np.arange(0, self._step, step) - origin) // step)
            borders = origin + near[near >= 0] * step
            end = min(end, origin + film.whole(period, end - origin, end - origin))
            borders = borders[borders < end - period / 2]
        return film.borders(distinct(borders, [origin]), window.start, end, leds)

    def _glance(self, window: _Window, period: float | None) -> _Window:
        """When the one picture is taken: over a window that was asked for, and otherwise as the traffic ends."""
        length = window.end - window.start
        if self._setup.glance:
            return _Window(*self._setup.glance)
        if self._setup.window != (0, None):
            if period and period < length and not self._pwm_period:
                length = min(film.whole(period, length, length), length)
            return _Window(window.start, window.start + max(length, 1))
        return _Window(*self._ending.times(window.end, period, bool(self._wires.signals)))

    def _gather(self, *series: NDArray[np.int64]) -> Iterator[NDArray[np.float32]]:
        """For each series of times, the brightness between each time and the next."""
        assert self._kept
        meters = [Meter(times, self._shape, self._weights, np.float32) for times in series]
        self._kept.seek(0)
        with Stage("Gathering the light") as stage:
            for _ in stage.through(range(self._stretches)):
                spans = np.load(self._kept)
                rows = Rows(self._wires, np.load(self._kept), np.load(self._kept))
                for meter in meters:
                    meter.add(spans, rows.time, rows.powered)
        for meter, times in zip(meters, series, strict=True):
            meter.lit *= (self._shape[0] / np.diff(times)).astype(np.float32)[:, None, None, None]
            yield meter.lit

"""Chooses the times over which light is gathered into pictures, as an eye would gather it."""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from ledchips.support.arrays import distinct
from ledchips.support.units import MS, SECOND

from .measured import Light

#: One still of a film lasts about this long.
STILL = 40 * MS
#: A single picture is gathered over about this long.
GLANCE = 20 * MS
#: A pattern that repeats more slowly than this is seen as movement, and not as one picture.
_SLOWEST_REFRESH = 100 * MS

#: A film with more stills, or more values in all, has longer stills instead.
MOST_STILLS = 1500
MOST_VALUES = 1 << 24


def seen_as_one(refresh_hz: float | None) -> float | None:
    """The period of a refresh that is fast enough for an eye to merge."""
    return SECOND / refresh_hz if refresh_hz and SECOND / refresh_hz <= _SLOWEST_REFRESH else None


def whole(period: float, about: int, at_most: int | None = None) -> int:
    """A whole number of periods, one at least, that is near to `about`. If one fits `at_most`, the result does."""
    periods = round(about / period) if at_most is None else min(round(about / period), int(at_most / period + 0.001))
    return round(max(periods, 1) * period)


def slots(times: NDArray[np.int64], step: int) -> NDArray[np.int64]:
    """The multiples of `step` that changes at these times need as borders between stills.

    That is the one before each change and two after it, since a PWM shows new levels only a period later. Where
    nothing changes, one still lasts until something does.
    """
    busy = times // step
    busy = busy[np.diff(busy, prepend=-1) != 0]
    return distinct(busy[:, None] + np.arange(3)) * step


def borders(candidates: NDArray[np.int64], start: int, end: int, leds: int) -> NDArray[np.int64]:
    """The times of a film from `start` to `end`, with no more stills than a panel of this size may have."""
    inside = candidates[(candidates > start) & (candidates < end)]
    most = max(min(MOST_STILLS, MOST_VALUES // leds), 2)
    stride = -(-(len(inside) + 1) // most)
    return np.concatenate([[start], inside[stride - 1 :: stride], [end]]).astype(np.int64)


def last_lit(light: Light) -> Light:
    """If the panel ends dark, as when firmware clears it before it stops, the picture is the last still that is not."""
    film = light.film
    lit = np.flatnonzero(film.stills.any(axis=(1, 2, 3)))
    if light.still.any() or not len(lit):
        return light
    chosen = max(lit[-2:], key=lambda still: film.stills[still].sum())  # the very last may have gone dark half-way
    start, end = film.times[chosen:][:2].tolist()
    return replace(light, still=film.stills[chosen], seen=(start, end))

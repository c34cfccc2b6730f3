"""Exact arithmetic on a capture's numbers, a block of text at a time."""

import re
from fractions import Fraction

import numpy as np
from numpy.typing import NDArray

from ledchips.support.units import MAX_TIME

from .limits import too_late

#: The most digits that `Text.digits` takes, which is as many as always fit in an int64.
MAX_DIGITS = 18

_LAST_BYTES = np.array([(1 << 64) - (1 << 64 - 8 * count) for count in range(9)], np.uint64)
_MARGIN = 24
_RATE = re.compile(r"\s*(\d{1,15}(?:[.,]\d{1,15})?(?:e[-+]?\d{1,2})?)\s*([kmg]?)(?:hz|sa?/s|sps|\s*$)", re.I | re.A)


class Text:
    """A block of text as arrays. A field in it is given by its end, which is exclusive, and its length."""

    def __init__(self, block: bytes) -> None:
        self.block = block
        self._padded = np.frombuffer(bytes(_MARGIN) + block, np.uint8)
        self.bytes = self._padded[_MARGIN:]

    def tail(self, end: NDArray[np.intp], length: NDArray[np.intp]) -> NDArray[np.uint64]:
        """Up to 8 last bytes of each field as a little-endian number, with zeros for those before the field."""
        words = np.ndarray(len(self.block) + 1, "<u8", self._padded, _MARGIN - 8, (1,))
        return words[end] & _LAST_BYTES.take(length, mode="clip")

    def digits(self, end: NDArray[np.intp], length: NDArray[np.intp]) -> NDArray[np.int64] | None:
        """The fields as decimal numbers, 0 if empty. None if one has another character, or is too long."""
        longest, shortest = int(length.max(initial=1)), int(length.min(initial=MAX_DIGITS))
        if longest > MAX_DIGITS:
            return None
        places: NDArray[np.integer] = np.empty((longest, len(end)), np.uint8)  # the units first
        for place, row in enumerate(places):
            self._padded[_MARGIN - 1 - place :].take(end, out=row, mode="clip")
        places -= ord("0")
        for place in range(max(shortest, 0), longest):
            places[place] *= length > place
        if places.max(initial=0) > 9:
            return None
        # Neighbouring places join into pairs, fours and so on, each in the smallest type that holds them.
        base = 10
        while len(places) > 1:
            kind = np.min_scalar_type(min(base**2, 10**MAX_DIGITS))
            low, high = places[::2].astype(kind), places[1::2].astype(kind)
            high *= base
            low[: len(high)] += high
            places, base = low, base**2
        return places[0].astype(np.int64)


def picoseconds(ticks: NDArray[np.int64], tick: Fraction) -> NDArray[np.int64]:
    """Counts of a tick that lasts `tick` picoseconds, to the nearest picosecond."""
    most = int(ticks.max(initial=0))
    if most * tick > MAX_TIME:
        raise too_late()
    if not most or tick == 1:
        return ticks
    over, under = tick.as_integer_ratio()
    if under == 1:
        return ticks * over
    if most * over + under < 1 << 62:
        return (ticks * over + under // 2) // under
    if under >> 31:
        return ((ticks.astype(object) * over + under // 2) // under).astype(np.int64)
    whole, part = divmod(over, under)
    laps, rest = np.divmod(ticks, under)
    return ticks * whole + laps * part + (rest * part + under // 2) // under


def sample_rate(text: str) -> Fraction | None:
    """Hertz from the start of text such as "24 MHz" or "2e+06Hz", if that is a rate an analyser could have."""
    match = _RATE.match(text)
    if not match:
        return None
    hertz = Fraction(match[1].replace(",", ".")) * 1000 ** ("", "k", "m", "g").index(match[2].lower())
    return hertz if Fraction(1, 1000) <= hertz <= 10**12 else None

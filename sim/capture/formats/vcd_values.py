"""Value change dumps: from the values of nets to the levels of probes."""

import numpy as np
from numpy.typing import NDArray

from .numbers import Text
from .reader import Bits, Probes, bits_type, wired

_LOW, _HIGH, _UNKNOWN = range(3)
_PLANES = np.array([[_HIGH], [_UNKNOWN]], np.uint8)
_LEVELS = np.full(256, _UNKNOWN, np.uint8)
_LEVELS[list(b"0lL")] = _LOW
_LEVELS[list(b"1hH")] = _HIGH


class ProbeLevels:
    """`state` has the latest `high` and `unknown`, as in `Rows`."""

    def __init__(self, probes: Probes, nets: int) -> None:
        self.masks = np.zeros(nets, bits_type(probes))  # each net's probes
        self._buses: dict[int, list[tuple[int, int]]] = {probe.net: [] for _, probe in wired(probes) if probe.bit}
        for slot, probe in wired(probes):
            self.masks[probe.net] |= 1 << slot
            if probe.net in self._buses:
                self._buses[probe.net].append((slot, probe.bit))
        self.state: Bits = np.full((2, 1), np.bitwise_or.reduce(self.masks))

    @property
    def has_buses(self) -> bool:
        return bool(self._buses)

    def take_plain(self, high: Bits) -> None:
        """Go on from rows that were read elsewhere, in which every probe has a level."""
        if len(high):
            self.state = np.array([high[-1:], [0]], high.dtype)

    def follow(
        self, net: NDArray[np.intp], text: Text, start: NDArray[np.intp], end: NDArray[np.intp] | None
    ) -> tuple[Bits, Bits | None]:
        """`high` and `unknown` after each of some changes, given the places of their values, as for `_bit`."""
        written = self.masks.take(net)
        planes = written * (_bit(text, start, end, 0) == _PLANES)
        for bus, bits in self._buses.items():
            own = np.flatnonzero(net == bus)
            first, last = start.take(own), None if end is None else end.take(own)
            values = np.zeros((2, len(own)), planes.dtype)
            for slot, bit in bits:
                values |= planes.dtype.type(1 << slot) * (_bit(text, first, last, bit) == _PLANES)
            planes[0][own], planes[1][own] = values
        used = 2 if self.state[1, 0] or planes[1].any() else 1
        _hold(planes[:used], written, self.state[:used])
        if len(net):
            self.state = planes[:, -1:].copy()
        return planes[0], planes[1] if used == 2 else None


def _bit(text: Text, start: NDArray[np.intp], end: NDArray[np.intp] | None, bit: int) -> NDArray[np.uint8]:
    """A bit's level in each value. With no `end` the values have one character."""
    if end is None and not bit:
        return _LEVELS.take(text.bytes.take(start))
    place = (start if end is None else end - 1) - bit
    level = _LEVELS.take(text.bytes.take(np.maximum(place, start)))
    # A value may leave out leading zeros, and leading copies of an x or a z.
    level[(place < start) & (level == _HIGH)] = _LOW
    return level


def _hold(values: Bits, written: Bits, before: Bits) -> None:
    """Fill in each bit that a row has not written, from the latest row that has. Each pass looks twice as far back."""
    moving = np.bitwise_or.reduce(written)
    values |= before & ~moving
    values[:, :1] |= before & ~written[:1]
    missing = written ^ moving
    missing[:1] = 0
    for power in range(len(written).bit_length()):
        if not missing.max():
            break
        step = 1 << power
        values[:, step:] |= values[:, :-step] & missing[step:]
        missing[step:] = missing[step:] & missing[:-step]

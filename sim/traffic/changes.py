"""Pin changes: the one form in which captures, controllers and firmware reach an engine.

Time is in picoseconds. `layout` explains pins, codes and states.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cache
from itertools import chain
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from .layout import OBSERVED, instant_order


@dataclass(frozen=True)
class PinChanges:
    """Changes in the order in which they apply, one pin at a time.

    `time` never decreases, and `code` is 2 * pin + level. A change of a controller's pin always flips it.
    """

    time: NDArray[np.int64]
    code: NDArray[np.int32]

    @classmethod
    def of(cls, rows: Iterable[tuple[int, int]] = ()) -> Self:
        """From (time, code) pairs."""
        table = np.fromiter(chain.from_iterable(rows), np.int64).reshape(-1, 2)
        return cls(table[:, 0].copy(), table[:, 1].astype(np.int32))

    @classmethod
    def join(cls, parts: Sequence["PinChanges"]) -> Self:
        if not parts:
            return cls.of()
        return cls(np.concatenate([part.time for part in parts]), np.concatenate([part.code for part in parts]))

    def __len__(self) -> int:
        return len(self.time)

    def __getitem__(self, rows: slice) -> "PinChanges":
        return PinChanges(self.time[rows], self.code[rows])

    def merged(self, others: "PinChanges") -> "PinChanges":
        """These and `others` in order of time. Within an instant, `others` come first."""
        places = np.searchsorted(self.time, others.time)
        return PinChanges(np.insert(self.time, places, others.time), np.insert(self.code, places, others.code))


@dataclass(frozen=True)
class Samples:
    """The state of the pins at some instants, as a logic analyser sees it. `time` strictly increases.

    With several chains or with rows, a state has 64 bits, which `taps` explains.
    """

    time: NDArray[np.int64]
    state: NDArray[np.unsignedinteger[Any]]

    def __len__(self) -> int:
        return len(self.time)

    def __getitem__(self, rows: slice) -> "Samples":
        return Samples(self.time[rows], self.state[rows])

    def changes(self, before: int) -> PinChanges:
        """The changes that lead through these states, which are one chain's, from the state `before`."""
        if not len(self.time):
            return PinChanges.of()
        bits = max(max(before, int(self.state.max())).bit_length(), OBSERVED + 1)
        new = self.state.astype(np.uint16)
        old = np.concatenate([np.array([before], np.uint16), new[:-1]])
        # Each sample gets a row with room for the most changes of any, rounded up to a power of two.
        power = max(_most_bits(old ^ new) - 1, 0).bit_length()
        rows = np.ascontiguousarray(_transitions(bits)[:, : 1 << power]).take(old << bits | new, axis=0).ravel()
        used = np.flatnonzero(rows != _UNUSED)
        code = rows.take(used).astype(np.int32)
        used >>= power
        return PinChanges(self.time.take(used), code)


_UNUSED = 255


def _most_bits(values: NDArray[np.uint16]) -> int:
    """How many bits are set in the value that has most. Each pass clears every value's lowest."""
    most = 0
    while values.max():
        values, most = values & values - 1, most + 1
    return most


@cache
def _transitions(bits: int) -> NDArray[np.uint8]:
    """For each (old state << bits | new state): its codes in order, and then `_UNUSED`."""
    old, new = np.divmod(np.arange(1 << 2 * bits)[:, None], 1 << bits)
    order = np.array(instant_order())
    pin, level = np.divmod(order, 2)
    happens = (old >> pin & 1 != level) & (new >> pin & 1 == level)
    codes = np.where(happens, order, _UNUSED).astype(np.uint8)
    return np.take_along_axis(codes, np.argsort(~happens, axis=1, kind="stable"), axis=1)

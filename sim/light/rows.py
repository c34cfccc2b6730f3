"""Which rows have power, over a stretch of time."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from ledchips.sim.traffic.wires import RowWires


@dataclass(frozen=True)
class Rows:
    """The rows' signals at the start of the stretch, then after each change. The first signal is a state's bit 0."""

    wires: RowWires
    time: NDArray[np.int64]
    state: NDArray[np.uint64]

    @classmethod
    def steady(cls, wires: RowWires, time: int = 0, state: int = 0) -> "Rows":
        return cls(wires, np.array([time], np.int64), np.array([state], np.uint64))

    def then(self, start: int, time: NDArray[np.int64], state: NDArray[np.uint64]) -> "Rows":
        """The next stretch, which begins at `start` and has these changes."""
        return Rows(self.wires, np.concatenate([[start], time]), np.concatenate([self.state[-1:], state]))

    @cached_property
    def powered(self) -> NDArray[np.bool_]:
        """As [state, row]. A panel without rows has one, which always has power."""
        rows = np.arange(self.wires.count, dtype=np.uint64)
        if self.wires.addressed:
            return np.equal(self.state[:, None], rows)
        return np.not_equal(self.state[:, None] >> rows & np.uint64(1), 0)

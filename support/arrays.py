"""Quicker forms of some of NumPy's functions, whose own are slow on integers and import `numpy.ma`."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray


def distinct(*parts: ArrayLike) -> NDArray[Any]:
    """The values of all `parts` in order, each once."""
    values = np.sort(np.concatenate(parts, axis=None))
    return np.concatenate([values[:1], values[1:][values[1:] != values[:-1]]])


def usual_range(values: NDArray[np.int64]) -> tuple[float, float]:
    """The 10th and the 90th percentile."""
    ordered, last = np.sort(values), len(values) - 1

    def at(share: float) -> float:
        rank, part = divmod(last * share, 1)
        low, high = int(ordered[int(rank)]), int(ordered[min(int(rank) + 1, last)])
        return low + (high - low) * part if part < 0.5 else high - (high - low) * (1 - part)

    return at(0.1), at(0.9)

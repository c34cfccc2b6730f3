"""Many lines of text at once, with no step in Python for each.

A *column* is an array of ASCII codes, whose last axis runs along the text. Shorter texts are padded with zeros.
"""

from collections.abc import Sequence
from functools import cache

import numpy as np
from numpy.typing import NDArray

Column = NDArray[np.uint8]

_GROUP = 4  # digits that are looked up together


def texts(values: Sequence[str]) -> Column:
    return np.array(values, bytes).view(np.uint8).reshape(len(values), -1)


def decimals(numbers: NDArray[np.integer], width: int = 0) -> Column:
    """Numbers that are not negative. With a `width` they are aligned right in so many places, or in more if need be."""
    places = len(str(numbers.max()))
    if places == 1 and width <= 1:
        return numbers.astype(np.uint8)[..., None] + ord("0")
    size = max(places, width)
    groups = np.empty((*numbers.shape, -(-size // _GROUP)), f"u{_GROUP}")
    rest = numbers
    for group in reversed(range(groups.shape[-1])):
        above = rest // 10**_GROUP
        groups[..., group], rest = _groups().take(rest - above * 10**_GROUP), above
    column = groups.view(np.uint8)[..., -size:]
    for place in range(len(str(numbers.min())), size):
        leading = numbers < 10**place
        np.copyto(column[..., -1 - place], ord(" ") if place < width else 0, where=leading)
    return column


@cache
def _groups() -> NDArray[np.uint32]:
    digits = np.indices((10,) * _GROUP, np.uint8).reshape(_GROUP, -1).T + ord("0")
    return digits.copy().view(f"u{_GROUP}").ravel()


def beside(*parts: Column | str) -> Column:
    """One column from several, and from texts that are the same in every line."""
    shape = np.broadcast_shapes(*(part.shape[:-1] for part in parts if not isinstance(part, str)))
    blank = "".join(part if isinstance(part, str) else "\0" * part.shape[-1] for part in parts)
    whole = np.tile(np.frombuffer(blank.encode(), np.uint8), (*shape, 1))
    start = 0
    for part in parts:
        stop = start + (len(part) if isinstance(part, str) else part.shape[-1])
        if not isinstance(part, str):
            whole[..., start:stop] = part
        start = stop
    return whole


def joined(column: Column, separator: str) -> Column:
    """The texts along the last axis but one, as one text."""
    return beside(column, separator).reshape(*column.shape[:-2], -1)[..., : -len(separator)]


def to_bytes(column: Column) -> bytes:
    text = column.tobytes()
    return text.translate(None, b"\0") if b"\0" in text else text

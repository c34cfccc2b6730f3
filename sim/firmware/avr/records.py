"""What the harness sends back."""

import struct
from enum import IntEnum
from typing import IO, Any, NamedTuple

import numpy as np

from ledchips.sim.traffic.changes import Samples

_HEADER = struct.Struct("=IIq")


class Kind(IntEnum):
    """Mirrors harness.h."""

    SAMPLES = 0
    UART = 1
    IDLE = 2  # no wired pin has moved for a while
    NOTE = 3  # this and the next four carry a message
    RESET = 4
    ENDED = 5
    CRASHED = 6
    REFUSED = 7
    PIN_USE = 8
    DONE = 9


class Record(NamedTuple):
    kind: Kind
    time: int
    data: bytes

    def samples(self, state: np.dtype[np.unsignedinteger[Any]]) -> Samples:
        count = len(self.data) // (8 + state.itemsize)
        return Samples(np.frombuffer(self.data, np.int64, count), np.frombuffer(self.data, state, count, 8 * count))

    def pin_use(self) -> tuple[frozenset[int], frozenset[int]]:
        """The pins that were ever outputs, and those that ever moved as outputs."""
        driven, moved = (int.from_bytes(self.data[first::2], "little") for first in (0, 1))
        pins = range(4 * len(self.data))
        return frozenset(pin for pin in pins if driven >> pin & 1), frozenset(pin for pin in pins if moved >> pin & 1)


def read_record(stream: IO[bytes]) -> Record | None:
    """The next record, or None if the stream ends first."""
    header = stream.read(_HEADER.size)
    if len(header) < _HEADER.size:
        return None
    kind, size, time = _HEADER.unpack(header)
    data = stream.read(size)
    return Record(Kind(kind), time, data) if len(data) == size else None

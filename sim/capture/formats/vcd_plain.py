"""Value change dumps: a faster way through the blocks that have only whole times, and 0s and 1s.

A logic analyser's long dump is nearly all such blocks. vcd_changes.py reads every other block and reports every error,
and without a C compiler it reads these too, with the same result.
"""

import ctypes
import hashlib
import platform
from ctypes import c_char_p, c_int64, c_uint64, c_void_p
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ledchips.support.errors import LedchipsError
from ledchips.support.processes import failure_of
from ledchips.support.tools import cached_library, toolchain_commands
from ledchips.support.units import MAX_TIME

from .reader import Bits, Rows

#: The bytes of a dump that are read without the scanner, so that a short one compiles nothing.
WORTHWHILE = 1 << 19

_SOURCE = Path(__file__).with_suffix(".c")
_SHORTEST_CHANGE = len("1! ")


class _Scan(ctypes.Structure):
    _fields_ = (("tick", c_int64), ("most_ticks", c_int64), ("time", c_int64), ("high", c_uint64), ("lines", c_int64))


class Scanned(NamedTuple):
    rows: Rows
    time: int  # the latest
    lines: int


class PlainScanner:
    """`nets` has the net of each short identifier, or -1, and `masks` each net's probes. `tick` is in picoseconds."""

    def __init__(self, nets: NDArray[np.intp], masks: Bits, tick: int) -> None:
        self._nets, self._masks = nets.astype(np.int32), masks.astype(np.uint64)
        self._bits_type, self._tick = masks.dtype, tick
        self._offered = 0

    def scan(self, block: bytes, time: int, high: int) -> Scanned | None:
        """The block's rows, if it is plain. `time` and `high` are the latest before it."""
        self._offered += len(block)
        if self._offered <= WORTHWHILE or not block.endswith(b"\n") or not (function := _function()):
            return None
        scan, most = _Scan(self._tick, MAX_TIME // self._tick, time, high), len(block) // _SHORTEST_CHANGE
        times, highs = np.empty(most, np.int64), np.empty(most, np.uint64)
        arrays = (array.ctypes.data for array in (self._nets, self._masks, times, highs))
        if (count := function(ctypes.byref(scan), block, len(block), *arrays)) < 0:
            return None
        return Scanned(Rows(times[:count], highs[:count].astype(self._bits_type)), scan.time, scan.lines)


@cache
def _function() -> Any:
    """The scanner, or None if it cannot be compiled here."""
    digest = hashlib.sha256(_SOURCE.read_bytes() + platform.machine().encode()).hexdigest()[:16]
    try:
        function = cached_library(f"vcd-{digest}.so", _compile).ledchips_scan
    except LedchipsError:
        return None
    function.restype, function.argtypes = c_int64, [c_void_p, c_char_p, c_int64, *[c_void_p] * 4]
    return function


def _compile(scratch: Path) -> Path:
    for compiler in toolchain_commands("gcc", "CC", "cc", "clang"):
        if not failure_of([*compiler, "-O2", "-shared", "-fPIC", "-o", "vcd.so", _SOURCE], cwd=scratch):
            return scratch / "vcd.so"
    raise LedchipsError("no C compiler could compile the VCD scanner")

"""The fast backend: the exported Verilog, compiled by Verilator and called in batches."""

import ctypes
import weakref
from ctypes import c_int64, c_size_t, c_uint32, c_void_p
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ledchips.sim.traffic.changes import PinChanges

from .backend import SIGNAL, Plan, Steps

#: One call has so many changes at most that every chip must play, times the chips.
_CHIP_STEPS = 1 << 21

_WIDE_FIELDS = ("tick", "margin", "signal_mask")
_NARROW_FIELDS = ("count", "initial", "passed", "pwm_pins", "watch", "shortcuts")


class _Plan(ctypes.Structure):
    _fields_ = (*((name, c_int64) for name in _WIDE_FIELDS), *((name, c_uint32) for name in _NARROW_FIELDS))


def _declare(library: ctypes.CDLL) -> ctypes.CDLL:
    signatures: tuple[tuple[Any, Any, list[Any]], ...] = (
        (library.ledchips_open, c_void_p, [c_void_p, c_void_p]),
        (library.ledchips_close, None, [c_void_p]),
        (library.ledchips_reach, c_size_t, [c_void_p, c_size_t, c_void_p, c_size_t]),
        (library.ledchips_run, c_size_t, [c_void_p, c_size_t, *[c_void_p] * 5]),
        (library.ledchips_steps, None, [c_void_p, c_size_t, *[c_void_p] * 4]),
        (library.ledchips_signals, None, [c_void_p, c_void_p]),
        (library.ledchips_state, None, [c_void_p] * 3),
    )
    for function, result, arguments in signatures:
        function.restype, function.argtypes = result, arguments
    return library


class CompiledBackend:
    """`library` and `handle` are open to C code that calls `ledchips_steps` itself."""

    def __init__(self, plan: Plan, library: ctypes.CDLL) -> None:
        self._shape = (plan.count, plan.sheet.channels)
        # Between two such changes, each channel of a watched PWM may give the signals of some periods.
        weight = 4 * plan.sheet.channels if plan.follows_pwm else 1
        self._most_steps = _CHIP_STEPS // (plan.count * weight)
        self.library = _declare(library)
        fields = _Plan(*(int(getattr(plan, name)) for name in (*_WIDE_FIELDS, *_NARROW_FIELDS)))
        oscillating = bytes(chip in plan.oscillating for chip in range(plan.count))
        self.handle: int = self.library.ledchips_open(ctypes.byref(fields), oscillating)
        weakref.finalize(self, self.library.ledchips_close, self.handle).atexit = False

    def reach(self, changes: PinChanges) -> int:
        if len(changes) <= self._most_steps:
            return len(changes)
        code = np.ascontiguousarray(changes.code, np.int32)
        return int(self.library.ledchips_reach(self.handle, len(code), code.ctypes.data, self._most_steps))

    def run(self, changes: PinChanges, frames: int) -> Steps:
        size = len(changes)
        time, code = np.ascontiguousarray(changes.time, np.int64), np.ascontiguousarray(changes.code, np.int32)
        pins, probes = np.empty(size, np.uint8), np.empty(size, np.uint16)
        levels = np.empty((frames, *self._shape), np.uint16)
        addresses = (array.ctypes.data for array in (time, code, pins, probes, levels))
        signals = np.empty(self.library.ledchips_run(self.handle, size, *addresses), SIGNAL)
        if len(signals):
            self.library.ledchips_signals(self.handle, signals.ctypes.data)
        return Steps(pins, probes, levels, signals)

    def _state(self) -> tuple[NDArray[np.int64], NDArray[np.uint16]]:
        words, levels = np.empty(self._shape[0], np.int64), np.empty(self._shape, np.uint16)
        self.library.ledchips_state(self.handle, words.ctypes.data, levels.ctypes.data)
        return words, levels

    def words(self) -> NDArray[np.int64]:
        return self._state()[0]

    def levels(self) -> NDArray[np.uint16]:
        return self._state()[1]

"""Runs the gateware. An engine keeps its state, and its results do not depend on how the changes are cut up."""

from collections.abc import Iterator
from ctypes import CDLL
from functools import cache

import numpy as np
from numpy.typing import NDArray

from ledchips.datasheet import Datasheet
from ledchips.sim.traffic.changes import PinChanges
from ledchips.sim.traffic.layout import PROBES, WAIT
from ledchips.support.errors import LedchipsError
from ledchips.support.progress import say
from ledchips.support.units import MS

from .backend import Backend, Plan, Watch
from .trace import Trace

__all__ = ["ENGINES", "Engine", "Plan", "Trace", "Watch", "engine_name"]

ENGINES = ("python", "compiled")

# One call of a backend is kept short, for memory and for Ctrl-C: so many frames, times the chips.
_CHIP_FRAMES = 1 << 16
_PWM_CHIP_FRAMES = {"python": 2, "compiled": 1 << 13}
_CHIP_WAVEFORM = 200 * MS


@cache
def _advise(reason: str) -> None:
    say(f"Using the slow Python engine: {reason}")


def _library(sheet: Datasheet, name: str | None) -> CDLL | None:
    """The compiled engine's library, or None if the Python engine is to run."""
    if name not in (None, *ENGINES):
        raise LedchipsError(f"unknown engine {name!r}; the engines are {' and '.join(ENGINES)}")
    if name != "python":
        from .verilate import load_library

        try:
            return load_library(sheet)
        except LedchipsError as error:
            if name:
                raise
            _advise(str(error))
    return None


def engine_name(sheet: Datasheet, name: str | None = None) -> str:
    """The `name` that an `Engine` would have."""
    return "compiled" if _library(sheet, name) else "python"


def _open_backend(plan: Plan, name: str | None) -> tuple[str, Backend]:
    if library := _library(plan.sheet, name):
        from .compiled import CompiledBackend

        return "compiled", CompiledBackend(plan, library)
    from .python import PythonBackend

    return "python", PythonBackend(plan)


class Engine:
    """A chain, from power-on. `name` chooses the backend; None takes the compiled one where it can be built."""

    def __init__(self, plan: Plan, name: str | None = None) -> None:
        self.plan = plan
        self.name, self.backend = _open_backend(plan, name)
        self.time = 0
        self.pins = plan.initial
        self.probes = int(self.words()[-1]) & PROBES

    def words(self) -> NDArray[np.int64]:
        """Each chip's word. Its `led` is up to date after a WAIT."""
        return self.backend.words()

    def levels(self) -> NDArray[np.uint16]:
        """The latches, as [chip, channel]."""
        return self.backend.levels()

    def advance(self, changes: PinChanges) -> Iterator[Trace]:
        """Apply `changes`, as the traces are taken.

        With `Watch.WAVEFORM`, WAITs are added so that each trace has all the signals up to its last step.
        """
        while len(changes):
            piece = self._one_call(changes)
            changes = changes[len(piece) :]
            if self.plan.draws_pwm:
                until = int(piece.time[-1]) if len(piece) else self._horizon
                piece = PinChanges.join([piece, PinChanges.of([(until, WAIT)])])
            yield self._run(piece)

    def reach(self, changes: PinChanges, end: int) -> int:
        """How far one trace goes, in traffic that has these changes and lasts until `end`."""
        piece = self._one_call(changes)
        if len(piece) < len(changes):
            return int(piece.time[-1]) if len(piece) else self._horizon
        return min(end, self._horizon) if self.plan.draws_pwm else end

    @property
    def most_frames(self) -> int:
        """How many frames one trace has at most."""
        most = _CHIP_FRAMES // self.plan.count
        if oscillating := len(self.plan.oscillating):
            return min(most, max(_PWM_CHIP_FRAMES[self.name] // oscillating, 1))
        return most

    @property
    def _horizon(self) -> int:
        return self.time + _CHIP_WAVEFORM // self.plan.count

    def _one_call(self, changes: PinChanges) -> PinChanges:
        piece = changes[: self.backend.reach(changes)]
        if self.plan.draws_pwm:
            piece = piece[: int(np.searchsorted(piece.time, self._horizon))]
        ends = np.flatnonzero(piece.code == self.plan.layout.frame_end)
        return piece[: ends[self.most_frames]] if len(ends) > self.most_frames else piece

    def _run(self, changes: PinChanges) -> Trace:
        ends = np.flatnonzero(changes.code == self.plan.layout.frame_end)
        steps = self.backend.run(changes, len(ends))
        pins = np.concatenate([np.array([self.pins], np.uint8), steps.pins])
        probes = np.concatenate([np.array([self.probes], np.uint16), steps.probes])
        self.time, self.pins, self.probes = int(changes.time[-1]), int(pins[-1]), int(probes[-1])
        return Trace(changes.time, changes.code, pins, probes, ends, steps.levels, steps.signals)

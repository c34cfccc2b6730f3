"""One chain in a run: its engine, and everything that reads its traces."""

from typing import NamedTuple

from ledchips.sim.controllers import CONTROLLERS
from ledchips.sim.engine import Trace, Watch
from ledchips.sim.traffic.layout import KEY, MODE, OBSERVED, PROBES

from .frames import Framer, Frames
from .late_data import LateData
from .readback import Readback
from .result import Event, FaultReport
from .rules import PROTOCOL_RULES
from .rules.causes import CauseRules
from .rules.context import Context
from .rules.timing import TimingRules
from .setup import Setup


class Ending(NamedTuple):
    frames: Frames  # those that the end of the traffic closes
    faults: list[FaultReport]
    comparison: dict[str, int] | None  # of a captured serial output with the model's


class ChainRun:
    """The chain's chips count from 0 here, and its findings collect in `context`."""

    def __init__(self, setup: Setup, context: Context, watch: Watch) -> None:
        self.setup = setup
        self.context = context
        self.engine = setup.start(context.count, context.initial, watch)
        self.events: list[Event] = []
        self.framer = Framer(setup.sheet, context.count)
        self._timing = TimingRules(context)
        self._protocol = PROTOCOL_RULES[setup.sheet.family](context)
        self._causes = CauseRules(context, self._protocol.lengths)
        self._late_data = LateData(setup, context.count)
        tells_faults = setup.sheet.reads_back and (setup.faults or OBSERVED in context.captured)
        self._readback = Readback(context) if tells_faults else None
        self._probes = (self.engine.words() & PROBES).tolist()

    def read(self, trace: Trace) -> Frames:
        """Judge the engine's next trace, and return the frames that end in it. The engine may be further on."""
        frames = self.framer.feed(trace)
        self._timing.feed(trace)
        self._protocol.feed(trace, frames)
        self._causes.feed(trace, frames)
        self._late_data.feed(trace, self._timing.coincident)
        if self._readback:
            self._readback.feed(trace)
        if len(trace.key_steps):
            self._note_keys(trace)
        return frames

    def finish(self) -> Ending:
        engine = self.engine
        frames = self.framer.finish(engine.time, engine.pins, engine.levels())
        self._protocol.finish(engine.time, frames)
        self._causes.finish(engine.time, frames)
        self._late_data.finish(engine.time, len(frames) > 0, self.context.findings)
        read_back = self._readback.finish(engine.time, engine.pins, engine.probes) if self._readback else ([], None)
        return Ending(frames, *read_back)

    def lay_blame(self) -> None:
        """Once every rule has finished, point each finding that another explains to that one."""
        self._causes.lay_blame()

    def _note_keys(self, trace: Trace) -> None:
        """A key is an event if it changes the mode, or resets the chip whatever its mode."""
        resets = CONTROLLERS[self.setup.sheet.family].key_clears
        for time, chip, word, _ in trace.signals.tolist():
            before, probes = self._probes[chip], word & PROBES
            if (before ^ probes) & MODE or (resets and probes & ~before & KEY):
                self.events.append(Event(time, chip, self.setup.sheet.modes[bool(probes & MODE)]))
            self._probes[chip] = probes

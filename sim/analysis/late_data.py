"""Data that changes with the rising clock may reach a real chip too late. This is what the chain would then show."""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from ledchips.datasheet import Datasheet, Role
from ledchips.sim.engine import Trace
from ledchips.support.arrays import distinct
from ledchips.support.units import format_time, to_ns

from .rules.findings import Findings
from .setup import Setup


class LateData:
    """Keeps the latest old values. When the first frame with such a change ends, a second chain is sent them."""

    def __init__(self, setup: Setup, count: int) -> None:
        self._setup = replace(setup, mode=None, faults=())
        self._count = count
        self._window = 4 * count * setup.sheet.bits + 1024
        self._bits: NDArray[np.uint8] = np.empty(0, np.uint8)
        self._strobes = np.empty(0, np.intp)  # how many of `_bits` came before each
        self._begun = not setup.sheet.has_token  # no frame begins before the first token
        self._wanted = False
        self._result: tuple[int, NDArray[np.uint16]] | None = None
        self._done = False

    def feed(self, trace: Trace, coincident: NDArray[np.intp]) -> None:
        """`coincident` are the steps whose clock came with a change of data."""
        if self._done:
            return
        if not self._begun:
            self._begun = len(trace.ends) > 0
            coincident = coincident[coincident > trace.ends[0]] if self._begun else coincident[:0]
        frames, clocks, closing = len(trace.ends), len(trace.clocks), None
        if self._wanted or len(coincident):
            after = 0 if self._wanted else int(np.searchsorted(trace.ends, coincident[0]))
            self._wanted = True
            if after < frames:
                frames, clocks, closing = after, int(trace.clocks_at_ends[after]), trace.ends[after]
        bits = (trace.pins_at_clocks >> Role.DATA.value & 1).astype(np.uint8)
        bits[np.searchsorted(trace.clocks, coincident)] ^= 1
        strobes = np.concatenate([self._strobes, trace.clocks_at_ends[:frames] + len(self._bits)])
        bits = np.concatenate([self._bits, bits[:clocks]])
        dropped = max(len(bits) - self._window, 0)
        self._bits, self._strobes = bits[dropped:], distinct(strobes[strobes >= dropped]) - dropped
        if closing is not None:
            self._simulate(int(trace.time[closing]))

    def _simulate(self, time: int) -> None:
        self._done = True
        if self._setup.sheet.has_token and not len(self._strobes):
            return  # the frame is so long that its token is no longer kept
        controller = self._setup.controller(self._count)
        engine = self._setup.start(self._count, controller.pins)
        for bits in np.split(self._bits, self._strobes):
            controller.shift(bits)
            controller.pulse(Role.STROBE)
        list(engine.advance(controller.take()))
        self._result = time, engine.levels()

    def finish(self, time: int, closes_frame: bool, findings: Findings) -> None:
        """Add the levels to the `setup` finding that reported those changes."""
        if self._wanted and closes_frame and not self._done:
            self._simulate(time)
        finding = next((found for found in findings.sorted() if found.rule == "setup" and "" in found.kinds), None)
        if not finding or not self._result:
            return
        end, levels = self._result
        finding.details["old_data"] = {"time_ns": to_ns(end), "levels": levels.tolist()}
        first, why = finding.kinds[""]
        shown = f"the frame that ends at {format_time(end)} would then show {_describe(self._setup.sheet, levels)}"
        finding.kinds[""] = first, replace(why, effect=f"{why.effect}; {shown}")


def _describe(sheet: Datasheet, levels: NDArray[np.uint16]) -> str:
    shown = levels[:4]
    text = f"the levels {', '.join(str(chip) for chip in shown.tolist())}"
    if sheet.depth == 1:
        word = sum(level << place for place, level in enumerate(shown.ravel().tolist()))
        text += f" (the word {word:0{shown.size // 4}X})"
    return text + (f" on its first {len(shown)} chips" if len(shown) < len(levels) else "")

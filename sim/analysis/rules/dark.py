"""Why a display stays dark although no edge is wrong: `no-clock`, `no-strobe`, `never-lit` and `dark-chip`."""

import numpy as np
from numpy.typing import NDArray

from ledchips.datasheet import Role
from ledchips.datasheet.types import Framing
from ledchips.sim.engine import Trace
from ledchips.sim.traffic.layout import MODE, rise
from ledchips.support.units import MAX_TIME, SECOND, US, format_time
from ledchips.support.words import counted

from ..frames import Frames
from .context import Context
from .findings import Explanation, Severity
from .lengths import FrameLengths
from .strobes import KEPT_STROBES

#: No start-up keeps a display waiting for so long, and none that sends frame after frame for a tenth of it.
_PATIENCE = 5 * SECOND
_MANY_FRAMES = 3

_MOMENT = 100 * US  # that firmware may take from its first frame to the enable
_PAUSE = 16  # periods of the clock


def _severity(context: Context, waited: int, frames: int) -> Severity:
    """An error needs proof that the missing edge came neither before the traffic nor just after it."""
    overdue = waited >= (_PATIENCE // 10 if frames >= _MANY_FRAMES else _PATIENCE)
    return "error" if context.from_power_on and (context.complete or overdue) else "warning"


class NoClock:
    def __init__(self, context: Context) -> None:
        self._context = context
        self._clock_edges = 0  # one is no clock: the pin going to its idle level
        self._strobe_edges = 0
        self._first = 0

    def feed(self, trace: Trace) -> None:
        if self._clock_edges <= 1:
            self._clock_edges += int(np.count_nonzero(trace.code | 1 == rise(Role.CLOCK)))
            times = trace.time[trace.code | 1 == rise(Role.STROBE)]
            if len(times) and not self._strobe_edges:
                self._first = int(times[0])
            self._strobe_edges += len(times)

    def finish(self, end: int) -> None:
        context = self._context
        high = context.initial >> Role.STROBE & 1
        # One pulse may end a frame that was shifted before the capture. So it takes a whole low phase, or power-on.
        if self._clock_edges > 1 or self._strobe_edges < (2 if high or context.from_power_on else 3):
            return
        clock, strobe = context.label(Role.CLOCK), context.label(Role.STROBE)
        rises = (self._strobe_edges + 1 - high) // 2
        why = Explanation(
            f"{strobe} rose {counted(rises, 'time')}, but {clock} never ran",
            f"{context.chain_bits} clocks for each pulse of {strobe}",
            "they never changed, since no data was shifted in",
            f"check that the SPI port is started and sends on the pin wired to {clock}, and that the probe is on it",
        )
        context.findings.add("no-clock", _severity(context, end - self._first, rises), [self._first], lambda: why)


class NoStrobe:
    """Judges the clocks after the last strobe. They may as well be a read-out, another device's, or cut off."""

    def __init__(self, context: Context, lengths: FrameLengths) -> None:
        self._context, self._strobes = context, lengths.strobes
        self._strobed = False
        self._high = bool(context.initial >> Role.STROBE & 1)
        self._clocks = 0
        self._before = 0  # the count of clocks at the strobe's latest edge, or when a detection ended
        self._longest_frame = 0
        self._filled = 0  # when the clocks after that had filled the chain
        self._last_clock = -1
        self._gaps = (MAX_TIME, 0)  # the shortest and the longest between clocks, until the first strobe

    def feed(self, trace: Trace, frames: Frames) -> None:
        self._strobed = self._strobed or len(trace.strobes) > 0
        self._high = bool(trace.pins[-1] >> Role.STROBE & 1)
        self._longest_frame = int(frames.clocks.max(initial=self._longest_frame))
        resets = trace.short_code | 1 == rise(Role.STROBE)
        if self._context.sheet.detect_ns and self._context.sheet.modes:
            resets |= trace.probes[:-1] & MODE != 0
        if (last := resets.tobytes().rfind(1)) >= 0:
            self._before = self._clocks + int(np.searchsorted(trace.clocks, last, side="right"))
        if 0 <= (filling := self._before + self._context.chain_bits - 1 - self._clocks) < len(trace.clocks):
            self._filled = int(trace.time[trace.clocks[filling]])
        self._clocks += len(trace.clocks)
        if len(trace.clocks) and not self._strobed:
            times = trace.clock_times
            gaps = np.diff(times if self._last_clock < 0 else np.append(self._last_clock, times))
            self._gaps = int(gaps.min(initial=self._gaps[0])), int(gaps.max(initial=self._gaps[1]))
            self._last_clock = int(times[-1])

    def finish(self, end: int) -> None:
        context, clocks = self._context, self._clocks - self._before
        latch_is_open = self._high and context.sheet.framing == Framing.STROBE
        if clocks < context.chain_bits or latch_is_open or any(stop > self._filled for _, stop in context.gaps):
            return
        if not (self._stopped(clocks) if self._strobed else self._overdue(clocks, end)):
            return
        strobe, when = context.label(Role.STROBE), "before" if context.sheet.has_token else "after"
        why = Explanation(
            f"a whole frame had been shifted, and {strobe} stayed {('low', 'high')[self._high]} to the end, "
            f"through {counted(clocks, 'clock')} in all",
            f"a pulse of {strobe} {when} every {context.chain_bits} clocks",
            "they never showed that data, which did not reach the latches",
            f"pulse {strobe} {when} each frame; check that its pin is an output, and is the one that is wired",
        )
        frames = clocks // context.chain_bits
        severity = "warning" if self._strobed else _severity(context, end - self._filled, frames)
        context.findings.add("no-strobe", severity, [self._filled], lambda: why)

    def _overdue(self, clocks: int, end: int) -> bool:
        """Whether a strobe should have come by now, when none ever has."""
        context, (period, pause), rest = self._context, self._gaps, end - self._last_clock
        if context.complete or rest > period * min(context.chain_bits, 4 * _PAUSE):
            return True
        # With no strobe to go by, the inferred length says nothing: unbroken clocks may all be one frame.
        broken = pause > _PAUSE * period or rest > 2 * pause or clocks > context.sheet.max_chips * context.sheet.bits
        return clocks >= 2 * context.chain_bits and (broken or not context.count_inferred)

    def _stopped(self, clocks: int) -> bool:
        """Whether the strobes have stopped while the data goes on."""
        context = self._context
        if context.sheet.has_token or context.shares_clock or self._strobes.latest_seam >= max(self._before, 1):
            return False
        may_be_read_out = "open" in context.sheet.faults
        frames = 1 if context.complete and not may_be_read_out else 2
        return clocks >= frames * max(self._longest_frame, context.chain_bits)


class LevelsSet:
    """Since when the latches have had something to show, and how grave it is if they never did."""

    def __init__(self, context: Context) -> None:
        self._context = context
        self.since: int | None = None
        self._frames = 0

    def feed(self, frames: Frames) -> None:
        if self._frames < _MANY_FRAMES and len(times := frames.time[frames.levels.any(axis=(1, 2))]):
            self.since = self.since if self._frames else int(times[0])
            self._frames += len(times)

    def severity(self, end: int) -> Severity | None:
        """None if there was nothing to show, or hardly the time."""
        if self.since is None:
            return None
        if self._frames == 1 and not self._context.complete and end - self.since < min(self.since, _MOMENT):
            return None
        return _severity(self._context, end - self.since, self._frames)


class NeverLit:
    def __init__(self, context: Context) -> None:
        self._context = context
        self._possible = context.sees_enable
        # From power-on, a pin may be active until the firmware sets it up. That lights nothing.
        self._watching = not context.from_power_on or bool(context.initial >> Role.STROBE & 1)
        self._levels = LevelsSet(context)

    def feed(self, trace: Trace | None, frames: Frames) -> None:
        if not self._possible:
            return
        if trace:
            pins = trace.pins
            if not self._watching:
                strobed = trace.strobes
                pins, self._watching = pins[strobed[0] + 1 if len(strobed) else len(pins) :], len(strobed) > 0
            self._possible = not self._context.lit(pins).any()
        self._levels.feed(frames)

    def finish(self, end: int) -> None:
        context, since, severity = self._context, self._levels.since, self._levels.severity(end)
        if not self._possible or since is None or not severity:
            return
        enable, active = context.label(Role.ENABLE), context.lighting & 1
        on, off = ("low", "high")[active], ("high", "low")[active]
        why = Explanation(
            f"levels were set, but {enable} stayed {off} to the end, {format_time(end - since)} later",
            f"{enable} {on} to light the outputs",
            "dark, whatever the frames hold",
            f"drive {enable} {on} once a frame is latched, or tie it {on}",
        )
        context.findings.add("never-lit", severity, [since], lambda: why)


class DarkChip:
    """Looks only at frames that filled the chain: in the others, a chip may hold data that is on its way further."""

    def __init__(self, context: Context, lengths: FrameLengths) -> None:
        self._context, self._lengths = context, lengths
        self._used = np.full(context.count, context.count == 1)
        self._first = MAX_TIME
        self._times = np.empty(0, np.int64)
        self._nonzero: NDArray[np.bool_] = np.empty((0, context.count), np.bool_)  # as [frame, chip], at those times

    def feed(self, frames: Frames) -> None:
        if self._used.all():
            return
        self._times = np.concatenate([self._times[-KEPT_STROBES:], frames.time])
        self._nonzero = np.concatenate([self._nonzero[-KEPT_STROBES:], frames.levels.any(axis=2)])
        for ends in self._lengths.filled:
            self._used |= self._nonzero[np.searchsorted(self._times, ends)].any(axis=0)
            self._first = int(ends.min(initial=self._first))

    def finish(self) -> None:
        used = np.pad(self._used, 1, constant_values=True)
        chips = np.flatnonzero(~self._used & used[:-2] & used[2:]).tolist()
        if not chips:
            return
        names = ", ".join(map(str, chips[:8])) + (f" and {len(chips) - 8} more" if len(chips) > 8 else "")
        why = Explanation(
            f"chip{'s' * (len(chips) > 1)} {names} got only zeros, in this frame and all later ones",
            "levels for every chip, as for its neighbours",
            "dark there because of the data, not because of the chip or its wiring",
            "none if that is meant; otherwise check the driver's chain length and the order of its buffer",
        )
        self._context.findings.add("dark-chip", "note", [self._first], lambda: why)

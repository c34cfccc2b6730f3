"""`pins-swapped`: traffic that makes no sense as it is wired, and does with two wires exchanged."""

from dataclasses import dataclass
from functools import cached_property
from itertools import combinations

import numpy as np
from numpy.typing import NDArray

from ledchips.datasheet import Role
from ledchips.datasheet.types import Framing
from ledchips.sim.traffic.layout import OBSERVED
from ledchips.support.arrays import distinct
from ledchips.support.words import counted

from .context import Context
from .findings import Explanation
from .strobes import Numbers

#: The share of clocks under a strobe that covers the last of each frame, at most.
_LAST_CLOCK = 0.15


@dataclass(frozen=True)
class _Reading:
    """The traffic under one guess at which wire is which. Frames run from one rise of the strobe to the next."""

    context: Context
    states: NDArray[np.uint8]  # one for each instant

    def exchanged(self, one: int, other: int) -> "_Reading":
        differ = (self.states >> one ^ self.states >> other) & 1
        return _Reading(self.context, (self.states ^ (differ << one | differ << other)).astype(np.uint8))

    def level(self, pin: int) -> NDArray[np.uint8]:
        return (self.states >> int(pin) & 1).astype(np.uint8, copy=False)

    def edges(self, pin: int) -> Numbers:
        return np.flatnonzero(np.diff(self.level(pin))) + 1

    def rises(self, pin: int) -> Numbers:
        edges = self.edges(pin)
        return edges[self.level(pin)[edges] == 1]

    @cached_property
    def clocks(self) -> Numbers:
        return self.rises(Role.CLOCK)

    @cached_property
    def frame_of_clock(self) -> Numbers:
        return np.searchsorted(self.rises(Role.STROBE), self.clocks, side="left")

    @cached_property
    def lengths(self) -> Numbers:
        """With the clocks before the first strobe and after the last, which may be parts of frames."""
        lengths = np.bincount(self.frame_of_clock, minlength=len(self.rises(Role.STROBE)) + 1)
        if lengths[0] % self.context.sheet.bits == 1 and self.level(Role.CLOCK)[self.rises(Role.STROBE)[:1]].any():
            lengths[0] -= 1  # a clock that rests high rose as the port was set up
        return lengths

    def bits(self, pin: int) -> NDArray[np.uint8]:
        return self.level(pin)[self.clocks]

    @cached_property
    def has_data(self) -> bool:
        return len(self.clocks) > 0 and bool(np.ptp(self.bits(Role.DATA)))

    def changes_per_clock(self, pin: int) -> Numbers:
        """How often a wire changes before each clock."""
        return np.diff(np.searchsorted(self.edges(pin), self.clocks, side="right"), prepend=0)

    @cached_property
    def open_share(self) -> float:
        """The share of the clocks that no controller would give under a high strobe."""
        opened = self.bits(Role.STROBE) == 1
        if self.has_data:  # without, the high strobe may well be the data
            opened &= self.context.lit(self.states[self.clocks]) & (self.context.sheet.framing == Framing.STROBE)
        return float(opened.mean())

    @cached_property
    def data_is_steady(self) -> bool:
        """Data changes once for a bit, or twice if it returns to a resting level."""
        return bool(np.mean(self.changes_per_clock(Role.DATA) > 2) < 0.05)

    def is_plausible(self) -> bool:
        """Whether clock, data and strobe look like themselves, whatever else is wrong."""
        lengths = self.lengths[1:-1] if len(self.lengths) > 2 else self.lengths
        fitting = lengths[lengths % self.context.sheet.bits == 0].sum()
        if len(self.lengths) == 1 or 3 * fitting <= lengths.sum():
            return False
        data_is_missed = not self.has_data and len(self.edges(Role.DATA)) > 0
        return self.data_is_steady and self.open_share <= (0 if data_is_missed else _LAST_CLOCK)

    def right_frames(self) -> tuple[int, int]:
        """How many frames are right, and their length. None is, unless they hold most of the clocks and strobes."""
        lengths, strobes = self.lengths, len(self.lengths) - 1
        ended = lengths[1:] if self.context.sheet.has_token else lengths[:-1]
        values, counts = np.unique(ended[(ended > 0) & (ended % self.context.sheet.bits == 0)], return_counts=True)
        if not len(values):
            return 0, 0
        length, count = int(values[counts.argmax()]), int(counts.max())
        cut_off = sum(end for end in (lengths[0], lengths[-1]) if end < length)
        most = 3 * count * length >= 2 * (len(self.clocks) - cut_off - length * (lengths[-1] == length))
        key_strobes = 8 * bool(self.context.sheet.modes)
        if most and strobes <= 1.5 * count + 1 + key_strobes and self.data_is_steady and self.open_share < 0.04:
            return count, length
        return 0, 0

    def carries_data(self, pin: int) -> bool:
        """Whether a wire moves as only data does: in step with the clock, in most frames, and with no rhythm."""
        edges, changes = self.edges(pin), self.changes_per_clock(pin)
        frames, clock = np.count_nonzero(self.lengths), self.level(Role.CLOCK)
        turns = np.flatnonzero(np.diff(self.bits(pin))) + 1
        if len(turns) < max(2.5 * frames, 6) or 2 * len(distinct(self.frame_of_clock[turns])) <= frames:
            return False
        if np.mean(clock[edges] & clock[edges - 1]) > 0.02 or np.mean(changes > 2) > 0.002:
            return False
        inside = np.diff(self.frame_of_clock[turns - 1]) == 0
        runs, levels = np.diff(turns)[inside], self.bits(pin)[turns[:-1]][inside]
        return any(len(distinct(runs[levels == level])) > 1 for level in (0, 1))


def _frames_needed(wired: _Reading, other: _Reading, pair: tuple[int, int]) -> int | None:
    """How many right frames prove this exchange; None if the traffic has a likelier explanation."""
    context = wired.context
    if Role.ENABLE in pair and not context.lit(other.states).any():
        return None
    if Role.CLOCK in pair:
        # Dimming may happen to have a frame's number of pulses between two strobes, but brings no data.
        return 1 if other.has_data or max(pair) <= Role.STROBE else None
    if Role.STROBE in pair:
        if not len(wired.edges(Role.STROBE)):
            return 2
        if Role.DATA in pair:
            was_seen = (context.lit(wired.states[wired.clocks]) & (wired.bits(Role.STROBE) == 1)).any()
            return 2 if other.has_data or was_seen else None
        # A blanking pulse in each frame would serve as a strobe. That is no reason to doubt one that avoids the clocks.
        return 2 if len(wired.clocks) and wired.bits(Role.STROBE).mean() > 0.02 else None
    return None


def _data_is_elsewhere(wired: _Reading, pin: int, length: int) -> bool:
    """Clock and strobe are right. Is this wire the data?"""
    if not wired.carries_data(pin):
        return False
    if pin != OBSERVED:
        return not wired.carries_data(Role.DATA)
    sent, returned = wired.bits(Role.DATA), wired.bits(OBSERVED)
    if not wired.has_data:
        return "open" not in wired.context.sheet.faults  # or it may be the status that comes back
    # The serial output repeats the data a frame later, not the other way round.
    return bool(np.array_equal(sent[length:], returned[:-length]) and (returned[length:] != sent[:-length]).any())


def check_swapped(context: Context, time: Numbers, states: NDArray[np.uint8]) -> bool:
    """Judge the start of the traffic: the pins at first, and after the change at each `time`."""
    if not len(time):
        return False
    wired = _Reading(context, states[np.concatenate([[True], np.diff(time) > 0, [True]])])
    names = {number: pin.label for number, pin in context.layout.inputs.items()}
    if context.sheet.reads_back:
        names[OBSERVED] = context.sheet.link_output.upper()
    pins = sorted(context.captured & names.keys())

    found = []
    if not wired.is_plausible():
        for pair in combinations(pins, 2):
            other = wired.exchanged(*pair)
            frames, length = other.right_frames()
            if frames and frames >= (_frames_needed(wired, other, pair) or frames + 1):
                found.append((other.has_data, frames, length, pair))
    for pin in pins:
        if not found and pin > Role.STROBE and Role.DATA in pins and wired.carries_data(pin):
            frames, length = wired.exchanged(Role.DATA, pin).right_frames()
            if frames >= 2 and _data_is_elsewhere(wired, pin, length):
                found.append((True, frames, length, (Role.DATA, pin)))
    if not found:
        return False

    _, frames, length, pair = max(found)
    one, another = (names[pin] for pin in pair)
    why = Explanation(
        f"{one} and {another} each carried what the other should; exchanged, they begin with "
        f"{counted(frames, 'right frame')} for {counted(length // context.sheet.bits, 'chip')}",
        f"{one} and {another} the other way round",
        "not what was sent, if the chip is wired like this",
        f"exchange {one} and {another}: the wires, their pin numbers in the firmware, or the probes (--pin)",
    )
    context.findings.add("pins-swapped", "warning", time[:1], lambda: why)
    return True

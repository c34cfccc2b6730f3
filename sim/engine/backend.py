"""What an engine needs from a simulator."""

from dataclasses import dataclass
from enum import IntEnum
from functools import cached_property
from typing import NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray

from ledchips.datasheet import Datasheet, Role
from ledchips.gateware.shortcuts import counting_of
from ledchips.sim.traffic.changes import PinChanges
from ledchips.sim.traffic.layout import CONFIGURATION, KEY, MODE, Layout

#: One chip's word from some time on. `periods` is 0, except in a stretched period: see `Watch`.
SIGNAL = np.dtype([("time", np.int64), ("chip", np.int32), ("word", np.int64), ("periods", np.int64)], align=True)


class Watch(IntEnum):
    """How much of the `led` pins is wanted.

    With TOTALS, a run of equal PWM periods is given as one that is stretched to the run's length. Its signals have the
    number of `periods`, and one more at each end repeats the word, the last with no `periods`.
    """

    NOTHING = 0
    TOTALS = 1  # changes whose times give the right time on
    WAVEFORM = 2  # every change at its true time


@dataclass(frozen=True)
class Plan:
    """A chain and how to run it.

    The oscillator rises at every multiple of `tick` picoseconds after time 0, before any pin that changes then.
    It runs lazily: a chip gets the edges that it is owed only before a change that its PWM can see. Of those, it
    runs enough to pass a period's boundary, where new levels are taken, and `margin` more. Its state then repeats
    every period, so it skips all whole periods that follow. The compiled engine also takes the shortcuts that
    `gateware.shortcuts` allows.
    """

    sheet: Datasheet
    count: int
    initial: int  # the pins at power-on
    wiring: str = "shared"
    tick: int = 0
    oscillating: frozenset[int] = frozenset()  # the chips whose PWM matters; the `led` of the others is not valid
    watch: Watch = Watch.NOTHING
    shortcuts: bool = True  # False runs every edge of every chip at its own time, as a check on the rest

    @property
    def period(self) -> int:
        return self.sheet.pwm.period if self.sheet.pwm else 0

    @property
    def margin(self) -> int:
        counting = counting_of(self.sheet)
        return counting.margin if counting else 0

    @property
    def follows_pwm(self) -> bool:
        """Whether the light of a PWM is watched."""
        return bool(self.watch and self.oscillating)

    @property
    def draws_pwm(self) -> bool:
        """Whether that is for its waveform, which grows while the pins are still."""
        return self.follows_pwm and self.watch == Watch.WAVEFORM

    @cached_property
    def layout(self) -> Layout:
        return Layout(self.sheet)

    @property
    def passed(self) -> int:
        """The pins, as bits of a state, that each chip gets from the chip before it."""
        return self.layout.mask(self.sheet.passed(self.wiring))

    @cached_property
    def pwm_pins(self) -> int:
        """The pins that always reach the PWM or its outputs. A clock does so only when it can write the latch."""
        return self.layout.mask([Role.STROBE, Role.ENABLE])

    @cached_property
    def signal_mask(self) -> int:
        """The bits of a chip's word whose changes are reported."""
        token = self.layout.mask([Role.STROBE]) if self.sheet.has_token else 0
        return MODE | KEY | CONFIGURATION | token | (self.layout.led_mask if self.watch else 0)


class Steps(NamedTuple):
    """What a run of changes gave."""

    pins: NDArray[np.uint8]  # the state after each change
    probes: NDArray[np.uint16]  # the last chip's, after each change
    levels: NDArray[np.uint16]  # [frame end, chip, channel]
    signals: NDArray[np.void]  # of SIGNAL; in order for each chip


class Backend(Protocol):
    def reach(self, changes: PinChanges) -> int:
        """How many of `changes` one call should get, so that it is short and needs little memory."""

    def run(self, changes: PinChanges, frames: int) -> Steps:
        """Apply `changes`, of which `frames` end a frame."""

    def words(self) -> NDArray[np.int64]:
        """Each chip's word now."""

    def levels(self) -> NDArray[np.uint16]:
        """The latches now, as [chip, channel]."""

"""What the rules about light read of a *bank*: the chains that share a strobe and an enable, and so light as one."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from ledchips.datasheet import Role
from ledchips.sim.engine import Trace
from ledchips.sim.light.enable import EnableClock
from ledchips.sim.light.lags import Ints
from ledchips.sim.light.rhythm import symbols
from ledchips.sim.light.rows import Rows

from ...frames import Frames
from ..context import Context

NO_ROW = -1
_NONE = np.empty(0, np.int64)


def starts_enabled(context: Context) -> bool | None:
    """Whether the enable is active at time 0, or None if there is none in the traffic."""
    pin = context.sheet.enable
    if pin is None or Role.ENABLE not in context.captured:
        return None
    return context.initial >> Role.ENABLE & 1 == pin.enables


class Activity:
    """A bank in one stretch of traffic. `trace` is its first chain's. Its `enable`, if any, is brought up to date."""

    def __init__(self, trace: Trace | None, frames: Sequence[Frames], rows: Rows, enable: EnableClock | None) -> None:
        self.trace, self._frames, self._rows, self.enable = trace, frames, rows, enable or EnableClock(True)
        self.ends, self.shown = frames[0].time, frames[0].shown
        self.toggle_steps = trace.enable_edges if trace and enable else _NONE
        self.toggles = trace.time.take(self.toggle_steps) if trace else _NONE
        self.row_changes = rows.time[1:]
        self.enable.feed(self.toggles)

    @cached_property
    def strobes(self) -> Ints:
        """When the strobe rises."""
        return self.trace.time.take(self.trace.strobes) if self.trace else _NONE

    @cached_property
    def levels(self) -> NDArray[np.uint16]:
        """As [frame, LED]."""
        levels = np.concatenate([frames.levels for frames in self._frames], axis=1)
        return levels.reshape(len(levels), levels.shape[1] * levels.shape[2])

    @cached_property
    def on(self) -> NDArray[np.uint8]:
        """Which LEDs each frame lights at all, as packed bits."""
        return np.packbits(self.levels != 0, axis=1)

    @cached_property
    def symbols(self) -> Ints:
        """Equal for frames that light the same LEDs, and 0 for those that light none."""
        return symbols(self.on)

    @cached_property
    def rows(self) -> Ints:
        """The powered row at the start, then after each change. Several count as the first plus the panel's rows."""
        powered = self._rows.powered
        count = np.count_nonzero(powered, axis=1)
        return np.where(count, powered.argmax(axis=1) + (count > 1) * powered.shape[1], NO_ROW)

    def rows_at(self, times: Ints) -> Ints:
        return self.rows.take(np.searchsorted(self.row_changes, times, side="right"))

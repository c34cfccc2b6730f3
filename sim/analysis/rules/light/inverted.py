"""`enable-inverted`: the times that should weigh the bit planes are dark."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ledchips.datasheet import Role
from ledchips.sim.light.lags import Ints, Mask
from ledchips.sim.light.repeats import ALIKE, LONGEST_MODULATION
from ledchips.support.arrays import usual_range
from ledchips.support.units import format_time

from ..context import Context
from ..findings import Explanation, Findings
from .bank import Activity
from .windows import Windows, take


class _Toggles(NamedTuple):
    """The enable's changes, with how many clocks and strobes have come before each."""

    time: Ints
    lights: Mask
    clocks: Ints
    strobes: Ints


class InvertedEnable:
    """Being lit while data shifts is no fault: fast drivers shift the next plane while they show this one. What no
    working driver has is dark times that double from plane to plane while the lit times do not."""

    def __init__(self, context: Context, findings: Findings) -> None:
        self._context, self._findings = context, findings
        self._windows = Windows(self._judge)
        self._clocks = self._strobes = 0

    def feed(self, activity: Activity) -> None:
        trace, steps, pin = activity.trace, activity.toggle_steps, self._context.sheet.pin(Role.ENABLE)
        if trace:
            clocks = self._clocks + np.searchsorted(trace.clocks, steps)
            strobes = self._strobes + np.searchsorted(activity.strobes, activity.toggles)
            self._windows.feed(_Toggles(activity.toggles, trace.code.take(steps) & 1 == pin.enables, clocks, strobes))
            self._clocks += len(trace.clocks)
            self._strobes += len(activity.strobes)

    def finish(self) -> None:
        self._windows.finish()

    def _judge(self, toggles: _Toggles, core: slice) -> None:
        toggles = take(toggles, slice(int(toggles.lights[0]), None))
        count = (len(toggles.time) - 1) // 2  # of dark times with a whole pulse after them
        if count < 5 or self._findings.get("enable-inverted", "warning"):
            return
        (dark, lit), (dark_clocks, lit_clocks), (dark_strobes, lit_strobes) = (
            np.diff(column[: 2 * count + 1]).reshape(count, 2).T
            for column in (toggles.time, toggles.clocks, toggles.strobes)
        )
        shifts_lit = lit_clocks.sum() > 4 * dark_clocks.sum()
        latches_lit = lit_strobes.sum() > max(4 * dark_strobes.sum(), count / 2)
        shortest, longest = usual_range(lit)
        is_even = longest <= ALIKE * shortest + self._context.period
        if not (latches_lit or (shifts_lit and is_even and np.median(lit_clocks))):
            return
        planes = _longest_planes(dark, self._context.period)
        if len(planes) < (2 if shifts_lit and latches_lit and is_even else 3):
            return
        # A dimmed display has weighted dark times too, but its pulses have the same weights.
        for pulses in (lit, np.roll(lit, 1)):
            widths = [np.median(pulses[plane]) for plane in planes]
            if all(longer > ALIKE * shorter for longer, shorter in pairwise(widths)):
                return
        rounds = toggles.time[2 * planes[0][np.diff(planes[0], prepend=-2) > 1]]
        if len(rounds) > 1 and np.median(np.diff(rounds)) < LONGEST_MODULATION:
            weights = [float(np.median(dark[plane])) for plane in reversed(planes)]
            why = self._explain(float(np.median(lit)), weights, shifts_lit)
            self._findings.add("enable-inverted", "warning", [int(toggles.time[0])], lambda: why)

    def _explain(self, lit: float, weights: list[float], shifts_lit: bool) -> Explanation:
        pin = self._context.sheet.pin(Role.ENABLE)
        return Explanation(
            f"{pin.label} lit the outputs for {format_time(lit)} while data {'shifted' if shifts_lit else 'latched'}, "
            f"and kept them dark for the weighted times between, such as {', '.join(map(format_time, weights))}",
            f"{pin.label} {'high' if pin.enables else 'low'}, which lights them, for each bit plane's weighted time",
            "every plane was lit about equally long, so the picture was dim and its greys were wrong",
            f"invert {pin.label} in the driver; if the board inverts it, list it under `inverted` in the panel file",
        )


def _longest_planes(dark: Ints, sample: int) -> list[Ints]:
    """The places of the dark times of each of up to three bit planes, the longest first.

    Planes are equally frequent, and each is about twice the next. The rest of a fixed slot, which is what a working
    driver leaves dark, differs least among its longest.
    """
    order = np.argsort(dark, kind="stable")
    borders = np.flatnonzero(dark[order[1:]] > 1.15 * dark[order[:-1]] + sample) + 1
    groups = [np.sort(group) for group in np.split(order, borders) if len(group) >= max(2, len(dark) // 40)]
    planes = groups[-1:]
    for longer, shorter in pairwise(groups[:-4:-1]):
        ratio = np.median(dark[longer]) / max(np.median(dark[shorter]), 1)
        if not (1.6 if len(planes) == 1 else 1.4) <= ratio <= 4.5 or not 0.5 <= len(longer) / len(shorter) <= 2:
            return []
        planes.append(shorter)
    return planes

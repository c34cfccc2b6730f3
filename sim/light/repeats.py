"""Finds the period of a run of frames, or of row changes. Times are in picoseconds.

Patterns are sought by counting events, not by time, so that jitter and stalls do not hide them. A period is then the
usual time that so many events take.
"""

from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from ledchips.support.arrays import distinct, usual_range
from ledchips.support.units import MS

from .lags import Ints, Lag, Mask, best_lag, durations, recurrences, try_lags, usual_span

#: A pattern that repeats within this time makes greys. A slower one is an animation.
LONGEST_MODULATION = 80 * MS
_LONGEST_SCAN = 21 * MS
#: Two times count as one weight if neither exceeds the other by this factor.
ALIKE = 1.25
_MIX = np.int64(0x2545F4914F6CDD1D)


class Events(NamedTuple):
    """Frames, or changes of row. The counters run from the start of the traffic."""

    time: Ints
    symbol: Ints  # equal where the levels, or the powered rows, are
    lit: Ints  # how long the enable has been active
    pulses: Ints  # how often it has become so
    detail: NDArray[Any]  # of frames: which LEDs are on, as packed bits; of rows: how many frames have ended

    def take(self, which: Mask | slice) -> "Events":
        return Events(*(column[which] for column in self))


def pattern_of_frames(frames: Events) -> Lag | None:
    time, symbol = frames.time, frames.symbol
    if len(time) < 2:
        return None
    lags = _symbol_lags(frames)
    fast = levels = best_lag([lag for lag in lags if lag.period < LONGEST_MODULATION])
    planes = pattern_of_planes(frames)
    if planes and planes.period < LONGEST_MODULATION:
        # Levels that repeat after several rounds of planes are rows that the chips choose, or dithering.
        spans_rounds = levels and levels.events % planes.events == 0 and levels.period < _LONGEST_SCAN
        fast = levels._replace(score=planes.score) if levels and spans_rounds else planes
    if fast and fast.score > 0.95:
        return fast
    if fast := _pattern_of_pwm(frames) or fast or _pattern_of_digits(frames):
        return fast
    resent = float(np.mean(symbol[1:] == symbol[:-1]))
    if resent >= 0.5:
        steps = np.diff(time)
        usual = usual_span(steps)
        is_regular = np.mean((steps < 2 * usual) & (2 * steps > usual)) >= 0.5
        return planes or (Lag(1, resent, usual) if is_regular else None)
    slow = best_lag(lags, 0.75)
    return planes if slow and planes and planes.period > slow.period else slow


def pattern_of_rows(changes: Events) -> Lag | None:
    visits = _visits(changes)
    if len(visits.time) < 3:
        return None
    scan = best_lag(_symbol_lags(visits), 0.75)
    # Rows that were seen less than twice in this order may be two scans, of which one left a row out.
    if scan and (2 * scan.events <= len(visits.time) or scan.events <= len(distinct(visits.symbol))):
        return pattern_of_planes(visits, scan.events) or scan
    # The order changes from scan to scan, or the capture holds little more than one.
    first, second = recurrences(visits.symbol)
    dwell = durations(visits.time)
    weight = np.minimum(dwell[first], dwell[second])
    if len(first) < 2 or weight.sum() < 0.1 * np.sort(dwell)[:-1].sum():
        return None
    return Lag(
        int(np.median(second - first)), 0, usual_span(visits.time[second] - visits.time[first], weight, within=2)
    )


def pattern_of_planes(events: Events, scan: int | None = None) -> Lag | None:
    """The pattern in how long each event is lit, or lasts. A bit plane is one event, or a `scan` of so many."""
    for counter in (events.lit, events.time) if pulses_each(events) else (events.time,):
        size = np.log(np.maximum(np.diff(counter), 1))
        for stride in [scan] if scan else sorted({1, _usual_run(size)}):
            if len(size) <= stride:
                continue
            # A coarse timer makes rows unequal, but not whole scans.
            shortest, longest = usual_range(counter[stride:] - counter[:-stride])
            lag = _size_lag(events.time, size, stride) if stride == 1 or longest > 1.5 * shortest else None
            if lag and (scan or stride == 1 or lag.period < LONGEST_MODULATION):
                return lag
    return None


def _usual_run(size: NDArray[np.float64]) -> int:
    """How many events in a row are alike, if that is a steady number: the rows of a scan that nobody has named."""
    runs = np.diff(np.flatnonzero(abs(np.diff(size)) > np.log(1.4)))
    usual = int(np.median(runs)) if len(runs) else 1
    return usual if len(runs) and np.mean(runs == usual) > 0.5 else 1


def pulses_each(events: Events) -> int:
    """How many pulses of the enable each event has; 0 if it is steady, or runs free and only beats with them."""
    pulses = np.diff(events.pulses)
    usual = int(np.median(pulses)) if len(pulses) else 0
    return usual if usual and np.mean(pulses == usual) > 0.8 else 0


def _visits(changes: Events) -> Events:
    """Without the rows that are only passed through, while address lines change one after another."""
    reach = 5
    dwell = durations(changes.time)
    longest = sliding_window_view(np.pad(dwell, reach, constant_values=dwell.max()), reach).max(axis=1)
    is_brief = 8 * dwell < np.minimum(longest[: len(dwell)], longest[reach + 1 :])
    kept = changes.take(~is_brief | (np.diff(changes.detail, append=-1) != 0))
    return kept.take(np.append(True, kept.symbol[1:] != kept.symbol[:-1]))


def _symbol_lags(events: Events) -> list[Lag]:
    """Only changes count, or one long level of a PWM would pass for a pattern of one frame."""
    symbol = events.symbol
    step = symbol[1:] * _MIX + symbol[:-1]
    at = np.flatnonzero(symbol[1:] != symbol[:-1])
    return try_lags(events.time[1:], at, step[at], lambda first, second: (step[first] == step[second], first >= 0))


def _size_lag(time: Ints, size: NDArray[np.float64], stride: int) -> Lag | None:
    margin = np.log(ALIKE)
    growth = size[stride:] - size[:-stride]
    way = np.sign(growth).astype(np.int64) * (abs(growth) > margin)
    at = np.flatnonzero(way)
    if len(at) < 0.3 * len(way):  # stalls, not planes
        return None
    grade = (size[stride:] / margin / 2).astype(np.int64)
    token = np.concatenate([way[at], 3 * grade[at] + way[at] + 3]) * stride + np.tile(at % stride, 2)

    def compare(first: Ints, second: Ints) -> tuple[Mask, Mask]:
        apart = np.maximum(abs(size[first] - size[second]), abs(size[first + stride] - size[second + stride]))
        is_stalled = apart > np.log(6)
        return apart < margin, ~is_stalled | (is_stalled.mean() > 0.55)

    return best_lag(try_lags(time[stride:-1], at, token, compare, least=3), 0.7, slack=0.15)


def _pattern_of_pwm(frames: Events) -> Lag | None:
    """Under an animation no frame of a software PWM need come again, but its LEDs still go on, or off, in time."""
    on = _changing_leds(frames)
    best = None
    for edges in (on[:, 1:] > on[:, :-1], on[:, 1:] < on[:, :-1]):
        frames_of_leds = [np.flatnonzero(own) for own in edges]
        spans = _steps(frames.time[1:].take(own) for own in frames_of_leds)
        if len(spans) >= 3 and np.count_nonzero(edges.any(axis=0)) > 2:
            usual = usual_span(spans, within=1.05)
            share = np.count_nonzero(abs(spans - usual) < 0.05 * usual) / len(spans)
            if share > (best.score + 0.02 if best else 0.7) and usual < LONGEST_MODULATION:
                steps = int(np.median(_steps(frames_of_leds)))
                if steps > 2:  # with two, it is the lowest bit of a counter
                    best = Lag(steps, share, usual)
    return best


def _steps(series: Iterable[Ints]) -> Ints:
    """The steps within each of these series."""
    return np.concatenate([np.empty(0, np.int64), *(values[1:] - values[:-1] for values in series)])


def _pattern_of_digits(frames: Events) -> Lag | None:
    """Where the chips choose the digit or row, those channels keep their turns however fast the picture changes."""
    turns: dict[int, dict[int, Ints]] = {}  # by the frames in a round, and then by the turn within it
    for on in _changing_leds(frames):
        rises = np.flatnonzero(on[1:] > on[:-1]) + 1
        steps = np.diff(rises)
        if len(steps) >= 4 and (counts := np.bincount(steps)).max() / len(steps) > 0.9:
            step = int(counts.argmax())
            turns.setdefault(step, {})[int(rises[0]) % step] = np.diff(frames.time[rises])
    step = max(turns, key=lambda step: len(turns[step]), default=0)
    if not step or len(turns[step]) < 2:
        return None
    spans = np.concatenate(list(turns[step].values()))
    period = usual_span(spans)
    return Lag(step, 0, period) if period < LONGEST_MODULATION else None


def _changing_leds(frames: Events) -> Mask:
    """Some LEDs from each end of the chain, as [LED, frame]."""
    packed = np.ascontiguousarray(frames.detail.T)
    changing = np.flatnonzero((packed != packed[:, :1]).any(axis=1))
    bits = np.array([128, 64, 32, 16, 8, 4, 2, 1], np.uint8)[:, None]
    return np.not_equal(packed[distinct(changing[:2], changing[-2:]), None] & bits, 0).reshape(-1, len(frames.time))

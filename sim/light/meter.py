"""Adds up the time for which each LED is lit, from the changes of the gateware's `led` pins."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from ledchips.sim.traffic.layout import LED_SHIFT, configuration_of
from ledchips.support.arrays import distinct

#: A time in which one chip has a word with some `led` pin on. If `period` is not 0, it has that word only for the
#: first `pulse` of each period from `start` on.
SPAN = np.dtype([(name, np.int64) for name in ("start", "end", "chip", "word", "period", "pulse")])

#: So many pieces of spans are added up at a time.
_BLOCK = 1 << 17


class Spans:
    """Turns the changes of the chips' words into spans."""

    def __init__(self, words: NDArray[np.int64]) -> None:
        self._words = words.copy()

    def between(self, start: int, end: int, signals: NDArray[np.void]) -> NDArray[np.void]:
        """The spans from `start` to `end`. `signals` are all the changes meanwhile, in order for each chip."""
        count = len(self._words)
        chip = np.concatenate([np.arange(count), signals["chip"]])
        order = np.argsort(chip, kind="stable")
        spans = np.zeros(len(chip), SPAN)
        spans["chip"] = chip = chip.take(order)
        spans["start"] = np.concatenate([np.full(count, start), signals["time"]]).take(order)
        spans["word"] = np.concatenate([self._words, signals["word"]]).take(order)
        last = np.flatnonzero(np.diff(chip, append=count))
        spans["end"][:-1] = spans["start"][1:]
        spans["end"][last] = end
        self._words = spans["word"][last]
        is_lit = (spans["word"] >> LED_SHIFT != 0) & (spans["end"] > spans["start"])
        if signals["periods"].any():
            _unstretch(spans, np.concatenate([np.zeros(count, np.int64), signals["periods"]]).take(order))
        return spans[is_lit]


def _unstretch(spans: NDArray[np.void], periods: NDArray[np.int64]) -> None:
    """Turn each span of a stretched period, which stands for so many `periods`, into the pulses that it stands for."""
    plain, stretched = np.flatnonzero(periods == 0), np.flatnonzero(periods)
    after = np.searchsorted(plain, stretched)
    run_start, run_end = spans["start"][plain[after - 1] + 1], spans["start"][plain[after]]
    start, end, periods = spans["start"][stretched], spans["end"][stretched], periods[stretched]
    spans["period"][stretched] = period = (run_end - run_start) // periods
    spans["pulse"][stretched] = pulse = (end - start) // periods
    spans["start"][stretched] = start = run_start + (start - run_start) // periods
    spans["end"][stretched] = start + (periods - 1) * period + pulse


def _lit_until(spans: NDArray[np.void], time: NDArray[np.int64]) -> NDArray[np.int64]:
    """For how long each span has had its word by its own time here."""
    passed: NDArray[np.int64] = np.clip(time, spans["start"], spans["end"]) - spans["start"]
    if not spans["period"].any():
        return passed
    periods, rest = np.divmod(passed, np.maximum(spans["period"], 1))
    return np.where(spans["period"] > 0, periods * spans["pulse"] + np.minimum(rest, spans["pulse"]), passed)


def _pieces(spans: NDArray[np.void], cuts: NDArray[np.int64]) -> Iterator[tuple[NDArray[np.intp], NDArray[np.intp]]]:
    """A span has a piece in each gap between cuts that it reaches. These are each piece's span and gap, in blocks."""
    first = np.searchsorted(cuts, spans["start"], side="right") - 1
    counts = np.searchsorted(cuts, spans["end"]) - first
    blocks = np.flatnonzero(np.diff(np.cumsum(counts) // _BLOCK)) + 1
    for block in np.split(np.arange(len(spans)), blocks):
        count = counts[block]
        span = np.repeat(block, count)
        yield span, np.arange(len(span)) + np.repeat(first[block] + count - np.cumsum(count), count)


class Meter:
    """Lit time in each of the intervals between `times`, as [interval, row, chip, channel].

    With `weights`, time counts by the weight of the code that is in the chip's configuration latch meanwhile.
    """

    def __init__(
        self,
        times: NDArray[np.int64],
        shape: tuple[int, int, int],
        weights: NDArray[np.float64] | None = None,
        precision: type[np.floating] = np.float64,
    ) -> None:
        self._times, self._weights = times, weights
        self.lit = np.zeros((len(times) - 1, *shape), precision)

    def add(self, spans: NDArray[np.void], row_time: NDArray[np.int64], powered: NDArray[np.bool_]) -> None:
        """From `row_time[n]` on, the rows in `powered[n]` have power. No span begins before the first of them."""
        spans = spans[(spans["end"] > self._times[0]) & (spans["start"] < self._times[-1])]
        if not len(spans):
            return
        first, stop = np.searchsorted(self._times, [row_time[0], spans["end"].max()])
        cuts = np.append(distinct(row_time, self._times[first:stop]), np.iinfo(np.int64).max)
        # Between two cuts, the interval and the powered rows stay the same.
        intervals = np.searchsorted(self._times, cuts[:-1], side="right") - 1
        counted = (intervals >= 0) & (intervals < len(self.lit))
        powered = powered[np.searchsorted(row_time, cuts[:-1], side="right") - 1] & counted[:, None]
        for span, gap in _pieces(spans, cuts):
            piece, row = np.nonzero(powered[gap])
            own, gap = spans.take(span.take(piece)), gap.take(piece)
            length = _lit_until(own, cuts.take(gap + 1)) - _lit_until(own, cuts.take(gap))
            self._add(own, length, intervals.take(gap), row)

    def _add(
        self, spans: NDArray[np.void], length: NDArray[np.int64], interval: NDArray[np.intp], row: NDArray[np.intp]
    ) -> None:
        word = spans["word"].copy()
        weight = length * (1.0 if self._weights is None else self._weights[configuration_of(word)])
        *places, channels = self.lit.shape
        used, index = np.unique(np.ravel_multi_index((interval, row, spans["chip"]), places), return_inverse=True)
        sums = [np.bincount(index, weight * (word >> LED_SHIFT + n & 1), len(used)) for n in range(channels)]
        self.lit.reshape(-1, channels)[used] += np.transpose(sums)

"""Adds up the time for which each LED is lit, from the changes of the gateware's `led` pins."""

import numpy as np
from numpy.typing import NDArray

from ledchips.sim.traffic.layout import LED_SHIFT, configuration_of
from ledchips.support.arrays import distinct

#: A time in which one chip's word is constant, and has some `led` pin on.
SPAN = np.dtype([("start", np.int64), ("end", np.int64), ("chip", np.int64), ("word", np.int64)])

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
        spans = np.empty(len(chip), SPAN)
        spans["chip"] = chip = chip.take(order)
        spans["start"] = np.concatenate([np.full(count, start), signals["time"]]).take(order)
        spans["word"] = np.concatenate([self._words, signals["word"]]).take(order)
        last = np.flatnonzero(np.diff(chip, append=count))
        spans["end"][:-1] = spans["start"][1:]
        spans["end"][last] = end
        self._words = spans["word"][last]
        return spans[(spans["word"] >> LED_SHIFT != 0) & (spans["end"] > spans["start"])]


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
        intervals = np.searchsorted(self._times, cuts[:-1], side="right") - 1
        counted = (intervals >= 0) & (intervals < len(self.lit))
        powered = powered[np.searchsorted(row_time, cuts[:-1], side="right") - 1] & counted[:, None]
        for start in range(0, len(spans), _BLOCK):
            self._add_pieces(spans[start : start + _BLOCK], cuts, intervals, powered)

    def _add_pieces(
        self, spans: NDArray[np.void], cuts: NDArray[np.int64], intervals: NDArray[np.intp], powered: NDArray[np.bool_]
    ) -> None:
        """Between two cuts, the interval and the powered rows stay the same. A span has a piece in each such gap."""
        first = np.searchsorted(cuts, spans["start"], side="right") - 1
        pieces = np.searchsorted(cuts, spans["end"]) - first
        span = np.repeat(np.arange(len(spans)), pieces)
        gap = np.arange(len(span)) + (first + pieces - np.cumsum(pieces)).take(span)
        piece, row = np.nonzero(powered[gap])
        spans, gap = spans.take(span.take(piece)), gap.take(piece)

        length = np.minimum(spans["end"], cuts.take(gap + 1)) - np.maximum(spans["start"], cuts.take(gap))
        word = spans["word"].copy()
        weight = length * (1.0 if self._weights is None else self._weights[configuration_of(word)])
        *places, channels = self.lit.shape
        used, index = np.unique(
            np.ravel_multi_index((intervals.take(gap), row, spans["chip"]), places), return_inverse=True
        )
        sums = [np.bincount(index, weight * (word >> LED_SHIFT + n & 1), len(used)) for n in range(channels)]
        self.lit.reshape(-1, channels)[used] += np.transpose(sums)

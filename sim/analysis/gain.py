"""Follows each chip's current gain, from the cores' `configuration` probes."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ledchips.datasheet.gain import GAINS
from ledchips.sim.traffic.layout import configuration_of
from ledchips.support.arrays import distinct

from .frames import Frames

_GAINS = np.array(GAINS)


class GainChange(NamedTuple):
    """A frame left a chip with another gain."""

    time: int
    chip: int
    gain: float


class Gains:
    def __init__(self, words: NDArray[np.int64]) -> None:
        self.changes: list[GainChange] = []
        self._codes = configuration_of(words)
        self._in_last_frame = _GAINS[self._codes]

    def add_to(self, frames: Frames, signals: NDArray[np.void]) -> Frames:
        """`frames` with their `gain`. `signals` are the changes of the chips' words in the same stretch of time."""
        codes = np.tile(self._codes, (len(frames), 1))
        chips, written = signals["chip"], configuration_of(signals["word"])
        for chip in distinct(chips[written != self._codes[chips]]):
            own = chips == chip
            history = np.append(self._codes[chip], written[own])
            codes[:, chip] = history[np.searchsorted(signals["time"][own], frames.time, side="right")]
            self._codes[chip] = history[-1]

        gains = np.vstack([self._in_last_frame, _GAINS[codes]])
        self._in_last_frame = gains[-1]
        self.changes += [
            GainChange(int(frames.time[frame]), chip, float(gains[frame + 1, chip]))
            for frame, chip in np.argwhere(gains[1:] != gains[:-1]).tolist()
        ]
        return replace(frames, gain=gains[1:])

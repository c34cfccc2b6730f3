"""Cuts traces into frames."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ledchips.datasheet import Datasheet, Role
from ledchips.datasheet.types import Framing
from ledchips.sim.engine import Trace


@dataclass(frozen=True)
class Frames:
    """A batch of consecutive frames, as columns."""

    time: NDArray[np.int64]  # when each ends
    clocks: NDArray[np.int64]  # rising clocks since the frame before
    levels: NDArray[np.uint16]  # [frame, chip, channel]
    readback: NDArray[np.uint8] | None  # the serial output before each of those clocks, frame after frame
    shown: NDArray[np.int64]  # when its levels reached the latches
    gain: NDArray[np.float64] | None = None  # [frame, chip], where the chips have one

    def __len__(self) -> int:
        return len(self.time)

    def readback_texts(self) -> list[str | None]:
        """Each frame's read-back as a string of 0 and 1."""
        if self.readback is None:
            return [None] * len(self)
        text = (self.readback + ord("0")).tobytes().decode()
        ends = np.cumsum(self.clocks).tolist()
        return [text[start:end] for start, end in zip([0, *ends], ends, strict=False)]


class Framer:
    """A frame ends at each falling strobe. Where a token starts the download, it runs from one token to the next."""

    def __init__(self, sheet: Datasheet, count: int = 1) -> None:
        self._framing, self._chain_bits = sheet.framing, count * sheet.bits
        self._written = 0  # when the latches were last written
        self._reads_back = sheet.reads_back
        self._has_token = sheet.has_token
        self._begun = not sheet.has_token
        self._clocks = 0
        self._bits: list[NDArray[np.uint8]] = []

    def feed(self, trace: Trace) -> Frames:
        """The frames that end in this trace."""
        ends = trace.clocks_at_ends
        clocks = np.diff(ends, prepend=-self._clocks)
        shown = self._find_shown(trace, ends)
        in_whole_frames = int(ends[-1]) if len(ends) else None
        left_over = len(trace.clocks) - (in_whole_frames or 0)
        self._clocks = left_over if len(ends) else self._clocks + left_over
        readback = self._take_readback(trace, in_whole_frames) if self._reads_back else None

        first = 0 if self._begun else 1  # the first token ends no frame
        self._begun |= len(ends) > 0
        time = trace.time.take(trace.ends)
        return Frames(time[first:], clocks[first:], trace.levels[first:], readback, shown[first:])

    def _find_shown(self, trace: Trace, ends: NDArray[np.intp]) -> NDArray[np.int64]:
        """For each frame that ends here, the time of the last edge that wrote its latches."""
        writes = trace.strobes
        if self._framing == Framing.STROBE:
            writes = np.sort(np.append(writes, trace.open_clocks))
        elif self._framing == Framing.TOKEN:
            # Each chip latches its bytes as they come, so the frame is in with the last clock that some chip takes.
            begun = np.append(-self._clocks, ends)
            last = np.minimum(np.append(ends, len(trace.clocks)), begun + self._chain_bits) - 1
            writes = np.sort(np.append(writes, trace.clocks[last[last >= np.maximum(begun, 0)]]))
        times = np.append(self._written, trace.time.take(writes))
        self._written = int(times[-1])
        return times.take(np.searchsorted(writes, trace.ends))

    def unfinished(self, pins: int) -> int | None:
        """If a frame has begun to reach the latches but has not ended: when it is shown, unless more clocks come."""
        return self._written if (self._begun if self._has_token else pins >> Role.STROBE & 1) else None

    def _take_readback(self, trace: Trace, in_whole_frames: int | None) -> NDArray[np.uint8]:
        """The serial output at the clocks of the frames that end here. That of an unfinished frame is kept."""
        bits = (trace.probes_at_clocks >> Role.DATA.value & 1).astype(np.uint8)
        taken = bits[:0]
        if in_whole_frames is not None:
            taken = np.concatenate([*self._bits, bits[:in_whole_frames]])
            self._bits, bits = [], bits[in_whole_frames:]
        if len(bits):
            self._bits.append(bits)
        return taken

    def finish(self, time: int, pins: int, levels: NDArray[np.uint16]) -> Frames:
        """The frame that the end of the capture closes: a download that has begun, or a strobe that is still high."""
        count = int(self.unfinished(pins) is not None)
        readback = np.concatenate([np.empty(0, np.uint8), *self._bits * count]) if self._reads_back else None
        end, clocks, shown = (np.full(count, value) for value in (time, self._clocks, self._written))
        return Frames(end, clocks, levels[None][:count], readback, shown)

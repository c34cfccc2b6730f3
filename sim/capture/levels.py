"""From a reader's rows to definite levels: one row for each instant at which something changes."""

from collections.abc import Iterator
from itertools import chain

import numpy as np
from numpy.typing import NDArray

from ledchips.datasheet import Role
from ledchips.sim.traffic.doubts import Doubts
from ledchips.sim.traffic.taps import Taps
from ledchips.support.spool import Spool

from .audit import Audit
from .formats.limits import CaptureError
from .formats.reader import Bits, Rows, changed

#: Rows in a chunk, give or take a reader's block. Wide rows feed several chains, so a chunk has half as many.
CHUNK = 3 << 16

# Bytes of rows that wait in memory for a signal's first value. Any more wait in a temporary file.
_WAITING = 1 << 24

Levels = tuple[NDArray[np.int64], Bits]


def settle(rows: Iterator[Rows], idle: int) -> Iterator[Levels]:
    """Chunks of times and levels, from a row at time 0 to one at the capture's end. `idle` has the idle levels."""
    return _chunks(_held(_first_values(_instants(rows), idle), idle))


def settle_pins(rows: Iterator[Rows], idle: int, audit: Audit, doubts: Doubts, taps: Taps) -> Iterator[Levels]:
    """As `settle`, for rows whose bits are chips' pins. What is merged or held on the way is reported."""
    instants = audit.instants(_instants(audit.changes(rows)))
    return _chunks(_bridged(_held(_first_values(instants, idle), idle), doubts, taps))


def _instants(blocks: Iterator[Rows]) -> Iterator[Rows]:
    """The last row of each instant. A block's last instant waits, for the next block may continue it."""
    waiting = None
    for rows in blocks:
        if not len(rows.time):
            continue
        if waiting is not None and waiting.time[0] < rows.time[0]:
            yield waiting
        waiting = _pick(rows, slice(-1, None))
        last = rows.time[1:] != rows.time[:-1]
        if last.any():
            yield _pick(rows, slice(-1) if last.all() else np.flatnonzero(last))
    if waiting is None:
        raise CaptureError("it holds no samples")
    yield waiting


def _pick(rows: Rows, which: slice | NDArray[np.intp]) -> Rows:
    return Rows(rows.time[which], rows.high[which], None if rows.unknown is None else rows.unknown[which])


def _first_values(blocks: Iterator[Rows], idle: int) -> Iterator[Rows]:
    """Rows in which each probe has had its first value from the start, so that this value is not an edge."""
    first = next(blocks)
    blocks = chain([first], blocks)
    absent = 0 if first.unknown is None else int(first.unknown[0] & first.high[0])
    if not absent:
        yield from blocks
        return

    start = idle
    with Spool(_WAITING) as spool:
        count = 0
        for rows in blocks:
            unknown = np.zeros_like(rows.high) if rows.unknown is None else rows.unknown
            try:
                for column in (rows.time, rows.high, unknown):
                    np.save(spool, column)
            except OSError as error:
                raise CaptureError(f"cannot keep its start in a temporary file: {error.strerror}") from None
            count += 1
            for bit in _each_bit(absent & ~int(unknown[-1] & rows.high[-1])):
                row = np.argmax(unknown & rows.high & bit == 0)
                if not unknown[row] & bit:
                    start = start & ~bit | int(rows.high[row]) & bit
                absent &= ~bit
            if not absent:
                break
        spool.seek(0)
        for _ in range(count):
            time, high, unknown = (np.load(spool) for _ in range(3))
            early = high & unknown
            yield Rows(time, high ^ early | early & start, unknown ^ early)
    yield from blocks


def _held(blocks: Iterator[Rows], state: int) -> Iterator[Levels]:
    """Levels in which a probe that has none keeps its last."""
    for time, high, unknown in blocks:
        if unknown is not None:
            for bit in _each_bit(int(np.bitwise_or.reduce(unknown))):
                known = unknown & bit == 0
                levels = np.insert(high[known] & bit, 0, state & bit)
                high = high ^ high & bit | levels.take(np.cumsum(known))
        state = int(high[-1])
        yield time, high


def _bridged(blocks: Iterator[Levels], doubts: Doubts, taps: Taps) -> Iterator[Levels]:
    """Levels in which what changed during a gap does so inside it and in a lawful order, not all at its end."""
    clock, strobe = taps.mask(Role.CLOCK), taps.mask(Role.STROBE)
    state = None
    for time, high in blocks:
        added: list[tuple[int, int, int]] = []
        for start, end in doubts.gaps_ending(int(time[0]), int(time[-1])):
            row = int(np.searchsorted(time, end))
            before, after = int(high[row - 1]) if row else state, int(high[row])
            step = (end - start) // 5
            if before is not None and time[row] == end and step and (not row or time[row - 1] <= start):
                fallen = before & (after | ~(clock | strobe))
                ready = after & (before | ~(clock | strobe))
                states = (fallen, ready, ready | after & clock, after)
                added += [(row, start + number * step, levels) for number, levels in enumerate(states, 1)]
        state = int(high[-1])
        if added:
            rows, times, values = zip(*added, strict=True)
            time, high = np.insert(time, rows, times), np.insert(high, rows, np.array(values, high.dtype))
        yield time, high


def _chunks(blocks: Iterator[Levels]) -> Iterator[Levels]:
    """The first row, moved to time 0, the rows that change something and the last row, in chunks."""
    parts: list[Levels] = []
    count = 0
    state = None
    latest = 0
    for time, high in blocks:
        keep = changed(high, state)
        if len(keep):
            part = (time, high) if len(keep) == len(time) and state is not None else (time.take(keep), high.take(keep))
            if state is None:
                part[0][0] = 0
            parts.append(part)
            count += len(keep)
            latest = part[0][-1]
        state = high[-1]
        if count >= _chunk_rows(high):
            yield from _split(parts)
            parts, count = [], 0
    if time[-1] > latest:
        parts.append((time[-1:], high[-1:]))
    if parts:
        yield from _split(parts)


def _chunk_rows(high: Bits) -> int:
    return CHUNK if high.itemsize == 1 else (CHUNK + 1) // 2


def _split(parts: list[Levels]) -> Iterator[Levels]:
    time, high = parts[0] if len(parts) == 1 else (np.concatenate(column) for column in zip(*parts, strict=True))
    pieces = max(len(time) // _chunk_rows(high), 1)
    return zip(np.array_split(time, pieces), np.array_split(high, pieces), strict=True)


def _each_bit(bits: int) -> list[int]:
    return [1 << place for place in range(bits.bit_length()) if bits >> place & 1]

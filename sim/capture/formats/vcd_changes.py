"""Value change dumps: the changes, parsed a block at a time with no step in Python for each."""

import re
from collections.abc import Iterator
from fractions import Fraction
from typing import NamedTuple, NoReturn

import numpy as np
from numpy.typing import NDArray

from ledchips.sim.traffic.doubts import Doubts
from ledchips.support.units import MAX_TIME

from . import limits
from .limits import CaptureError, quoted
from .numbers import Text, picoseconds
from .reader import Probes, Rows
from .vcd_plain import PlainScanner
from .vcd_values import ProbeLevels

# What a word's first character makes it. A value is a word of its own, with its identifier in the next.
_TIME, _SCALAR, _VALUE, _KEYWORD, _WRONG, _SKIP = range(6)
_KINDS = np.full(256, _WRONG, np.uint8)
for _kind, _characters in enumerate((b"#", b"01xXzZuUwWhHlL-", b"bBrRsS", b"$")):
    _KINDS[list(_characters)] = _kind

DUMP_OFF = "the dump was turned off ($dumpoff)"

_DUMPS = (b"$dumpvars", b"$dumpall", b"$dumpon")
# The values after $dumpoff are all x, and say nothing of the signals.
_OFF = b"$dumpoff"
_REMARKS = (b"$comment", b"$date", b"$version", b"$attrbegin", b"$attrend", b"$timezero", b"$vcdclose")
_NUMBER = re.compile(rb"\d{1,40}(\.\d{0,40})?([eE][-+]?\d{1,2})?")


class _Words(NamedTuple):
    text: Text
    start: NDArray[np.intp]
    end: NDArray[np.intp]

    def word(self, index: int) -> bytes:
        return self.text.block[self.start[index] : self.end[index]]


class Changes:
    """The part of a dump after its header. `nets` numbers its identifiers, and `tick` is in picoseconds.

    `line` is the number of its first line, for messages, or None if the user's file has no lines.
    """

    def __init__(self, nets: dict[bytes, int], tick: Fraction, line: int | None, doubts: Doubts) -> None:
        self._doubts = doubts
        self._switches: list[tuple[int, bool]] = []  # the block's words that turn the dump on or off
        self._identifiers = _Identifiers(nets)
        self._net_count = max(nets.values(), default=0) + 1
        self._tick = tick
        self._line = line
        self._time = 0
        self._remark: bytes | None = None
        self._dump: bytes | None = None
        self._started = False

    def rows(self, blocks: Iterator[bytes], probes: Probes) -> Iterator[Rows]:
        levels = ProbeLevels(probes, self._net_count)
        scanner = None
        if self._tick.denominator == 1 and self._tick <= MAX_TIME and not levels.has_buses:
            scanner = PlainScanner(self._identifiers.short, levels.masks, int(self._tick))
        rest = b""
        for block in blocks:
            is_settled = self._started and not (rest or self._remark or self._dump or levels.state[1, 0])
            if scanner and is_settled and (plain := scanner.scan(block, self._time, int(levels.state[0, 0]))):
                self._time, self._line = plain.time, self._line and self._line + plain.lines
                levels.take_plain(plain.rows.high)
                yield plain.rows
                continue
            words = _split(Text(rest + block))
            kind, unfinished = self._classify(words)
            rest = words.word(-1) + b" " if unfinished else b""
            yield self._rows(words, kind, levels)
            if self._line:
                self._line += int(np.count_nonzero(words.text.bytes == ord("\n")))
        if rest:
            raise CaptureError(f"it is cut short: the last value, {quoted(rest.strip())}, names no signal")
        if block_name := self._remark or self._dump:
            raise CaptureError(f"it is cut short: its last {block_name.decode()} has no $end")
        if self._started:
            yield Rows(np.array([self._time]), *levels.state)

    def _classify(self, words: _Words) -> tuple[NDArray[np.uint8], bool]:
        """Each word's kind, and whether the last is a value whose identifier is still to come."""
        kind = _KINDS.take(words.text.bytes.take(words.start))
        length = words.end - words.start
        if not self._remark and kind.max(initial=0) <= _SCALAR and length.min(initial=2) > 1:
            return kind, False
        self._keywords(words, kind, np.flatnonzero((kind == _KEYWORD) & (length >= len("$end"))))
        kind[(kind == _SCALAR) & (length == 1)] = _VALUE
        # An identifier may start like a value, so of several such words in a row every other one is a value.
        values = np.flatnonzero(kind == _VALUE)
        run = np.maximum.accumulate(np.where(np.diff(values, prepend=-2) > 1, values, 0))
        values = values[(values - run) & 1 == 0]
        if unfinished := bool(len(values) and values[-1] == len(kind) - 1):
            kind[-1], values = _SKIP, values[:-1]
        kind[values + 1] = _SKIP
        wrong = (kind == _WRONG) | (kind == _KEYWORD)
        if wrong.any():
            self._fail(words, int(wrong.argmax()), "is neither a time nor a change of value")
        return kind, unfinished

    def _keywords(self, words: _Words, kind: NDArray[np.uint8], places: NDArray[np.intp]) -> None:
        opened = 0
        for place in places.tolist():
            word = words.word(place)
            if not self._remark and word in (_OFF, b"$dumpon"):
                self._switches.append((place, word != _OFF))
            if self._remark:
                if word == b"$end":
                    kind[opened : place + 1], self._remark = _SKIP, None
                elif self._remark == _OFF and word == b"$dumpon":
                    self._fail(words, place, "follows a $dumpoff that has no $end")
            elif word in _REMARKS or word == _OFF:
                opened, self._remark = place, word
            elif word in _DUMPS or word == b"$end":
                kind[place], self._dump = _SKIP, None if word == b"$end" else word
        if self._remark:
            kind[opened:] = _SKIP

    def _rows(self, words: _Words, kind: NDArray[np.uint8], levels: ProbeLevels) -> Rows:
        stamps = np.flatnonzero(kind == _TIME)
        times = self._times(words, stamps)
        for place, on in self._switches:
            time = int(times[np.searchsorted(stamps, place)])
            if on:
                self._doubts.close_gap(time)
            else:
                self._doubts.open_gap(time, DUMP_OFF)
        self._switches.clear()
        plain = kind.max(initial=0) <= _SCALAR
        changes = np.flatnonzero(kind == _SCALAR if plain else (kind == _SCALAR) | (kind == _VALUE))
        self._started |= bool(len(stamps) or len(changes))
        # Some writers never close a dump, which shows when a time follows it.
        if self._dump and len(stamps) and words.start[stamps[-1]] > words.text.block.rfind(self._dump):
            self._dump = None
        start, end = words.start.take(changes), words.end.take(changes)
        if plain:
            stamp = changes - np.arange(len(changes))
            net = self._identifiers.find(words.text, start + 1, end)
        else:
            stamp = np.cumsum(kind == _TIME).take(changes)
            apart = kind.take(changes) == _VALUE
            named = changes + apart
            net = self._identifiers.find(words.text, words.start.take(named) + ~apart, words.end.take(named))
            start += apart & (end - start > 1)
            end = np.where(apart, end, start + 1)
        if net.min(initial=0) < 0:
            place = changes[net.argmin()]
            self._fail(words, place + (kind[place] == _VALUE), "changes a signal that the header does not declare")
        return Rows(times.take(stamp), *levels.follow(net, words.text, start, None if plain else end))

    def _times(self, words: _Words, stamps: NDArray[np.intp]) -> NDArray[np.int64]:
        """The time at the block's start, and at each of its stamps."""
        end = words.end.take(stamps)
        length = end - words.start.take(stamps) - 1
        ticks = words.text.digits(end, length) if length.all() else None
        times = np.empty(len(stamps) + 1, np.int64)
        times[0] = self._time
        times[1:] = [self._odd_time(words, at) for at in stamps] if ticks is None else picoseconds(ticks, self._tick)
        backwards = times[1:] < times[:-1]
        if backwards.any():
            self._fail(words, stamps[backwards.argmax()], "makes time run backwards")
        self._time = int(times[-1])
        return times

    def _odd_time(self, words: _Words, place: int) -> int:
        """A time that is very long, or not a whole number."""
        number = words.word(place)[1:]
        if not _NUMBER.fullmatch(number):
            self._fail(words, place, "is not a time")
        ticks = int(number) if number.isdigit() else Fraction(number.decode())
        time = (2 * ticks * self._tick.numerator + self._tick.denominator) // (2 * self._tick.denominator)
        if time > MAX_TIME:
            raise limits.too_late()
        return time

    def _fail(self, words: _Words, place: int, what: str) -> NoReturn:
        lines = words.text.block.count(b"\n", 0, words.start[place])
        where = f"line {self._line + lines}: " if self._line else ""
        raise CaptureError(f"{where}{quoted(words.word(place))} {what}; the file is damaged or cut short")


class _Identifiers:
    """Finds the nets of many identifiers at once: by a table if they are short, by a search if they fit a word."""

    def __init__(self, nets: dict[bytes, int]) -> None:
        self._nets = nets
        self.short = np.full(1 << 16, -1, np.intp)
        keys = {0: -1}
        for code, net in nets.items():
            if len(code) <= 8:
                keys[int.from_bytes(code.rjust(8, b"\0"), "little")] = net
            if len(code) <= 2:
                self.short[int.from_bytes(code, "big")] = net
        self._keys = np.array(sorted(keys), np.uint64)
        self._values = np.array([keys[key] for key in sorted(keys)], np.intp)

    def find(self, text: Text, start: NDArray[np.intp], end: NDArray[np.intp]) -> NDArray[np.intp]:
        """Each identifier's net, or -1."""
        length = end - start
        longest = length.max(initial=0)
        if longest <= 1:
            return self.short.take(text.bytes.take(start))
        key = text.tail(end, length)
        if longest == 2:
            return self.short.take(key.byteswap().view(np.int64))
        place = np.searchsorted(self._keys, key, side="right") - 1
        net = np.where(self._keys.take(place) == key, self._values.take(place), -1)
        for index in np.flatnonzero(length > 8).tolist():
            net[index] = self._nets.get(text.block[start[index] : end[index]], -1)
        return net


def _split(text: Text) -> _Words:
    end = np.flatnonzero(text.bytes <= ord(" "))
    start = np.empty_like(end)
    start[:1] = 0
    np.add(end[:-1], 1, out=start[1:])
    filled = start != end
    return _Words(text, start, end) if filled.all() else _Words(text, start[filled], end[filled])

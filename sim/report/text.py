"""The summary for a terminal."""

import itertools
import textwrap
from collections.abc import Iterator, Sequence
from typing import IO

import numpy as np

from ledchips.datasheet import Datasheet
from ledchips.sim.analysis.frames import Frames
from ledchips.sim.analysis.result import Result, Stretch
from ledchips.sim.analysis.rules.findings import SEVERITIES, Finding
from ledchips.support.spool import Spool
from ledchips.support.units import format_time
from ledchips.support.words import counted, printable

from .columns import beside, decimals, joined, texts, to_bytes
from .light import describe_light

_MOST_ROWS = 120
_FEW_ROWS = 8
_MOST_ITEMS = 20
_SOURCES = {"model": "the model", "capture": "the real chain"}


class TextReport:
    """Shows the first frames and the last one, or with `every_frame` all of them. `brief` leaves room for a panel."""

    def __init__(self, sheet: Datasheet, count: int, *, every_frame: bool = False, brief: bool = False) -> None:
        self._sheet = sheet
        self._most = None if every_frame else _FEW_ROWS // count if brief else max(_MOST_ROWS // count, 1)
        self._shows_last = every_frame or not brief or count <= 2 * _FEW_ROWS
        self._table = Spool(1 << 23)
        self._frames = 0
        self._last: Frames | None = None  # those that end with the last, if it is not in the table

    def observe(self, stretch: Stretch, findings: object) -> None:
        frames = stretch.frames
        shown = len(frames) if self._most is None else min(len(frames), self._most - self._frames)
        if shown > 0:
            self._table.write(self._rows(frames, slice(shown), self._frames))
        if self._shows_last and len(frames) > max(shown, 0):
            self._last = frames
        self._frames += len(frames)

    def _rows(self, frames: Frames, which: slice, first: int) -> bytes:
        """A row for each chip in some of the frames, whose numbers begin at `first`."""
        levels = frames.levels[which]
        count, chips, _ = levels.shape
        times = texts([format_time(time).rjust(15) for time in frames.shown[which].tolist()])
        lead = beside(decimals(first + np.arange(count), 6), " ", times, " ", decimals(frames.clocks[which], 7))
        leads = np.tile(texts([(" " * 30).ljust(lead.shape[1], "\0")]), (count, chips, 1))
        leads[:, 0] = lead
        listed = joined(decimals(levels, len(str(self._sheet.max_level))), " ")
        return to_bytes(beside(leads, " ", decimals(np.arange(chips), 5), "  ", listed, "\n"))

    def write(self, file: IO[str], result: Result, title: str) -> None:
        chain = f"{result.count} x {result.sheet.title}"
        print(
            f"{printable(title)}: {chain}, {counted(result.frames, 'frame')} in {format_time(result.duration)}",
            file=file,
        )
        file.writelines(f"{printable(line)}\n" for line in _wiring(result))
        file.writelines(f"{printable(note)}\n" for note in result.notes)
        with self._table as table:
            if result.frames and self._shows_last:
                file.write(f"\n{'frame':>6} {'shown at':>15} {'clocks':>7} {'chip':>5}  levels, from channel 0\n")
                table.seek(0)
                table.print_rest(file)
        if result.frames and not self._shows_last:
            print("The frames' levels are not listed; --all-frames, --json and --html have them.", file=file)
        elif self._most is not None and (hidden := result.frames - self._most - 1) > 0:
            print(f"   ... {counted(hidden, 'frame')} not shown; --all-frames, --json and --html have them", file=file)
        if self._last:
            file.write(self._rows(self._last, slice(-1, None), self._frames - 1).decode())
        file.writelines(f"{line}\n" for line in (*describe_light(result, file), *_sections(result)))


def _wiring(result: Result) -> Iterator[str]:
    """The signals that all chains share, then each chain's own."""
    chains = result.facts["panel"]["chains"] if "panel" in result.facts else [result.facts]
    wired = [[f"{pin}={signal}" for pin, signal in chain.get("signals", {}).items()] for chain in chains]
    if shared := [wire for wire in wired[0] if all(wire in own for own in wired)]:
        yield f"Pins: {', '.join(shared)}"
    first = 0
    for number, (chain, wires) in enumerate(zip(chains, wired, strict=True) if len(chains) > 1 else ()):
        chips = f"chip {first}" if chain["count"] == 1 else f"chips {first} to {first + chain['count'] - 1}"
        yield ", ".join([f"Chain {number}: {chips}", *(wire for wire in wires if wire not in shared)])
        first += chain["count"]


def _sections(result: Result) -> Iterator[str]:
    keys = [
        (time, mode, len(list(chips))) for (time, mode), chips in itertools.groupby(result.events, lambda e: e[::2])
    ]
    yield from _listing("Keys", [f"{format_time(time)}: {mode} mode on {counted(n, 'chip')}" for time, mode, n in keys])
    yield from _listing(
        "Current gain", [f"{format_time(time)}: {gain:.4g} on chip {chip}" for time, chip, gain in result.gains]
    )
    yield from _listing(
        "Faults in the read-back",
        [
            f"{fault} (from {_SOURCES[source]}, {counted(count, 'time')}, first at {format_time(time)})"
            for fault, source, time, count in result.faults
        ],
    )
    if comparison := result.facts.get("comparison"):
        output = result.sheet.link_output.upper()
        share = f"{comparison['differing']:,} of {comparison['bits']:,} bits"
        if comparison["bits"]:
            yield f"\nThe real {output} differs from the model's in {share}."
        else:
            yield f"\nThe real {output} was not compared: it gave no bit that the model could know."
    if result.mean_ma is not None:
        rows = [
            f"chip {chip}: {row.sum():.3f} mA; by channel {' '.join(f'{mean:.2f}' for mean in row)}"
            for chip, row in enumerate(result.mean_ma)
        ]
        yield from _listing(f"Mean current: {result.mean_ma.sum():.3f} mA", rows)
    if expected := result.facts.get("expected"):
        yield ("\nThe panel is as expected." if expected["met"] else f"\nNot as expected: {expected['difference']}")
    in_full = [finding for finding in result.verdicts if not finding.cause or finding.partly]
    for finding in in_full:
        yield ""
        yield from describe_finding(finding)
        yield from _consequences([it for it in result.verdicts if it.cause == finding.rule and not it.partly])
    totals = [
        counted(sum(finding.severity == severity for finding in result.verdicts), severity) for severity in SEVERITIES
    ]
    yield f"\nFindings: {', '.join(totals)}."


def _listing(heading: str, items: Sequence[str]) -> Iterator[str]:
    if items:
        yield f"\n{heading}"
        yield from (f"  {item}" for item in items[:_MOST_ITEMS])
    if len(items) > _MOST_ITEMS:
        yield f"  ... and {len(items) - _MOST_ITEMS:,} more, which --json has"


def _consequences(findings: Sequence[Finding]) -> Iterator[str]:
    for index, finding in enumerate(findings):
        label = "" if index else "Hence:"
        yield f"  {label:<8}{_headline(finding)}, from {format_time(finding.times[0])}"


def _headline(finding: Finding) -> str:
    return f"{finding.severity}: {finding.rule}, {counted(finding.count, 'time')}"


def describe_finding(finding: Finding) -> Iterator[str]:
    yield _headline(finding)
    for time, why in finding.cases:
        parts = {
            "Seen": f"at {format_time(time)}{finding.in_frame(time)}, {why.measured}",
            "Wanted": why.wanted,
            "LEDs": why.effect,
            "Fix": why.fix,
        }
        for label, text in parts.items():
            yield textwrap.fill(text, 100, initial_indent=f"  {label + ':':<8}", subsequent_indent=" " * 10)

"""`ledchips prove`."""

import argparse
import json
from collections.abc import Iterator
from dataclasses import asdict
from pathlib import Path

from ledchips.datasheet import SHEETS
from ledchips.gateware.formal.controller import prove_controller
from ledchips.gateware.formal.prover import Verdict, prove
from ledchips.gateware.formal.shortcuts import prove_shortcuts
from ledchips.gateware.formal.single_clock import prove_single_clock
from ledchips.gateware.single_clock.rates import DEFAULT_DEPTH, check_depth
from ledchips.support.files import check_directory
from ledchips.support.progress import say

from .chips import CHIP_HELP
from .controller import add_controller_arguments, check_controller_arguments, controller_of


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("chip", metavar="CHIP", nargs="?", help=f"{CHIP_HELP} (default: all)")
    parser.add_argument(
        "-o",
        "--output",
        metavar="DIR",
        type=Path,
        default=Path(),
        help="where a failed proof leaves CHIP-PROPERTY.vcd (default: the current directory)",
    )
    parser.add_argument("--single-clock", action="store_true", help="prove only that the single-clock form is the core")
    parser.add_argument(
        "--filter-depth",
        metavar="N",
        type=int,
        default=DEFAULT_DEPTH,
        help="the depth of the single-clock form's input filter (default: %(default)s)",
    )
    parser.add_argument("--json", action="store_true", help="print JSON")
    group = add_controller_arguments(parser, "instead prove the controller that 'export' writes with these options")
    group.add_argument("--count", metavar="N", type=int, help="the length of its chain (default: 1)")


def run(args: argparse.Namespace) -> int:
    check_directory(args.output)
    check_depth(args.filter_depth)
    check_controller_arguments(args, "count")
    verdicts: list[Verdict] = []
    for latest in _proofs(list(SHEETS) if args.chip is None else [args.chip], args):
        verdicts += latest
        if args.json:
            say(f"{latest[0].chip}: {_tally(latest)}")
        else:
            print(latest[0].chip, *(line for verdict in latest for line in _lines(verdict)), "", sep="\n", flush=True)

    if args.json:
        print(json.dumps({"properties": [asdict(verdict) for verdict in verdicts]}, indent=2))
    else:
        print(f"{_tally(verdicts)}.", *_cover_summary(verdicts), sep="\n")
    return int(any(verdict.result == "failed" for verdict in verdicts))


def _proofs(chips: list[str], args: argparse.Namespace) -> Iterator[list[Verdict]]:
    if args.controller:
        # All are made first, so that options which one chip cannot take are refused before minutes of proving.
        for controller in [controller_of(args, chip) for chip in chips]:
            yield prove_controller(controller, args.output)
    else:
        for chip in chips:
            verdicts = [] if args.single_clock else [*prove(chip, args.output), prove_shortcuts(chip)]
            yield [*verdicts, prove_single_clock(chip, args.output, args.filter_depth)]


def _lines(verdict: Verdict) -> list[str]:
    mark = "*" if any(cover.start == "invariants" for cover in verdict.covers) else ""
    details = [verdict.reason, verdict.waveform and f"waveform: {verdict.waveform}"]
    return [
        f"  {verdict.result}  {verdict.name + mark:<25} {verdict.claim}",
        *(f"            {detail}" for detail in details if detail),
    ]


def _tally(verdicts: list[Verdict]) -> str:
    proved = sum(verdict.result == "proved" for verdict in verdicts)
    return f"{proved} of {len(verdicts)} properties proved by induction, without bound"


def _cover_summary(verdicts: list[Verdict]) -> list[str]:
    starts = [cover.start for verdict in verdicts for cover in verdict.covers if cover.reached]
    lines = [f"Covers reached from power-on: {starts.count('power-on')}."]
    if deep := starts.count("invariants"):
        lines.append(f"* Covers too deep for that, reached from a state that satisfies the proved invariants: {deep}.")
    return lines

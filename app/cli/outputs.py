"""The outputs of `replay` and `run`."""

import argparse
import sys
from collections.abc import Callable
from contextlib import AbstractContextManager, ExitStack
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, Any

from ledchips.support.files import check_distinct, whole_file
from ledchips.support.progress import Stage, showing_stages

from .process import beside_outputs

if TYPE_CHECKING:
    from ledchips.sim.analysis.result import Observer, Result
    from ledchips.sim.analysis.setup import Setup
    from ledchips.sim.light.expected import Expected
    from ledchips.sim.traffic.recording import Recording


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("outputs").add_argument
    add("--json", action="store_true", help="print JSON instead of the summary")
    add("--all-frames", action="store_true", help="print every frame in the summary")
    add("--vcd", metavar="FILE", help="write waveforms of the pins and the LEDs; - is standard output")
    add("--html", metavar="FILE", help="write a report that opens offline in a browser")
    add("--check", action="store_true", help="exit with status 1 if there is an error among the findings")


def _keep_freed_memory() -> None:
    """glibc hands large blocks back to the system at once, so each chunk's arrays would be paged in afresh."""
    import ctypes

    trim_threshold, mmap_threshold = -1, -3
    if sys.platform == "linux" and (mallopt := getattr(ctypes.CDLL(None), "mallopt", None)):
        mallopt(trim_threshold, 1 << 26)
        mallopt(mmap_threshold, 1 << 24)


def checked(args: argparse.Namespace, source: str) -> AbstractContextManager[None]:
    """`beside_outputs` for the outputs that `args` ask for."""
    outputs = [args.vcd, args.html, args.picture]
    for other_input in (args.panel, args.expect):
        check_distinct(other_input, outputs)
    return beside_outputs(source, outputs, json=args.json)


def _compared(result: "Result", expected: "Expected") -> "Result":
    from ledchips.sim.light.comparison import compare_picture

    assert result.placement and result.light
    difference = compare_picture(expected, result.placement, result.light.still, depth=result.sheet.depth)
    return replace(result, facts=result.facts | {"expected": {"met": difference is None, "difference": difference}})


def report(
    args: argparse.Namespace,
    setup: "Setup",
    recording: "Recording",
    source: str,
    facts: Callable[[], dict[str, Any]] = dict,
) -> int:
    """Play a recording, write the outputs that `args` ask for, and return the exit status.

    `source` is the input's path. `facts` is called at the end, for further JSON keys.
    """
    from pathlib import Path

    from ledchips.sim.analysis.replay import Replay
    from ledchips.sim.light.expected import read_expected
    from ledchips.sim.light.film import last_lit
    from ledchips.sim.light.picture import picture_kind, write_picture
    from ledchips.sim.report.json import JsonReport
    from ledchips.sim.report.text import TextReport

    _keep_freed_memory()
    if setup.channel_ma is not None:
        from ledchips.datasheet.power import doubts_about

        notes = (f"{note[0].upper()}{note[1:]}." for note in doubts_about(setup.sheet, setup.channel_ma))
        recording = replace(recording, notes=(*recording.notes, *notes))
    title = "standard input" if source == "-" else Path(source).name
    with checked(args, source), ExitStack() as outputs:
        outputs.enter_context(showing_stages())
        vcd_file, html_file = (path and outputs.enter_context(whole_file(path)) for path in (args.vcd, args.html))
        picture_file = args.picture and outputs.enter_context(whole_file(args.picture, "wb"))
        wants_light = setup.light
        with Stage("Preparing the chips"):
            replay = Replay(setup.for_page() if html_file else setup, recording, waveform=bool(vcd_file))
        count, placement = replay.session.count, replay.session.placement
        expected = read_expected(args.expect, placement) if placement and args.expect is not None else None
        summary = partial(TextReport, setup.sheet, count, every_frame=args.all_frames, brief=setup.panel is not None)
        printed = JsonReport() if args.json else summary()
        observers: list[Observer] = [printed]
        if vcd_file:
            from ledchips.sim.report.vcd import VcdReport

            observers.append(VcdReport(vcd_file, replay.session, recording.tied))
        if html_file:
            from ledchips.sim.report.html import HtmlReport

            counts = [chain.context.count for chain in replay.session.chains]
            observers.append(page := HtmlReport(setup.sheet, counts, replay.taps.chains, title=title))
        result = replay.run(observers)
        result = replace(result, facts=result.facts | facts())
        if expected:
            result = _compared(result, expected)
        if result.light and not args.window and not expected:
            result = replace(result, light=last_lit(result.light))
        if picture_file and placement and result.light:
            with Stage("Writing the picture"):
                write_picture(picture_file, picture_kind(args.picture), placement, result.light)
        if html_file:
            with Stage("Writing the page"):
                page.write(html_file, result)
        if not wants_light:
            result = replace(result, light=None)
        outputs.close()  # a result is printed only once its files are in place
        if isinstance(printed, JsonReport):
            printed.write(sys.stdout, result)
        else:
            printed.write(sys.stdout, result, title)
    unexpected = expected is not None and not result.facts["expected"]["met"]
    return int(unexpected or (args.check and any(finding.severity == "error" for finding in result.findings)))

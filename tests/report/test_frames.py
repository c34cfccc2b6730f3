"""Frames are formatted a block at a time. The text must be what formatting each by itself gives."""

import io
import json
from types import SimpleNamespace

import numpy as np
import pytest

from ledchips.datasheet import SHEETS
from ledchips.sim.analysis.frames import Frames
from ledchips.sim.analysis.result import Result
from ledchips.sim.report.json import JsonReport
from ledchips.sim.report.text import TextReport
from ledchips.support.units import format_time, to_ns

SEEDS = range(40)


def random_frames(rng, sheet, count, *, most_clocks):
    """Numbers of every length, alike or mixed in one block."""
    size = rng.integers(1, 12)

    def numbers(most):
        values = rng.integers(0, most, size, endpoint=True) >> rng.integers(0, most.bit_length(), rng.choice([1, size]))
        return values // 1000 * 1000 if rng.random() < 0.4 else values

    clocks = numbers(most_clocks) if rng.random() < 0.5 else np.full(size, rng.integers(40))
    levels = rng.integers(0, sheet.max_level, (size, count, sheet.channels), np.uint16, endpoint=True)
    readback = rng.integers(0, 2, clocks.sum(), np.uint8) if most_clocks < 10_000 and sheet.reads_back else None
    gain = rng.integers(1, 400, (size, count)) / 128 if sheet.has_gain else None
    return Frames(numbers(1 << 61), clocks, levels >> int(rng.integers(sheet.depth)), readback, numbers(10**15), gain)


def printed(report, sheet, count, blocks, *title):
    for frames in blocks:
        report.observe(SimpleNamespace(frames=frames), None)
    file = io.StringIO()
    report.write(file, Result(sheet, count, 0, sum(map(len, blocks)), [], [], [], []), *title)
    return file.getvalue()


@pytest.mark.parametrize("chip", ["sct2508", "dm631", "sct2027", "tlc5926"])
def test_json(chip):
    for seed in SEEDS:
        rng, sheet, count = np.random.default_rng(seed), SHEETS[chip], seed % 3 + 1
        blocks = [random_frames(rng, sheet, count, most_clocks=2000) for _ in range(3)]
        lines = []
        for frames in blocks:
            for index, readback in enumerate(frames.readback_texts()):
                time, shown = to_ns(int(frames.time[index])), to_ns(int(frames.shown[index]))
                levels = json.dumps(frames.levels[index].tolist(), separators=(",", ":"))
                gain = "" if frames.gain is None else f', "gain": {frames.gain[index].tolist()}'
                lines.append(
                    f'    {{"time_ns": {time}, "shown_ns": {shown}, '
                    f'"clocks": {frames.clocks[index]}, "levels": {levels}, "readback": {json.dumps(readback)}{gain}}}'
                )
        assert '"frames": [\n' + ",\n".join(lines) + "\n  ],\n" in printed(JsonReport(), sheet, count, blocks)


@pytest.mark.parametrize("chip", ["sct2508", "dm631", "sct2027"])
def test_table(chip):
    for seed in SEEDS:
        rng, sheet, count = np.random.default_rng(seed), SHEETS[chip], (1, 2, 11, 61)[seed % 4]
        blocks = [random_frames(rng, sheet, count, most_clocks=10**9) for _ in range(3)]
        width, rows = len(str(sheet.max_level)), []
        for frames in blocks:
            for shown, clocks, levels in zip(frames.shown.tolist(), frames.clocks, frames.levels, strict=True):
                leads = [f"{len(rows):>6} {format_time(shown):>15} {clocks:>7}", *[""] * count]
                listed = [" ".join(f"{level:>{width}}" for level in own) for own in levels]
                rows.append("".join(f"{leads[n]:<30} {n:>5}  {listed[n]}\n" for n in range(count)))
        whole = printed(TextReport(sheet, count, every_frame=True), sheet, count, blocks, "title")
        assert f"from channel 0\n{''.join(rows)}\nRhythm" in whole
        short = printed(TextReport(sheet, count), sheet, count, blocks, "title")
        assert f"from channel 0\n{rows[0]}" in short and f"\n{rows[-1]}\nRhythm" in short

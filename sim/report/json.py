"""The JSON document. Frames wait in a temporary file, so that memory stays small and a failed run prints nothing."""

import json
import sys
from functools import cache
from typing import IO, Any

import numpy as np
from numpy.typing import NDArray

from ledchips.sim.analysis.frames import Frames
from ledchips.sim.analysis.result import Result, Stretch
from ledchips.support.spool import Spool
from ledchips.support.units import NS, to_ns

from .columns import Column, beside, decimals, joined, texts, to_bytes


class JsonReport:
    def __init__(self) -> None:
        self._frames = Spool(1 << 23)

    def observe(self, stretch: Stretch, findings: object) -> None:
        if len(stretch.frames):
            self._frames.write(_lines(stretch.frames))

    def write(self, file: IO[str], result: Result) -> None:
        head = {"chip": result.sheet.name, "count": result.count, "duration_ns": to_ns(result.duration)}
        file.write("{\n" + _members(head) + ',\n  "frames": [')
        with self._frames as frames:
            frames.seek(len(","))
            frames.print_rest(file)
        file.write("\n  ],\n" + _members(_summary(result)) + "\n}\n")


def _lines(frames: Frames) -> bytes:
    """Each frame, after a comma."""
    # One long read-back would widen a whole column, so those of unequal lengths are put in afterwards.
    bits, is_ragged = frames.readback, frames.readback is not None and np.ptp(frames.clocks) > 0
    readback = ["null"] if bits is None else ['"', "%s" if is_ragged else bits.reshape(len(frames), -1) + ord("0"), '"']
    gain = "" if frames.gain is None else texts([f', "gain": {row}' for row in frames.gain.tolist()])
    lines = beside(
        *(',\n    {"time_ns": ', _nanoseconds(frames.time), ', "shown_ns": ', _nanoseconds(frames.shown)),
        *(', "clocks": ', decimals(frames.clocks)),
        *(', "levels": [[', joined(joined(decimals(frames.levels), ","), "],["), "]]"),
        *(', "readback": ', *readback, gain, "}"),
    )
    text = to_bytes(lines)
    return (text.decode() % tuple(frames.readback_texts())).encode() if is_ragged else text


def _nanoseconds(times: NDArray[np.int64]) -> Column:
    """`to_ns` of each."""
    whole = times // NS
    if not (rest := times - whole * NS).any():
        return decimals(whole)
    if times.max() >= 10**sys.float_info.dig:  # a float would not keep every digit
        return texts([str(to_ns(time)) for time in times.tolist()])
    return beside(decimals(whole), _fractions().take(rest, axis=0))


@cache
def _fractions() -> Column:
    return texts([str(to_ns(ps)).removeprefix("0") for ps in range(NS)])


def _summary(result: Result) -> dict[str, Any]:
    summary = {
        "events": [{"time_ns": to_ns(time), "chip": chip, "mode": mode} for time, chip, mode in result.events],
        "findings": [finding.to_json() for finding in result.findings],
        "faults": [
            {
                "chip": fault.chip,
                "channel": fault.channel,
                "kind": fault.kind,
                "source": source,
                "time_ns": to_ns(time),
                "count": count,
                "message": str(fault),
            }
            for fault, source, time, count in result.faults
        ],
        "notes": result.notes,
        **result.facts,
    }
    summary["rhythm"] = {name: _rounded(value) for name, value in result.rhythm._asdict().items()}
    if light := result.light:
        summary["light"] = {
            "from_ns": to_ns(light.start),
            "to_ns": to_ns(light.end),
            "refresh_hz": _rounded(result.rhythm.refresh_hz),
            "duty": light.duty.round(12).tolist(),
        }
    if result.mean_ma is not None:
        summary |= {"mean_ma": result.mean_ma.round(6).tolist(), "total_mean_ma": round(result.mean_ma.sum(), 6)}
    return summary


def _rounded(value: float | None) -> float | None:
    return None if value is None else float(f"{value:.7g}")


def _members(values: dict[str, Any]) -> str:
    """An object's members, with one line for each item of a list."""

    def layout(value: Any) -> str:
        if isinstance(value, list) and value:
            return "[\n" + ",\n".join(f"    {json.dumps(item)}" for item in value) + "\n  ]"
        return json.dumps(value)

    return ",\n".join(f'  "{key}": {layout(value)}' for key, value in values.items())

"""The compiled engine with one Verilator or another."""

import os
import shutil
import statistics
import subprocess
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple
from unittest.mock import patch

from ledchips.support.tools import require_tool

from .commands import Replay


class Times(NamedTuple):
    version: str
    compiling: float  # a replay of one frame, with an empty cache
    running: float


def measure(replay: Replay, folder: Path, runs: int, programs: Path | None = None) -> Times:
    """With the Verilator in the directory `programs`, or else with the usual one."""
    cache, one_frame = folder / "cache", replay.of_frames(1)
    with _using(programs, cache):
        verilator = require_tool("verilator", "install it")
        if programs and Path(verilator).parent != programs:
            raise SystemExit(f"ledchips would use {verilator}, and not one in {programs}")
        version = subprocess.run([verilator, "--version"], capture_output=True, text=True, check=True).stdout
        compiles = []
        for _ in range(runs):
            shutil.rmtree(cache, ignore_errors=True)
            compiles.append(one_frame.measure(folder, 1).seconds)
        return Times(" ".join(version.split()[:2]), statistics.median(compiles), replay.measure(folder, runs).seconds)


@contextmanager
def _using(programs: Path | None, cache: Path) -> Iterator[None]:
    path = os.pathsep.join([*([str(programs)] if programs else []), os.environ["PATH"]])
    with patch.dict(os.environ, PATH=path, LEDCHIPS_CACHE=str(cache)):
        yield

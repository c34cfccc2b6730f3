"""The commands that are timed, and the timing."""

import json
import os
import statistics
import subprocess
import sys
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import NamedTuple

from ledchips.support.tools import require_tool

from .inputs import Traffic

LEDCHIPS = (sys.executable, "-m", "ledchips")

#: A short command is repeated for this long, or a busy moment of the machine would decide its median.
_LEAST_SECONDS = 8

# A child's peak memory starts from its parent's, so a small process in between does the measuring.
_METER = """
import os, sys, time
start = time.perf_counter()
_, status, usage = os.wait4(os.posix_spawnp(sys.argv[1], sys.argv[1:], os.environ), 0)
print(time.perf_counter() - start, usage.ru_maxrss / 1024, file=sys.stderr)
sys.exit(os.waitstatus_to_exitcode(status))
"""


class Cost(NamedTuple):
    seconds: float
    megabytes: float


def measure(command: Sequence[str | Path], output: Path, runs: int) -> Cost:
    """The median wall time and the highest peak memory of a command, whose standard output goes to `output`."""
    costs: list[Cost] = []
    while len(costs) < runs or (runs > 1 and sum(cost.seconds for cost in costs) < _LEAST_SECONDS):
        with output.open("wb") as file:
            meter = [sys.executable, "-S", "-c", _METER, *map(str, command)]
            done = subprocess.run(meter, stdout=file, stderr=subprocess.PIPE, text=True, check=False)
        if done.returncode:
            sys.exit(f"{' '.join(map(str, command))} failed:\n{done.stderr}")
        costs.append(Cost(*map(float, done.stderr.split()[-2:])))
    return Cost(statistics.median(cost.seconds for cost in costs), max(cost.megabytes for cost in costs))


@dataclass(frozen=True)
class Replay:
    """A capture of some traffic, and the options that it is replayed with."""

    traffic: Traffic
    suffix: str = ".vcd"
    options: tuple[str, ...] = ()

    def of_frames(self, frames: int) -> "Replay":
        return replace(self, traffic=replace(self.traffic, frames=frames))

    def path(self, folder: Path) -> Path:
        return folder / f"capture{self.suffix}"

    def measure(self, folder: Path, runs: int) -> Cost:
        """Write the capture, time its replay to JSON, and check that it gave every frame."""
        traffic, output = self.traffic, self.path(folder).with_suffix(".json")
        capture = (traffic.write_vcd if self.suffix == ".vcd" else traffic.write_sigrok)(self.path(folder))
        os.sync()  # or the writing would go on beside the replay
        chain = ["--chip", traffic.chip, "--count", str(traffic.count), "--engine", "compiled"]
        cost = measure([*LEDCHIPS, "replay", capture, *chain, *self.options, "--json", "--check"], output, runs)
        with output.open() as lines:
            frames = sum(f'"clocks": {traffic.clocks},' in line for line in lines)
        if frames != traffic.frames:
            sys.exit(f"replay gave {frames} whole frames of {capture.name}, not {traffic.frames}")
        return cost


def plain_bench(capture: Path, runs: int) -> float:
    """Time plain_bench.cpp on a capture that has been replayed, and check that both read the same bits back."""
    folder = capture.parent
    verilator = require_tool("verilator", "install Debian's verilator")
    subprocess.run([*LEDCHIPS, "export", "dm631", "--count", "2", "-o", folder], check=True, capture_output=True)
    (folder / "bench.cpp").write_bytes(Path(__file__).with_name("plain_bench.cpp").read_bytes())
    build = [verilator, "--cc", "--exe", "--build", "-O3", "-MAKEFLAGS", "OPT_FAST=-O2", "--top-module", "dm631_x2"]
    subprocess.run([*build, "dm631_x2.v", "bench.cpp"], cwd=folder, check=True, capture_output=True)
    cost = measure([folder / "obj_dir/Vdm631_x2", capture], output := folder / "plain.txt", runs)
    frames = json.loads(capture.with_suffix(".json").read_text())["frames"]
    if output.read_text().split() != [frame["readback"] for frame in frames]:
        sys.exit("the plain test bench and replay read different bits back")
    return cost.seconds


def sigrok(replay: Replay, folder: Path) -> float:
    """Time sigrok's SPI decoder, once. A VCD is read at the sample rate, which is its fastest way."""
    traffic, capture = replay.traffic, replay.path(folder)
    reader = ["-I", f"vcd:downsample={traffic.half_ns}"] if capture.suffix == ".vcd" else []
    decoder = ["-P", f"spi:clk=clk:mosi=sdi:wordsize={traffic.clocks}", "-A", "spi=mosi-data"]
    command = [require_tool("sigrok-cli", "install Debian's sigrok-cli"), *reader, "-i", str(capture), *decoder]
    cost = measure(command, output := capture.with_suffix(".txt"), 1)
    if (words := len(output.read_text().splitlines())) != traffic.frames:
        sys.exit(f"sigrok decoded {words} words of {capture.name}, not {traffic.frames}")
    return cost.seconds

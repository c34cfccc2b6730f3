"""Prints the table in docs/evidence/performance.md."""

import argparse
import os
import tempfile
from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path

from . import commands, firmware, native, panel, python_driver, verilators
from .commands import Replay
from .inputs import Traffic
from .table import Rival, print_head, print_replay, print_row

OPEN_LED = Replay(Traffic("dm631", 2, 4_000_000, frames=6000, frame_rate=100), options=("--fault", "0.7=open"))
LAMP = Replay(Traffic("dm631", 60, 2_000_000, frames=300, frame_rate=30))
DENSE = Replay(Traffic("sct2027", 2, 5_000_000, frames=5_000_000 // 32), ".sr")
LONG_CHAIN = Replay(Traffic("dm631", 1024, 4_000_000, frames=20))
SHORT_CHAIN = Replay(Traffic("dm631", 2, 4_000_000, frames=20 * 512))
LIGHT = replace(SHORT_CHAIN, options=("--light",))


@dataclass(frozen=True)
class Benchmark:
    folder: Path
    runs: int
    long: bool
    other_verilator: Path | None

    def _row(self, work: str, replay: Replay, rival: Callable[[], Rival]) -> None:
        """`rival` is measured while the replay's capture and its JSON are in the folder."""
        replay.of_frames(1).measure(self.folder, 1)  # fills the cache of compiled chips
        cost, long = replay.measure(self.folder, self.runs), replay.of_frames(10 * replay.traffic.frames)
        print_replay(work, cost, rival(), (lambda: long.measure(self.folder, self.runs)) if self.long else None)

    def real_time(self) -> None:
        work = "2 DM631, 4 MHz, 100 frames/s, 60 s, one open LED"
        self._row(work, OPEN_LED, lambda: Rival("real time", OPEN_LED.traffic.seconds))
        self._row("the same, first 2 s", OPEN_LED.of_frames(200), self._plain_bench)
        self._row("60 DM631, 2 MHz, 30 frames/s, 10 s", LAMP, lambda: Rival("real time", LAMP.traffic.seconds))

    def _plain_bench(self) -> Rival:
        return Rival("a plain Verilator test bench", commands.plain_bench(OPEN_LED.path(self.folder), self.runs))

    def sigrok(self) -> None:
        vcd, name = replace(DENSE, suffix=".vcd"), "`sigrok-cli`'s SPI decoder"
        work = "2 SCT2027, 5 million clocks at 5 MHz, `.sr`"
        self._row(work, DENSE, lambda: Rival(name, commands.sigrok(DENSE, self.folder)))
        self._row("the same as VCD", vcd, lambda: Rival(name, commands.sigrok(vcd, self.folder)))

    def chains(self) -> None:
        def short(name: str) -> Callable[[], Rival]:
            return lambda: Rival(name, SHORT_CHAIN.measure(self.folder, self.runs).seconds)

        self._row("1,024 DM631, 3.9 million clocks at 4 MHz", LONG_CHAIN, short("as many clocks into 2"))
        self._row("2 DM631, those clocks, with `--light`", LIGHT, short("without it"))

    def verilators(self) -> None:
        if not self.other_verilator:
            return
        usual = verilators.measure(LIGHT, self.folder, self.runs)
        other = verilators.measure(LIGHT, self.folder, self.runs, self.other_verilator.absolute())
        print_row(f"that light with {other.version}", other.running, Rival(usual.version, usual.running))
        print_row(f"compiling the DM631 with {other.version}", other.compiling, Rival(usual.version, usual.compiling))

    def panel(self) -> None:
        def with_light(scans: int, runs: int = self.runs) -> commands.Cost:
            return panel.with_light(panel.write(self.folder, scans), scans, runs)

        with_light(1, 1)  # fills the cache of compiled chips
        cost = with_light(panel.SCANS)
        apart = panel.without_light(panel.write(self.folder, panel.SCANS), self.runs)
        rival = Rival("its 6 chains one by one, without light", apart)
        work = "a HUB75 panel's 6 chains, 2 s, with light and a GIF"
        print_replay(work, cost, rival, (lambda: with_light(10 * panel.SCANS)) if self.long else None)

    def run(self) -> None:
        for load in firmware.LOADS:
            seconds = firmware.measure(self.folder, load, self.runs)
            print_row(f"`run`: a 16 MHz AVR, 2 DM631, {load}", seconds, Rival("real time", firmware.SECONDS))
        print_row(python_driver.WORK, python_driver.measure(self.folder), Rival("real time", python_driver.SECONDS))
        for load in native.LOADS:
            seconds = native.measure(self.folder, load, self.runs).seconds
            print_row(f"`run`: C++, 16 SCT2024, 1,000 frames/s, {load}", seconds, Rival("real time", native.SECONDS))


PARTS = ("real_time", "sigrok", "chains", "verilators", "panel", "run")


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("--runs", type=int, default=3, help="least runs of each command, whose median counts")
    parser.add_argument("--short", action="store_true", help="leave out the captures of ten times the length")
    parser.add_argument("--only", action="append", choices=PARTS, help="measure this part alone; may be repeated")
    parser.add_argument("--panel", action="append_const", const="panel", dest="only", help="short for --only panel")
    parser.add_argument(
        "--verilator", type=Path, metavar="DIRECTORY", help="compare the Verilator there with the usual"
    )
    args = parser.parse_args()
    os.environ.pop("PYTHONDONTWRITEBYTECODE", None)  # an installed package has its bytecode
    with tempfile.TemporaryDirectory(prefix="ledchips-") as folder:
        benchmark = Benchmark(Path(folder), args.runs, not args.short, args.verilator)
        print_head()
        for part in args.only or PARTS:
            getattr(benchmark, part)()


if __name__ == "__main__":
    main()

"""A program that runs on a virtual board, as a `Program`. It has a process of its own, so a crash loses no report."""

import math
import os
import signal
import sys
import threading
import traceback
from collections.abc import Callable, Hashable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace
from functools import partial
from multiprocessing.connection import Connection
from typing import Any, NoReturn

import numpy as np

from ledchips.sim.analysis.setup import Setup
from ledchips.sim.bench.driven_chain import DrivenChain
from ledchips.sim.controllers.base import DEFAULT_CLOCK_HZ
from ledchips.sim.light.panel import plain_panel
from ledchips.sim.traffic.changes import Samples
from ledchips.sim.traffic.recording import Recording
from ledchips.support.errors import LedchipsError
from ledchips.support.units import format_time, to_ns

from ..backend import Request
from ..progress import RunProgress
from .board import VirtualBoard
from .child import Child, Ending
from .pipe import batches, roomy_pipe
from .wiring import checked_wires, recorded_taps


@dataclass(frozen=True)
class Route:
    """A way to run programs of one kind."""

    name: str  # for the JSON, such as "python"
    description: str  # a sentence on what ran the program, without its full stop
    call_time: int  # the nominal time of one call
    canonical: Callable[[Hashable], Hashable]  # a pin's one name; it raises LedchipsError for what is no pin
    main: Callable[[VirtualBoard], str | None]  # runs the program in the child; see `Child.run`


class VirtualProgram:
    #: With nominal times, these would judge the simulation and not the program.
    muted_rules = frozenset({"hold", "pulse-width", "clock-rate", "detect-settle"})

    def __init__(self, request: Request, route: Route) -> None:
        self.request, self.route = request, route
        self.wires = checked_wires(request, route.canonical)
        self.reads_chain = any(request.sheet.link_output in chain.pins for chain in self.wires.chains)
        self.description = (
            f"{route.description}, from power-on. Each call took a nominal {format_time(route.call_time)}, "
            "so the datasheet's nanosecond limits were not judged."
        )

    def start(self, on_text: Callable[[bytes], None], *, strict: bool) -> "VirtualRun":
        return VirtualRun(self, on_text, strict)


class VirtualRun:
    def __init__(self, program: VirtualProgram, on_text: Callable[[bytes], None], strict: bool) -> None:
        self.messages: list[str] = []
        self.crash: str | None = None
        self._program, self._on_text, self._strict = program, on_text, strict
        self._progress = RunProgress(program.request.duration)
        self._ending = Ending("running", None, None, 0, [], [])
        self._died = False  # and so did not send what its pins did last

    def _board(self, setup: Setup) -> VirtualBoard:
        program = self._program
        counts = [chain.count or 1 for chain in setup.wires.chains]  # they matter only if the program reads a chain
        panel = replace(plain_panel(setup.sheet), wires=program.wires)
        setup = replace(setup, count=None, faults=setup.faults if program.reads_chain else (), panel=panel).counted(
            counts
        )
        chain = DrivenChain(setup, DEFAULT_CLOCK_HZ, plays=program.reads_chain)
        if program.reads_chain:  # so that it is compiled now, and not while the program is being watched
            setup.chains()[0].start(1, 0)
        wiring: dict[Hashable, str] = {name: name for name in program.wires.signals}
        return VirtualBoard(chain, wiring, program.route.call_time, program.route.canonical)

    @contextmanager
    def recording(self, setup: Setup) -> Iterator[Recording]:
        if not hasattr(os, "fork"):
            raise LedchipsError("running a program needs Linux or another Unix; on Windows, use WSL")
        board = self._board(setup)
        (receiving, sending), (text_in, text_out) = roomy_pipe(), os.pipe()
        sys.stdout.flush()
        pid = os.fork()
        if not pid:
            receiving.close()
            os.close(text_in)
            self._serve(board, sending, text_out)
        sending.close()
        os.close(text_out)
        copier = threading.Thread(target=self._copy_text, args=(text_in,), daemon=True)
        copier.start()
        taps, notes = recorded_taps(board.chain)
        first, pins = taps.chains[0], board.chain.controller.layout.inputs
        tied = {pins[pin].name: level for pin, level in first.tied.items()}
        try:
            with self._progress:
                samples = self._samples(receiving, pid, copier)
                yield Recording(
                    *(samples, frozenset(first.bits), "program", first.signals, tied, notes),
                    sample_rate=math.inf,
                    progress=self._progress.share,
                    taps=taps,
                    finished=lambda: self._ending.outcome == "ended",
                )
        finally:
            os.kill(pid, signal.SIGKILL)  # nothing else reaps it, so the number is still its own
            os.waitpid(pid, 0)
            receiving.close()

    def _serve(self, board: VirtualBoard, pipe: Connection, text: int) -> NoReturn:
        try:
            for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP, signal.SIGQUIT):
                if signal.getsignal(number) != signal.SIG_IGN:
                    signal.signal(number, signal.SIG_DFL)
            nothing = os.open(os.devnull, os.O_RDWR)
            os.dup2(nothing, 0)
            os.dup2(text, 1)
            if not self._strict:  # a trial run, whose complaints the real one will repeat
                os.dup2(nothing, 2)
            sys.stdout, sys.stderr = (
                os.fdopen(out, "w", 1, "utf-8", "backslashreplace", closefd=False) for out in (1, 2)
            )
            request = self._program.request
            Child(board, pipe, request.duration, request.stop_at_end).run(self._program.route.main)
        except BrokenPipeError:
            pass
        except BaseException:
            traceback.print_exc()
        finally:
            os._exit(1)

    def _copy_text(self, pipe: int) -> None:
        with open(pipe, "rb", buffering=0) as text, suppress(OSError, ValueError):
            while data := text.read(1 << 16):
                self._on_text(data)

    def _samples(self, pipe: Connection, pid: int, copier: threading.Thread) -> Iterator[Samples]:
        last = None
        with self._progress:
            for sent in batches(pipe, partial(self._death, pid)):
                if isinstance(sent, Ending):
                    break
                if kept := int(np.searchsorted(sent.time, self._program.request.duration, side="right")):
                    self._progress.sampled(int(sent.time[kept - 1]))
                    yield (last := sent[:kept])
        copier.join(2)  # no longer, since the program may have started another that keeps its output open
        assert isinstance(sent, Ending)
        self._judge(sent)
        if last is None or (self._strict and not last.time[-1]):
            raise LedchipsError(self._why_still())
        if sent.end > last.time[-1]:
            yield Samples(np.array([sent.end]), last.state[-1:])

    def _death(self, pid: int, time: int) -> Ending:
        self._died = True
        status = os.waitid(os.P_PID, pid, os.WEXITED | os.WNOWAIT)
        assert status
        if status.si_code == os.CLD_EXITED:
            return Ending("crashed", time, f"its process exited with status {status.si_status}", time, [], [])
        if status.si_status in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
            raise KeyboardInterrupt
        return Ending("crashed", time, f"its process died ({signal.strsignal(status.si_status)})", time, [], [])

    def _judge(self, ending: Ending) -> None:
        self._ending, when = ending, format_time(ending.end if ending.stopped is None else ending.stopped)
        if ending.outcome == "crashed":
            self.crash = f"the program was stopped at {when}: {ending.message}"
        elif ending.outcome == "ended":
            self.messages.append(f"the program ended at {when}" + (f": {ending.message}" if ending.message else ""))
        elif self._program.request.stop_at_end:
            self.messages.append(f"the program was still running at {when}, and was stopped; --time gives it longer")
        self.messages += [f"the program never made pin {pin} an output" for pin in ending.never_outputs]
        if ending.never_outputs and ending.others_used:
            self.messages.append(f"its outputs that are wired to nothing were {', '.join(ending.others_used[:8])}")

    def _why_still(self) -> str:
        wired = f"the chip's pins ({', '.join(self._program.wires.signals)})"
        if self.crash:
            return self.crash if self._died else f"{self.crash}; it had not touched {wired}"
        others = f"; its outputs were {', '.join(self._ending.others_used[:8])}" if self._ending.others_used else ""
        advice = "check --pin" if self._ending.outcome == "ended" else "check --pin, or give a longer --time"
        return f"the program never touched {wired} in {format_time(self._ending.end)}{others}; {advice}"

    def facts(self) -> dict[str, Any]:
        ending, route = self._ending, self._program.route
        return {
            "route": route.name,
            "call_ns": to_ns(route.call_time),
            "outcome": ending.outcome,
            "stopped_ns": None if ending.stopped is None else to_ns(ending.stopped),
            "messages": [*self.messages, *filter(None, [self.crash])],
        }

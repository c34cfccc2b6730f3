"""Runs the harness in a child process, so that nothing simavr does can print over a result or take the command down."""

import ctypes
import os
import signal
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import IO, NoReturn

from ledchips.support.errors import LedchipsError
from ledchips.support.units import MS

from .circuit import Circuit, Lockstep, assemble
from .harness import load_harness
from .mcus import Mcu
from .records import Kind, Record, read_record

_UNKNOWN_MCU = 3

# After the firmware ends, there is time for the slowest SPI byte, and for two of a chip's PWM periods.
_TAIL_CYCLES = 1024
_TAIL = 1 * MS


@contextmanager
def launched(circuit: Circuit, chains: dict[int, Lockstep]) -> Iterator[Iterator[Record]]:
    """The records of a run, up to DONE. The child has its own copy of the engines, which give the chains' outputs."""
    if not hasattr(os, "fork"):
        raise LedchipsError("running firmware needs Linux or another Unix; on Windows, use WSL")
    library = load_harness()
    reading, writing = os.pipe()
    _widen(writing)
    pid = os.fork()
    if not pid:
        os.close(reading)
        _serve(library, writing, circuit, chains)
    child = _Child(pid)
    os.close(writing)
    with open(reading, "rb") as stream:
        try:
            yield _records(stream, child, circuit.image.mcu)
        finally:
            child.end()


class _Child:
    """Either the reader's thread or the main one may be first to end it, after which its number is anyone's."""

    def __init__(self, pid: int) -> None:
        self._pid = pid
        self._status: int | None = None
        self._lock = threading.Lock()

    def end(self) -> int:
        """Its exit status, or minus the signal that ended it. Killing one that is already dying changes neither."""
        with self._lock:
            if self._status is None:
                os.kill(self._pid, signal.SIGKILL)
                self._status = os.waitstatus_to_exitcode(os.waitpid(self._pid, 0)[1])
            return self._status


def _widen(pipe: int) -> None:
    """Make room for a whole chunk where the system allows it, so that the child seldom waits."""
    import fcntl

    with suppress(AttributeError, OSError):
        fcntl.fcntl(pipe, fcntl.F_SETPIPE_SZ, 1 << 20)


def _records(stream: IO[bytes], child: _Child, mcu: Mcu) -> Iterator[Record]:
    while record := read_record(stream):
        yield record
        if record.kind == Kind.DONE:
            return
    status = child.end()
    if status == _UNKNOWN_MCU:
        raise LedchipsError(f"the installed simavr has no {mcu.name}")
    if status >= 0:
        raise LedchipsError(f"simavr stopped with status {status} while it ran the firmware")
    if -status in _stop_signals():
        raise KeyboardInterrupt
    raise LedchipsError(
        f"simavr itself crashed ({signal.strsignal(-status)}) while it ran the firmware; "
        "a wild write to a peripheral's registers can do that"
    )


def _stop_signals() -> tuple[int, ...]:
    return signal.SIGINT, signal.SIGTERM, signal.SIGHUP, signal.SIGQUIT


def _serve(library: ctypes.CDLL, stream: int, circuit: Circuit, chains: dict[int, Lockstep]) -> NoReturn:
    status = 1
    try:
        for number in _stop_signals():
            if signal.getsignal(number) != signal.SIG_IGN:
                signal.signal(number, signal.SIG_DFL)
        for descriptor in (1, 2):
            os.dup2(os.open(os.devnull, os.O_WRONLY), descriptor)
        sys.unraisablehook = lambda _: os._exit(1)  # ctypes would carry on after an exception in a callback
        mcu, state_bytes = circuit.image.mcu.name.encode(), circuit.wiring.state_type.itemsize
        if not library.harness_open(stream, mcu, circuit.hertz, state_bytes):
            os._exit(_UNKNOWN_MCU)
        _in_use = assemble(library, circuit, chains)
        tail = max(circuit.cycles(_TAIL), _TAIL_CYCLES) if circuit.stop_at_end else 0
        library.harness_run(circuit.cycles(circuit.duration), tail)
        status = 0
    finally:
        os._exit(status)

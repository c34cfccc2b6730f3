"""A run of firmware as a recording, and what became of the firmware."""

import math
from collections.abc import Callable, Generator, Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np

from ledchips.sim.analysis.setup import Setup
from ledchips.sim.traffic.changes import Samples
from ledchips.sim.traffic.layout import Layout
from ledchips.sim.traffic.recording import Recording
from ledchips.support.errors import LedchipsError
from ledchips.support.units import format_time, to_ns

from ..progress import RunProgress
from .circuit import Circuit, Lockstep
from .mcus import pin_name
from .process import launched
from .records import Kind, Record

_MOST_PINS = 8


class AvrRun:
    """A `Run` of an AVR. `on_uart` gets the USARTs' bytes as they come."""

    def __init__(self, circuit: Circuit, on_uart: Callable[[bytes], None], *, strict: bool) -> None:
        self.outcome = "running"  # or "ended" or "crashed"
        self.messages: list[str] = []
        self.crash: str | None = None
        self._circuit, self._on_uart, self._strict = circuit, on_uart, strict
        self._progress = RunProgress(circuit.duration)
        self._stopped: int | None = None
        self._driven = self._moved = frozenset[int]()

    @contextmanager
    def recording(self, setup: Setup) -> Iterator[Recording]:
        """Start the firmware. `setup` needs the counts if a chain's output is wired."""
        wiring, chains = self._circuit.wiring, {}
        for number, own in enumerate(setup.chains()):
            if any(output.chain == number for output in wiring.outputs):
                assert own.count
                state = int(wiring.taps.states(number, self._row(0, wiring.initial).state)[0])
                chains[number] = Lockstep(own.start(own.count, state), own.fault_changes())
        first, pins = wiring.taps.chains[0], Layout(wiring.sheet).inputs
        with launched(self._circuit, chains) as records, self._progress:
            yield Recording(
                self._samples(records),
                frozenset(first.bits),
                "firmware",
                first.signals,
                {pins[pin].name: level for pin, level in first.tied.items()},
                wiring.notes,
                math.inf,
                self._progress.share,
                taps=wiring.taps,
                finished=lambda: self.outcome == "ended",
            )

    def facts(self) -> dict[str, Any]:
        return {
            "mcu": self._circuit.image.mcu.name,
            "frequency_hz": self._circuit.hertz,
            "outcome": self.outcome,
            "stopped_ns": None if self._stopped is None else to_ns(self._stopped),
            "messages": [*self.messages, *filter(None, [self.crash])],
        }

    def _samples(self, records: Iterator[Record]) -> Generator[Samples, None, None]:
        last = self._row(0, self._circuit.wiring.initial)
        yield last
        with self._progress:
            for record in records:
                if record.kind == Kind.SAMPLES:
                    chunk = record.samples(self._circuit.wiring.state_type)
                    # The last instruction may end after the time is up.
                    if kept := int(np.searchsorted(chunk.time, self._circuit.duration, side="right")):
                        self._progress.sampled(int(chunk.time[kept - 1]))
                        yield (last := chunk[:kept])
                elif record.kind != Kind.DONE:
                    self._take(record)
        end = min(record.time, self._circuit.duration)
        if self._strict and not last.time[-1]:
            raise LedchipsError(self._why_still(end))
        self._judge_pins()
        if end > last.time[-1]:
            yield self._row(end, int(last.state[-1]))

    def _row(self, time: int, state: int) -> Samples:
        return Samples(np.array([time], np.int64), np.array([state], self._circuit.wiring.state_type))

    def _take(self, record: Record) -> None:
        if record.kind == Kind.UART:
            self._on_uart(record.data)
        elif record.kind == Kind.PIN_USE:
            self._driven, self._moved = record.pin_use()
        elif record.kind == Kind.IDLE:
            self._progress.idled(min(record.time, self._circuit.duration))
        else:
            when, text = format_time(record.time), record.data.decode()
            if record.kind == Kind.REFUSED:
                raise LedchipsError(f"at {when} {text}")
            if record.kind == Kind.CRASHED:
                self.outcome, self._stopped = "crashed", record.time
                self.crash = f"the firmware crashed at {when}: {text}"
            elif record.kind == Kind.ENDED:
                self.outcome, self._stopped = "ended", record.time
                self.messages.append(f"the firmware ended at {when}: {text}")
            else:
                self.messages.append(f"at {when} {text}")

    def _judge_pins(self) -> None:
        wiring = self._circuit.wiring
        for (pin, _), name, *_ in wiring.inputs.values():
            if pin not in self._driven:
                self.messages.append(f"the firmware never made {pin_name(pin)} ({name}) an output")
        for _, role, pin in wiring.outputs:
            if pin in self._driven:
                name = dict(wiring.sheet.outputs)[role]
                self.messages.append(f"the firmware made {pin_name(pin)} an output, against the chip's {name}")
        for pin in sorted({drive.pin for drive in self._circuit.drives} & self._driven):
            self.messages.append(f"the firmware made {pin_name(pin)} an output, which overrides --input")

    def _why_still(self, end: int) -> str:
        wired = ", ".join(map(pin_name, self._circuit.wiring.pins))
        if self.crash:
            return f"{self.crash}; it had not touched the chip's pins ({wired})"
        clauses = [f"the firmware never touched the chip's pins ({wired}) in {format_time(end)}"]
        if moved := [pin_name(pin) for pin in sorted(self._moved)]:
            clauses.append(f"it moved {', '.join(moved[:_MOST_PINS])}{' and more' * (len(moved) > _MOST_PINS)}")
        advice = "check --pin" if self.outcome == "ended" else "check --pin, or give a longer --time"
        return "; ".join([*clauses, *self.messages, advice])

"""An MCU with all that is attached to it, and how the harness is told of it."""

import ctypes
from collections.abc import Sequence
from ctypes import POINTER, c_int32, c_int64, c_size_t, c_uint16, c_void_p
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ledchips.sim.engine import Engine, Trace
from ledchips.sim.engine.compiled import CompiledBackend
from ledchips.sim.traffic.changes import PinChanges, Samples
from ledchips.support.units import SECOND

from .image import Image
from .inputs import Text
from .mcus import Mcu, numbered_pins, pin_number
from .records import Kind
from .wiring import ROLES, Drive, Wiring

_STEPS = ctypes.CFUNCTYPE(None, c_void_p, c_size_t, POINTER(c_int64), POINTER(c_int32), c_void_p, POINTER(c_uint16))
_PULLS = {"up": 1, "down": -1, None: 0}
_NO_PIN = _RELEASED = -1


@dataclass(frozen=True)
class Circuit:
    """An MCU with its firmware, clock and wiring, and how long it runs."""

    image: Image
    hertz: int
    wiring: Wiring
    duration: int
    stop_at_end: bool = False  # whether to stop soon after the firmware ends
    texts: Sequence[Text] = ()
    drives: Sequence[Drive] = ()

    def cycles(self, time: int) -> int:
        """Rounded up."""
        return -(-time * self.hertz // SECOND)


class Lockstep(NamedTuple):
    """A chain whose outputs the firmware reads."""

    engine: Engine
    faults: PinChanges


def assemble(library: ctypes.CDLL, circuit: Circuit, chains: dict[int, Lockstep]) -> list[object]:
    """The result is what the library now points to, and must be kept."""
    image = circuit.image
    library.harness_load(image.flash, len(image.flash), image.eeprom, len(image.eeprom))
    _add_peripherals(library, image.mcu, circuit.wiring)
    _add_wires(library, circuit.wiring, list(chains))
    return _add_inputs(library, circuit) + (_add_chains(library, circuit.wiring, chains) if chains else [])


def _add_inputs(library: ctypes.CDLL, circuit: Circuit) -> list[object]:
    texts = sorted(circuit.texts, key=lambda text: text.time)
    events = [(time, _NO_PIN, len(data)) for time, data in texts]
    events += [(time, pin, _RELEASED if level is None else level) for time, pin, level in circuit.drives]
    table = np.array([(circuit.cycles(time), pin, value) for time, pin, value in sorted(events)], np.int64)
    library.harness_set_inputs(table.ctypes.data, len(table))
    if text := b"".join(data for _, data in texts):
        library.harness_set_text(text, len(text))
    return [table, text]


def _add_peripherals(library: ctypes.CDLL, mcu: Mcu, wiring: Wiring) -> None:
    for timer in mcu.timers:
        inputs = map(pin_number, (timer.clock_pin, timer.capture_pin))
        library.harness_add_timer(*timer[:4], *inputs, len(timer.outputs), *map(pin_number, (*timer.outputs, None)[:3]))
    for number, name in numbered_pins(mcu.pin_interrupts.external).items():
        library.harness_add_external_interrupt(number, pin_number(name))
    for number, name in numbered_pins(mcu.pin_interrupts.change).items():
        library.harness_add_pin_change(mcu.pin_interrupts.change_vector, number, pin_number(name))
    library.harness_add_spi(mcu.spi.vector, *map(pin_number, mcu.spi[1:]))
    for usart in mcu.usarts:
        library.harness_add_usart(usart.base, usart.vector, *map(pin_number, usart[2:]))
    for address, mask, what, pin in mcu.gaps:
        if pin is None:
            library.harness_add_gap(address, mask, Kind.NOTE, f"{what} was turned on, but is not simulated".encode())
        elif pin_number(pin) in wiring.pins:
            message = f"the firmware turned on {what} on {pin}, which is not simulated; use another timer"
            library.harness_add_gap(address, mask, Kind.REFUSED, message.encode())


def _add_wires(library: ctypes.CDLL, wiring: Wiring, read_chains: list[int]) -> None:
    library.harness_set_sample(wiring.initial)
    for bit, ((pin, inverted), _, idle, pull) in wiring.inputs.items():
        library.harness_wire_input(bit, pin, idle ^ inverted, _PULLS[pull])
    for chain, role, pin in wiring.outputs:
        library.harness_wire_output(read_chains.index(chain), role, pin)


def _add_chains(library: ctypes.CDLL, wiring: Wiring, chains: dict[int, Lockstep]) -> list[object]:
    orders = _orders()
    library.harness_set_orders(orders.ctypes.data)
    in_use: list[object] = [orders]
    for number, (engine, faults) in chains.items():
        bits = wiring.taps.chains[number].bits
        masks = np.array([1 << bits[role] if role in bits else 0 for role in range(ROLES)], np.uint64)
        steps, handle = _stepper(engine)
        due = faults.time.ctypes.data, faults.code.ctypes.data, len(faults)
        library.harness_add_chain(steps, handle, masks.ctypes.data, engine.pins, engine.probes, *due)
        in_use += [masks, steps]
    return in_use


def _stepper(engine: Engine) -> tuple[Any, int | None]:
    """A C function of the type `Steps` in harness/chain.c, and its first argument."""
    if isinstance(engine.backend, CompiledBackend):
        return engine.backend.library.ledchips_steps, engine.backend.handle

    def steps(_: object, size: int, time: Any, code: Any, _pins: object, probes: Any) -> None:
        trace = Trace.join(list(engine.advance(PinChanges.of(zip(time[:size], code[:size], strict=True)))))
        np.ctypeslib.as_array(probes, (size,))[:] = trace.probes[1:]

    return _STEPS(steps), None


def _orders() -> NDArray[np.int32]:
    """For each old state and new state: how many pins change, and then their codes in order."""
    table = np.zeros((1 << ROLES, 1 << ROLES, 1 + ROLES), np.int32)
    for old, new in np.ndindex(table.shape[:2]):
        if old != new:
            codes = Samples(np.zeros(1, np.int64), np.array([new], np.uint8)).changes(old).code
            table[old, new, : 1 + len(codes)] = len(codes), *codes
    return table

"""Which of the MCU's pins is wired to which of the chains' pins, and to the rows."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from ledchips.datasheet import Datasheet, Role
from ledchips.sim.traffic.layout import STATE_BITS, Layout
from ledchips.sim.traffic.pin_names import with_port_names
from ledchips.sim.traffic.taps import Tap, Taps, place_wires
from ledchips.sim.traffic.wires import ChainWires, Wires
from ledchips.support.errors import LedchipsError
from ledchips.support.units import format_time

from .inputs import Level
from .mcus import Mcu, pin_name

ROLES = 4  # a chain's inputs, as harness/chain.c has it


class Lead(NamedTuple):
    """An MCU's pin, as `pin_number` gives it."""

    pin: int
    inverted: bool = False


class Input(NamedTuple):
    """A wire that the MCU drives."""

    lead: Lead
    name: str  # of what it drives
    idle: int  # the level that arrives before it does
    pull: str | None = None  # a chip's resistor on it


class Output(NamedTuple):
    """An output of a chain's last chip."""

    chain: int
    role: Role  # which it would drive in a next chip
    pin: int


class Drive(NamedTuple):
    """A level that something outside puts on a pin from then on. None lets go."""

    time: int
    pin: int
    level: int | None


@dataclass(frozen=True)
class Wiring:
    sheet: Datasheet
    taps: Taps
    inputs: dict[int, Input]  # by their bits in a sample
    outputs: tuple[Output, ...]
    notes: tuple[str, ...]

    @property
    def initial(self) -> int:
        """The sample before the firmware drives anything."""
        return sum(wire.idle << bit for bit, wire in self.inputs.items()) | self.taps.chains[0].tied_state

    @property
    def state_type(self) -> np.dtype[np.unsignedinteger[Any]]:
        """Of a sample."""
        return np.dtype(np.uint8 if max(self.inputs, default=0) < STATE_BITS else np.uint64)

    @property
    def pins(self) -> list[int]:
        """Those that the MCU drives."""
        return list(dict.fromkeys(wire.lead.pin for wire in self.inputs.values()))


def wire(sheet: Datasheet, mcu: Mcu, wires: Wires) -> Wiring:
    if len(sheet.pins) > ROLES:
        raise LedchipsError(f"the {sheet.title} has more inputs than the {ROLES} that an AVR can be wired to")
    layout, outputs, notes, leads, ties, signals = Layout(sheet), [], [], [], [], []
    numbers = {pin.name: number for number, pin in layout.inputs.items()}
    for number, chain in enumerate(wires.chains):
        wired, tied = _wire_chain(sheet, mcu, chain)
        for optional in layout.optional.values():
            if optional.name not in wired.keys() | tied.keys():
                tied[optional.name] = optional.unwired
                notes.append(f"Nothing is wired to {optional.name}, so it is {optional.tied_text}.")
        leads.append({pin: wired[name] for name, pin in numbers.items() if name in wired})
        ties.append({numbers[name]: level for name, level in tied.items()})
        outputs += [Output(number, role, wired[name].pin) for role, name in sheet.outputs if name in wired]
        names = [*numbers, *(name for _, name in sheet.outputs)]
        signals.append({name: pin_name(wired[name].pin) for name in names if name in wired})
    rows = [Lead(mcu.find_pin(signal), not wires.rows.active) for signal in wires.rows.signals]
    placed, bits, row_bits = place_wires(leads, rows)

    # Until the firmware drives them, a chip's pins rest at their idle levels, and no row's line gives power.
    inputs = {bit: Input(lead, "the rows", 0) for bit, lead in placed.items()}
    for own in reversed(bits):
        for pin, bit in own.items():
            chip_pin, lead = layout.inputs[pin], placed[bit]
            inputs[bit] = Input(lead, chip_pin.name, chip_pin.idle, None if lead.inverted else chip_pin.pull)
    taken = [lead.pin for lead in placed.values()] + [output.pin for output in outputs]
    for output in outputs:
        if taken.count(output.pin) > 1:
            raise LedchipsError(f"{pin_name(output.pin)} is wired to a chain's output, and to something else too")
    taps = Taps(tuple(map(Tap, bits, ties, signals)), row_bits)
    return Wiring(sheet, taps, inputs, tuple(outputs), tuple(dict.fromkeys(notes)))


def _wire_chain(sheet: Datasheet, mcu: Mcu, chain: ChainWires) -> tuple[dict[str, Lead], dict[str, int]]:
    """The pins that are wired and those that are tied, by the chip's own names."""
    chain = with_port_names(sheet, chain, [name for _, name in sheet.outputs])
    wired = {name: Lead(mcu.find_pin(signal), name in chain.inverted) for name, signal in chain.pins.items()}
    tied = dict(chain.ties)

    if missing := [pin for pin in sheet.pins if pin.name not in {*wired, *tied} and not pin.optional]:
        example = " ".join(f"--pin {pin.name}={(mcu.spi.sck, mcu.spi.mosi, mcu.spi.ss)[pin.role]}" for pin in missing)
        unwired = ", ".join(pin.name for pin in missing)
        raise LedchipsError(f"nothing is wired to {unwired}; name the MCU's pins, as in {example}")
    # Boards do join the enable to the strobe, or the PWM clock to the serial one.
    partners = {Role.ENABLE: Role.STROBE, Role.PWM_CLOCK: Role.CLOCK}
    may_join = [{pin.name, sheet.pin(partners[pin.role]).name} for pin in sheet.pins if pin.role in partners]
    for lead in wired.values():
        sharing = [name for name, other in wired.items() if other.pin == lead.pin]
        if len(sharing) > 1 and set(sharing) not in may_join:
            raise LedchipsError(f"{pin_name(lead.pin)} is wired to both {sharing[0]} and {sharing[1]}")
    return wired, tied


def wire_levels(mcu: Mcu, wiring: Wiring, levels: Sequence[Level]) -> list[Drive]:
    drives = [Drive(time, mcu.find_pin(pin), level) for time, pin, level in levels]
    taken = {*wiring.pins, *(output.pin for output in wiring.outputs)}
    seen: dict[tuple[int, int], int | None] = {}
    for time, pin, level in drives:
        if pin in taken:
            raise LedchipsError(f"--input cannot drive {pin_name(pin)}, which is wired to the LEDs' chips or rows")
        if seen.setdefault((time, pin), level) != level:
            raise LedchipsError(f"--input gives {pin_name(pin)} two levels at {format_time(time)}")
    return drives


def unknown_signals(mcu: Mcu, wires: Wires) -> list[str]:
    """Those of a panel's signals that are no pin of this MCU."""
    unknown = []
    for signal in wires.signals:
        try:
            mcu.find_pin(signal)
        except LedchipsError:
            unknown.append(signal)
    return unknown

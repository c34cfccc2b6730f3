"""Which of a virtual board's pins the options or a panel wire to which of the chains'."""

from collections.abc import Callable, Hashable
from dataclasses import replace

from ledchips.datasheet import Datasheet
from ledchips.sim.bench.driven_chain import DrivenChain
from ledchips.sim.traffic.pin_names import with_port_names
from ledchips.sim.traffic.taps import Taps
from ledchips.sim.traffic.wires import ChainWires, Wires
from ledchips.support.errors import LedchipsError

from ..backend import Request

_Canonical = Callable[[Hashable], Hashable]


def checked_wires(request: Request, canonical: _Canonical) -> Wires:
    """With the chip's own names for its pins, and each of the board's pins under one name."""
    wires = request.wires
    rows = replace(wires.rows, signals=tuple(str(canonical(signal)) for signal in wires.rows.signals))
    return Wires(tuple(_checked_chain(request.sheet, chain, canonical) for chain in wires.chains), rows)


def _checked_chain(sheet: Datasheet, chain: ChainWires, canonical: _Canonical) -> ChainWires:
    chain = with_port_names(sheet, chain, [sheet.link_output])
    pins, ties = {name: str(canonical(signal)) for name, signal in chain.pins.items()}, chain.ties
    if missing := [pin.name for pin in sheet.pins if not pin.optional and pin.name not in pins.keys() | ties.keys()]:
        example = " ".join(f"--pin {name}=PIN" for name in missing)
        raise LedchipsError(f"nothing is wired to {', '.join(missing)}; name the program's pins, as in {example}")
    needed = [pins[pin.name] for pin in sheet.pins if not pin.optional and pin.name in pins]
    for pin in dict.fromkeys(pins.values()):
        sharing = [name for name, other in pins.items() if other == pin]
        if needed.count(pin) > 1 or (len(sharing) > 1 and sheet.link_output in sharing):
            raise LedchipsError(f"pin {pin} is wired to both {sharing[0]} and {sharing[1]}")
    return replace(chain, pins=pins)


def recorded_taps(chain: DrivenChain) -> tuple[Taps, tuple[str, ...]]:
    """The bench's, in which the pins that nothing is wired to count as tied; and a note on each of those."""
    pins, unwired, taps = chain.controller.layout.inputs, chain.wires.unwired, []
    notes: dict[int, str] = {}
    for tap in chain.wires.taps.chains:
        loose = {pin: pins[pin].unwired for pin, bit in tap.bits.items() if bit in unwired}
        bits = {pin: bit for pin, bit in tap.bits.items() if pin not in loose}
        taps.append(replace(tap, bits=bits, tied=tap.tied | loose))
        notes |= {pin: f"Nothing is wired to {pins[pin].name}, so it is {pins[pin].tied_text}." for pin in loose}
    return Taps(tuple(taps), chain.wires.taps.rows), tuple(notes.values())

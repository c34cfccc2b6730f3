"""The names that users may give a chip's pins in options."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import product

from ledchips.datasheet import SHEETS, Datasheet
from ledchips.support.errors import LedchipsError

from .wires import ChainWires


def port_name(sheet: Datasheet, text: str) -> str | None:
    """The chip's name for a pin, which may also be given as its datasheet prints it or as another chip calls it."""
    names = {name: name for _, name in sheet.outputs}
    for other in SHEETS.values():
        for own, pin in product(sheet.pins, other.pins):
            if (own.role, own.enables) == (pin.role, pin.enables):
                names |= dict.fromkeys((pin.name, pin.name.removesuffix("_n"), pin.label.lower()), own.name)
        if sheet.reads_back and other.reads_back:
            names[other.link_output] = sheet.link_output
    return names.get(text.strip().lower())


def with_port_names(sheet: Datasheet, chain: ChainWires, outputs: Sequence[str]) -> ChainWires:
    """With the chip's own names, each of which may be given once. Of its outputs, only `outputs` may be wired."""
    inputs = [pin.name for pin in sheet.pins]
    given: set[str] = set()

    def checked(flag: str, text: str, known: list[str]) -> str:
        name = port_name(sheet, text)
        if name is None or name not in known:
            raise LedchipsError(f"{flag}: unknown pin {text!r}; the {sheet.title} takes {', '.join(known)}")
        if name in given:
            raise LedchipsError(f"{name} is given twice, with --pin or --tie; keep one")
        given.add(name)
        return name

    pins = {checked("--pin", text, [*inputs, *outputs]): signal for text, signal in chain.pins.items()}
    return replace(chain, pins=pins, ties={checked("--tie", text, inputs): level for text, level in chain.ties.items()})

"""A user's sources as a `Program`."""

import re
from collections.abc import Hashable
from functools import cache, partial

from ledchips.support.errors import LedchipsError
from ledchips.support.units import NS

from ..backend import Request
from ..progress import announced_build
from ..sketch import gather
from ..virtual.run import Route, VirtualProgram
from .bridge import Bridge
from .build import Builder
from .link import PINS

CALL_TIME = 100 * NS

#: The names that arduino/arduino_board.h gives to each board's pins.
_PIN_NAMES = {
    "ESP32": {"SS": 5, "MOSI": 23, "MISO": 19, "SCK": 18},
    "ESP8266": {"SS": 15, "MOSI": 13, "MISO": 12, "SCK": 14}
    | {f"D{label}": pin for label, pin in enumerate((16, 5, 4, 0, 2, 14, 12, 13, 15, 3, 1))},
    None: {"SS": 10, "MOSI": 11, "MISO": 12, "SCK": 13} | {f"A{label}": 14 + label for label in range(8)},
}


def native_program(request: Request) -> VirtualProgram:
    sketch = gather(request.sources, request.includes)
    builder = Builder(sketch, request.defines)
    build = cache(builder.build)
    route = Route(
        "native",
        "The program was built for this computer, and ran on a virtual clock",
        CALL_TIME,
        partial(_pin_number, _PIN_NAMES[builder.board]),
        lambda board: Bridge(build(), board).run(),
    )
    program = VirtualProgram(request, route)  # which finds a mistake in the wiring without the wait for a build
    with announced_build(sketch.main.name):
        build()
    return program


def _pin_number(names: dict[str, int], name: Hashable) -> int:
    if isinstance(name, int):
        return name
    number = re.fullmatch(r"(?:GPIO|IO)?([0-9]{1,4})", text := str(name).upper())
    if number and int(number[1]) < PINS:
        return int(number[1])
    if text in names:
        return names[text]
    raise LedchipsError(
        f"{name!r} is not a pin of a program that is built for this computer; give --pin the number that the program "
        f"uses, from 0 to {PINS - 1}, or give --mcu to build for an AVR"
    )

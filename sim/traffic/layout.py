"""Where everything lies in the numbers that traffic and engines exchange. Nothing else chooses a pin's number or a bit.

A *pin* is a number, and a *code* is 2 * pin + level. The numbers are, in order:

    0 to 7          the chip's inputs and OBSERVED. A *state* is a byte with each of these at the bit of its number.
    8               no pin, but its code is WAIT
    9 to 127        extra inputs, such as a panel's row lines. They reach no chip, and each change acts as a WAIT.
    from 128        the chips' fault inputs, 128 numbers to a chip

A *word* is all that one chip puts out: its *probes* in the low 16 bits, then 8 for its `configuration`, then `led`.
"""

from collections.abc import Iterable
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from ledchips.datasheet import Datasheet, Role
from ledchips.datasheet.limits import INSTANT_ORDER
from ledchips.datasheet.types import Pin
from ledchips.support.errors import LedchipsError
from ledchips.support.faults import Fault

if TYPE_CHECKING:
    from ledchips.gateware.core import Core

#: The last chip's serial output as a capture recorded it. It drives nothing; it is there to be compared.
OBSERVED = 4
STATE_BITS = 8
_INPUTS = [number for number in range(STATE_BITS) if number != OBSERVED]

#: A code that changes no pin, and makes the engine bring its oscillators up to that time.
WAIT = 2 * STATE_BITS

# In the probes, each serial output is at the bit of the pin that it drives in the next chip. Above them:
_PROBE_SHIFTS = {"mode": 8, "key": 9, "key_begun": 11, "armed": 12, "loaded": 13, "switching": 14, "configuration": 16}
MODE, KEY_BEGUN, ARMED, LOADED = (1 << _PROBE_SHIFTS[name] for name in ("mode", "key_begun", "armed", "loaded"))
SWITCHING = 1 << _PROBE_SHIFTS["switching"]
KEY_SHIFT = _PROBE_SHIFTS["key"]
KEY = 3 << KEY_SHIFT
PROBES = 0xFFFF
CONFIGURATION = 0xFF << _PROBE_SHIFTS["configuration"]

LED_SHIFT = 24
MOST_CHANNELS = 63 - LED_SHIFT  # a word is a signed 64-bit integer

_FAULT_STRIDE = 128
_FAULT_SLOTS = {"open": 0, "short": MOST_CHANNELS, "hot": 2 * MOST_CHANNELS}
_EXTRA_PINS = range(STATE_BITS + 1, _FAULT_STRIDE)


def rise(pin: int) -> int:
    """The code of a pin going high."""
    return 2 * pin + 1


def fall(pin: int) -> int:
    """The code of a pin going low."""
    return 2 * pin


def configuration_of(words: NDArray[np.int64]) -> NDArray[np.int64]:
    return (words & CONFIGURATION) >> _PROBE_SHIFTS["configuration"]


def extra_pin(index: int) -> int:
    """The number of an input that no chip sees, but whose changes must cut the LEDs' time on."""
    if index >= len(_EXTRA_PINS):
        raise LedchipsError(f"a simulation has room for {len(_EXTRA_PINS)} inputs besides the chips' own")
    return _EXTRA_PINS[index]


def fault_pin(fault: Fault) -> int:
    return _FAULT_STRIDE * (fault.chip + 1) + _FAULT_SLOTS[fault.kind] + (fault.channel or 0)


def fault_at(pin: int) -> Fault | None:
    """The inverse of `fault_pin`, or None for a pin that is no fault's."""
    chip, slot = divmod(pin - _FAULT_STRIDE, _FAULT_STRIDE)
    first, kind = max((first, kind) for kind, first in _FAULT_SLOTS.items() if first <= slot)
    return Fault(chip, None if kind == "hot" else slot - first, kind) if chip >= 0 else None


def instant_order() -> list[int]:
    """The codes of a state's pins, in the order given to changes in one instant. The chip's answer comes last."""
    numbers = dict(zip(Role, _INPUTS, strict=False))
    return [*(2 * numbers[edge.pin] + (edge.level or 0) for edge in INSTANT_ORDER), fall(OBSERVED), rise(OBSERVED)]


class Layout:
    """One chip's pins and ports in those numbers. It refuses a chip that does not fit them.

    Inputs are numbered in the order of their roles. So the number of a clock, data, a strobe or an enable is its
    `Role` itself, and only that of a later role needs `number`.
    """

    def __init__(self, sheet: Datasheet) -> None:
        if len(sheet.pins) > len(_INPUTS) or sheet.channels > MOST_CHANNELS:
            raise LedchipsError(
                f"the {sheet.title} does not fit the simulation, "
                f"which has room for {len(_INPUTS)} inputs and {MOST_CHANNELS} channels"
            )
        self.sheet = sheet
        self.inputs: dict[int, Pin] = dict(zip(_INPUTS, sheet.pins, strict=False))
        self.optional = {number: pin for number, pin in self.inputs.items() if pin.optional}
        self._numbers = {pin.role: number for number, pin in self.inputs.items()}

    def number(self, role: Role) -> int:
        return self._numbers[role]

    def mask(self, roles: Iterable[Role] = Role) -> int:
        """The bits of a state that belong to those of `roles` that this chip has."""
        return sum(1 << self._numbers[role] for role in roles if role in self._numbers)

    @property
    def idle(self) -> int:
        """The state in which a controller leaves the pins when it has done nothing yet."""
        return sum(pin.idle << number for number, pin in self.inputs.items())

    @property
    def frame_end(self) -> int:
        """The code that ends a frame: a falling strobe, or the token that starts the next download."""
        return rise(Role.STROBE) if self.sheet.has_token else fall(Role.STROBE)

    @property
    def led_mask(self) -> int:
        return (1 << self.sheet.channels) - 1 << LED_SHIFT

    def word(self, core: "type[Core]") -> dict[str, int]:
        """The lowest bit of each of the core's ports that is in the word."""
        shifts = {port: self.number(role) for role, port in self.sheet.outputs} | _PROBE_SHIFTS | {"led": LED_SHIFT}
        return {port: shift for port, shift in shifts.items() if port in core.ports()}

    def c_constants(self) -> dict[str, int]:
        """All of this for the compiled engine. A role's name is its mask in a state."""
        sheet = self.sheet
        return {role.name: self.mask([role]) for role in Role} | {
            "PINS": self.mask(),
            "LINK": self.mask([sheet.link]),
            "OBSERVED": OBSERVED,
            "FRAME_END": self.frame_end,
            "WAIT": WAIT,
            "FAULT_STRIDE": _FAULT_STRIDE,
            **{f"{kind.upper()}_SLOT": slot for kind, slot in _FAULT_SLOTS.items()},
            "MODE": MODE,
            "KEY": KEY,
            "LOADED": LOADED,
            "CHANNELS": sheet.channels,
            "DEPTH": sheet.depth,
        }

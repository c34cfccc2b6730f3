"""The chains that some traffic is played to, and how the traffic is judged."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

from ledchips.datasheet import SUPPLIES, Datasheet, Role, check_chain
from ledchips.sim.controllers import CONTROLLERS, Controller
from ledchips.sim.controllers.base import DEFAULT_CLOCK_HZ
from ledchips.sim.engine import Engine, Plan, Watch, engine_name
from ledchips.sim.traffic.changes import PinChanges
from ledchips.sim.traffic.layout import Layout, fault_pin, rise
from ledchips.sim.traffic.wires import ChainWires, Wires
from ledchips.support import arguments
from ledchips.support.errors import LedchipsError
from ledchips.support.faults import Fault
from ledchips.support.units import SECOND, format_frequency

if TYPE_CHECKING:
    from ledchips.sim.light.panel import Panel


@dataclass(frozen=True)
class Setup:
    sheet: Datasheet
    count: int | None = None  # None: infer it from the traffic
    faults: tuple[Fault, ...] = ()
    wiring: str = "shared"
    vdd: float = 5.0
    oscillator_hz: float | None = None  # None: the datasheet's typical one at `vdd`
    mode: str | None = None  # the mode when the traffic starts, if it is known
    from_power_on: bool = False
    sample_rate: float | None = None
    channel_ma: float | None = None  # asks for the mean current
    engine: str | None = None
    muted_rules: frozenset[str] = frozenset()
    panel: "Panel | None" = None  # its chains take the place of `count`
    light: bool = False  # asks for each LED's duty
    pictures: bool = False  # and with that, for stills that are whole refreshes
    window: tuple[int, int | None] = (0, None)  # of the light and the mean current
    glance: tuple[int, int] | None = None  # when the one picture is taken; None: in the window, or as the traffic ends
    deglitch: int | None = None  # pulses shorter than this are removed from a recording

    def __post_init__(self) -> None:
        sheet = self.sheet
        counts = [chain.count for chain in self.wires.chains]
        for count in counts:
            check_chain(sheet, 1 if count is None else count, self.wiring)
        if None not in counts:
            for fault in self.faults:
                fault.check(sheet, sum(filter(None, counts)))
        # Rounded, since a float32 holds 3.3 only roughly.
        object.__setattr__(self, "vdd", round(float(arguments.number(self.vdd, "vdd")), 6))
        if self.vdd not in SUPPLIES:
            raise LedchipsError(f"the datasheets give limits at 3.3 V and 5 V, not at {self.vdd:g} V")
        if self.vdd not in sheet.supplies:
            raise LedchipsError(f"the {sheet.title} is for {sheet.supplies[0]:g} V only, not for {self.vdd:g} V")
        if self.oscillator_hz is not None:
            object.__setattr__(self, "oscillator_hz", arguments.number(self.oscillator_hz, "oscillator_hz"))
            if not sheet.pwm:
                raise LedchipsError(f"the {sheet.title} has no oscillator")
            if not 1e3 <= self.oscillator_hz <= 1e9:
                raise LedchipsError(
                    f"an oscillator of {format_frequency(self.oscillator_hz)} is outside 1 kHz to 1 GHz"
                )
        if self.mode is not None:
            self.controller(1).check_mode(self.mode)
            if self.from_power_on and self.mode != sheet.modes[0]:
                raise LedchipsError(f"the {sheet.title} powers on in {sheet.modes[0]} mode, not in {self.mode} mode")

    @property
    def wires(self) -> Wires:
        return self.panel.wires if self.panel else Wires((ChainWires(self.count),))

    def counted(self, counts: Sequence[int]) -> "Setup":
        """The same, with these chips in each chain."""
        if not self.panel:
            return replace(self, count=counts[0])
        chains = tuple(replace(chain, count=count) for chain, count in zip(self.wires.chains, counts, strict=True))
        return replace(self, panel=replace(self.panel, wires=replace(self.wires, chains=chains)))

    def for_page(self) -> "Setup":
        """The same with pictures, unless they were not asked for and would take long: a PWM in the Python engine."""
        if self.light or not self.sheet.pwm or engine_name(self.sheet, self.engine) == "compiled":
            return replace(self, light=True, pictures=True)
        return self

    def chains(self) -> list["Setup"]:
        """A setup for each chain alone, in which its chips count from 0. Faults need every chain's count."""
        setups, first = [], 0
        for chain in self.wires.chains:
            own = [fault for fault in self.faults if first <= fault.chip < first + (chain.count or 0)]
            faults = tuple(replace(fault, chip=fault.chip - first) for fault in own)
            setups.append(replace(self, panel=None, count=chain.count, faults=faults))
            first += chain.count or 0
        return setups

    @property
    def tick(self) -> int:
        """The oscillator's period, in whole picoseconds so that all PWM periods are exactly alike."""
        return round(SECOND / (self.oscillator_hz or self.sheet.pwm.hertz.at(self.vdd))) if self.sheet.pwm else 0

    def controller(self, count: int, clock_hz: float = DEFAULT_CLOCK_HZ) -> Controller:
        clock_hz = arguments.number(clock_hz, "clock_hz")
        return CONTROLLERS[self.sheet.family](self.sheet, count, clock_hz=clock_hz, tick=self.tick)

    def fault_changes(self) -> PinChanges:
        return PinChanges.of(sorted((fault.start, rise(fault_pin(fault))) for fault in self.faults))

    def start(self, count: int, initial: int, watch: Watch = Watch.NOTHING) -> Engine:
        """An engine at time 0, in the starting mode, with its pins in the state `initial`.

        Unless `led` is watched, a PWM matters only where it decides whether an open LED is lit when it is tested.
        """
        opened = frozenset(fault.chip for fault in self.faults if fault.kind == "open")
        oscillating = frozenset() if not self.sheet.pwm else frozenset(range(count)) if watch else opened
        keyed = self.mode is not None and self.mode != self.sheet.modes[0]
        layout = Layout(self.sheet)
        first = initial & ~layout.mask() | layout.idle if keyed else initial
        engine = Engine(Plan(self.sheet, count, first, self.wiring, self.tick, oscillating, watch), self.engine)
        if self.mode and keyed:
            controller = self.controller(count)
            controller.send_key(self.mode)
            # In this order, reaching the first state adds nothing to a key and starts no detection.
            for role in (Role.STROBE, Role.CLOCK, Role.DATA, *(pin.role for pin in layout.optional.values())):
                controller.set(role, initial >> layout.number(role) & 1)
            key = controller.take()
            list(engine.advance(PinChanges(key.time * 0, key.code)))
        return engine

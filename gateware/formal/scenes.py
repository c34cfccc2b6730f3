"""What makes the compiled engine's shortcuts exact, as short scenes that begin in any state.

Each scene is one step of an induction, and docs/evidence/proofs.md says how they add up. Here are those that all chips
have; `serial_scenes` and `pwm_scenes` have the others.
"""

from collections.abc import Mapping

from ledchips.datasheet import Datasheet, Family, Role

from ..shortcuts import Coasting
from .symbolic import HIGH, LOW, Machine, Scene, State, Term, constant

#: What the scenes need to know of a state. That it always holds is proved too.
_INVARIANTS = {
    Family.DM631: (
        "lat | ~latch_opened_q",
        "dck | late == shift_word[191]",
        "~shift_by_status[191]",
        "pwm_last == &pwm_count",
    ),
    Family.SCT2508: ("pwm_last == (pwm_count == 254)",),
    Family.TLC5947: (
        "sclk | sout == shift_word[287]",
        "pwm_last == &pwm_count",
        "&waited | pwm_count == 0",
        "(waited[3:1] & ~waited[2:0]) == 0",
    ),
}


def added_wires(sheet: Datasheet, coasting: Coasting | None) -> list[str]:
    """Lines for the end of the core's module. The scenes read these wires like its own."""
    invariant = " && ".join(f"({part})" for part in _INVARIANTS.get(sheet.family, ["1"]))
    return [f"wire proof_invariant = {invariant};", f"wire proof_late = {coasting.late if coasting else 0};"]


class ChipScene(Scene):
    """A scene that knows its chip's pins by their roles."""

    def __init__(self, machine: Machine, sheet: Datasheet) -> None:
        super().__init__(machine)
        self.sheet = sheet
        self.clock, self.data, self.strobe = (sheet.pin(role).name for role in (Role.CLOCK, Role.DATA, Role.STROBE))
        self.gck = [pin.name for pin in sheet.pins if pin.role == Role.PWM_CLOCK]
        self.held_by = [pin.name for pin in sheet.pins if sheet.pwm and pin.role == sheet.pwm.held_by]
        #: The input that each output repeats, if it is a buffer.
        self.buffers = {port: sheet.pin(role).name for role, port in sheet.outputs if role != sheet.link}

    def inputs_but(self, *pins: str) -> list[str]:
        return [name for name in self.machine.inputs if name not in ("por", *pins)]

    def start(self, given: Mapping[str, Term] = {}) -> State:
        """Any state that has these values and satisfies the invariant."""
        state = self.any_state(given)
        self.assumptions.append(state["proof_invariant"])
        return state

    def shows_same(self, one: State, other: State, *but: str) -> Term:
        """Whether all that the engine reads of a core is the same, but for these and any buffers."""
        shown = [*self.machine.outputs, "proof_late"]
        return one.matches(other, (name for name in shown if name not in (*but, *self.buffers)))


def any_move(scene: ChipScene) -> None:
    """Every state that a core reaches is one in which the scenes may start."""
    state, pins = scene.start(), scene.any_levels(*scene.inputs_but())
    machine = scene.machine
    first = state.write({name: constant(value, machine.widths[name]) for name, value in machine.first_values.items()})
    moved = state.move(pins)
    quiet = state.move(scene.any_levels(*scene.inputs_but(scene.clock, scene.strobe, *scene.gck)))
    scene.claim("the invariant is false at power-on", first["proof_invariant"] & first.at_rest())
    scene.claim("an edge breaks the invariant", moved["proof_invariant"] & moved.at_rest())
    scene.claim("the core takes more rounds to settle", scene.any_state({}).settles(pins))
    scene.claim("data, the enable, a fault or osc changes more than the light", scene.shows_same(quiet, state, "led"))


def waiting_pins(scene: ChipScene, samples_enable: bool) -> None:
    """A pin that only the clock or the strobe looks at may reach a chip late, together with their next edge."""

    def may_wait(state: State, pin: str, level: Term) -> None:
        others = scene.any_levels(*scene.inputs_but(pin))
        quiet = scene.any_levels(*scene.inputs_but(pin, scene.clock, scene.strobe))
        early = state.move({pin: level})
        scene.claim(
            f"{pin} cannot wait for the next edge",
            early.matches(state) & early.move(others).matches(state.move(others | {pin: level})),
            state.commutes({pin: level}, quiet),
        )

    may_wait(scene.start(), scene.data, scene.free())
    if scene.sheet.enable and not samples_enable and not scene.held_by:
        may_wait(scene.start(), scene.sheet.enable.name, scene.free())
    for pin in scene.gck:
        may_wait(scene.start({"mode": LOW}), pin, scene.free())
        may_wait(scene.start({"mode": HIGH}), pin, LOW)

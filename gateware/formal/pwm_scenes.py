"""The scenes in which a PWM's ticks come late or are left out: those of `Counting`.

Most take the `pin` that ticks. That is `osc`, or on a chip that has one, `gck` while `mode` is high.
"""

from ledchips.datasheet import Family

from ..shortcuts import Counting
from .scenes import ChipScene
from .symbolic import HIGH, LOW, State, Term, constant

OSCILLATOR = "osc"
#: How the names of the registers begin that only the light depends on.
_FOR_THE_LIGHT = {
    Family.DM631: ("pwm_", "active_", "opened_", "closed_", "shifted_"),
    Family.SCT2508: ("pwm_",),
    Family.TLC5947: ("pwm_count", "pwm_last", "pwm_on", "waited", "strobed_", "cool"),
}


def unwatched(scene: ChipScene) -> None:
    """Two cores differ only in their light, whatever ticks and resets their PWMs get, while no LED is open."""
    own = [OSCILLATOR, *scene.gck, *scene.held_by]
    healthy = {"led_open": constant(0, scene.sheet.channels)} if "open" in scene.sheet.faults else {}
    registers = [name for name in scene.machine.registers if not name.startswith(_FOR_THE_LIGHT[scene.sheet.family])]
    one = scene.start(healthy)
    other = scene.start({name: one[name] for name in [*registers, *scene.inputs_but(*own)]})
    pins = scene.any_levels(*scene.inputs_but(*own)) | healthy
    next_one, next_other = (state.move(pins | scene.any_levels(*own)) for state in (one, other))
    # Unless `gck` is the PWM's clock, it chooses the serial output's edge.
    other_edge = ~one.flag("mode") & ~one.matches(other, scene.gck)
    scene.claim("the PWM reaches another register", next_one.matches(next_other, registers))
    scene.claim(
        "the PWM reaches another output",
        scene.shows_same(one, other, "led", scene.sheet.link_output, "proof_late"),
        other_edge | scene.shows_same(one, other, "led"),
    )


def late_ticks(scene: ChipScene, pin: str) -> None:
    """A tick, and a serial edge that cannot write the latch, may come in either order."""
    state, level = _start(scene, pin), scene.any_levels(pin)
    cases = [(state, LOW)]
    if not scene.sheet.has_token:
        cases.append((_start(scene, pin, **{scene.strobe: LOW}), HIGH))
    for before, clock in cases:
        serial = {scene.clock: clock, scene.data: scene.free()}
        scene.claim("the order of a tick and a clock matters", before.commutes(level, serial))
        scene.claim("a clock changes the light", before.move(serial).matches(before, ["led"]))

    moved = state.move(level)
    scene.claim(
        "a tick changes more than the light",
        scene.shows_same(moved, state, "led"),
        moved.matches(state, ["shift_word"]),
    )
    other_clocks = scene.any_levels(*(name for name in [OSCILLATOR, *scene.gck] if name != pin))
    for after in (state.move({pin: LOW}), state.move(other_clocks)):
        scene.claim("an edge that is no tick acts", after.matches(state) & after.matches(state, ["led"]))


def counting(scene: ChipScene, facts: Counting, pin: str) -> None:
    """A calm PWM that is sent to a later count lands in the same state with or without one more tick."""
    calm = _tick(_running(scene, pin), pin, facts.settling)
    later, count, levels = _tick(calm, pin), calm["pwm_count"], calm[facts.levels]
    target = scene.free(count.width)
    scene.assumptions += [count >= facts.settling, count < target, target < _period(scene) - 1]

    def land(state: State) -> State:
        return _tick(state.move({"pwm_count": target}), pin)

    scene.claim("a tick does not count", later["pwm_count"].equals(count + 1))
    scene.claim("a tick changes the levels", later[facts.levels].equals(levels))
    # So writing the levels changes nothing. It spares z3 a search for each comparator.
    scene.claim("a tick that is left out leaves a trace", land(later.write({facts.levels: levels})).matches(land(calm)))
    switched, depth = calm["led"] ^ later["led"], scene.sheet.depth
    for channel in range(scene.sheet.channels):
        at_level = levels.part(channel * depth, depth).equals(count)
        scene.claim("a channel switches before or after its level", at_level | ~switched.part(channel))


def waiting(scene: ChipScene, facts: Counting) -> None:
    """No tick does more than to count, and all but the first `waiting` do count."""

    def counts(state: State) -> Term:
        count = state["pwm_count"]
        following = count.equals(_period(scene) - 1).choose(constant(0, count.width), count + 1)
        return _tick(state)["pwm_count"].equals(following)

    state = _running(scene)
    scene.claim("the count jumps", counts(state) | _tick(state).matches(state, ["pwm_count"]))
    scene.claim("the count waits for longer", counts(_tick(state, times=facts.waiting)))


def periods(scene: ChipScene, facts: Counting) -> None:
    """What is left of the `margin` after a period's end leads to a state that comes again a period later."""
    period, past_end = _period(scene), facts.margin - facts.waiting
    width = scene.machine.widths["pwm_count"]
    first = _tick(_running(scene, pwm_count=constant(period - 1, width)), times=1 + past_end)
    calm = _tick(first, times=facts.settling - past_end)
    again = _tick(calm.move({"pwm_count": constant(period - 2, width)}), times=2 + past_end)  # as `counting` allows
    scene.claim("the count does not wrap", calm["pwm_count"].equals(max(past_end, facts.settling)))
    scene.claim("a period does not repeat", again.matches(first))


def held(scene: ChipScene, facts: Counting, pin: str) -> None:
    """Once it is calm, a PWM that is held in reset needs no more ticks."""
    calm = _tick(_start(scene, pin), pin, facts.settling)
    scene.assumptions.append(_is_held(scene, calm))
    scene.claim("a tick changes a PWM that is held", _tick(calm, pin).matches(calm))


def _start(scene: ChipScene, pin: str, **given: Term) -> State:
    return scene.start(given | ({"mode": HIGH if pin in scene.gck else LOW} if scene.gck else {}))


def _running(scene: ChipScene, pin: str = OSCILLATOR, **given: Term) -> State:
    """Any state in which the PWM is not held. Ticks keep it so, since they change only the light."""
    state = _start(scene, pin, **given)
    scene.assumptions.append(~_is_held(scene, state))
    return state


def _is_held(scene: ChipScene, state: State) -> Term:
    return state[scene.held_by[0]] if scene.held_by else state.flag("key")


def _tick(state: State, pin: str = OSCILLATOR, times: int = 1) -> State:
    """The state after the pin has fallen, if it was high, and risen."""
    for level in [LOW, HIGH] * times:
        state = state.move({pin: level})
    return state


def _period(scene: ChipScene) -> int:
    assert scene.sheet.pwm
    return scene.sheet.pwm.period

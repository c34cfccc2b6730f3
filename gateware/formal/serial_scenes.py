"""The scenes in which serial clocks are left out: those of `Coasting`, and of a chip that waits for its token."""

from ledchips.datasheet import Role

from ..shortcuts import Coasting
from .scenes import ChipScene
from .symbolic import HIGH, LOW, State, Term, every

#: How the names of the registers begin that decide the mode.
_FOR_THE_MODE = ("mode", "key", "resetting_", "enter", "resume")


def serial_output(scene: ChipScene) -> None:
    """The output is the word's last bit, unless it is `late` and the clock is high. Then it is the bit before."""
    port, top = scene.sheet.link_output, scene.sheet.bits - 1
    low = scene.start({scene.clock: LOW})
    high = low.move({scene.clock: HIGH}).move(scene.any_levels(*scene.gck))
    expected = high["proof_late"].choose(low[port], high["shift_word"].part(top))
    scene.claim("the output is wrong while the clock is low", low[port].equals(low["shift_word"].part(top)))
    scene.claim("the output moves on the other edge", high[port].equals(expected))


def coasting(scene: ChipScene, facts: Coasting, strobe: Term) -> None:
    """A core that coasts goes on doing so, and it lands in the same state with or without one more clock."""

    def may_coast(state: State) -> Term:
        return ~state.flag("loaded") & ~state.flag("key") & ~(strobe & state.flag("mode"))

    frozen, fallen, risen = _one_clock_more(scene, strobe, facts.settling)
    scene.assumptions.append(may_coast(frozen))

    word, bits = frozen["shift_word"], scene.sheet.bits
    shifted = word.part(0, bits - 1).followed_by(risen[scene.data])
    wanted, early_bit, last_bit = scene.free(bits), scene.free(), scene.free()

    def approach(state: State) -> State:
        written = state.move({facts.register: state[facts.register] ^ state["shift_word"] ^ wanted})
        return _clock(scene, written, LOW, early_bit)

    landing, port = approach(frozen), scene.sheet.link_output
    scene.claim("a clock ends the coasting", may_coast(risen))
    scene.claim("a clock does not shift", fallen["shift_word"].equals(word) & risen["shift_word"].equals(shifted))
    for state in (fallen, risen, landing):
        latch_holds = strobe | state.matches(frozen, ["led", "levels"])
        scene.claim("another output changes", scene.shows_same(state, frozen, port, "led", "levels") & latch_holds)
    scene.claim(
        "the word is not written", landing["shift_word"].equals(wanted) & landing[port].equals(wanted.part(bits - 1))
    )
    landed, landed_later = (_clock(scene, state, HIGH, last_bit) for state in (landing, approach(risen)))
    scene.claim("a clock that is left out leaves a trace", landed.matches(landed_later))


def parked(scene: ChipScene, facts: Coasting) -> None:
    """A core that is parked stays as it is, whatever its data."""
    frozen, fallen, risen = _one_clock_more(scene, LOW, facts.parking)
    scene.assumptions.append(frozen.flag("loaded"))
    scene.claim("an output changes", scene.shows_same(fallen, frozen), scene.shows_same(risen, frozen))
    scene.claim("a clock that is left out leaves a trace", risen.matches(frozen))


def unsampled_pins(scene: ChipScene) -> None:
    """The enable, and a `gck` that is not the PWM's clock, may overtake serial clocks."""
    state = scene.start({"mode": LOW} if scene.gck else {})
    serial = scene.any_levels(scene.clock, scene.data)
    for pin in (pin.name for pin in scene.sheet.pins if pin.role in (Role.ENABLE, Role.PWM_CLOCK)):
        level = scene.any_levels(pin)
        scene.claim(f"the order of {pin} and a clock matters", state.commutes(level, serial))
        scene.claim(f"{pin} changes the word", state.move(level).matches(state, ["shift_word"]))


def same_mode(scene: ChipScene) -> None:
    """All chips of a chain are in the same mode, whatever their data and their faults."""
    shared = [pin.name for pin in scene.sheet.pins if pin.role in (Role.CLOCK, Role.STROBE, Role.ENABLE)]
    registers = [name for name in scene.machine.registers if name.startswith(_FOR_THE_MODE)]
    one = scene.start()
    other = scene.start({name: one[name] for name in [*registers, *shared]})
    pins = scene.any_levels(*shared)
    next_one, next_other = (state.move(pins | scene.any_levels(*scene.inputs_but(*shared))) for state in (one, other))
    scene.claim("the mode depends on more than the shared pins", next_one.matches(next_other, [*registers, "mode"]))


def token(scene: ChipScene) -> None:
    """Two cores stay alike, although they get different clocks and data between downloads."""
    serial = [scene.clock, scene.data]
    shared = scene.inputs_but(*serial)

    def alike(one: State, other: State) -> Term:
        """Their shift registers may differ in the bits that this download has not written."""
        differences = one["shift_word"] ^ other["shift_word"]
        written = every(
            one["restart_q"] | (one["taken"] < bit + 1) | ~differences.part(bit) for bit in range(differences.width)
        )
        rest = one.matches(other, (name for name in scene.machine.registers if name != "shift_word"))
        return written & rest & (~one["loading"] | one.matches(other, serial))

    one = scene.start()
    other = scene.start({name: one[name] for name in shared})
    pins = scene.any_levels(*shared)
    next_one, next_other = (state.move(pins | scene.any_levels(*serial)) for state in (one, other))
    idle = ~one["loading"] & pins[scene.strobe].equals(one[scene.strobe])
    same_edges = one.matches(other, serial) & next_one.matches(next_other, serial)
    scene.assumptions += [alike(one, other), idle | same_edges]
    scene.claim("a clock between downloads leaves a trace", alike(next_one, next_other))
    scene.claim("a clock between downloads shows", scene.shows_same(one, other))
    scene.claim("a buffer is no wire", *(one[port].equals(one[pin]) for port, pin in scene.buffers.items()))


def _clock(scene: ChipScene, state: State, level: Term, data: Term | None = None) -> State:
    return state.move({scene.clock: level, scene.data: data or scene.free()})


def _one_clock_more(scene: ChipScene, strobe: Term, clocks: int) -> tuple[State, State, State]:
    """The states after so many rising clocks with any data, then after the clock's fall, and after its next rise."""
    frozen = _clock(scene, scene.start({scene.clock: LOW, scene.strobe: strobe}), HIGH)
    for _ in range(clocks - 1):
        frozen = _clock(scene, _clock(scene, frozen, LOW), HIGH)
    fallen = _clock(scene, frozen, LOW)
    return frozen, fallen, _clock(scene, fallen, HIGH)

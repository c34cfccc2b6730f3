"""The edges that a fast simulation of a core may leave out, and the registers that it writes in their place.

The compiled engine acts on these facts and `formal` proves them, so neither has figures of its own. Names and
expressions are those of the exported Verilog.
"""

from dataclasses import dataclass

from ledchips.datasheet import Datasheet, Family


@dataclass(frozen=True)
class Coasting:
    """A shift register that only shifts is a delay line, and its clocks leave no other trace.

    A core *coasts* from a rising clock that is the `settling`-th or a later one since the strobe last moved, if its
    probes `loaded` and `key` are then low. Further clocks move the data along `shift_word` to the serial output, and
    change no other output, except those that an open latch passes the word to. So they can all be left out but the
    last: write the word that they would have made, then play the last clock.

    A core that samples its enable may instead load its status with every clock, for as long as the enable is on. It
    is *parked* from a rising clock that is the `parking`-th or a later one since the strobe, the enable or a fault last
    moved, if the strobe is low and `loaded` is high. Further clocks change nothing, and can all be left out.
    """

    register: str  # a bit of it that is inverted inverts that bit of `shift_word`
    settling: int
    samples_enable: bool = False  # whether `settling` also counts from the enable's last move
    late: str = "1'b0"  # whether the serial output waits for the falling clock
    parking: int = 0  # 0 if the core is never parked


@dataclass(frozen=True)
class Counting:
    """Most ticks of a PWM change only `pwm_count`, so it can be written instead.

    A PWM is *calm* once it has had `settling` ticks since anything but a closed shift register moved. From a count of
    `settling` up to the period's last two counts, a calm tick changes an output only if the count equals one of
    `levels`, and leaves nothing behind that the next tick does not write again. One that is held in reset changes
    nothing.

    From any count, the ticks that are left of the period and `margin` more lead to a state that repeats every period.
    """

    levels: str  # what the comparators see
    settling: int
    waiting: int = 0  # the ticks after a reset that do not count
    margin: int = 8  # for the synchronisers, the wait after a reset, and the output register


_COASTING = {
    Family.DM631: Coasting("shift_by_clock", 3, late="gck & ~mode"),
    Family.SCT2024: Coasting("shift_word", 1),
    Family.SCT2027: Coasting("shift_by_clock", 1),
    Family.STP08DP05: Coasting("shift_word", 3, samples_enable=True, parking=4),
    Family.TLC5926: Coasting("shift_word", 3, samples_enable=True, parking=4),
    Family.TLC5947: Coasting("shift_word", 1, late="1'b1"),
}
_COUNTING = {
    Family.DM631: Counting("active_q", 4),
    Family.SCT2508: Counting("levels", 1),
    Family.TLC5947: Counting("levels", 6, waiting=4),
}


def coasting_of(sheet: Datasheet) -> Coasting | None:
    """None for a chip with a token. Its shortcut is that it ignores its clock while its probe `loading` is low."""
    return None if sheet.has_token else _COASTING[sheet.family]


def counting_of(sheet: Datasheet) -> Counting | None:
    return _COUNTING[sheet.family] if sheet.pwm else None

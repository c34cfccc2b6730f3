"""The TLC5926's rules."""

from ledchips.datasheet import Role
from ledchips.sim.traffic.layout import KEY_BEGUN, LOADED, MODE, SWITCHING, rise

from ..frames import Frames
from .context import Context
from .detection import ENTER, KEY_LENGTH, DetectionRules, LowClocks
from .findings import Explanation
from .keyed import Moment

_LOST_FRAME = Explanation(
    "LE was pulsed just after three clocks that saw OE/ high, low, high, which start a key",
    "that pattern on OE/ only as part of a key, and no strobe but the key's own until its fifth clock",
    "they kept the frame before: LE latches nothing between a key's third and fifth clocks",
    "hold OE/ still while shifting, or dim it with pulses longer than two clocks",
)
_TWO_CLOCKS = Explanation(
    "a detection had 2 clocks while OE/ was low",
    "three or more: the third and later ones load the status",
    "lit for the test, but no status was loaded: what is read back is the data that was sent",
    "give three clocks while OE/ is low, the last of them 2 us or more after it fell",
)
_STATUS_AS_CONFIGURATION = Explanation(
    "LE wrote the configuration while the shift register held a status",
    "OE/ high while a configuration shifts in, since clocks with OE/ low load the status over it",
    "their current follows the status bits, not the gain that was sent",
    "keep OE/ high in special mode except to detect, and resume normal mode before sending levels",
)


class TLC5926Rules(DetectionRules):
    """Adds the rules on keys, detection and the configuration. Keys may be repeated, and so may detections."""

    WATCHED = MODE | SWITCHING
    LIGHT_ALL = "latch all ones before the key, since LE writes the configuration in special mode"

    def __init__(self, context: Context) -> None:
        super().__init__(context)
        self._strobed_at = 0  # the count of clocks at the latest strobe that was not a key's
        self._data_from = 0  # and at the latest strobe, key or load, which leaves nothing in its place
        self._spare = 0  # how many of the clocks since then may not be data
        self._only_idle_keys = True  # since the strobe: keys for normal mode in that mode, as dimming makes by chance
        self._idle_keys = 0
        self._open_clocks = 0  # in this pulse of the strobe, outside a key
        self._chose_mode = False  # whether this pulse of the strobe has met a key's fourth clock

    def step(self, moment: Moment) -> None:
        self.follow_enable(moment)
        if moment.key:
            idle = moment.key != ENTER and not moment.probes_before & MODE
            self._idle_keys += idle
            self._only_idle_keys &= idle
            self._data_from, self._spare = moment.clocks, 0
        if moment.code == rise(Role.CLOCK) and moment.high(Role.STROBE):
            self._take_open_clock(moment)
        elif moment.levels is not None:
            if not moment.probes & (MODE | SWITCHING):
                self.take_levels(moment)
            self._end_strobe(moment.time, moment.clocks, moment.probes)

    def begin_frame(self, clocks: int) -> None:
        self._strobed_at = self._data_from = clocks

    def judge_end(self, time: int, frames: Frames) -> None:
        self.finish_detection(time)
        if len(frames) and not self.probes & SWITCHING:
            self._end_strobe(time, self.clocks, self.probes)
        self.conclude()

    def _take_open_clock(self, moment: Moment) -> None:
        """TI's figure 14 holds LE high over a configuration's last clock, so there only a second one is a mistake."""
        if moment.probes_before & SWITCHING:
            self._chose_mode |= bool(moment.probes_before & KEY_BEGUN)
            return
        self._open_clocks += 1
        if self._open_clocks > 1 or not moment.probes & MODE:
            self.suspect_open_clock(moment)

    def _end_strobe(self, time: int, clocks: int, probes: int) -> None:
        # A capture may begin inside an entry key: then this is its strobe, and its last clock is in the next frame.
        cut_key = not self.context.from_power_on and clocks < KEY_LENGTH and self._open_clocks == 1
        if cut_key:
            self.acquit(clocks, ["clock-in-strobe"])
        chose_mode, self._chose_mode, self._open_clocks = self._chose_mode, False, 0
        add = self.context.findings.add
        if probes & SWITCHING:
            if chose_mode:
                return
            add("accidental-key", "error", [time], lambda: _LOST_FRAME)
        elif probes & LOADED:
            add("configuration-overwritten", "error", [time], lambda: _STATUS_AS_CONFIGURATION)
        else:
            self.suspect_frame(clocks, time, self._data_clocks(clocks), self._spare)
        self._spare = int(cut_key)
        self.begin_frame(clocks)
        self._only_idle_keys, self._idle_keys = True, 0

    def _data_clocks(self, clocks: int) -> int:
        """A key's clocks shift like any others, so a frame may follow a key or run through it."""
        after, through = clocks - self._data_from, clocks - self._strobed_at
        if self.context.chain_bits in (after, through):
            return self.context.chain_bits
        if not self._only_idle_keys:
            return after
        bits = self.context.sheet.bits
        whole_chips = (length for length in (through, after) if length and length % bits == 0)
        return next(whole_chips, max(through - KEY_LENGTH * self._idle_keys, 0))

    def enable_rose(self, time: int, clocks: int, own: int, probes: int) -> None:
        if own and probes & LOADED:
            self._strobed_at = self._data_from = clocks
            self._spare = self.context.chain_bits  # the read-out

    def judge_detection(self, low: LowClocks, time: int, clocks: int, probes: int) -> None:
        if probes & LOADED:
            self.check_status(low)
        elif low.number == 2:  # one is a key's
            self.context.findings.add("detect-clocks", "error", [time], lambda: _TWO_CLOCKS)

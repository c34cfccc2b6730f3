"""The STP08DP05's rules."""

import numpy as np

from ledchips.datasheet import Role, stp08dp05
from ledchips.sim.engine import Trace
from ledchips.sim.traffic.layout import ARMED, KEY_BEGUN, LOADED, MODE, rise
from ledchips.support.words import counted

from ..frames import Frames
from .context import Context
from .detection import ENTER, KEY_LENGTH, DetectionRules, LowClocks
from .findings import Explanation
from .keyed import Moment

_IN_A_KEY = ("frame-length", "clock-in-strobe", "detect-clocks")

_ACCIDENTAL_KEY = Explanation(
    "LE rose just after three clocks that saw OE/ high, low, high, as a key starts, but no entry key followed",
    "that pattern on OE/ only as part of a key",
    "the model latched the frame, but chips with the same key ignore LE there and lose the frame",
    "hold OE/ still while shifting, or dim it with pulses longer than two clocks",
)
_REPEATED_KEY = Explanation(
    "an entry key came while the chip was in detection mode",
    "a resume key after every entry key",
    "the key's strobe latched its own bits, and it did not earn another detection",
    "send the resume key (OE/ high, low, high, high, high with LE low) before entering again",
)
_REPEATED_DETECTION = Explanation(
    "OE/ was low for two clocks or more after this entry's one detection",
    "a resume key and a new entry key before each further detection",
    "lit, but no status was loaded: what is read back is the data that was sent, which hides any fault",
    "resume normal mode after each read-out, and enter again to detect again",
)
_ENABLE_BEFORE_DATA = Explanation(
    "OE/ was low before the first strobe",
    "data in the latch first, since no power-on value is stated",
    "dark in the model, but a real chip may show random LEDs",
    "keep OE/ high (it has a pull-up) until a frame is latched",
)


class STP08DP05Rules(DetectionRules):
    """Adds the rules on keys and detection, and `enable-before-data`."""

    LIGHT_ALL = "latch all ones after the entry key, whose own strobe replaces the latch"

    def __init__(self, context: Context) -> None:
        super().__init__(context)
        self._frame_start = 0
        self._not_data = 0  # this frame's clocks that belong to keys and detections
        self._spare = 0  # those that may or may not be data
        self._idle_keys = 0  # and its resume keys in normal mode, which may be data sent while OE/ dims
        self._first_key: int | None = None  # the count of clocks after such a key, if it is the first key of all
        self._key_strobe: int | None = None  # the count of clocks at a strobe that may yet be an entry key's
        self._only_key = False  # whether no data came before that strobe in its frame
        self._claimed = 0  # clocks up to this count have been put in one of those classes, or are data
        self._after_entry = False  # whether this frame began with an entry key's last clock
        self._mode_known = context.from_power_on or context.mode_known
        self._one_too_many: list[int] = []  # a frame that is right only if the first key seen is the resume key
        self._awaits_data = context.from_power_on and Role.ENABLE in context.captured

    def feed(self, trace: Trace, frames: Frames) -> None:
        if self._awaits_data:
            strobed = np.logical_or.accumulate(trace.pins & 1 << Role.STROBE != 0)
            early = (trace.pins & 1 << Role.ENABLE == 0) & ~strobed
            if early.any():
                time = int(trace.time[early.argmax() - 1]) if early.argmax() else 0
                self.context.findings.add("enable-before-data", "warning", [time], lambda: _ENABLE_BEFORE_DATA)
            self._awaits_data = not (early.any() or strobed[-1])
        super().feed(trace, frames)

    def step(self, moment: Moment) -> None:
        if self.follow_enable(moment) and moment.probes & LOADED:
            self._not_data += self._claim(moment.clocks, 1)  # it did not shift
        if moment.key:
            self._take_key(moment)
        elif moment.code == rise(Role.CLOCK) and moment.high(Role.STROBE):
            self.suspect_open_clock(moment)
        elif moment.code == rise(Role.STROBE) and moment.probes & KEY_BEGUN:
            self.suspect(moment.clocks, moment.time, "accidental-key", "warning", lambda: _ACCIDENTAL_KEY)
            self._key_strobe = moment.clocks
            self._only_key = moment.clocks - self._frame_start - self._not_data - self._spare <= self.KEY_CLOCKS
        elif moment.levels is not None:
            self.take_levels(moment)
            if moment.clocks == self._key_strobe:
                self._key_strobe = None
            self._end_frame(moment.time, moment.clocks)

    def judge_end(self, time: int, frames: Frames) -> None:
        self.finish_detection(time)
        if len(frames):
            self._end_frame(time, self.clocks)
        if self._key_strobe is not None and not self.context.complete:
            # The capture may end inside an entry key. After data, only a strobe over the key's fourth clock says so,
            # or one that may yet be.
            since = self.clocks - self._key_strobe
            if since == 1 or (since == 0 and (self._only_key or len(frames))):
                self.acquit(self._key_strobe, (*_IN_A_KEY, "accidental-key"))
        self.conclude()
        if self._one_too_many:
            self.lengths.report_first(self._one_too_many[0], self.context.chain_bits + 1)

    def _claim(self, clocks: int, number: int) -> int:
        """How many of the latest `number` clocks are in this frame and not yet accounted for. They now are."""
        number = min(number, clocks - max(self._claimed, self._frame_start))
        self._claimed = clocks
        return number

    def _end_frame(self, time: int, clocks: int) -> None:
        data, bits = clocks - self._frame_start - self._not_data, self.context.sheet.bits
        if self._first_key is not None and clocks > self._first_key and (clocks - self._first_key) % bits == 0:
            data = clocks - self._first_key  # the key ended a detection that began before the capture
        elif self._after_entry and data == self.context.chain_bits - 1:
            data += 1  # the key's last clock shifts too, and ST's own example counts it as the first of the frame
        elif data % bits:
            data = max(data - KEY_LENGTH * self._idle_keys, 0)
        if not self._mode_known and self._frame_start < KEY_LENGTH:
            # An entry key may have begun before the capture: this is its strobe, or its last clock was in this frame.
            if clocks < KEY_LENGTH:
                self.acquit(clocks, ["clock-in-strobe"])
            elif data == self.context.chain_bits + 1 and not self._first_spare:
                self._one_too_many, data = [time], data - 1
        self.suspect_frame(clocks, time, data, self._spare)
        self.begin_frame(clocks)

    def begin_frame(self, clocks: int) -> None:
        self._frame_start, self._first_key, self._after_entry = clocks, None, False
        self._not_data = self._spare = self._idle_keys = 0

    def _take_key(self, moment: Moment) -> None:
        entering, was_detecting = moment.key == ENTER, moment.probes_before & MODE
        if entering:
            self.acquit(moment.clocks - self.KEY_CLOCKS, (*_IN_A_KEY, "accidental-key"))
            self._not_data += self._claim(moment.clocks, KEY_LENGTH)
            self._after_entry = True
        elif was_detecting:
            self.acquit(moment.clocks - self.KEY_CLOCKS, _IN_A_KEY)
            self.begin_frame(moment.clocks)  # the key has shifted whatever came before it out of place
        else:
            self._idle_keys += 1
            if not self._mode_known:
                self._first_key, self._one_too_many = moment.clocks, []
        if entering and was_detecting:
            self.context.findings.add("repeated-key", "error", [moment.time], lambda: _REPEATED_KEY)
        self._mode_known = True

    def enable_rose(self, time: int, clocks: int, own: int, probes: int) -> None:
        if own:
            if probes & LOADED:
                self._not_data += self._claim(clocks, own)
            else:
                self._spare += own
        elif probes & ARMED and not self.low.number:
            self._spare += self.context.chain_bits + 1
            self.context.findings.add("detect-clocks", "error", [time], lambda: self._explain_clocks(0), kind="0")

    def judge_detection(self, low: LowClocks, time: int, clocks: int, probes: int) -> None:
        add = self.context.findings.add
        if low.number > 1:
            self._spare += self.context.chain_bits + (0 if probes & LOADED else 1)  # the read-out
        if not probes & ARMED:
            if low.number > 1:
                add("repeated-detection", "warning", [low.last], lambda: _REPEATED_DETECTION)
        elif not probes & LOADED:
            self.suspect(clocks, time, "detect-clocks", "error", lambda: self._explain_clocks(low.number))
        else:
            if low.number < stp08dp05.DETECTION_CLOCKS:
                add("detect-clocks", "error", [time], lambda: self._explain_clocks(low.number), kind="2")
            self.check_status(low)

    @staticmethod
    def _explain_clocks(number: int) -> Explanation:
        return Explanation(
            f"a detection had {counted(number, 'clock')} while OE/ was low",
            "three or more: the second loads the status, and ST asks for one more once the outputs have settled",
            "lit for the test, but no status was loaded: what is read back is the data that was sent"
            if number < 2
            else "unaffected; the model loaded the status, but a real chip's may show false faults",
            "give three clocks while OE/ is low, the last of them 1 us or more after it fell",
        )

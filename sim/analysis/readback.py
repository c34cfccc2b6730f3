"""Names the faults in what the chain shifts out, and compares a real chain's output with the gateware's."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ledchips.datasheet import Role
from ledchips.sim.controllers import CONTROLLERS
from ledchips.sim.engine import Trace
from ledchips.sim.traffic.layout import KEY, LOADED, MODE, OBSERVED, SWITCHING, rise
from ledchips.support.faults import Fault

from .result import FaultReport
from .rules.context import Context
from .rules.findings import KEPT_TIMES, Explanation, Severity

_NO_READOUT = -1


class _Latches(NamedTuple):
    """The chain's latches at several moments, a row each."""

    levels: NDArray[np.uint16]  # [row, LED]
    steady: NDArray[np.bool_]  # [row, LED]: fully on or fully off, and the same in the frame before
    known: NDArray[np.bool_]  # [row]: the capture had filled the chain by then, so a real one held the same

    def rows(self, *chosen: int) -> "_Latches":
        rows = list(chosen)
        return _Latches(self.levels[rows], self.steady[rows], self.known[rows])


class _StatusBits(NamedTuple):
    """The clocks of a trace before which a channel's status was on the serial output."""

    clock: NDArray[np.intp]  # counted from the trace's first
    led: NDArray[np.intp]  # counted along the chain
    row: NDArray[np.intp]  # the latches that were tested


class Readback:
    """A read-out is the chain's length in clocks, from the first shift after the `loaded` probe."""

    def __init__(self, context: Context) -> None:
        self._context = context
        self._controller = CONTROLLERS[context.sheet.family](context.sheet, context.count)
        self._clocks = 0
        self._found: dict[tuple[str, int, str], tuple[int, int]] = {}  # (source, LED, kind): first time, how often
        self._output_moved = False
        self._mismatches: list[int] = []
        self._compared = self._differing = 0
        self._start = _NO_READOUT  # the count of clocks at which the current read-out began

        # Row 0 is what the current read-out tested, and row 1 the latest frame.
        levels = np.zeros((2, context.count * context.sheet.channels), np.uint16)
        self._latches = _Latches(levels, np.ones(levels.shape, np.bool_), np.full(2, context.from_power_on))

    def feed(self, trace: Trace) -> None:
        context = self._context
        latches = self._with_frames_of(trace)
        status, tested_row = self._follow_readouts(trace)
        model = (trace.probes_at_clocks >> Role.DATA.value & 1).astype(np.uint8)
        time, level = trace.clock_times.take(status.clock), latches.levels[status.row, status.led]
        self._decode("model", time, status.led, level, model[status.clock])

        if OBSERVED in context.captured:
            real, known = (trace.pins_at_clocks >> OBSERVED & 1).astype(np.uint8), latches.known[status.row]
            self._decode("capture", time[known], status.led[known], level[known], real[status.clock[known]])
            starts_known = context.from_power_on and not context.sheet.random_at_power_on
            comparable = np.arange(len(model)) + self._clocks >= (0 if starts_known else context.chain_bits)
            # A real chip's PWM phase is unknown, and with it the status of a channel that is partly lit.
            comparable[status.clock] &= known & latches.steady[status.row, status.led] if context.sheet.pwm else known
            self._compare(trace, comparable, model != real)

        self._latches = latches.rows(tested_row, -1)
        self._clocks += len(trace.clocks)

    def _with_frames_of(self, trace: Trace) -> _Latches:
        """The two rows that are kept, then one for each frame that ends in `trace`."""
        context, kept = self._context, self._latches
        levels = np.concatenate([kept.levels, trace.levels.reshape(-1, kept.levels.shape[1])])
        steady = (levels[2:] == levels[1:-1]) & (levels[2:] % context.sheet.max_level == 0)
        filled = trace.clocks_at_ends + self._clocks >= context.chain_bits
        if context.sheet.has_gain:  # its other strobes leave the output latch alone
            filled &= trace.probes.take(trace.ends) & (MODE | SWITCHING) == 0
        known = np.logical_or.accumulate(filled) | kept.known[-1]
        return _Latches(levels, np.concatenate([kept.steady, steady]), np.concatenate([kept.known, known]))

    def _follow_readouts(self, trace: Trace) -> tuple[_StatusBits, int]:
        """The status bits in `trace`, and the row of latches that the read-out at its end tested."""
        bits, depth = self._context.chain_bits, self._context.sheet.depth
        before, after = trace.probes_at_clocks, trace.probes[1:].take(trace.clocks)

        # The trace is cut into stretches at each clock that starts a read-out or spoils one. The first stretch goes
        # on from the trace before.
        spoils = after & (LOADED | KEY if self._controller.key_clears else LOADED) != 0
        cuts = np.flatnonzero(spoils | (before & LOADED != 0))
        first = np.concatenate([[0], cuts])
        start = np.concatenate([[self._start], np.where(spoils[cuts], _NO_READOUT, cuts + self._clocks)])
        row = np.concatenate([[0], np.searchsorted(trace.ends, trace.clocks[cuts]) + 1])
        self._start = int(start[-1])

        # A stretch reads until the next one begins, or the whole chain has been read.
        last_of_chain = start + bits - 1 - self._clocks
        end = np.minimum(np.append(cuts, len(before)), last_of_chain + 1)
        length = np.where(start == _NO_READOUT, 0, np.maximum(end - first, 0))

        # A channel's status replaces its lowest bit, so it is every `depth` clocks back from the chain's last.
        first_led, wait = np.divmod(last_of_chain - first, depth)
        count = (length - wait + depth - 1) // depth
        stretch = np.repeat(np.arange(len(count)), count)
        led = (first_led + np.cumsum(count) - count)[stretch] - np.arange(len(stretch))
        return _StatusBits(last_of_chain[stretch] - led * depth, led, row[stretch]), int(row[-1])

    def _decode_last_bit(self, time: int, pins: int, probes: int) -> None:
        """A driver that reads after each clock has the last status bit in hand with no further clock to show it."""
        if self._start == _NO_READOUT or self._clocks != self._start + self._context.chain_bits - 1 or probes & LOADED:
            return
        outputs = {"model": probes >> Role.DATA & 1}
        if OBSERVED in self._context.captured and self._latches.known[0]:
            outputs["capture"] = pins >> OBSERVED & 1
        for source, bit in outputs.items():
            self._decode(source, np.array([time]), np.array([0]), self._latches.levels[0, :1], np.array([bit]))

    def _decode(
        self,
        source: str,
        time: NDArray[np.int64],
        led: NDArray[np.intp],
        level: NDArray[np.uint16],
        read: NDArray[np.uint8],
    ) -> None:
        for kind, faulty in self._controller.faults_in(level, read).items():
            leds, firsts, counts = np.unique(led[faulty], return_index=True, return_counts=True)
            for index, first, count in zip(leds.tolist(), time[faulty][firsts].tolist(), counts.tolist(), strict=True):
                first, so_far = self._found.get((source, index, kind), (first, 0))
                self._found[source, index, kind] = first, so_far + count

    def _compare(self, trace: Trace, comparable: NDArray[np.bool_], differs: NDArray[np.bool_]) -> None:
        self._output_moved = self._output_moved or bool((trace.code | 1 == rise(OBSERVED)).any())
        times = trace.clock_times[comparable & differs]
        self._compared += int(comparable.sum())
        self._differing += len(times)
        self._mismatches += times[: KEPT_TIMES - len(self._mismatches)].tolist()

    def finish(self, time: int, pins: int, probes: int) -> tuple[list[FaultReport], dict[str, int] | None]:
        """The faults, and the outcome of the comparison if there was one. The arguments are the traffic's last."""
        context = self._context
        self._decode_last_bit(time, pins, probes)
        faults = [
            FaultReport(Fault(*divmod(led, context.sheet.channels), kind), source, first, count)
            for (source, led, kind), (first, count) in sorted(self._found.items())
            if source == "model" or self._output_moved
        ]
        if OBSERVED not in context.captured:
            return faults, None
        output = context.sheet.link_output.upper()
        if self._output_moved:
            real = [str(report.fault) for report in faults if report.source == "capture"]
            hint = f"the real chain reports {'; '.join(real[:3])}; check those LEDs, or give the model that --fault"
            wiring = f"check --count, the wiring between the chips, and that {output} is the last chip's"
            if context.sheet.modes and not (context.from_power_on or context.mode_known):
                mode = context.sheet.modes[1]
                wiring += f"; if the capture starts in {mode} mode, give --mode {mode}"
            why = Explanation(
                f"the real {output} differed from the model's in {self._differing:,} of {self._compared:,} bits",
                "the same bits from both",
                "the real ones may not have shown these frames",
                hint if real else wiring,
            )
        else:
            why = Explanation(
                f"the captured {output} never moved, while the model's did",
                "the same bits from both",
                "unknown",
                f"none if that signal is not connected; else check the last chip's supply and its {output}",
            )
        severity: Severity = "warning" if self._output_moved else "note"
        context.findings.add("readback-mismatch", severity, self._mismatches, lambda: why)
        if finding := context.findings.get("readback-mismatch", severity):
            finding.count = self._differing
        return faults, {"bits": self._compared, "differing": self._differing}

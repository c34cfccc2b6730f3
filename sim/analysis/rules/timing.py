"""The datasheet's least times between edges: `setup`, `hold`, `pulse-width` and `clock-rate`."""

from collections import defaultdict
from collections.abc import Iterable
from functools import partial, reduce

import numpy as np
from numpy.typing import NDArray

from ledchips.datasheet import Role
from ledchips.datasheet.limits import CLOCK_FALL, CLOCK_RISE, excusing_rate, ties
from ledchips.datasheet.types import Edge, Limit, Scope
from ledchips.sim.engine import Trace
from ledchips.sim.traffic.layout import WAIT
from ledchips.support.units import MAX_TIME, NS, SECOND, format_frequency, format_time

from .context import Context
from .findings import Explanation, Severity
from .scopes import Scopes

Times = NDArray[np.int64]
Codes = NDArray[np.uint8]
Flags = NDArray[np.bool_]

_LONG_AGO = -MAX_TIME
_NONE = np.empty(0, np.int64)
#: With so many clocks to each other edge, it is quicker to pick out that edge's neighbours than to take all clocks.
_RARE = 12

_EFFECTS = {
    Role.CLOCK: "the model takes every clock, but a real chip may miss one and shift the rest of the frame",
    Role.DATA: "the model takes the level at the edge, but a real chip may take the other and light the wrong LED",
    Role.STROBE: "the model takes the edges as captured, but a real chip may miss the strobe or be one bit out",
}
_OTHER_EFFECT = "the model follows every pulse, but a real chip may light unevenly or not at all"
_VERBS = {None: "changed", 0: "fell", 1: "rose"}


class TimingRules:
    """Limits are grouped by the edges that they lie between. Only neighbours among those edges can be too close."""

    def __init__(self, context: Context) -> None:
        self._context = context
        self._groups: dict[frozenset[Edge], list[Limit]] = defaultdict(list)
        self._of_outputs = [limit for limit in context.sheet.limits if limit.start.output]
        for limit in context.sheet.limits:
            if not limit.start.output:
                self._groups[limit.start.ways | limit.end.ways].append(limit.for_chain(context.count))
        # For each group, the times of its latest two edges and the code of the latest.
        self._latest = {edges: ([2 * _LONG_AGO, _LONG_AGO], WAIT) for edges in self._groups}
        # For each limit on an output, the chips on which the output is high, and since when.
        self._high: dict[Limit, tuple[Times, Times]] = dict.fromkeys(self._of_outputs, (_NONE, _NONE))
        self._scopes = Scopes() if any(limit.scope != Scope.ALWAYS for limit in context.sheet.limits) else None
        #: The steps of the latest trace that are rising clocks with a change of data in the same instant.
        self.coincident: NDArray[np.intp] = np.empty(0, np.intp)

    def feed(self, trace: Trace) -> None:
        self.coincident = self.coincident[:0]
        for edges in self._groups:
            steps, time = self._find(trace, edges)
            if len(steps):
                self._check_group(trace, edges, steps, time)
        for limit in self._of_outputs:
            self._check_output_pulses(trace, limit)
        if self._scopes:
            for limit, time, measured in self._scopes.finish(trace):
                self._judge(limit, time, measured)

    def _ps(self, limit: Limit) -> int:
        return round(limit.ns.at(self._context.vdd) * NS)

    def _code(self, edge: Edge) -> int:
        assert edge.level is not None
        return 2 * self._context.layout.number(edge.pin) + edge.level

    def _among(self, codes: Codes, edges: Iterable[Edge]) -> Flags:
        return reduce(np.logical_or, (codes == self._code(edge) for edge in edges))

    def _find(self, trace: Trace, edges: frozenset[Edge]) -> tuple[NDArray[np.intp], Times]:
        """The steps of these edges, and their times."""
        if edges == {CLOCK_RISE}:
            return trace.clocks, trace.clock_times
        if edges == {CLOCK_RISE, CLOCK_FALL}:
            return trace.clock_edges, trace.clock_edge_times
        others = edges - {CLOCK_RISE, CLOCK_FALL} or edges
        chosen = self._among(trace.short_code, others)
        if len(edges - others) == 1 and _RARE * (np.count_nonzero(chosen) + 1) < len(trace.clocks):
            # No limit of this group lies between two clocks, so only those beside another edge can matter.
            clocks = trace.clocks if CLOCK_RISE in edges else trace.clock_edges[trace.clock_going(0)].copy()
            after = np.searchsorted(clocks, np.flatnonzero(chosen))
            chosen[clocks.take(np.concatenate([[0, len(clocks)], after - 1, after]), mode="clip")] = True
        elif edges != others:
            chosen |= self._among(trace.short_code, edges - others)
        steps = np.flatnonzero(chosen)
        return steps, trace.time.take(steps)

    def _check_group(self, trace: Trace, edges: frozenset[Edge], steps: NDArray[np.intp], time: Times) -> None:
        context, (earlier_times, earlier_code) = self._context, self._latest[edges]
        self._latest[edges] = [*earlier_times, *time[-2:].tolist()][-2:], int(trace.code[steps[-1]])

        # Each row is an edge and its neighbour before it.
        gap = np.empty_like(time)
        gap[0] = time[0] - earlier_times[1]
        np.subtract(time[1:], time[:-1], out=gap[1:])
        shortest, codes = int(gap.min()), None
        for limit in self._groups[edges]:
            if not context.may_fail(shortest, self._ps(limit)):
                continue
            doubtful = context.may_fail(gap, self._ps(limit))
            if limit.start != limit.end:
                if codes is None:
                    codes = np.concatenate([np.array([earlier_code], np.uint8), trace.short_code.take(steps)])
                doubtful &= self._between(limit, codes, None if shortest else gap == 0)
            if not shortest and (limit.rule, limit.pin) == ("setup", Role.DATA):
                self._report_coincidence(limit, trace, steps[doubtful & (gap == 0)])
                doubtful &= gap != 0
            if self._scopes and limit.scope != Scope.ALWAYS:
                rows = np.flatnonzero(doubtful)
                doubtful[rows] = self._scopes.holds(limit, trace, steps.take(rows), gap.take(rows))
            excused = None
            if (rate := excusing_rate(context.sheet, limit)) and context.fails(shortest, self._ps(limit)):
                excused = ~context.fails(time - np.append(earlier_times, time)[:-2], self._ps(rate))
            self._report(limit, time, gap, shortest, doubtful, excused)

    def _between(self, limit: Limit, codes: Codes, together: Flags | None) -> Flags:
        """Which neighbours among `codes` the limit lies between. `together` marks any that share an instant."""
        first, second = codes[:-1], codes[1:]
        applies = self._among(first, limit.start.ways) & self._among(second, limit.end.ways)
        if together is not None:
            for end, start in ties(self._context.sheet, limit):
                applies |= together & (first == self._code(end)) & (second == self._code(start))
        return applies

    def _check_output_pulses(self, trace: Trace, limit: Limit) -> None:
        """Such a pulse is high, and every chip of the chain makes its own."""
        signals, (high_chips, since) = trace.signals, self._high[limit]
        chip, time = np.append(high_chips, signals["chip"]), np.append(since, signals["time"])
        level = np.append(np.ones_like(since), signals["word"] >> self._context.layout.number(limit.pin) & 1)
        order = np.argsort(chip, kind="stable")
        edges = order[np.diff((2 * chip + level)[order], prepend=-1) != 0]
        chip, time, high = chip[edges], time[edges], level[edges] == 1
        is_last = np.diff(chip, append=-1) != 0
        self._high[limit] = chip[high & is_last], time[high & is_last]
        rises = np.flatnonzero(high & ~is_last)
        ends, widths = time[rises + 1], time[rises + 1] - time[rises]
        rows = np.flatnonzero((widths > 0) & self._context.may_fail(widths, self._ps(limit)))
        rows = rows[np.lexsort((widths[rows], ends[rows]))]
        self._judge(limit, ends[rows], widths[rows])

    def _judge(self, limit: Limit, time: Times, measured: Times) -> None:
        self._report(limit, time, measured, 0, self._context.may_fail(measured, self._ps(limit)))

    def _report(
        self, limit: Limit, time: Times, measured: Times, shortest: int, doubtful: Flags, excused: Flags | None = None
    ) -> None:
        """The `doubtful` rows may be under the limit. None is under `shortest`."""
        if not doubtful.any():
            return
        verdicts: list[tuple[Severity, Flags, bool]] = [("note", doubtful, False)]
        if self._context.fails(shortest, self._ps(limit)):
            failed = doubtful & self._context.fails(measured, self._ps(limit))
            excused = np.zeros_like(failed) if excused is None else failed & excused
            verdicts = [
                (limit.severity, failed ^ excused, False),
                ("warning", excused, True),
                ("note", doubtful ^ failed, False),
            ]
        for severity, rows, meets_rate in verdicts:
            if rows[first := rows.argmax()]:
                explain = partial(self._explain, limit, severity, int(measured[first]), meets_rate)
                self._context.findings.add_where(limit.rule, severity, time, rows, explain, kind=limit.symbol)

    def _wanted(self, limit: Limit) -> str:
        least, sheet = self._ps(limit), self._context.sheet
        if limit.rule == "clock-rate":
            wanted = f"{limit.symbol} at most {format_frequency(SECOND / least)} (a period of {least / NS:.3g} ns)"
        else:
            wanted = f"{limit.symbol} at least {format_time(least)} at {self._context.vdd:g} V"
        if limit.borrowed_from:
            wanted += f", a limit borrowed from the {limit.borrowed_from}, since the {sheet.title}'s is not known"
        return wanted

    def _explain(self, limit: Limit, severity: Severity, measured: int, meets_rate: bool) -> Explanation:
        sheet, span = self._context.sheet, format_time(measured)
        start, end = sheet.label(limit.start), sheet.label(limit.end)
        started, ended = f"{start} {_VERBS[limit.start.level]}", f"{end} {_VERBS[limit.end.level]}"
        if limit.rule == "clock-rate":
            rate = f" ({format_frequency(SECOND / measured)})" if measured else ""
            seen, fix = f"{start} had a period of {span}{rate}", f"slow {start} down"
        elif limit.rule == "pulse-width":
            level = {None: "at one level", 0: "low", 1: "high"}[limit.start.level]
            seen, fix = f"{start} stayed {level} for {span}", f"lengthen the pulse, or look for ringing on {start}"
        elif limit.end.pin == Role.CLOCK:
            seen, fix = f"{started} {span} before {ended}", f"change {start} earlier, or wait before the next {end}"
        else:
            seen, fix = f"{ended} {span} after {started}", f"wait longer after {start} before changing {end}"

        if limit.start.output:
            fix = "wait longer after a download before the next token"
        if meets_rate:
            fix = f"the clock meets the datasheet's rate but not its pulse width; slow {start} down to meet both"
        if severity == "note":
            effect = "as the frames show, if the limit is met"
            return Explanation(seen, self._wanted(limit), effect, self._context.coarse, undecided=limit.symbol)
        return Explanation(seen, self._wanted(limit), _EFFECTS.get(limit.pin, _OTHER_EFFECT), fix)

    def _report_coincidence(self, limit: Limit, trace: Trace, steps: NDArray[np.intp]) -> None:
        """Samples may hide a setup time between two edges that they show together. Exact times hide none."""
        context = self._context
        data, clock = context.label(Role.DATA), context.label(Role.CLOCK)
        fix = f"change {data} on the falling {clock} (SPI mode 0 or 3, not 1 or 2)"
        why = Explanation(
            f"{data} changed in the same {'sample' if context.period else 'instant'} as {clock} rose, "
            "a setup time of 0 ns",
            self._wanted(limit),
            "the frames show the new value of each such bit, but a real chip may take the old one",
            f"{fix}; if it does already, capture faster" if context.period else fix,
        )
        self.coincident = steps
        context.findings.add("setup", "warning" if context.period else limit.severity, trace.time[steps], lambda: why)

"""Plays traffic to a panel's chains, and judges it."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import closing
from dataclasses import replace
from itertools import accumulate
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from ledchips.sim.engine import Trace, Watch
from ledchips.sim.engine.backend import SIGNAL
from ledchips.sim.light.rows import Rows
from ledchips.sim.traffic.changes import PinChanges
from ledchips.sim.traffic.layout import WAIT
from ledchips.sim.traffic.split import Traffic
from ledchips.sim.traffic.streams import in_thread
from ledchips.support.progress import Stage

from .chain_run import ChainRun, Ending
from .frame_index import FrameIndex
from .frames import Frames
from .gain import Gains
from .lighting import Lighting
from .merge import FrameMerger, merge_findings
from .result import FaultReport, Observer, Result, Stretch
from .rules.context import Context
from .rules.findings import Findings
from .rules.light import LightRules
from .setup import Setup
from .unchecked import undecided, unseen_faults

if TYPE_CHECKING:
    from ledchips.sim.light.placement import Placement

#: A stretch has so many changes of the rows at most, times the chips.
_CHIP_ROW_CHANGES = 1 << 18


class Session:
    """One run of some traffic. `setup` has every chain's count, and `contexts` has one context for each chain.

    `rows` is the state of the rows' signals at time 0.
    """

    def __init__(self, setup: Setup, contexts: Sequence[Context], rows: int = 0, *, waveform: bool = False) -> None:
        self.setup = setup
        counts = [context.count for context in contexts]
        self.count = sum(counts)
        self.first_chips = list(accumulate(counts, initial=0))[:-1]
        self.placement = _placement(setup, counts) if setup.light else None
        self.rows = Rows.steady(setup.wires.rows, 0, rows)
        measures = setup.light or setup.channel_ma is not None
        watch = Watch.WAVEFORM if waveform else Watch.TOTALS if measures else Watch.NOTHING
        self.chains = [ChainRun(own, context, watch) for own, context in zip(setup.chains(), contexts, strict=True)]
        #: For what is found about the whole panel or the capture.
        self.findings = contexts[0].findings if len(contexts) == 1 else Findings()
        self._index = FrameIndex()
        self._time = 0
        self._merger = FrameMerger([chain.engine.levels() for chain in self.chains])
        words = np.concatenate([chain.engine.words() for chain in self.chains])
        self._gains = Gains(words) if setup.sheet.has_gain else None
        self._lighting = Lighting(setup, self.chains[0].engine.plan, words, self.rows.wires) if measures else None
        self._light_rules = LightRules(setup.wires, contexts, words, self.findings)

    @property
    def frames(self) -> int:
        """How many have ended so far."""
        return self._index.count

    def run(self, chunks: Iterable[Traffic], observers: Sequence[Observer]) -> Result:
        """`chunks` set no faults but the setup's. There is one at least, and the traffic ends with the last."""
        with closing(in_thread(self._play(iter(chunks)))) as stream:
            for traffic, traces in stream:
                self.rows = self.rows.then(self._time, traffic.row_time, traffic.row_state)
                frames = [chain.read(trace) for chain, trace in zip(self.chains, traces, strict=True)]
                self._tell(observers, traffic.end, traces, frames)
        with Stage("Finishing"):
            endings = [chain.finish() for chain in self.chains]
            self.rows = Rows.steady(self.rows.wires, self._time, int(self.rows.state[-1]))
            self._tell(observers, self._time, (), [ending.frames for ending in endings])
            return self._result(endings)

    def _play(self, chunks: Iterator[Traffic]) -> Iterator[tuple[Traffic, tuple[Trace, ...]]]:
        """Reading, simulating and judging each have a thread. Each stage stops the one before it."""
        with closing(in_thread(chunks)) as stream:
            for rest, is_last in _with_last(stream):
                while True:
                    traffic, rest = rest.cut(self._reach(rest))
                    ends = traffic.end == rest.end
                    yield traffic, self._advance(traffic, is_last and ends)
                    if ends:
                        break

    def _reach(self, traffic: Traffic) -> int:
        """How far the next stretch goes, so that its memory is bounded."""
        engines = [chain.engine for chain in self.chains]
        time = min(engine.reach(own, traffic.end) for engine, own in zip(engines, traffic.chains, strict=True))
        most = min(_CHIP_ROW_CHANGES // self.count, *(engine.most_frames for engine in engines))
        return min(time, int(traffic.row_time[most])) if most < len(traffic.row_time) else time

    def _advance(self, traffic: Traffic, is_last: bool) -> tuple[Trace, ...]:
        follows_pwm = self.chains[0].engine.plan.follows_pwm
        traces = []
        for chain, changes in zip(self.chains, traffic.chains, strict=True):
            if follows_pwm or is_last or not len(changes):
                changes = PinChanges.join([changes, PinChanges.of([(traffic.end, WAIT)])])
            traces.append(Trace.join(list(chain.engine.advance(changes))))
        return tuple(traces)

    def _tell(self, observers: Sequence[Observer], end: int, traces: tuple[Trace, ...], own: list[Frames]) -> None:
        frames, signals = self._merger.merge(own), self._signals(traces)
        if self._gains:
            frames = self._gains.add_to(frames, signals)
        pending = [
            chain.framer.unfinished(int(trace.pins[-1])) for chain, trace in zip(self.chains, traces, strict=False)
        ]
        unfinished = min((time for time in pending if time is not None), default=None)
        stretch = Stretch(self._time, end, traces, tuple(own), frames, signals, self.rows, unfinished)
        self._index.add(frames.time)
        self._time = end
        self._light_rules.feed(stretch)
        if self._lighting:
            self._lighting.feed(stretch)
        findings = self._all_findings()
        for observer in observers:
            observer.observe(stretch, findings)

    def _signals(self, traces: Sequence[Trace]) -> NDArray[np.void]:
        if len(traces) == 1:
            return traces[0].signals
        signals = np.concatenate([np.empty(0, SIGNAL), *(trace.signals for trace in traces)])
        signals["chip"] += np.repeat(np.array(self.first_chips[: len(traces)], int), [len(it.signals) for it in traces])
        return signals

    def _run_on(self, until: int) -> NDArray[np.void]:
        wait = PinChanges.of([(until, WAIT)])
        return self._signals([Trace.join(list(chain.engine.advance(wait))) for chain in self.chains])

    def _all_findings(self) -> Findings:
        return merge_findings(self.findings, [chain.context.findings for chain in self.chains])

    def _result(self, endings: Sequence[Ending]) -> Result:
        setup, context, end = self.setup, self.chains[0].context, self._time
        events, faults = [], list[FaultReport]()
        for chain, ending, first in zip(self.chains, endings, self.first_chips, strict=True):
            events += [event._replace(chip=event.chip + first) for event in chain.events]
            faults += [it._replace(fault=replace(it.fault, chip=it.fault.chip + first)) for it in ending.faults]
        events.sort(key=lambda event: event[:2])
        rhythm = self._light_rules.finish(end)
        mean_ma = self._lighting.mean_ma(end) if self._lighting else None
        light = self._lighting.light(end, rhythm.refresh_hz, self._run_on) if self._lighting else None

        for chain in self.chains:
            chain.lay_blame()
        found = [finding for finding in self._all_findings().sorted() if finding.rule not in setup.muted_rules]
        numbers = self._index.close({time for finding in found for time, _ in finding.cases})
        found = [replace(finding, frames=numbers) for finding in found]
        notes = [*undecided(found, context.period), *unseen_faults(setup, faults, end), *setup.sheet.caveats]
        if self._gains and mean_ma is not None and not context.from_power_on:
            notes.append("Until the capture writes a configuration, the current is taken at the power-on gain.")
        gains = self._gains.changes if self._gains else []
        return Result(
            *(setup.sheet, self.count, end, self.frames, events, found, faults, notes, _comparison(endings)),
            *(mean_ma, gains, rhythm, light, self.placement),
        )


def _placement(setup: Setup, counts: Sequence[int]) -> "Placement":
    from ledchips.sim.light.panel import plain_panel  # slow to import, and only the light needs it

    return (setup.panel or plain_panel(setup.sheet)).placement(counts)


def _comparison(endings: Sequence[Ending]) -> dict[str, Any]:
    """The JSON's `comparison`, for all the chains whose serial output was captured."""
    parts = [ending.comparison for ending in endings if ending.comparison]
    return {"comparison": {key: sum(part[key] for part in parts) for key in parts[0]}} if parts else {}


def _with_last(chunks: Iterator[Traffic]) -> Iterator[tuple[Traffic, bool]]:
    """Each chunk, and whether it is the last."""
    chunk = next(chunks)
    for following in chunks:
        yield chunk, False
        chunk = following
    yield chunk, True

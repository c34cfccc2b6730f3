"""Plays a recording to a panel's chains, once what it does not state has been inferred."""

import math
from collections import deque
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ledchips.sim.traffic.changes import Samples
from ledchips.sim.traffic.deglitch import Deglitcher
from ledchips.sim.traffic.doubts import Doubts
from ledchips.sim.traffic.layout import Layout
from ledchips.sim.traffic.recording import Recording
from ledchips.sim.traffic.split import Traffic, split
from ledchips.sim.traffic.streams import Lookahead
from ledchips.sim.traffic.taps import Tap, Taps
from ledchips.support.progress import Progress
from ledchips.support.units import MAX_TIME, SECOND, format_frequency, format_time, to_ns
from ledchips.support.words import counted

from .infer import COUNT_CHANGES, PERIOD_CHANGES, ChangeStream, estimate_period, infer_count
from .result import Observer, Result, Stretch
from .rules.context import Context
from .rules.findings import Explanation, Findings
from .session import Session
from .setup import Setup


class SampleStream(Lookahead[Samples]):
    """A recording's samples. So far, a number of `samples` have been read, and the latest is at `time`."""

    def __init__(self, recording: Recording, deglitcher: Deglitcher | None = None) -> None:
        self.taps = recording.taps or Taps((Tap({pin: pin for pin in recording.captured}, {}, recording.signals),))
        self.time, self.samples, self.ended = 0, 0, False
        self._ahead: deque[NDArray[np.int64]] = deque()  # the times of the chunks that `samples_until` has not passed
        self._passed = 0
        self._gaps = recording.doubts.gaps
        super().__init__(self._read(deglitcher.filter(recording.samples) if deglitcher else recording.samples))

    def _read(self, chunks: Iterator[Samples]) -> Iterator[Samples]:
        for chunk in chunks:
            self.time, self.samples = int(chunk.time[-1]), self.samples + len(chunk)
            self._ahead.append(chunk.time)
            yield chunk
        self.ended = True

    def samples_until(self, time: int) -> int:
        """How many there are up to and including a time, which never decreases from call to call."""
        while self._ahead and self._ahead[0][-1] <= time:
            self._passed += len(self._ahead.popleft())
        return self._passed + (int(np.searchsorted(self._ahead[0], time, side="right")) if self._ahead else 0)

    def beginning(self, chain: int) -> ChangeStream:
        """One chain's changes, for as long as anything is inferred from."""
        chunks = self.prefix(COUNT_CHANGES)
        return ChangeStream((Samples(it.time, self.taps.states(chain, it.state)) for it in chunks), self._gaps)

    def counts(self, setup: Setup) -> list[int]:
        """The chips in each chain, as given or as inferred."""
        return [
            own.count or infer_count(own, self.beginning(chain), map(self.beginning, self.taps.rivals(chain)))
            for chain, own in enumerate(setup.chains())
        ]


def inferred_lengths(counts: Sequence[int]) -> str:
    if len(counts) == 1:
        return f"The chain's length was inferred as {counted(counts[0], 'chip')}"
    return f"The chains' lengths were inferred as {', '.join(map(str, counts))} chips"


class Replay:
    """A recording and the chains that it is played to. What must be inferred is, as soon as this is made."""

    def __init__(self, setup: Setup, recording: Recording, *, waveform: bool = False) -> None:
        self._recording = recording
        self._deglitcher = None if setup.deglitch is None else Deglitcher(setup.deglitch)
        self._stream = stream = SampleStream(recording, self._deglitcher)
        self._notes: list[str] = []
        inferred = any(chain.count is None for chain in setup.wires.chains)
        self._facts: dict[str, Any] = {"count_inferred": inferred}
        self.taps = taps = stream.taps
        counts = stream.counts(setup)
        if inferred:
            self._notes.append(f"{inferred_lengths(counts)}; --count sets it.")
        given, setup = [chain.count for chain in setup.wires.chains], setup.counted(counts)
        period = self._choose_period(setup)
        first = next(stream.prefix(1)).state
        contexts = [
            Context(
                setup.sheet,
                count,
                int(taps.states(chain, first)[0]),
                frozenset(taps.chains[chain].bits),
                setup.vdd,
                period,
                setup.from_power_on,
                mode_known=setup.mode is not None,
                finished=recording.finished,
                gaps=recording.doubts.gaps,
                shares_clock=taps.shares_clock(chain),
                count_inferred=given[chain] is None,
            )
            for chain, count in enumerate(counts)
        ]
        self.session = Session(setup, contexts, int(taps.row_states(first)[0]), waveform=waveform)

    def _choose_period(self, setup: Setup) -> int:
        rate = setup.sample_rate or (math.inf if self._recording.exact else self._recording.sample_rate)
        if rate:
            period = math.ceil(SECOND / rate - 1e-6)
            source = "option" if setup.sample_rate else "file" if period else "exact"
            origin = "from --sample-rate" if setup.sample_rate else "as the file states"
        else:
            period = estimate_period(self._stream.beginning(0).prefix(PERIOD_CHANGES))
            source, origin = "estimated", "estimated from the file's times; --sample-rate sets it"
        if period:
            rate_text = format_frequency(rate or SECOND / period)
            self._notes.append(f"The sample period is {format_time(period)} ({rate_text}), {origin}.")
        self._facts |= {"sample_period_ns": to_ns(period), "sample_period_source": source}
        return period

    def run(self, observers: Sequence[Observer]) -> Result:
        setup = self.session.setup
        with Progress("Replaying") as progress:
            progress.advance(0)
            reporter = _Reporter(progress, self._recording, self._stream, self.session)
            watchers: list[Observer] = [DoubtCollector(self._recording.doubts, self.session), *observers, reporter]
            result = self.session.run(self._chunks(), watchers)
        late = [fault for fault in setup.faults if fault.start > result.duration]
        recording = self._recording
        notes = [*recording.notes, *recording.doubts.notes, *self._notes, *result.notes]
        notes += [f"The fault '{fault}' begins after the capture has ended." for fault in late]
        if not self.session.frames:
            notes.append("Not checked, since no frame was latched: the levels and the frames' length.")
        facts: dict[str, Any] = {"signals": recording.signals, "tied": recording.tied, "vdd": setup.vdd}
        if self._deglitcher:
            notes.append(self._deglitcher.note)
            facts["deglitch"] = self._deglitcher.to_json()
        if setup.panel:
            facts["panel"] = {"name": setup.panel.name, "chains": self._chains(), "rows": setup.wires.rows.count}
        return replace(result, notes=notes, facts=self._facts | facts | result.facts)

    def _chains(self) -> list[dict[str, Any]]:
        pins = Layout(self.session.setup.sheet).inputs
        return [
            {
                "count": chain.context.count,
                "signals": tap.signals,
                "tied": {pins[pin].name: level for pin, level in sorted(tap.tied.items())},
            }
            for chain, tap in zip(self.session.chains, self._stream.taps.chains, strict=True)
        ]

    def _chunks(self) -> Iterator[Traffic]:
        """The capture's changes with the faults among them."""
        faults = [chain.setup.fault_changes() for chain in self.session.chains]
        for traffic in split(self._stream, self._stream.taps):
            chains = list(traffic.chains)
            for number, waiting in enumerate(faults):
                if due := int(np.searchsorted(waiting.time, traffic.end, side="right")):
                    chains[number], faults[number] = chains[number].merged(waiting[:due]), waiting[due:]
            yield replace(traffic, chains=tuple(chains))


class DoubtCollector:
    """Turns the reader's doubts into findings, in the thread that judges and as the traffic reaches them."""

    def __init__(self, doubts: Doubts, session: Session) -> None:
        self._doubts, self._session = doubts, session

    def observe(self, stretch: Stretch, findings: Findings) -> None:
        if not stretch.traces and (doubt := self._doubts.mislabelled):
            broken = findings.get("frame-length", "error") or findings.get("frame-length", "warning")
            self._doubts.add(doubt if broken or not self._session.frames else doubt._replace(severity="note"), [0])
        findings = self._session.findings
        for doubt, tally in self._doubts.take(stretch.end if stretch.traces else MAX_TIME).items():
            rule, severity, *phrases = doubt
            findings.add(rule, severity, tally.times, partial(Explanation, *phrases), kind=doubt.measured)
            finding = findings.get(rule, severity)
            assert finding
            finding.count += tally.count - len(tally.times)


class _Reporter:
    """Counts the work in samples. Reading runs ahead of the simulation, and a small file may hold much work."""

    def __init__(self, progress: Progress, recording: Recording, stream: SampleStream, session: Session) -> None:
        self._progress, self._recording, self._stream, self._session = progress, recording, stream, session
        plan = session.chains[0].engine.plan
        # A PWM runs on after the last change, which takes about as long as four frames do.
        self._ending = 4 * 2 * session.count * plan.sheet.bits * plan.follows_pwm
        # Its waveform grows while the pins are still: each channel's pulse counts as a sample.
        self._pulse_rate = session.count * plan.sheet.channels / (plan.period * plan.tick) if plan.draws_pwm else 0

    def observe(self, stretch: Stretch, findings: object) -> None:
        if not stretch.traces:
            return
        stream, status = self._stream, f"{counted(self._session.frames, 'frame')}, at {stretch.end / SECOND:.4f} s"
        done = stream.samples_until(stretch.end) + self._pulse_rate * stretch.end
        if stream.ended and stretch.end == stream.time:
            self._progress.advance(1, status)
        elif read := 1.0 if stream.ended else self._recording.progress():
            known = stream.samples + self._pulse_rate * stream.time
            self._progress.advance(done / (known / read + self._ending), status)
        else:
            self._progress.update(status)

"""What a capture does not say, worked out from a bounded prefix of it."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import takewhile

import numpy as np
from numpy.typing import NDArray

from ledchips.datasheet import Role
from ledchips.sim.traffic.changes import PinChanges, Samples
from ledchips.sim.traffic.layout import fall, rise
from ledchips.sim.traffic.streams import Lookahead
from ledchips.support.errors import LedchipsError
from ledchips.support.progress import Progress
from ledchips.support.units import MAX_TIME, SECOND
from ledchips.support.words import counted

from .frames import Framer
from .rules import PROTOCOL_RULES
from .rules.causes import OPENING
from .rules.context import Context
from .rules.findings import Findings
from .rules.glitches import SPIKE, GlitchSearch, find_norms
from .rules.lengths import Measured
from .rules.strobes import KEPT_STROBES
from .setup import Setup
from .votes import Vote, vote

#: The chain's length comes from this many frames, within this many changes: two frames of the longest chain.
COUNT_FRAMES = 1000
COUNT_CHANGES = 4_000_000

PERIOD_CHANGES = 200_000

#: Usual sample rates, in MHz, whose period a file's time unit may not divide.
_UNEVEN_MHZ = (1.5, 3, 6, 12, 16, 24, 32, 48)


class ChangeStream(Lookahead[PinChanges]):
    """Samples as pin changes. `initial` is the first state, and `time` the latest sample's that has been read."""

    def __init__(self, samples: Iterator[Samples], gaps: Sequence[tuple[int, int]] = ()) -> None:
        self.gaps = gaps
        self.ended = False
        first = next(samples)
        self.initial = int(first.state[0])
        self.time = 0
        super().__init__(self._convert(first, samples))

    def _convert(self, chunk: Samples | None, rest: Iterator[Samples]) -> Iterator[PinChanges]:
        state = self.initial
        while chunk is not None:
            self.time = int(chunk.time[-1])
            yield chunk.changes(state)
            state, chunk = int(chunk.state[-1]), next(rest, None)
        self.ended = True


def infer_count(setup: Setup, stream: ChangeStream, rivals: Iterable[ChangeStream] = ()) -> int:
    """The chain's length, from the frames that are shown. `rivals` are other chains on its clock."""
    sheet = setup.sheet
    traffic: Lookahead[PinChanges] = stream
    if others := [_strobe_times(chunk) for rival in rivals for chunk in rival.prefix(COUNT_CHANGES)]:
        changes = PinChanges.join(list(stream.prefix(COUNT_CHANGES)))
        traffic = Lookahead(iter([_own_clocks(changes, np.concatenate(others), sheet.has_token)]))
    opening = PinChanges.join(list(traffic.prefix(OPENING)))
    period = round(SECOND / setup.sample_rate) if setup.sample_rate else estimate_period([opening])
    context = Context(sheet, 1, stream.initial, period=period, from_power_on=setup.from_power_on, gaps=stream.gaps)
    best, end = _poll(setup, context, traffic.prefix(COUNT_CHANGES))

    norms = find_norms(opening, period)
    search = GlitchSearch({role: norm for role, norm in norms.items() if role != Role.DATA})
    search.feed(opening)
    if glitches := search.finish():
        chunks = takewhile(lambda chunk: chunk.time[0] <= end, filter(len, traffic.prefix(COUNT_CHANGES)))
        changes = PinChanges.join(list(chunks))
        changes = changes[: int(np.searchsorted(changes.time, end, side="right"))]
        for wire in glitches:
            changes = _without_short_pulses(changes, wire.role, wire.norm.limit)
        cleaned, _ = _poll(setup, context, [changes])
        # Where the frames fit as well with the short pulses, those must be several, and too fast for the controller.
        unmeant = any(wire.count > 1 and wire.widest < max(search.clock_pulse, SPIKE) for wire in glitches)
        if cleaned.share > best.share or (cleaned.share == best.share and unmeant):
            best = cleaned

    if best.chips > sheet.max_chips:
        raise LedchipsError(
            f"the frames fit {best.chips} chips, but the limit is {sheet.max_chips}; check the strobe, or give --count"
        )
    return best.chips


def _poll(setup: Setup, context: Context, chunks: Iterable[PinChanges]) -> tuple[Vote, int]:
    """The vote of the first frames, and when the last of them ends.

    One chip is simulated, since only its probes can tell data clocks from those of keys and detections.
    """
    sheet = setup.sheet
    engine = replace(setup, faults=()).start(1, context.initial)
    framer = Framer(sheet)
    rules = PROTOCOL_RULES[sheet.family](replace(context, findings=Findings()))
    rules.lengths.measured = measured = list[Measured]()
    blank: set[int] = set()
    done, most = 0, COUNT_CHANGES
    if engine.name == "python":  # so slow that reading ahead, to know the work, costs nothing beside it
        chunks = list(chunks)
        most = sum(map(len, chunks))
    with Progress("Finding the chain's length") as progress:
        for trace in (trace for chunk in chunks for trace in engine.advance(chunk)):
            frames = framer.feed(trace)
            blank.update(frames.time[~frames.levels.any(axis=(1, 2))].tolist())
            rules.feed(trace, frames)
            if len(measured) >= COUNT_FRAMES + KEPT_STROBES:  # some come late, so the first are only now all there
                break
            done += len(trace.time)
            share = max(done / most, len(measured) / (COUNT_FRAMES + KEPT_STROBES))
            progress.advance(share, counted(len(measured), "frame"))
        else:
            rules.finish(engine.time, framer.finish(engine.time, engine.pins, engine.levels()))
    first = sorted(measured)[:COUNT_FRAMES]
    return vote(first, blank, sheet.bits), first[-1].time if len(first) == COUNT_FRAMES else MAX_TIME


def _strobe_times(changes: PinChanges) -> NDArray[np.int64]:
    times: NDArray[np.int64] = changes.time[changes.code == rise(Role.STROBE)]
    return times


def _own_clocks(changes: PinChanges, other_strobes: NDArray[np.int64], has_token: bool) -> PinChanges:
    """Strobes cut the clocks into bursts. Keep those that this chain's strobe ends, or its token starts."""
    clocks = np.flatnonzero(changes.code == rise(Role.CLOCK))
    own, other = (np.searchsorted(changes.time[clocks], times) for times in (_strobe_times(changes), other_strobes))
    cuts = np.unique([0, *own, *other, len(clocks)])
    is_own = np.repeat(np.isin(cuts[:-1] if has_token else cuts[1:], own), np.diff(cuts))
    falls = np.flatnonzero(changes.code == fall(Role.CLOCK))
    following = np.searchsorted(falls, clocks[~is_own])
    dropped = np.concatenate([clocks[~is_own], falls[following[following < len(falls)]]])
    return PinChanges(np.delete(changes.time, dropped), np.delete(changes.code, dropped))


def _without_short_pulses(changes: PinChanges, role: Role, longest: int) -> PinChanges:
    edges = np.flatnonzero(changes.code | 1 == rise(role))
    if not len(edges):
        return changes
    lasting = edges[np.diff(changes.time[edges], append=MAX_TIME) > longest]
    kept = np.ones(len(changes), np.bool_)
    kept[edges] = False
    kept[lasting[np.diff(changes.code[lasting], prepend=changes.code[edges[0]] ^ 1) != 0]] = True
    return PinChanges(changes.time[kept], changes.code[kept])


def estimate_period(chunks: Iterable[PinChanges]) -> int:
    """The longest sample period, in picoseconds, that could have given these times."""
    time = PinChanges.join(list(chunks)).time
    time = time[np.diff(time, prepend=-1) > 0]
    unit = int(np.gcd.reduce(np.diff(time) if len(time) > 1 else time)) or 1
    for megahertz in _UNEVEN_MHZ:
        # Times rounded to the unit stay within one unit of such a grid, and a good share of them are off it.
        hertz = round(megahertz * 1e6)
        if len(time) < 32 or 3 * unit * hertz > SECOND:
            continue
        offset = ((time - time[0]) % SECOND * (hertz // 500_000) + 1_000_000) % 2_000_000 / (hertz // 500_000)
        if np.ptp(offset) <= unit and np.mean((offset - offset[0]) % unit != 0) > 0.1:
            return -(-SECOND // hertz)
    return unit

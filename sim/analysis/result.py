"""What a run of a capture gives, apart from its frames, and who may watch it on the way."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray

from ledchips.datasheet import Datasheet
from ledchips.sim.engine import Trace
from ledchips.sim.light.measured import Light, Rhythm
from ledchips.sim.light.rows import Rows
from ledchips.support.faults import Fault

from .frames import Frames
from .gain import GainChange
from .rules.findings import Finding, Findings

if TYPE_CHECKING:
    from ledchips.sim.light.placement import Placement


class Event(NamedTuple):
    """A chip took a key."""

    time: int
    chip: int
    mode: str


class FaultReport(NamedTuple):
    """A fault decoded from read-back."""

    fault: Fault
    source: str  # "model": the gateware's serial output; "capture": the real chip's
    time: int  # of the first detection that showed it
    detections: int


@dataclass(frozen=True)
class Result:
    """Times are in picoseconds."""

    sheet: Datasheet
    count: int  # of all chains; chips are numbered chain after chain
    duration: int
    frames: int
    events: list[Event]
    findings: list[Finding]  # causes first, then the gravest
    faults: list[FaultReport]
    notes: list[str]  # sentences on what was assumed or inferred
    facts: dict[str, Any] = field(default_factory=dict)  # further JSON keys
    mean_ma: NDArray[np.float64] | None = None  # [chip, channel], when Rext is known
    gains: list[GainChange] = field(default_factory=list)
    rhythm: Rhythm = field(default_factory=Rhythm)
    light: Light | None = None  # if it was asked for
    placement: "Placement | None" = None  # where the LEDs are, if there is light

    @property
    def verdicts(self) -> list[Finding]:
        """The findings without those that only say what the capture leaves open, which one of the notes sums up."""
        return [finding for finding in self.findings if not finding.undecided]


@dataclass(frozen=True)
class Stretch:
    """What happened after the time `start`, up to and including `end`.

    The last stretch has no traces and takes no time. It has the frames that the end of the traffic closes.
    """

    start: int
    end: int
    traces: tuple[Trace, ...]  # one for each chain, with a step at least
    own_frames: tuple[Frames, ...]  # those that end here, for each chain
    frames: Frames  # of the whole panel: one whenever any chain ends one, with the levels of all chips
    signals: NDArray[np.void]  # those of all the traces, with the chips' numbers in the whole panel
    rows: Rows
    unfinished: int | None = None  # a frame that has not ended yet may turn out to be shown as early as this


class Observer(Protocol):
    """An output that is built as the capture streams by."""

    def observe(self, stretch: Stretch, findings: Findings) -> None:
        """Take the next stretch.

        `findings` is everything so far. A rule may report a time long after it, or only as the run ends.
        """

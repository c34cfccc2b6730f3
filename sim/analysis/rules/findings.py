"""What the rules found: one entry per rule and severity."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from ledchips.support.units import format_time, to_ns

Severity = Literal["error", "warning", "note"]
SEVERITIES: tuple[Severity, ...] = ("error", "warning", "note")

#: How many of a finding's times are kept.
KEPT_TIMES = 100


@dataclass(frozen=True)
class Explanation:
    """Four phrases, without capitals or full stops."""

    measured: str
    wanted: str
    effect: str  # on the LEDs
    fix: str
    undecided: str | None = None  # what the capture cannot decide, if that is all that is wrong


@dataclass
class Finding:
    rule: str
    severity: Severity
    count: int = 0
    times: list[int] = field(default_factory=list)  # the first KEPT_TIMES, in picoseconds
    kinds: dict[str, tuple[int, Explanation]] = field(default_factory=dict)  # each way it occurred, at its first time
    details: dict[str, Any] = field(default_factory=dict)  # further JSON keys
    cause: str | None = None  # the rule whose finding explains this one
    partly: bool = False  # whether that explains only some of its occurrences
    frames: dict[int, int] = field(default_factory=dict)  # the frame that each case's time is in, when the run ends

    def in_frame(self, time: int) -> str:
        """What follows a case's time in a sentence."""
        return f" in frame {self.frames[time]}" if time in self.frames else ""

    @property
    def cases(self) -> list[tuple[int, Explanation]]:
        """The first time and the explanation of each way in which it occurred, earliest first."""
        cases = [case for _, case in sorted(self.kinds.items(), key=lambda item: (item[1][0], item[0]))]
        return [(time, replace(why, fix=self._fix(why))) for time, why in cases] if self.cause else cases

    def _fix(self, why: Explanation) -> str:
        if self.partly:
            return f"see {self.cause}, which explains some of these; for the rest, {why.fix}"
        return f"see {self.cause}, which explains this"

    @property
    def undecided(self) -> list[str]:
        """What the capture leaves open, if that is all this finding says."""
        names = [why.undecided for _, why in self.cases]
        return list(filter(None, names)) if all(names) else []

    @property
    def message(self) -> str:
        return " ".join(
            f"At {format_time(time)}: {why.measured}. Wanted: {why.wanted}. LEDs: {why.effect}. Fix: {why.fix}."
            for time, why in self.cases
        )

    def to_json(self) -> dict[str, Any]:
        return {
            "rule": self.rule,
            "severity": self.severity,
            "time_ns": to_ns(self.times[0]),
            "frame": self.frames.get(self.times[0]),
            "count": self.count,
            "message": self.message,
            "times_ns": [to_ns(time) for time in self.times],
            **({"undecided": self.undecided} if self.undecided else {}),
            **({"cause": self.cause} if self.cause else {}),
            **self.details,
        }


class Findings:
    def __init__(self, found: Iterable[Finding] = ()) -> None:
        self._found = {(finding.rule, finding.severity): finding for finding in found}

    def add(
        self,
        rule: str,
        severity: Severity,
        times: Sequence[int] | NDArray[np.int64],
        explain: Callable[[], Explanation],
        kind: str = "",
    ) -> None:
        """Record occurrences at `times`, which are in order. `explain` describes the first, and is called only if
        that is the first of its `kind`."""
        if not len(times):
            return
        finding = self._found.get((rule, severity)) or self._found.setdefault((rule, severity), Finding(rule, severity))
        finding.count += len(times)
        if len(finding.times) < KEPT_TIMES or times[0] < finding.times[-1]:
            finding.times = sorted([*finding.times, *map(int, times[:KEPT_TIMES])])[:KEPT_TIMES]
        if kind not in finding.kinds or times[0] < finding.kinds[kind][0]:
            finding.kinds[kind] = (int(times[0]), explain())

    def add_where(
        self,
        rule: str,
        severity: Severity,
        times: NDArray[np.int64],
        where: NDArray[np.bool_],
        explain: Callable[[], Explanation],
        kind: str = "",
    ) -> None:
        """`add` for `times[where]`. Coarse samples put every edge in doubt, so those not kept are only counted."""
        finding = self.get(rule, severity)
        is_full = finding and len(finding.times) == KEPT_TIMES and kind in finding.kinds
        if finding and is_full and len(times) and times[0] >= max(finding.times[-1], finding.kinds[kind][0]):
            finding.count += int(np.count_nonzero(where))
        else:
            self.add(rule, severity, times[where], explain, kind)

    def get(self, rule: str, severity: Severity) -> Finding | None:
        return self._found.get((rule, severity))

    def sorted(self) -> list[Finding]:
        """Those that explain others first, then the gravest, then the earliest."""
        found = self._found.values()
        causes = {finding.cause for finding in found}
        return sorted(
            found,
            key=lambda f: (f.rule not in causes or bool(f.cause), SEVERITIES.index(f.severity), f.times[0], f.rule),
        )

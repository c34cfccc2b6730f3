"""Tries whether events come again a fixed number of events later, and how long that takes."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

Ints = NDArray[np.int64]
Mask = NDArray[np.bool_]
_Compare = Callable[[Ints, Ints], tuple[Mask, Mask]]  # of pairs of events: which match, and which count at all

_LEAST_SCORE = 0.5
#: One odd event spoils two changes, and each is compared forwards and backwards.
_ONE_ODD_EVENT = 4


class Lag(NamedTuple):
    """A pattern that comes again after so many events."""

    events: int
    score: float  # the share of the changes that do come again then
    period: float
    misses: int | None = None  # how many do not, if they were counted


def durations(time: Ints) -> Ints:
    """The last event's is not known, and is taken to be the one before."""
    steps = np.maximum(np.diff(time), 1)
    return np.append(steps, steps[-1] if len(steps) else 1)


def recurrences(token: Ints) -> tuple[Ints, Ints]:
    """The places of each token and of the next that equals it."""
    order = np.argsort(token, kind="stable")
    again = token[order[1:]] == token[order[:-1]]
    return order[:-1][again], order[1:][again]


def try_lags(time: Ints, at: Ints, token: Ints, compare: _Compare, least: int = 2) -> list[Lag]:
    """Try the distances at which tokens recur most. `token` has one or more for each of the changes `at`.

    A pair of events counts by the shorter, so that neither a burst of noise nor a pause has much say.
    """
    duration = durations(time)
    first, second = (at[places % max(len(at), 1)] for places in recurrences(token))
    votes = np.bincount(second - first, np.minimum(duration[first], duration[second]), minlength=1)
    tried = {*np.argsort(-votes, kind="stable")[:6], *np.argsort(-votes * np.arange(len(votes)), kind="stable")[:6]}
    lags = []
    for lag in sorted(int(lag) for lag in tried if votes[lag]):
        first = at[: np.searchsorted(at, len(time) - lag)]
        if len(first) < least:
            continue
        matches, counts = compare(first, first + lag)
        weight = np.minimum(duration[first], duration[first + lag]) * counts
        score = float(weight[matches].sum() / max(weight.sum(), 1))
        if score >= _LEAST_SCORE and matches.sum() >= least and len(time) - lag >= lag // 2:
            first, calm = first[matches], _without_stalls(time, lag)
            period = usual_span(calm[first + lag] - calm[first], weight[matches])
            lags.append(Lag(lag, score, period, int((counts & ~matches).sum())))
    return lags


def _without_stalls(time: Ints, lag: int) -> Ints:
    """The times, if no event lasted far longer than it does both `lag` events before and after."""
    duration = np.diff(time)
    around = np.pad(duration, lag)
    like = np.maximum(around[: len(duration)], around[2 * lag :])
    is_long = np.pad((like > 0) & (duration > 6 * like), 1)
    is_alone = is_long[1:-1] & ~is_long[:-2] & ~is_long[2:]  # a whole run is only being compared with noise
    return np.append(0, np.cumsum(np.where(is_alone, like, duration)))


def best_lag(lags: list[Lag], least_score: float = 0, slack: float = 0.03) -> Lag | None:
    """The shortest of those that fit about as well as any, since a pattern's multiples fit too."""
    wanted = max([least_score, *(lag.score - slack for lag in lags)])
    best = next((lag for lag in lags if lag.score >= wanted), None)
    # In a short capture, a multiple may fit better only because it steps over the one event that is out of turn.
    nearly = [lag for lag in lags if lag.misses is not None and lag.misses <= _ONE_ODD_EVENT and lag.score >= 0.7]
    return next((lag for lag in nearly if best and best.events % lag.events == 0), best)


def usual_span(spans: Ints, weight: Ints | None = None, within: float = 1.3) -> float:
    """The mean of those near the median, which averages jitter away. It leans low, since up to half may stall."""
    if weight is None:
        rank = math.ceil(0.4 * len(spans)) - 1
        median = np.partition(spans, rank)[rank]
    else:
        order = np.argsort(spans)
        total = np.cumsum(weight[order])
        median = spans[order[np.searchsorted(total, 0.4 * total[-1])]]
    return float(spans.compress((spans <= median * within) & (spans * within >= median)).mean())

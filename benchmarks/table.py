"""The table's rows: each sets a command against something else, measured in the same run."""

from collections.abc import Callable
from typing import NamedTuple

from .commands import Cost


class Rival(NamedTuple):
    name: str
    seconds: float


def print_head() -> None:
    _print("work", "time", "against", "its time", "ratio", "ten times the length", "peak memory")
    _print(*["---"] * 7)


def print_row(work: str, seconds: float, rival: Rival, scaling: str = "", memory: str = "") -> None:
    ratio = rival.seconds / seconds
    words = f"{ratio:.1f} x as fast" if ratio >= 1 else f"{1 / ratio:.1f} x the time"
    _print(work, f"{seconds:.2f} s", rival.name, f"{rival.seconds:.3g} s", words, scaling, memory)


def print_replay(work: str, cost: Cost, rival: Rival, long: Callable[[], Cost] | None) -> None:
    """`long` measures ten times the length."""
    if long is None:
        return print_row(work, cost.seconds, rival, "", f"{cost.megabytes:.0f} MB")
    seconds, megabytes = long()
    scaling = f"{seconds / cost.seconds:.1f} x the time"
    print_row(work, cost.seconds, rival, scaling, f"{max(cost.megabytes, megabytes):.0f} MB")


def _print(*cells: str) -> None:
    print("|" + "".join(f" {cell} |" if cell else " |" for cell in cells), flush=True)

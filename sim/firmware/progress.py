"""What `run` says on standard error while it builds a program, and while it runs one."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager
from time import monotonic

from ledchips.support.progress import Progress, say
from ledchips.support.units import SECOND

_NOTICEABLE = 1.0  # seconds


@contextmanager
def announced_build(name: str) -> Iterator[None]:
    """Say that a program is being built, once the block has taken a while."""
    timer = threading.Timer(_NOTICEABLE, say, [f"Building {name}; later runs reuse what has not changed."])
    timer.start()
    try:
        yield
    finally:
        timer.cancel()
        timer.join()  # the process forks next


class RunProgress(Progress):
    """How much of its time a program has had.

    Replay shows that as it judges the traffic. This shows it before replay begins, and while there is no traffic.
    """

    def __init__(self, duration: int) -> None:
        super().__init__("Running")
        self._duration = duration
        self._sampled = 0
        self._asked: float | None = None  # when replay last did

    def share(self) -> float:
        """For `Recording.progress`."""
        self._asked = monotonic()
        return self._sampled / self._duration

    def sampled(self, time: int) -> None:
        self._sampled = time
        if self._asked is None:
            self.idled(time)

    def idled(self, time: int) -> None:
        if self._asked is None or monotonic() - self._asked >= _NOTICEABLE:
            self.advance(time / self._duration, f"at {time / SECOND:.4f} s")

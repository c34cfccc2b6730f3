"""Messages and progress, on standard error so that standard output stays a result."""

import math
import os
import sys
import threading
from collections.abc import Collection, Iterator
from contextlib import contextmanager, suppress
from time import monotonic
from typing import Self, TypeVar

T = TypeVar("T")

#: In seconds: how long work goes on before it is shown, and then how often it is.
_ON_A_TERMINAL, _IN_A_LOG = (1.0, 0.25), (3.0, 5.0)


def say(message: str) -> None:
    """Print one line of progress or advice."""
    with _line.lock:
        _line.erase()
        _show(f"{message}\n")


def _show(text: str) -> None:
    """A message that cannot be shown, as on a terminal that has closed, must not stop the work or the cleaning up."""
    if sys.stderr:
        with suppress(OSError):
            print(text, end="", file=sys.stderr, flush=True)


def _is_terminal() -> bool:
    return bool(sys.stderr and sys.stderr.isatty())


class _Line:
    """The terminal's last line, which all threads share."""

    def __init__(self) -> None:
        self.lock = threading.RLock()
        self.stages: list[Stage] = []  # those under way; the last has the latest news
        self._drawn = False

    def draw(self, text: str) -> None:
        with suppress(OSError):  # a line that wraps could not be drawn over
            if columns := os.get_terminal_size(sys.stderr.fileno()).columns:
                text = text[: columns - 1]
        with self.lock:
            self._drawn = True
            _show(f"\r{text}\x1b[K")

    def erase(self) -> None:
        with self.lock:
            if self._drawn:
                _show("\r\x1b[K")
            self._drawn = False


_line = _Line()


class Stage:
    """A part of the work. It prints nothing itself, so a library may have one; `showing_stages` shows it."""

    def __init__(self, label: str) -> None:
        self._label = label
        self._status = ""
        self._share: float | None = None
        self._began: float | None = None  # when it was first looked at
        self._first_share: tuple[float, float] | None = None  # when one was first seen, and that

    def update(self, status: str) -> None:
        self._status = status
        with _line.lock:
            if self in _line.stages:
                _line.stages.remove(self)
                _line.stages.append(self)

    def advance(self, share: float, status: str = "") -> None:
        """This share of the work, from 0 to 1, is done."""
        self._share = share
        self.update(f"{status}{', ' * bool(status)}{math.floor(100 * share)}% done")

    def through(self, items: Collection[T]) -> Iterator[T]:
        """The `items`, each of which is an equal share of the work."""
        for done, item in enumerate(items):
            self.advance(done / len(items))
            yield item

    def text(self, now: float) -> str:
        """The status, with the time that is left at the pace so far, or until that is known, the time spent."""
        share, parts = self._share, [self._status]
        self._began = now if self._began is None else self._began
        if share is not None:
            self._first_share = since, first = self._first_share or (now, share)
        if share is not None and first < share < 1:
            parts.append(f"about {_duration((now - since) * (1 - share) / (share - first))} left")
        elif share is not None or not self._status:
            parts.append(f"{_duration(now - self._began)} so far")
        return f"{self._label}: {', '.join(filter(None, parts))}"

    def __enter__(self) -> Self:
        with _line.lock:
            _line.stages.append(self)
        return self

    def __exit__(self, *_: object) -> None:
        with _line.lock:
            _line.stages.remove(self)


def _duration(seconds: float) -> str:
    if seconds < 100:
        return f"{max(round(seconds), 1)} s"
    return f"{seconds / 60:.0f} min" if seconds < 6000 else f"{seconds / 3600:,.0f} h"


class Progress(Stage):
    """A status line that appears only once work has taken a while.

    On a terminal it is redrawn in place and erased at the end; in a log it is one line every few seconds.
    """

    def __init__(self, label: str) -> None:
        super().__init__(label)
        self._terminal = _is_terminal()
        delay, self._interval = _ON_A_TERMINAL if self._terminal else _IN_A_LOG
        self._began = monotonic()
        self._due = self._began + delay

    def update(self, status: str) -> None:
        super().update(status)
        text = self.text(now := monotonic())
        if now >= self._due:
            self._due = now + self._interval
            (_line.draw if self._terminal else say)(text)

    def __exit__(self, *_: object) -> None:
        super().__exit__()
        _line.erase()


@contextmanager
def showing_stages() -> Iterator[None]:
    """On a terminal, keep the stage that is under way in view, however rarely it has news."""
    if not _is_terminal():
        yield
        return
    (delay, interval), stopped = _ON_A_TERMINAL, threading.Event()
    due = monotonic() + delay

    def redraw() -> None:
        while not stopped.wait(interval):
            with _line.lock:
                text = _line.stages[-1].text(monotonic()) if _line.stages else None
                if text and monotonic() >= due:
                    _line.draw(text)

    thread = threading.Thread(target=redraw, daemon=True)
    thread.start()
    try:
        yield
    finally:
        stopped.set()
        thread.join()
        _line.erase()

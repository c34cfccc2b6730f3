"""Looking ahead in a stream of chunks, and running a stage of one in a thread."""

import queue
import threading
from collections import deque
from collections.abc import Generator, Iterator
from typing import Any, Generic, TypeVar

from .changes import PinChanges, Samples

T = TypeVar("T")
Chunk = TypeVar("Chunk", PinChanges, Samples)


class Lookahead(Generic[Chunk]):
    """Pin changes or samples whose beginning can be read any number of times before they are consumed."""

    def __init__(self, chunks: Iterator[Chunk]) -> None:
        self._chunks: Iterator[Chunk] = chunks
        self._seen: deque[Chunk] = deque()

    def prefix(self, size: int) -> Iterator[Chunk]:
        """Exactly the first `size` rows, or all there are."""
        index = 0
        while size > 0:
            if index == len(self._seen):
                if (chunk := next(self._chunks, None)) is None:
                    return
                self._seen.append(chunk)
            yield self._seen[index][:size]
            size -= len(self._seen[index])
            index += 1

    def __iter__(self) -> Iterator[Chunk]:
        while self._seen:
            yield self._seen.popleft()
        yield from self._chunks


def in_thread(items: Iterator[T], ahead: int = 2) -> Generator[T, None, None]:
    """The same items, made by a thread that stays up to `ahead` of them in front. Closing this stops it."""
    ready: queue.SimpleQueue[tuple[bool, Any]] = queue.SimpleQueue()
    room = threading.Semaphore(ahead)
    stopped = threading.Event()

    def produce() -> None:
        try:
            for item in items:
                ready.put((True, item))
                room.acquire()
                if stopped.is_set():
                    break
            if isinstance(items, Generator):
                items.close()
            ready.put((False, None))
        except BaseException as error:
            ready.put((False, error))

    thread = threading.Thread(target=produce, daemon=True)
    thread.start()
    try:
        while (entry := ready.get())[0]:
            room.release()
            yield entry[1]
        if entry[1] is not None:
            raise entry[1]
    finally:
        stopped.set()
        room.release()
        thread.join(2)  # no longer, since it may be waiting for input that never comes

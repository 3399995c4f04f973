"""Messages between a guard and its child, over the child's standard streams, as any system has."""

import pickle
import threading
from collections.abc import Callable
from contextlib import suppress
from queue import SimpleQueue
from typing import IO, Any

# Comes before the first message, since Python's start-up may have printed something.
_GREETING = b"stabcore channel\n"


class Channel:
    """`on_end` is called, on another thread, once the other side has gone."""

    def __init__(self, incoming: IO[bytes], outgoing: IO[bytes], on_end: Callable[[], None]):
        self._outgoing = outgoing
        self._inbox: SimpleQueue[tuple[str, Any]] = SimpleQueue()
        threading.Thread(target=self._listen, args=(incoming, on_end), daemon=True).start()
        self._write(_GREETING)

    def send(self, kind: str, value: Any = None) -> None:
        self._write(pickle.dumps((kind, value), pickle.HIGHEST_PROTOCOL))

    def receive(self, seconds: float | None = None) -> tuple[str, Any]:
        """The next message, of which "gone" is the last. Raises `queue.Empty` after `seconds`."""
        return self._inbox.get(timeout=seconds)

    def close(self) -> None:
        with suppress(OSError):
            self._outgoing.close()

    def _write(self, data: bytes) -> None:
        with suppress(OSError):  # the listener notices if the other side has gone
            self._outgoing.write(data)
            self._outgoing.flush()

    def _listen(self, incoming: IO[bytes], on_end: Callable[[], None]) -> None:
        with incoming, suppress(Exception):  # a killed sender leaves half a message
            next(line for line in incoming if line.endswith(_GREETING))
            while True:
                self._inbox.put(pickle.load(incoming))
        self._inbox.put(("gone", None))
        on_end()

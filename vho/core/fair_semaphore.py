"""A semaphore that serves in order. Python's let a newcomer pass those who wait, so that a few wait very long."""

from collections import deque
from threading import Lock


class FairSemaphore:
    def __init__(self, at_once: int) -> None:
        self._guard, self._free = Lock(), at_once
        self._waiting: deque[Lock] = deque()

    def take(self, seconds: float = -1) -> bool:
        """False if no turn came in time. By default it waits for as long as it takes."""
        with self._guard:
            if self._free:
                self._free -= 1
                return True
            call = Lock()
            call.acquire()
            self._waiting.append(call)
        is_called = False
        try:
            is_called = call.acquire(timeout=seconds)
        finally:  # Also when a signal interrupts the wait.
            if not is_called:
                self._leave(call)
        return is_called

    def give_back(self) -> None:
        with self._guard:
            if self._waiting:
                self._waiting.popleft().release()
            else:
                self._free += 1

    def _leave(self, call: Lock) -> None:
        """A turn that has come at the last moment goes to the next."""
        with self._guard:
            if call in self._waiting:
                self._waiting.remove(call)
                return
        self.give_back()

"""A semaphore that serves in order. Python's let a newcomer pass those who wait, so that a few wait very long."""

from collections import deque
from threading import Lock


class Turns:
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
        if call.acquire(timeout=seconds):
            return True
        with self._guard:
            if is_still_waiting := call in self._waiting:
                self._waiting.remove(call)
        return not is_still_waiting

    def give_back(self) -> None:
        with self._guard:
            if self._waiting:
                self._waiting.popleft().release()
            else:
                self._free += 1

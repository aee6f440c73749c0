"""How many connections each web process has, so that a burst of them is shared out.

Otherwise the first process to wake often takes them all, and keeps them while a core stands idle.
"""

import mmap
import time

_PLACES = 64
# An idle process reports once a second. One that has not for longer is gone or stuck.
_FRESH_SECONDS = 2
# A process that is too busy to take its share must not hold connections up for long.
_PATIENCE_SECONDS, _PATIENT_AGAIN_SECONDS = 0.01, 0.2


def _shared_numbers() -> "memoryview[float]":
    return memoryview(mmap.mmap(-1, 8 * _PLACES)).cast("d")


class ConnectionCounts:
    """Made before the processes are forked. Each gives a number of its own."""

    def __init__(self) -> None:
        self._counts, self._times = _shared_numbers(), _shared_numbers()
        self._waiting_since = -_PATIENT_AGAIN_SECONDS

    def report(self, process: int, count: int) -> None:
        place = process % _PLACES
        self._counts[place], self._times[place] = count, time.monotonic()

    def should_leave_to_another(self, own_count: int) -> bool:
        now = time.monotonic()
        reports = zip(self._counts, self._times, strict=True)
        if not any(count < own_count - 1 for count, at in reports if at > now - _FRESH_SECONDS):
            return False
        if now > self._waiting_since + _PATIENT_AGAIN_SECONDS:
            self._waiting_since = now
        return now < self._waiting_since + _PATIENCE_SECONDS

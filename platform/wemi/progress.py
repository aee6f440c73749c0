"""How long work says what it is doing."""

import time
from collections.abc import Callable

Progress = Callable[[str], None]
_SECONDS_TO_FIND_A_PACE = 3


def silent(message: str) -> None:
    """Report nothing."""


class Meter:
    """Tells of one stage: how much is done, and how long the rest should take at this pace."""

    def __init__(self, progress: Progress, stage: str, noun: str) -> None:
        self._progress, self._stage, self._noun = progress, stage, noun
        self._started = time.monotonic()

    def show(self, done: int, share: float) -> None:
        message, spent = f"{self._stage}: {done:,} {self._noun}", time.monotonic() - self._started
        if spent >= _SECONDS_TO_FIND_A_PACE and 0 < share < 1:
            message += f", {int(100 * share)}%, about {_roughly(spent * (1 - share) / share)} left"
        self._progress(message)


def _roughly(seconds: float) -> str:
    if seconds < 90:
        return f"{5 * int(seconds / 5 + 1)} s"
    return f"{seconds / 60:.0f} min" if seconds < 90 * 60 else f"{seconds / 3600:.1f} h"


def counted(number: int, noun: str, plural: str | None = None) -> str:
    return f"{number:,} {noun if number == 1 else plural or noun + 's'}"

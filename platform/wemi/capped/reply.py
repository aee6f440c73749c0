"""What a job is given to answer with."""

from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext
from typing import Any


class Reply:
    """This one has no limits, and keeps the whole answer. A worker's caps the job and streams."""

    def __init__(self) -> None:
        # What the job has found out, beside the answer's bytes.
        self.facts: dict[str, Any] = {}
        self.unsent = bytearray()
        # Once part of the answer has gone, it cannot be taken back.
        self.started = False
        # Work that the client need not wait for. A worker may be stopped before it is done.
        self.afterwards: list[Callable[[], None]] = []

    def write(self, data: bytes) -> None:
        self.unsent += data

    def start_again(self) -> None:
        self.unsent.clear()

    def bounded(self, time_factor: int = 1) -> AbstractContextManager[None]:
        """The work inside this is held to the time and memory limits."""
        return nullcontext()

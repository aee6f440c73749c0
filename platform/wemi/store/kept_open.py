"""A server's writer keeps its databases open from one write to the next.

Opening them is a third of a small write. They stay in a working folder, and each draft gets a
checkpoint of them. They serve again only while they match the current snapshot.
"""

import threading
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, ExitStack, contextmanager
from pathlib import Path

from wemi.store.database import Database

# The engine's list of changes to its files grows until it is opened anew, and readers replay it.
_MOST_WRITES = 40
_SECONDS_BETWEEN_LOOKS = 2


class KeptOpen:
    def __init__(self, folder: AbstractContextManager[Path]) -> None:
        self._held = ExitStack()
        self.folder = self._held.enter_context(folder)
        self.databases: dict[str, Database] = {}
        # The id of the snapshot that has just their content, if there is one.
        self.same_as: str | None = None
        self.writes = 0
        self.is_closed = threading.Event()

    def close(self) -> None:
        self.is_closed.set()
        while self.databases:
            self.databases.popitem()[1].close()
        self._held.close()


class Keeper:
    def __init__(
        self,
        new_folder: Callable[[], AbstractContextManager[Path]],
        current_id: Callable[[], str | None],
    ) -> None:
        self._new_folder, self._current_id = new_folder, current_id
        self._kept: KeptOpen | None = None
        self._lock = threading.Lock()

    @contextmanager
    def lending(self) -> Iterator[KeptOpen]:
        """It is closed afterwards, unless the write has set its `same_as`."""
        with self._lock:
            self._close_if_outdated()
            if not (kept := self._kept):
                kept = self._kept = KeptOpen(self._new_folder())
                threading.Thread(target=self._watch, args=(kept,), daemon=True).start()
            kept.same_as, kept.writes = None, kept.writes + 1
            try:
                yield kept
            finally:
                self._close_if_outdated()

    def _watch(self, kept: KeptOpen) -> None:
        """After another process's write, these would only keep old files on the disk."""
        while not kept.is_closed.wait(_SECONDS_BETWEEN_LOOKS):
            with self._lock:
                self._close_if_outdated()

    def _close_if_outdated(self) -> None:
        if (kept := self._kept) and not (
            kept.same_as
            and kept.writes < _MOST_WRITES
            and kept.folder.exists()
            and kept.same_as == self._current_id()
        ):
            self._kept = None
            kept.close()

    def close(self) -> None:
        with self._lock:
            if self._kept:
                self._kept.same_as = None
                self._close_if_outdated()

"""Copy a snapshot's graphs to files on another core, for a write that will read them all back."""

import tempfile
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from wemi.store.database import Database

_BYTES_PER_TEXT = 1_500_000


class ReadingAhead:
    def __init__(self, database: Database, folder: Path) -> None:
        self._folder = tempfile.TemporaryDirectory(dir=folder)
        self._thread = ThreadPoolExecutor(1)
        self._copies = {
            graph: self._thread.submit(self._copy, database, graph, number)
            for number, graph in enumerate(database.graphs())
        }

    def _copy(self, database: Database, graph: str, number: int) -> Path:
        database.dump(graph, path := Path(self._folder.name, str(number)))
        return path

    def forget(self, graph: str) -> None:
        """The write has changed it, so its copy is out of date."""
        self._copies.pop(graph, None)

    def texts(self, graph: str) -> Iterator[str] | None:
        """As `Database.texts`, once. None where there is no copy."""
        copy = self._copies.pop(graph, None)
        return _pieces(copy.result()) if copy else None

    def close(self) -> None:
        self._thread.shutdown(cancel_futures=True)
        self._folder.cleanup()


def _pieces(path: Path) -> Iterator[str]:
    with path.open("rb") as file:
        while data := file.read(_BYTES_PER_TEXT):
            yield (data + file.readline()).decode()
    path.unlink()

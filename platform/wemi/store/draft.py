"""The next state of the store, while one writer holds it."""

import json
import os
import shutil
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import ExitStack, suppress
from functools import cached_property
from pathlib import Path

from wemi.errors import StoreError
from wemi.store.bulk import Expand, Filling
from wemi.store.bulk_process import FillingApart
from wemi.store.database import Database
from wemi.store.ledger import Ledger
from wemi.store.snapshot import DESCRIPTIONS, MANIFEST, SEARCH, Manifest, Snapshot, State

# Writers close before the engine has merged its small files, so they pile up over many writes.
_FILES_BEFORE_COMPACTING = 300


class Draft(State):
    """A fork of a snapshot. Nobody sees it until the store's pointer is moved to it."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self.changed = False
        # What a writer keeps in the draft's folder for a while. It goes however the write ends.
        self.temporaries = ExitStack()
        self._base_id: str | None = None
        self._databases: list[Database] = []
        self._compacting: Future[None] | None = None
        self._threads = ThreadPoolExecutor(2)
        self._indexing: Future[None] | None = None
        self._flushes: list[Future[None]] = []

    def same_as(self) -> str | None:
        return None if self.changed else self._base_id

    def start_from(self, base: Snapshot | None, copy: bool) -> None:
        """A fork shares the base's files through hard links. A copy shares nothing."""
        shutil.rmtree(self.path, ignore_errors=True)
        if base and copy:
            # Opening them shows that the copy is whole, before it replaces anything.
            _ = base.data, base.ledger, base.descriptions
            shutil.copytree(base.path, self.path)
        elif base:
            # The engine would start an empty database in place of a lost one.
            for name in _database_names(base.path):
                base.check_has(name)
            _fork(os.fspath(base.path), os.fspath(self.path))
        else:
            self.path.mkdir()
        self._base_id = base.id if base else None
        self.manifest = Manifest.read(base.path) if base else Manifest()
        # Opening them is a large part of a small write. The engine lets other threads run, and
        # the descriptions are not needed until the end.
        data, ledger, *described = (
            self._threads.submit(self._open, name) for name in _database_names(self.path)
        )
        self._opening_descriptions = next(iter(described), None)
        self.data, self.ledger = data.result(), Ledger(ledger.result())

    @cached_property
    def descriptions(self) -> Database | None:  # type: ignore[override]
        return self._opening_descriptions.result() if self._opening_descriptions else None

    def _open(self, name: str) -> Database:
        try:
            self._databases.append(database := Database(self.path / name, writable=True))
        except RuntimeError as error:
            raise StoreError(f"The store's {name} cannot be opened: {error}") from None
        database.touch_every_index(has_graphs=name == "data")
        return database

    def swap_in_empty_data(self) -> Database:
        """Start the data afresh, and return the old data for the caller to copy from."""
        self.finish_compacting()
        self._finish_flushing()
        self.data.flush()
        self.data.close()
        old = self.path / "old-data"
        shutil.rmtree(old, ignore_errors=True)
        self.data.path.rename(old)
        self.data = self._open("data")
        self._databases.append(database := Database(old))
        return database

    def empty_descriptions(self) -> Database:
        self.finish_indexing()
        self._finish_flushing()
        if self.descriptions:
            self.descriptions.close()
            shutil.rmtree(self.descriptions.path)
        self.descriptions = self._open(DESCRIPTIONS)
        return self.descriptions

    def filling(
        self, database: Database, is_large: bool, expand: Expand, batch_size: int
    ) -> Filling | FillingApart:
        """`is_large` is for a database that nothing will read until it is full."""
        filling: Filling | FillingApart
        if is_large:
            # The data takes longest. Descriptions can catch up on the core that the writer leaves.
            filling = FillingApart(database, expand, batch_size, can_wait=database is not self.data)
        else:
            filling = Filling(database, expand, batch_size)
        self.temporaries.callback(filling.close)
        return filling

    def start_compacting(
        self, database: Database, after: Callable[[], None] = lambda: None
    ) -> None:
        """Merge a database's files on another core, while the write goes on."""

        def compact() -> None:
            after()
            self.compact(database)

        self.finish_compacting()
        pool = ThreadPoolExecutor(1)
        self._compacting = pool.submit(compact)
        pool.shutdown(wait=False)

    def finish_compacting(self) -> None:
        compacting, self._compacting = self._compacting, None
        if compacting:
            compacting.result()

    def compact(self, database: Database) -> None:
        database.flush()
        database.engine.optimize()
        self.manifest.files_when_compact[database.path.name] = database.file_count()

    def _own_databases(self) -> list[Database]:
        return list(filter(None, (self.data, self.ledger.database, self.descriptions)))

    def start_flushing(self, *databases: Database) -> None:
        """Write what they hold in memory, while the write goes on."""
        self._flushes += [self._threads.submit(each.flush) for each in databases]

    def _finish_flushing(self) -> None:
        while self._flushes:
            self._flushes.pop().result()

    def start_indexing(self, work: Callable[[], None]) -> None:
        """A small change to the search index mostly waits for the disk."""
        self.finish_indexing()
        self._indexing = self._threads.submit(work)

    def finish_indexing(self) -> None:
        indexing, self._indexing = self._indexing, None
        if indexing:
            indexing.result()

    def finish(self) -> None:
        self.finish_compacting()
        self.start_flushing(*(databases := self._own_databases()))
        self._finish_flushing()
        for database in databases:
            compact_count = self.manifest.files_when_compact.get(database.path.name, 0)
            if database.file_count() > compact_count + _FILES_BEFORE_COMPACTING:
                self.compact(database)
        self._close_databases()
        self.finish_indexing()
        self.close()
        shutil.rmtree(self.path / "old-data", ignore_errors=True)
        for log in self.path.glob("*/LOG*"):
            log.unlink()
        (self.path / MANIFEST).write_text(json.dumps(vars(self.manifest)), encoding="utf-8")

    def close(self) -> None:
        self.temporaries.close()
        self._threads.shutdown()
        with suppress(OSError):
            self.finish_compacting()
        self._close_databases()

    def _close_databases(self) -> None:
        while self._databases:
            self._databases.pop().close()


def _database_names(snapshot: Path) -> tuple[str, ...]:
    return ("data", "ledger", *[DESCRIPTIONS] * (snapshot / DESCRIPTIONS).exists())


def _fork(source: str, target: str) -> None:
    """Neither engine writes into an index file that is finished, so snapshots can share those."""
    os.mkdir(target)
    is_search = os.path.basename(source) == SEARCH
    for entry in list(os.scandir(source)):
        twin = os.path.join(target, entry.name)
        if entry.is_dir():
            _fork(entry.path, twin)
        elif entry.name not in ("LOCK", MANIFEST) and not entry.name.endswith(".lock"):
            is_shared = is_search or entry.name.endswith(".sst")
            if not (is_shared and _has_linked(entry.path, twin)):
                shutil.copyfile(entry.path, twin)
    shutil.copymode(source, target)


def _has_linked(source: str, target: str) -> bool:
    with suppress(OSError):
        os.link(source, target)
        return True
    return False

"""The next state of the store, while one writer holds it."""

import json
import os
import shutil
from collections import defaultdict
from collections.abc import Callable, Mapping
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import ExitStack
from dataclasses import replace
from functools import cached_property, partial
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Literal

from wemi.errors import StoreError
from wemi.store.database import Counts, Database
from wemi.store.files import fork
from wemi.store.kept_open import KeptOpen
from wemi.store.ledger import Ledger, is_built_in
from wemi.store.snapshot import DESCRIPTIONS, MANIFEST, TOUCHED, Manifest, Snapshot, State

# Writers close before the engine has merged its small files, so they pile up over many writes.
_FILES_BEFORE_COMPACTING = 300
# Most wait for the disk: a flush for each database, and the search index.
_TASKS_AT_ONCE = 5

_Task = Literal["flushing", "indexing"]


class Draft(State):
    """A fork of a snapshot. Nobody sees it until the store's pointer is moved to it."""

    def __init__(self, path: Path) -> None:
        self.path = path
        # What an interrupted write leaves for the next. A load passes hidden folders by.
        self.unfinished = path.absolute().with_name(".wemi-unfinished")
        self.changed = False
        # What a writer keeps in the draft's folder for a while. It goes however the write ends.
        self.temporaries = ExitStack()
        self.base_id: str | None = None
        self._databases: list[Database] = []
        self._kept: KeptOpen | None = None
        self._opening_descriptions: Future[Database] | None = None
        self._threads = ThreadPoolExecutor(_TASKS_AT_ONCE)
        self._tasks: defaultdict[_Task, list[Future[None]]] = defaultdict(list)

    def same_as(self) -> str | None:
        return None if self.changed else self.base_id

    def start_from(self, base: Snapshot | None, copy: bool, kept: KeptOpen | None = None) -> None:
        """A fork shares the base's files through hard links. A copy shares nothing.

        With `kept`, a fork's databases are in its folder. Any that it has open match the base.
        """
        shutil.rmtree(self.path, ignore_errors=True)
        home = kept.folder if kept else self.path
        if base and copy:
            # Opening them shows that the copy is whole, before it replaces anything.
            _ = base.data, base.ledger, base.descriptions
            shutil.copytree(base.path, self.path, ignore=shutil.ignore_patterns(TOUCHED))
        elif base:
            names = _database_names(base.path)
            fork(os.fspath(base.path), os.fspath(self.path), but=(*names, TOUCHED))
            for name in names:
                # The engine would start an empty database in place of a lost one.
                base.check_has(name)
                if not (kept and name in kept.databases):
                    fork(os.path.join(base.path, name), os.path.join(home, name))
        else:
            self.path.mkdir()
        self.base_id, self._kept = base.id if base else None, kept
        self.manifest = Manifest.read(base.path) if base else Manifest()
        # Opening them is a large part of a small write. The engine lets other threads run, and
        # the descriptions are not needed until the end.
        data, ledger = (self._threads.submit(self._open, home / n) for n in ("data", "ledger"))
        self.ledger = Ledger(ledger.result())
        if (home / DESCRIPTIONS).exists():
            self._opening_descriptions = self._threads.submit(self._open, home / DESCRIPTIONS)
        self.data = data.result()

    @property
    def has_descriptions(self) -> bool:
        """This does not wait for them to open."""
        return bool(self._opening_descriptions or self.descriptions)

    @cached_property
    def descriptions(self) -> Database | None:  # type: ignore[override]
        return self._opening_descriptions.result() if self._opening_descriptions else None

    def _open(self, path: Path) -> Database:
        database = self._kept.databases.pop(path.name, None) if self._kept else None
        try:
            self._databases.append(database := database or Database(path, writable=True))
        except RuntimeError as error:
            raise StoreError(f"The store's {path.name} cannot be opened: {error}") from None
        database.touch_every_index(has_graphs=path.name == "data")
        return database

    def adopt(self, name: str, folder: Path) -> None:
        """A database that was made apart takes the place of the one with that name."""
        self.wait_for("flushing")
        if old := getattr(self, name):
            old.close()
            shutil.rmtree(old.path)
        setattr(self, name, database := self._open(folder.rename(self.path / name)))
        self.manifest.files_when_compact[name] = database.file_count()

    def note_counts(self, counts: Mapping[str | None, Counts]) -> None:
        """Of the catalogue, which comes under None, and of some sources."""
        self.manifest.properties, self.manifest.classes = counts[None]
        by_graph = {graph: found for graph, found in counts.items() if graph}
        self.ledger.set_counts("property", {g: found.properties for g, found in by_graph.items()})
        self.ledger.set_counts("class", {g: found.classes for g, found in by_graph.items()})
        self.note_sizes({graph: found.properties.total() for graph, found in by_graph.items()})

    def note_sizes(self, sizes: Mapping[str, int]) -> None:
        sources = filter(None, map(self.ledger.source, sizes))
        resized = [source for source in sources if source.triples != sizes[source.graph]]
        self.manifest.asserted += sum(
            sizes[each.graph] - each.triples for each in resized if not is_built_in(each.graph)
        )
        self.ledger.record([replace(each, triples=sizes[each.graph]) for each in resized])

    @cached_property
    def scratch(self) -> Path:
        """For the files that pass between stages. Its name is new, as a killed writer's
        processes may outlive it by a moment."""
        return Path(self.temporaries.enter_context(TemporaryDirectory(dir=self.path))).absolute()

    def start_flushing(self, *databases: Database) -> None:
        """Write what they hold in memory, while the write goes on."""
        for database in databases:
            self._start("flushing", database.flush)

    def start_indexing(self, work: Callable[[], None]) -> None:
        """A small change to the search index mostly waits for the disk."""
        self.wait_for("indexing")
        self._start("indexing", work)

    def _start(self, task: _Task, work: Callable[[], None]) -> None:
        self._tasks[task].append(self._threads.submit(work))

    def wait_for(self, task: _Task) -> None:
        while self._tasks[task]:
            self._tasks[task].pop().result()

    def finish(self) -> None:
        self.wait_for("flushing")
        databases = list(filter(None, (self.data, self.ledger.database, self.descriptions)))
        self.start_flushing(*databases)
        self.wait_for("flushing")
        for database in databases:
            compact_count = self.manifest.files_when_compact.get(database.path.name, 0)
            if database.file_count() > compact_count + _FILES_BEFORE_COMPACTING:
                database.engine.optimize()
                self.manifest.files_when_compact[database.path.name] = database.file_count()
        if self._kept:
            self._give_back(self._kept, databases)
        self._close_databases()
        self.wait_for("indexing")
        self.close()
        for log in self.path.glob("*/LOG*"):
            log.unlink()
        (self.path / MANIFEST).write_text(json.dumps(vars(self.manifest)), encoding="utf-8")

    def _give_back(self, kept: KeptOpen, databases: list[Database]) -> None:
        """A database that this write started afresh is in the draft already."""
        outside = [database for database in databases if database.path.parent == kept.folder]
        for database in outside:
            self._start("flushing", partial(database.checkpoint, self.path / database.path.name))
        self.wait_for("flushing")
        for database in outside:
            self._databases.remove(database)
            kept.databases[database.path.name] = database

    def close(self) -> None:
        self.temporaries.close()
        self._threads.shutdown()
        self._close_databases()

    def _close_databases(self) -> None:
        while self._databases:
            self._databases.pop().close()


def _database_names(snapshot: Path) -> tuple[str, ...]:
    return ("data", "ledger", *[DESCRIPTIONS] * (snapshot / DESCRIPTIONS).exists())

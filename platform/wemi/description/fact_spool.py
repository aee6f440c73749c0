"""The facts of a whole catalogue, gathered while its triples stream past."""

import errno
import marshal
import os
import sqlite3
import tempfile
from collections import defaultdict
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from itertools import islice, repeat
from operator import itemgetter
from pathlib import Path
from sys import intern

from wemi.description import facts
from wemi.description.facts import Facts
from wemi.ntriples import TYPE, ByProperty

_NODES_A_LOOKUP = 900
# The trip to disk and back is an eighth of describing, so a modest catalogue skips it.
MOST_BYTES_HELD = 320 << 20
_BYTES_A_TRIPLE = 150


class FactSpool:
    def __init__(self, folder: Path) -> None:
        self._held: defaultdict[str, Facts] = defaultdict(dict)
        self._room, self._rows = MOST_BYTES_HELD, 0
        self._folder = tempfile.TemporaryDirectory(dir=folder)
        self._database = sqlite3.connect(Path(self._folder.name, "facts"), check_same_thread=False)
        with _as_disk_error():
            self._database.executescript(
                "PRAGMA journal_mode = OFF; PRAGMA synchronous = OFF; PRAGMA cache_size = -64000;"
                "CREATE TABLE facts (node TEXT, is_seed INTEGER, facts BLOB);"
            )

    @property
    def size(self) -> int:
        """The nodes. On disk, one counts for each piece that tells of it."""
        return self._rows + len(self._held)

    def close(self) -> None:
        self._held.clear()
        self._database.close()
        self._folder.cleanup()

    def add(self, graph: str, asserted: ByProperty, catalogue: ByProperty, length: int) -> None:
        """Take a piece of a source, with what it gives the catalogue and the length of its text."""
        held = self._held
        facts.grouped(catalogue, held)
        told_of = {s for s, o in catalogue.get(TYPE, ()) if o == facts.ENDEAVOR}
        told_of.update(
            *(map(itemgetter(0), pairs) for p, pairs in asserted.items() if p not in facts.ASIDES)
        )
        facts.add(held, "source", zip(told_of, repeat(intern(graph))))
        facts.add(held, "class", [(s, intern(o)) for s, o in asserted.get(TYPE, ())])
        self._room -= length + _BYTES_A_TRIPLE * sum(map(len, asserted.values()))
        if self._room < 0:
            self._write_held()

    def _write_held(self) -> None:
        rows = (
            (node, facts.is_described(known), marshal.dumps(known))
            for node, known in self._held.items()
        )
        with _as_disk_error():
            self._database.executemany("INSERT INTO facts VALUES (?, ?, ?)", rows)
        self._rows += len(self._held)
        self._held.clear()

    def seeds(self) -> Iterator[str]:
        """The nodes that get a description, once each and in the order of their files."""
        if not self._rows:
            return (node for node, known in self._held.items() if facts.is_described(known))
        with _as_disk_error():
            self._database.execute("CREATE INDEX by_node ON facts (node, is_seed)")
        first = self._database.execute(
            "SELECT node FROM facts AS this WHERE is_seed AND NOT EXISTS (SELECT 1 FROM facts"
            " WHERE node = this.node AND is_seed = 1 AND rowid < this.rowid) ORDER BY rowid"
        )
        return (node for (node,) in first)

    def facts_of(self, nodes: Collection[str]) -> dict[str, Facts]:
        if not self._rows:
            return {node: known for node in nodes if (known := self._held.get(node))}
        found: dict[str, Facts] = {}
        remaining = iter(nodes)
        while batch := list(islice(remaining, _NODES_A_LOOKUP)):
            query = f"SELECT node, facts FROM facts WHERE node IN ({','.join('?' * len(batch))})"
            for node, packed in self._database.execute(query, batch):
                if node in found:
                    facts.merge(found[node], marshal.loads(packed))
                else:
                    found[node] = marshal.loads(packed)
        return found


@contextmanager
def _as_disk_error() -> Iterator[None]:
    try:
        yield
    except sqlite3.OperationalError as error:
        is_full = error.sqlite_errorcode == sqlite3.SQLITE_FULL
        raise OSError(os.strerror(errno.ENOSPC) if is_full else str(error)) from None

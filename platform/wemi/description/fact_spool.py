"""The facts of a whole catalogue, gathered while its triples stream past and kept on disk."""

import marshal
import sqlite3
import tempfile
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from itertools import islice
from operator import itemgetter
from pathlib import Path
from sys import intern

from wemi.description import facts
from wemi.description.facts import Facts
from wemi.ntriples import TYPE, ByProperty

_NODES_A_LOOKUP = 900


class FactSpool:
    def __init__(self, folder: Path) -> None:
        # A node counts once for each piece that tells of it.
        self.size = 0
        self._folder = tempfile.TemporaryDirectory(dir=folder)
        self._database = sqlite3.connect(Path(self._folder.name, "facts"), check_same_thread=False)
        with _as_disk_error():
            self._database.executescript(
                "PRAGMA journal_mode = OFF; PRAGMA synchronous = OFF; PRAGMA cache_size = -64000;"
                "CREATE TABLE facts (node TEXT, is_seed INTEGER, facts BLOB);"
            )

    def close(self) -> None:
        self._database.close()
        self._folder.cleanup()

    def add(self, graph: str, asserted: ByProperty, catalogue: ByProperty) -> None:
        """Take a piece of a source, with what it gives the catalogue."""
        found, source = facts.grouped(catalogue), [intern(graph)]
        describes = {node for node, known in found.items() if "Endeavor" in known.get("is", ())}
        for node in describes.union(*(map(itemgetter(0), pairs) for pairs in asserted.values())):
            found[node]["source"] = source
        facts.add(found, "class", [(s, intern(o)) for s, o in asserted.get(TYPE, ())])
        self.size += len(found)
        rows = [
            (node, facts.is_described(known), marshal.dumps(known)) for node, known in found.items()
        ]
        with _as_disk_error():
            self._database.executemany("INSERT INTO facts VALUES (?, ?, ?)", rows)

    def seeds(self) -> Iterator[str]:
        """The nodes that get a description, once each and in the order of their files."""
        with _as_disk_error():
            self._database.execute("CREATE INDEX by_node ON facts (node, is_seed)")
        first = self._database.execute(
            "SELECT node FROM facts AS this WHERE is_seed AND NOT EXISTS (SELECT 1 FROM facts"
            " WHERE node = this.node AND is_seed = 1 AND rowid < this.rowid) ORDER BY rowid"
        )
        return (node for (node,) in first)

    def facts_of(self, nodes: Collection[str]) -> dict[str, Facts]:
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
        raise OSError(str(error)) from None

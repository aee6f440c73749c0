"""Facts about nodes in a file, which one process writes and then any may read."""

import marshal
import secrets
from collections.abc import Collection, Iterable, Iterator, Mapping
from contextlib import closing
from pathlib import Path
from typing import Any, NamedTuple

import orjson

from wemi.description import facts
from wemi.description.facts import Facts
from wemi.working_database import as_disk_error, connect

# A row has a node, the number of its group if it is in one, and some of its facts.
_TABLES = """
CREATE TABLE IF NOT EXISTS facts (node TEXT, grp INTEGER, facts BLOB);
CREATE TABLE IF NOT EXISTS groups (number INTEGER PRIMARY KEY, seed TEXT, size INTEGER, blank INT);
"""
_TAKING = """
INSERT INTO facts SELECT * FROM part.facts; INSERT INTO groups SELECT * FROM part.groups;
DETACH part
"""
_NONE: Mapping[str, int] = {}


class Group(NamedTuple):
    """Resources that are joined."""

    number: int
    # Any of its members, from which links lead to the rest.
    seed: str
    size: int
    has_blank_endeavor: bool


def write_part(
    folder: Path,
    found: Mapping[str, Facts],
    groups: Iterable[Group] = (),
    group_of: Mapping[str, int] = _NONE,
) -> Path:
    """A new file, which any process can write for a `FactFile` to take."""
    rows = ((node, group_of.get(node), marshal.dumps(known)) for node, known in found.items())
    path = folder / secrets.token_hex(8)
    with as_disk_error(), closing(connect(path, _TABLES)) as database, database:
        database.executemany("INSERT INTO facts VALUES (?, ?, ?)", rows)
        database.executemany("INSERT INTO groups VALUES (?, ?, ?, ?)", groups)
    return path


class FactFile:
    def __init__(self, path: Path) -> None:
        self._database = connect(path, _TABLES)

    def close(self) -> None:
        self._database.close()

    def take(self, parts: Iterable[Path]) -> None:
        with as_disk_error():
            for part in parts:
                self._database.execute("ATTACH ? AS part", [str(part)])
                self._database.executescript(_TAKING)
            self._database.execute("CREATE INDEX IF NOT EXISTS by_node ON facts (node, grp)")

    def groups(self) -> Iterator[Group]:
        return map(Group._make, self._database.execute("SELECT * FROM groups ORDER BY number"))

    def seeds_of(self, groups: list[int]) -> list[str]:
        query = "SELECT seed FROM json_each(?) CROSS JOIN groups ON number = value"
        return [seed for (seed,) in self._database.execute(query, [str(groups)])]

    def _rows(self, column: str, nodes: Iterable[str]) -> Iterator[tuple[str, Any]]:
        query = f"SELECT key, {column} FROM json_each(?) CROSS JOIN facts ON node = value"
        wanted = list(nodes)
        rows = self._database.execute(query, [orjson.dumps(wanted).decode()]).fetchall()
        return ((wanted[place], value) for place, value in rows)

    def facts_of(self, nodes: Collection[str]) -> dict[str, Facts]:
        found: dict[str, Facts] = {}
        for node, packed in self._rows("facts", nodes):
            if node in found:
                facts.merge(found[node], marshal.loads(packed))
            else:
                found[node] = marshal.loads(packed)
        return found

    def values(self, node: str, aspect: str) -> list[str]:
        return self.facts_of([node]).get(node, {}).get(aspect, [])

    def groups_of(self, nodes: Iterable[str]) -> dict[str, int]:
        """One for each node that is in any."""
        return {node: group for node, group in self._rows("grp", nodes) if group is not None}

    def overlapping_groups(self) -> Iterator[list[int]]:
        """For each node that is in several."""
        query = "SELECT group_concat(grp) FROM facts GROUP BY node HAVING count(grp) > 1"
        return (list(map(int, found.split(","))) for (found,) in self._database.execute(query))

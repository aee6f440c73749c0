"""Which resources are among too many links for a web process to walk from them."""

from typing import Any

import pyoxigraph as ox

from wemi.bundled_files import internal_query
from wemi.description.as_triples import CROWDED
from wemi.store.database import Database

# Reading a short list of them all costs about as much as this many look-ups.
_LOOK_UPS_BEFORE_LISTING = 200
_MOST_LISTED = 10_000


class Crowds:
    def __init__(self, descriptions: Database) -> None:
        self._descriptions = descriptions
        self._look_ups, self._latest = 0, ("", False)
        self._listed: frozenset[str] | None = None

    def __contains__(self, node: str) -> bool:
        if self._listed is not None:
            return node in self._listed
        # One request asks more than once.
        if (latest := self._latest)[0] != node:
            latest = self._latest = node, self._descriptions.has(node, CROWDED, ox.Literal(True))
            self._look_ups += 1
            if self._look_ups == _LOOK_UPS_BEFORE_LISTING:
                self._listed = self._all_if_few()
        return latest[1]

    def _all_if_few(self) -> frozenset[str] | None:
        query = internal_query("description/crowded").replace("$most", str(_MOST_LISTED))
        rows: Any = self._descriptions.engine.query(query)
        nodes = rows.serialize(format=ox.QueryResultsFormat.TSV).decode().split("\n")[1:-1]
        return frozenset(nodes) if len(nodes) < _MOST_LISTED else None

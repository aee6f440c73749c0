"""Stored works, by their addresses."""

import re
from collections.abc import Collection, Iterator
from functools import cache
from itertools import islice
from typing import Any

import orjson
import pyoxigraph as ox

from wemi.bundled_files import internal_query
from wemi.sparql.binding import Template
from wemi.sparql.engine import DESCRIPTIONS, Engine
from wemi.works.addresses import KEY_PATTERN
from wemi.works.record import PREFIX, Edition, Work, key_in

# People paste the address of a work's page.
_ADDRESS = re.compile(rf"<?(?:{PREFIX}|https?://\S+/work/)({KEY_PATTERN})>?")
_KEYS_A_QUERY = 200


def key_given(value: Any) -> str:
    """Empty unless the value may be a work's address."""
    found = _ADDRESS.fullmatch(str(value))
    return found[1] if found else ""


@cache
def _template(name: str) -> Template:
    return Template(internal_query(f"works/{name}"), ["_node"], sort=False)


class WorkLookup:
    def __init__(self, engine: Engine) -> None:
        self._engine = engine

    def _rows(self, name: str, keys: Collection[str]) -> Iterator[Any]:
        addresses = (ox.NamedNode(PREFIX + key) for key in keys)
        while self._engine.has_descriptions and (some := list(islice(addresses, _KEYS_A_QUERY))):
            rows: Any = self._engine.execute(_template(name).bind({"_node": some}), DESCRIPTIONS)
            yield from rows

    def works(self, keys: Collection[str]) -> dict[str, Work]:
        """Those that there are. A work that has been merged is found under its old key too."""
        found, moved = {}, {}
        for address, value in self._rows("record", set(keys)):
            if isinstance(value, ox.Literal):
                found[key_in(str(address))] = Work.from_json(value.value)
            else:
                moved[key_in(str(address))] = key_in(str(value))
        later = self.works(moved.values()) if moved else {}
        return found | {old: later[new] for old, new in moved.items() if new in later}

    def work(self, key: str) -> Work | None:
        return self.works([key]).get(key)

    def editions(self, work: Work) -> list[Edition]:
        """All of them, as rows that say just enough to filter and count them."""
        rows = list(work.editions)
        if work.brief.editions + work.copies > len(rows):
            pieces = (
                orjson.loads(row[0].value) for row in self._rows("more-editions", [work.brief.key])
            )
            for _, piece in sorted(pieces, key=lambda each: each[0]):
                rows += map(Edition._make, piece)
        return rows

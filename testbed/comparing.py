"""All that a catalogue holds, as lines that are the same in two which differ only in addresses."""

import re
from collections.abc import Iterator

from wemi import Catalogue
from wemi.search.facets import FACETS
from wemi.search.searching import Asked, IndexFinder
from wemi.store.snapshot import SEARCH
from wemi.works.addresses import KEY_PATTERN
from wemi.works.as_triples import WORK
from wemi.works.record import PREFIX, key_in

_KEY = re.compile(rf"(?<=<{PREFIX}){KEY_PATTERN}(?=>)")
_WORDS = ("the", "red", "report", "a")


def lines_of(catalogue: Catalogue) -> Iterator[str]:
    snapshot = catalogue.view().snapshot
    assert snapshot.descriptions
    firsts: dict[str, str] = {}
    for record, _, address in snapshot.descriptions.match(None, WORK, None):
        firsts[key_in(address)] = min(record, firsts.get(key_in(address), record))
    for graph in (None, *snapshot.data.graphs()):
        for text in snapshot.data.texts(graph):
            yield from (f"{graph} {line}" for line in text.split("\n")[:-1])
    for text in snapshot.descriptions.texts(None):
        lines = _KEY.sub(lambda key: firsts.get(key[0], ""), text).split("\n")[:-1]
        yield from (line for line in lines if "description:movedTo>" not in line)
    finder = IndexFinder(snapshot.path / SEARCH)
    for id, kept in finder.all_records():
        key = id.partition(" ")[2]
        yield f"{id} {kept.decode()}".replace(key, firsts[key]) if key else f"{id} {kept.decode()}"
    for hit in finder.people(None, 1_000_000):
        yield f"person {hit.node} {hit.size} {hit.record!r}"
    for word in _WORDS:
        found = finder.search(word, Asked(1, facets=("library", "language")))
        counts = {name: sorted(found.facets[name]) for name in FACETS if name in found.facets}
        yield f"search {word} {found.total} {counts}"
    manifest = snapshot.manifest
    yield f"{manifest.asserted} {sorted(manifest.properties.items())}"
    yield from map(repr, catalogue.report())

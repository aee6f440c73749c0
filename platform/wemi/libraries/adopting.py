"""A file's source becomes a library. Its works keep their addresses, and decisions on them hold."""

from collections.abc import Iterator
from urllib.parse import quote

from wemi.bundled_files import term
from wemi.description.text import literal
from wemi.formats.marc import converting as marc
from wemi.formats.tables import converting as tables
from wemi.ntriples import TYPE
from wemi.store.change import Change
from wemi.store.database import Database
from wemi.store.draft import Draft
from wemi.store.incoming_triples import Statements
from wemi.store.ledger import DECISIONS
from wemi.works.addresses import AddressBook

_NUMBER, _MANIFESTS, _EXPRESSES, _WORK = (
    str(term(name)) for name in ("wemi:controlNumber", "w:manifests", "w:expresses", "w:Work")
)


def sources_of(draft: Draft, origins: set[str]) -> set[str]:
    """The graphs that these files alone gave."""
    graphs = {graph for origin in origins for graph in draft.ledger.graphs_from(origin)}
    sources = filter(None, map(draft.ledger.source, graphs))
    return {source.graph for source in sources if origins.issuperset(source.origins)}


def handed_on(draft: Draft, graphs: set[str], base: str) -> Change:
    """What drops the graphs. `base` is that of the library's records."""
    data, ledger = draft.data, draft.ledger.database
    names = {old: new for g in sorted(graphs) for old, new in _names(data, g, base) if old != new}
    book = AddressBook(ledger.values)
    for old, new in names.items():
        # A work that another source has too stays as it is.
        if graphs.issuperset(data.holders((old, TYPE, _WORK))):
            book.rename(old, new)
    gone, come = book.edits()
    ledger.delete(gone)
    ledger.insert(come)
    decided = {t for t in data.match(None, None, None, DECISIONS) if t[0] in names or t[2] in names}
    renamed = sorted((names.get(s, s), p, names.get(o, o)) for s, p, o in decided)
    added = {DECISIONS: Statements(renamed)} if decided else {}
    return Change(set(graphs), {DECISIONS: decided}, added)


def _names(data: Database, graph: str, base: str) -> Iterator[tuple[str, str]]:
    """Each work's node, and the one that it has in the library. A later pair counts."""
    for work, _, _ in data.match(None, TYPE, _WORK, graph):
        if work.startswith((f"<{marc.SHARED_BASE}work/", f"<{tables.SHARED_BASE}work/")):
            yield work, f"<{base}work/{work.partition('/work/')[2]}"
    for edition, _, number in data.match(None, _NUMBER, None, graph):
        start, _, key = edition[:-1].rpartition("/manifestation/")
        own, new = f"{start}/work/{key}", f"<{base}work/{quote(literal(number)[0], safe='')}"
        versions = (o for _, _, o in data.match(edition, _MANIFESTS, None, graph))
        for work in (o for v in versions for _, _, o in data.match(v, _EXPRESSES, None, graph)):
            if work.startswith((f"{own}>", f"{own}/")):
                yield work, new + work.removeprefix(own)
            elif start == f"<{tables.SHARED_BASE}"[:-1]:
                yield work, f"{new}>"

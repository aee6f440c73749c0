"""What a snapshot knows about its sources. It is a second database, so SPARQL never sees it."""

import hashlib
import json
import re
from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Mapping
from dataclasses import asdict, dataclass, field
from functools import lru_cache
from itertools import islice
from typing import Literal

import pyoxigraph as ox

from wemi import ntriples
from wemi.errors import InputError
from wemi.ntriples import Triple
from wemi.store.change import Change
from wemi.store.database import Database
from wemi.store.incoming_triples import Statements
from wemi.store.respelling import TYPED, stored_form, stored_triple

BUILT_IN = "urn:wemi:built-in:"
DESCRIPTIONS_GRAPH = f"{BUILT_IN}descriptions"
DERIVED = f"<{BUILT_IN}derived>"
DEFAULT_SOURCE = "<urn:wemi:source:default>"
MATCHES = "<urn:wemi:source:matches>"
DECISIONS = "<urn:wemi:source:decisions>"

_LIBRARY = re.compile(r"<urn:wemi:library:([a-zA-Z0-9][a-zA-Z0-9_.-]{0,63})>")
_RECORD = "<urn:wemi:ledger:record>"
_HASH_SUBJECT = re.compile(rb"\n(<https?://[^#>]*+#[^>]*>)")
_FEEDS = "<urn:wemi:ledger:feeds>"
_SCHEMA = "<urn:wemi:ledger:schema>"

# What is counted for each source: its triples by property and by class, and its resources.
Counted = Literal["property", "class", "resource"]


def is_built_in(graph: str) -> bool:
    return graph.startswith(BUILT_IN, 1)


def library_graph(key: str) -> str:
    return f"<urn:wemi:library:{key}>"


@lru_cache(maxsize=1024)
def library_key(graph: str) -> str:
    """Empty for any other source."""
    found = _LIBRARY.fullmatch(graph)
    return found[1] if found else ""


def check_key(key: str) -> str:
    if not library_key(library_graph(key)):
        advice = "Use up to 64 letters and digits, as in north or east-2."
        raise InputError(f"{key[:80]!r} is no key for a library. {advice}")
    return key


@dataclass
class Source:
    graph: str
    name: str
    triples: int = 0
    modified: str = ""
    # For each file that gave statements: a hash of its path, and a digest of what it gave.
    origins: dict[str, str] = field(default_factory=dict)
    edited: bool = False
    # The address of a record in a library's own catalogue, with {number} in it.
    record_page: str = ""


class Ledger:
    def __init__(self, database: Database) -> None:
        self.database = database

    def source(self, graph: str) -> Source | None:
        found = self.database.match(graph, _RECORD, None)
        return next((Source(**json.loads(_unquoted(record))) for _, _, record in found), None)

    def name_of(self, graph: str) -> str:
        return source.name if (source := self.source(graph)) else ntriples.plain(graph)

    def sources(self) -> list[Source]:
        found = self.database.match(None, _RECORD, None)
        sources = (Source(**json.loads(_unquoted(record))) for _, _, record in found)
        return sorted(sources, key=lambda source: (source.name, source.graph))

    def graphs_from(self, origin: str) -> list[str]:
        return [graph for graph, _, _ in self.database.match(None, _FEEDS, _quoted(origin))]

    def forget(self, graphs: Collection[str]) -> None:
        self._remove_records(graphs)
        for kind in ("property", "class"):
            self.set_counts(kind, {key: Counter[str]() for key in graphs})

    def _remove_records(self, graphs: Iterable[str]) -> None:
        self.database.delete(t for graph in graphs for t in self.database.match(graph, None, None))

    def record(self, sources: list[Source]) -> None:
        self._remove_records(source.graph for source in sources)
        entries = [(s.graph, _RECORD, _quoted(json.dumps(asdict(s)))) for s in sources]
        entries += [(s.graph, _FEEDS, _quoted(origin)) for s in sources for origin in s.origins]
        self.database.insert(entries)

    def counts(self, kind: Counted, graph: str) -> Counter[str]:
        found = self.database.match(_hashed(graph), _counts_of(kind), None)
        return Counter(next((json.loads(_unquoted(counts)) for _, _, counts in found), {}))

    def set_counts(self, kind: Counted, by_graph: Mapping[str, Counter[str]]) -> None:
        keys, has = (
            {_hashed(graph): +counts for graph, counts in by_graph.items()},
            _counts_of(kind),
        )
        self.database.delete(t for key in keys for t in self.database.match(key, has, None))
        self.database.insert((k, has, _quoted(json.dumps(c))) for k, c in keys.items() if c)

    def replace_counts(self, kind: Counted, by_graph: Mapping[str, Counter[str]]) -> None:
        """Every other graph's are removed."""
        self.database.delete(self.database.match(None, _counts_of(kind), None))
        self.set_counts(kind, by_graph)

    def add_to_counts(self, kind: Counted, by_graph: Mapping[str, Counter[str]]) -> None:
        """The changes may be negative."""
        changed = (graph for graph, changes in by_graph.items() if any(changes.values()))
        self.set_counts(kind, {g: self.counts(kind, g) + by_graph[g] for g in changed})

    def schema_digest(self, snapshot: int) -> str | None:
        """It counts for one snapshot alone, since not every kind of write or release notes it."""
        found = self.database.values(f"<urn:wemi:ledger:snapshot:{snapshot}>", _SCHEMA)
        return next(iter(found), "").strip('"') or None

    def note_schema_digest(self, snapshot: int, digest: str) -> None:
        self.database.delete(self.database.match(None, _SCHEMA, None))
        self.database.insert([(f"<urn:wemi:ledger:snapshot:{snapshot}>", _SCHEMA, f'"{digest}"')])

    def fragments_of(self, document: str) -> list[str]:
        """The subjects that add a #fragment to this IRI. An update may since have emptied some."""
        found = self.database.match(_hashed(document), None, None)
        return sorted({subject for _, _, subject in islice(found, 10_000)})

    def track_fragments(self, change: Change) -> None:
        """The engine cannot find IRIs by prefix, and clients do not send the part after #."""
        for graph in change.dropped:
            self.database.delete(self.database.match(None, _hashed(f"# {graph}"), None))
        entries = (
            (_hashed(subject.partition("#")[0] + ">"), _hashed(f"# {graph}"), subject)
            for graph, statements in change.added.items()
            for text in (() if is_built_in(graph) else statements.encoded())
            for subject in map(bytes.decode, set(_HASH_SUBJECT.findall(b"\n" + text)))
        )
        self._insert_all(entries)

    def _insert_all(self, entries: Iterator[Triple]) -> None:
        while batch := list(islice(entries, 50_000)):
            self.database.insert(batch)

    def has_spellings(self, graph: str) -> bool:
        return next(self.database.match(None, _spelled_in(graph), None), None) is not None

    def as_loaded(self, triple: Triple, graph: str) -> list[Triple]:
        """The triples that a stored one stands for, with their literals as they were given."""
        if TYPED not in triple[2]:
            return [triple]
        found = self.database.match(_key(triple), _spelled_in(graph), None)
        return [(triple[0], triple[1], _unquoted(value)) for _, _, value in found] or [triple]

    def track_spellings(self, change: Change, data: Database) -> None:
        """Note the literals that the engine will respell. Call before the change is applied."""
        for graph in change.dropped:
            self.database.delete(self.database.match(None, _spelled_in(graph), None))
        for graph, triples in change.removed.items():
            for triple in triples:
                if TYPED in triple[2]:
                    key = _key(stored_triple(triple))
                    self.database.delete(self.database.match(key, _spelled_in(graph), None))
        entries = (
            entry
            for graph, statements in change.added.items()
            for entry in self._spellings(graph, statements, change, data)
        )
        self._insert_all(entries)

    def _spellings(
        self, graph: str, statements: Statements, change: Change, data: Database
    ) -> Iterator[Triple]:
        """A stored triple with entries stands for just those, so its own spelling may need one."""
        spelled_in, respelled = _spelled_in(graph), set()
        keeps_triples = graph not in change.dropped
        removed = {stored_triple(triple) for triple in change.removed.get(graph, ())}
        for s, p, o in statements.containing([TYPED]):
            stored = (s, p, stored_form(o))
            if stored[2] != o:
                respelled.add(hash(stored))
                if keeps_triples and stored not in removed and any(data.match(*stored, graph)):
                    for _, _, earlier in self.as_loaded(stored, graph):
                        yield _key(stored), spelled_in, _quoted(earlier)
                yield _key(stored), spelled_in, _quoted(o)
        has_earlier = keeps_triples and self.has_spellings(graph)
        if respelled or has_earlier:
            for triple in statements.containing([TYPED]):
                if hash(triple) in respelled or (
                    has_earlier and self.as_loaded(triple, graph) != [triple]
                ):
                    yield _key(triple), spelled_in, _quoted(triple[2])


def _counts_of(kind: Counted) -> str:
    return f"<urn:wemi:ledger:{kind}-counts>"


def _hashed(text: str) -> str:
    return f"<h:{hashlib.sha256(text.encode()).hexdigest()[:32]}>"


def _key(triple: Triple) -> str:
    return _hashed(" ".join(triple))


def _spelled_in(graph: str) -> str:
    return _hashed(graph)


def _quoted(text: str) -> str:
    return str(ox.Literal(text))


def _unquoted(text: str) -> str:
    value = ntriples.term(text)
    assert isinstance(value, ox.Literal)
    return value.value

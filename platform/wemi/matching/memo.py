"""What matching keeps in a snapshot, so that the next run need only look at what has changed.

It is an index that finds entries by their keys. Its files never change, so snapshots share them.
"""

import pickle
from collections.abc import Collection, Iterable, Iterator
from contextlib import contextmanager
from functools import cache
from itertools import islice
from pathlib import Path
from typing import Any, NamedTuple

import tantivy

from wemi.matching import evidence, music, names, pairing, profiles, titles
from wemi.matching.keys import hashed
from wemi.unpickling import Unpickling

unpacked = Unpickling(
    *(profiles.Profile, profiles.Person, profiles.Edition, profiles.Series, profiles.Area),
    *(profiles.Extent, profiles.Pairing, titles.Title, names.Name, music.Numbers),
    *(evidence.Link, pairing.Vote),
)
_USUALLY_FOUND, _FEW_TERMS = 20_000, 700
_PUT_AT_ONCE = 5000

# An entry's id, all that it is found by, and the entry itself, packed.
Stored = tuple[str, str, bytes]


class Entry(NamedTuple):
    id: str
    packed: bytes
    # Entries that share one of these are looked at together.
    joins: tuple[str, ...] = ()
    # What else it is found by, with spaces between. It is not read back.
    marks: str = ""
    # Only works have the rest. These are the nodes that links for its sake may start from.
    nodes: tuple[str, ...] = ()
    tallies: dict[str, tuple[str, ...]] | None = None
    # Whether it gives no link unless another shares a key with it.
    is_plain: bool = False

    def stored(self) -> Stored:
        return self.id, " ".join((*self.joins, self.marks)), packed((*self[:3], "", *self[4:]))


def packed(value: object) -> bytes:
    return pickle.dumps(value, 5)


@cache
def _schema() -> tantivy.Schema:
    builder = tantivy.SchemaBuilder()
    for name in ("id", "keys"):
        builder.add_text_field(name, tokenizer_name="whitespace", index_option="basic")
    builder.add_bytes_field("entry", stored=True)
    return builder.build()


def _any_of(field: str, terms: list[str]) -> tantivy.Query:
    """A query for a set takes long to start."""
    if len(terms) > _FEW_TERMS:
        return tantivy.Query.term_set_query(_schema(), field, terms)
    singly = (tantivy.Query.term_query(_schema(), field, term, "basic") for term in terms)
    return tantivy.Query.boolean_query([(tantivy.Occur.Should, query) for query in singly])


class Memo:
    """It answers as it was when it was opened. Without a folder it is empty, and keeps nothing."""

    def __init__(self, index: tantivy.Index | None, writer: tantivy.IndexWriter | None) -> None:
        self._searcher, self._writer = index and index.searcher(), writer
        self.is_empty = not (self._searcher and self._searcher.num_docs)
        self._read: dict[tuple[int, int], Entry] = {}

    def _found(self, field: str, terms: Iterable[str]) -> Iterator[Entry]:
        if self._searcher and not self.is_empty and (wanted := list(terms)):
            query = _any_of(field, wanted)
            hits: Any = self._searcher.search(query, _USUALLY_FOUND + len(wanted))
            if hits.count > len(hits.hits):
                hits = self._searcher.search(query, hits.count)
            # Entries are compressed in blocks, so in their own order each is unpacked once.
            for place in sorted((at.segment_ord, at.doc) for _, at in hits.hits):
                if place not in self._read:
                    stored: Any = self._searcher.doc(tantivy.DocAddress(*place)).get_first("entry")
                    self._read[place] = Entry(*unpacked(stored))
                yield self._read[place]

    def entries(self, ids: Iterable[str]) -> dict[str, Entry]:
        return {entry.id: entry for entry in self._found("id", map(hashed, ids))}

    def having(self, keys: Iterable[str]) -> Iterator[Entry]:
        return self._found("keys", keys)

    def count(self, key: str) -> int:
        if not self._searcher or self.is_empty or not self._searcher.doc_freq("keys", key):
            return 0
        # That counts removed entries too.
        found: Any = self._searcher.search(_any_of("keys", [key]), 1)
        return int(found.count)

    def remove(self, ids: Collection[str]) -> None:
        if self._writer and ids and not self.is_empty:
            self._writer.delete_documents_by_query(_any_of("id", list(map(hashed, ids))))

    def put(self, entries: Iterable[Stored]) -> None:
        """Each replaces any stored one with its id."""
        remaining = iter(entries)
        while self._writer and (some := list(islice(remaining, _PUT_AT_ONCE))):
            self.remove([id for id, _, _ in some])
            for id, keys, entry in some:
                document = tantivy.Document()
                document.add_text("id", hashed(id))
                document.add_text("keys", keys)
                document.add_bytes("entry", entry)
                self._writer.add_document(document)


@contextmanager
def opened(folder: Path) -> Iterator[Memo]:
    folder.mkdir(exist_ok=True)
    try:
        index = tantivy.Index(_schema(), str(folder))
        index.config_reader("manual")
        with index.writer(64_000_000, 1) as writer:
            yield Memo(index, writer)
    except ValueError as error:
        # Tantivy reports a full disk so.
        raise OSError(str(error)) from None

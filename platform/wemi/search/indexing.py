"""Write entries into a draft's index."""

import shutil
from collections.abc import Collection, Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

import orjson
import tantivy

from wemi.search import schema
from wemi.search.entries import Entry


class IndexWriter:
    def __init__(self, index: tantivy.Index, writer: tantivy.IndexWriter) -> None:
        self._index, self._writer = index, writer

    def remove(self, field: str, nodes: Collection[str]) -> None:
        if nodes:
            query = tantivy.Query.term_set_query(self._index.schema, field, list(nodes))
            self._writer.delete_documents_by_query(query)

    def add(self, entries: Iterable[Entry]) -> None:
        for entry in entries:
            self._writer.add_json(orjson.dumps(entry).decode())


def hits_of(folder: Path, works: Collection[str]) -> dict[str, str]:
    """The hit under which the index has each work."""
    if not works:
        return {}
    index = tantivy.Index.open(str(folder))
    searcher, query = (
        index.searcher(),
        tantivy.Query.term_set_query(index.schema, "id", list(works)),
    )
    # A work may also give its name to a hit and to a cluster.
    found = (
        searcher.doc(place).to_dict() for _, place in searcher.search(query, 3 * len(works)).hits
    )
    return {entry["id"][0]: entry["head"][0] for entry in found if "head" in entry}


@contextmanager
def writing(folder: Path, afresh: bool) -> Iterator[IndexWriter]:
    if afresh:
        shutil.rmtree(folder, ignore_errors=True)
        folder.mkdir()
    try:
        index = tantivy.Index(schema.built(), str(folder))
        index.config_reader("manual")
        with index.writer(128_000_000 if afresh else 20_000_000, 1) as writer:
            yield IndexWriter(index, writer)
    except ValueError as error:
        # Tantivy reports a full disk so.
        raise OSError(str(error)) from None

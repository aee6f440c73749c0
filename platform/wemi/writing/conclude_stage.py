"""Conclude: from pieces of the sources to files of the catalogue, and facts to describe it by."""

import hashlib
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator
from contextlib import closing
from functools import partial
from pathlib import Path
from typing import NamedTuple

from wemi import ntriples
from wemi.description import facts, partitions
from wemi.description.fact_file import FactFile, write_part
from wemi.description.facts import Facts
from wemi.inference.catalogue_files import CatalogueFile
from wemi.inference.schema import Schema
from wemi.inference.stored_schema import stored_schema
from wemi.progress import Meter
from wemi.store.new_database import QuadFile
from wemi.store.snapshot import State
from wemi.writing.means import Means

_BYTES_A_PARTITION = 2_500_000

# N-Triples text, after its graph.
Piece = tuple[str, bytes]


class Part(NamedTuple):
    sources: QuadFile
    catalogue: CatalogueFile


class Concluded(NamedTuple):
    schema: Schema
    # A `FactFile`.
    facts: Path
    hierarchy: QuadFile
    parts: tuple[Part, ...] = ()

    @property
    def catalogue(self) -> list[CatalogueFile]:
        return [part.catalogue for part in self.parts]

    @property
    def files(self) -> list[QuadFile]:
        """All that the data is made from."""
        return [*(p.sources for p in self.parts), *(c.file for c in self.catalogue), self.hierarchy]

    @property
    def digest(self) -> str:
        """A part's folder is made for just one content."""
        folders = [part.sources.path for part in self.parts]
        return hashlib.sha256(repr([self.schema.digest, folders]).encode()).hexdigest()


def conclude(pieces: Iterable[Piece], size: int, schema: Schema, means: Means) -> Concluded:
    """The pieces have about `size` triples."""
    folder = means.new_folder()
    hierarchy = CatalogueFile.write(folder / "nt", ntriples.by_property(schema.hierarchy)).file
    return with_more(pieces, Concluded(schema, folder / "facts", hierarchy), means, size)


def of_stored(state: State, means: Means, but: Collection[str] = ()) -> Concluded:
    size = sum(source.triples for source in state.ledger.sources() if source.graph not in but)
    return conclude(stored_pieces(state, but), size, stored_schema(state), means)


def stored_pieces(state: State, but: Collection[str]) -> Iterator[Piece]:
    graphs = sorted(set(state.data.graphs()).difference(but))
    return ((graph, text.encode()) for graph in graphs for text in state.data.texts(graph))


def with_more(
    pieces: Iterable[Piece], earlier: Concluded, means: Means, size: int = 0
) -> Concluded:
    parts, meter = list(earlier.parts), Meter(means.progress, "Inferring", "triples")
    numbered, schema = enumerate(_partitions(pieces), len(parts)), earlier.schema
    classes = (Part, QuadFile, CatalogueFile)

    def filed() -> Iterator[Path]:
        for part, found in means.resumed(
            partial(_of_partition, schema), numbered, f"conclude {schema.digest}", classes
        ):
            parts.append(part)
            yield found
            meter.show(done := sum(each.sources.lines for each in parts), size and done / size)

    with closing(FactFile(earlier.facts)) as file:
        file.take(filed())
    return earlier._replace(parts=tuple(parts))


def _partitions(pieces: Iterable[Piece]) -> Iterator[dict[str, list[bytes]]]:
    by_graph, size = defaultdict[str, list[bytes]](list), 0
    for graph, text in pieces:
        by_graph[graph].append(text)
        if (size := size + len(text)) >= _BYTES_A_PARTITION:
            yield dict(by_graph)
            by_graph, size = defaultdict(list), 0
    if by_graph:
        yield dict(by_graph)


def _of_partition(
    schema: Schema, folder: Path, numbered: tuple[int, dict[str, list[bytes]]]
) -> tuple[Part, Path]:
    number, by_graph = numbered
    found: defaultdict[str, Facts] = defaultdict(dict)
    catalogue: dict[str, set[tuple[str, str]]] = {}
    lines = 0
    with (path := folder / "sources.nq").open("wb") as file:
        for graph, texts in by_graph.items():
            file.write((text := b"".join(texts)).replace(b" .\n", f" {graph} .\n".encode()))
            asserted = ntriples.split_by_property(text.decode())
            lines += sum(map(len, asserted.values()))
            implied = schema.consequences_by_property(asserted)
            facts.of_a_source(graph, asserted, implied, found)
            for p, pairs in implied.items():
                if catalogue.setdefault(p, pairs) is not pairs:
                    catalogue[p] |= pairs
    filed = write_part(folder, found, *partitions.groups_in(found, number << 32))
    written = CatalogueFile.write(folder / "catalogue.nt", catalogue)
    return Part(QuadFile(path, lines, is_named=True), written), filed

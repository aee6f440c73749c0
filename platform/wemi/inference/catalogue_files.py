"""The whole catalogue as files of N-Triples, from which any one term's triples are quick to get."""

from collections import defaultdict
from collections.abc import Container, Iterable, Iterator
from pathlib import Path
from typing import NamedTuple

from wemi import ntriples
from wemi.ntriples import TYPE, ByProperty, Triple
from wemi.store.new_database import QuadFile


class CatalogueFile(NamedTuple):
    file: QuadFile
    # Where the lines with each property start, and their length. Types are listed by class too.
    spans: list[tuple[str, str, int, int]]

    @classmethod
    def write(cls, path: Path, triples: ByProperty) -> "CatalogueFile":
        members = defaultdict(list)
        for pair in triples.get(TYPE, ()):
            members[pair[1]].append(pair)
        runs = [(p, "", pairs) for p, pairs in triples.items() if pairs and p != TYPE]
        spans = []
        with path.open("wb") as file:
            for p, kind, pairs in (*runs, *((TYPE, *each) for each in members.items())):
                data = ntriples.join_pairs(p, pairs).encode()
                spans.append((p, kind, file.tell(), file.write(data)))
        return cls(QuadFile(path, sum(map(len, triples.values()))), spans)

    def texts(self, terms: Container[str]) -> Iterator[bytes]:
        """The triples that have one of the terms as their property, or as their class."""
        with self.file.path.open("rb") as file:
            for p, kind, start, length in self.spans:
                if p in terms or kind in terms:
                    file.seek(start)
                    yield file.read(length)


def terms_in(files: Iterable[CatalogueFile]) -> tuple[set[str], set[str]]:
    """The properties and the classes."""
    used = {span[:2] for file in files for span in file.spans}
    return {p for p, _ in used}, {kind for _, kind in used if kind}


def triples_with(files: Iterable[CatalogueFile], *terms: str) -> set[Triple]:
    texts = (text for file in files for text in file.texts(terms))
    return {triple for text in texts for triple in ntriples.split(text.decode())}

"""Precision and recall of `wemi match --apply`, over pairs of records whose works are known."""

import csv
from collections import defaultdict
from collections.abc import Iterator
from itertools import combinations, product
from pathlib import Path
from typing import NamedTuple

from benchmarks.measures import Line
from wemi import Catalogue

# The least precision, or for GPO the least share of joined records that are clean, and recall.
TARGETS = {
    "gpo": (0.985, 0.955),
    "ballard": (0.99, 0.93),
    "mccarthy": (0.99, 0.95),
    "music": (0.97, 0.87),
}
MOST_DOUBTS_A_WORK = 0.03
_QUERIES = Path(__file__).parent / "queries" / "matching"

Pairs = set[frozenset[str]]


class Quality(NamedTuple):
    precision: float
    recall: float
    # Works are counted after matching, so that a cluster is one.
    doubts_a_work: float


class _Document(NamedTuple):
    """What GPO's cataloguers say of a record."""

    group: str
    year: str
    numbers: list[str]

    def differs_from(self, other: "_Document") -> bool:
        if self.group == other.group or not self.year or self.year != other.year:
            return False
        pairs = list(product(self.numbers, other.numbers))
        is_of_one_class = any(a.partition(":")[0] == b.partition(":")[0] for a, b in pairs)
        return is_of_one_class and not any(a.startswith(b) or b.startswith(a) for a, b in pairs)


def measured(catalogue: Catalogue, data: Path, name: str) -> Quality:
    if name == "gpo":
        precision, recall = _of_documents(catalogue, data / "marc/to-match/gpo")
    else:
        right, found = (
            _of_music(catalogue, data) if name == "music" else _of_books(catalogue, data, name)
        )
        precision, recall = len(right & found) / max(1, len(found)), len(right & found) / len(right)
    works = _standing_for(catalogue, "pieces" if name == "music" else "records")
    doubts = len(catalogue.query("doubtful-matches"))
    return Quality(precision, recall, doubts / len({work for _, work in works}))


def _table(path: Path) -> list[list[str]]:
    return list(csv.reader(path.read_text(encoding="utf-8").splitlines()[1:], delimiter="\t"))


def _pairs(labelled: list[list[str]]) -> Pairs:
    groups = defaultdict(set)
    for member, label in labelled:
        groups[label].add(member)
    return {frozenset(pair) for group in groups.values() for pair in combinations(group, 2)}


def _standing_for(catalogue: Catalogue, query: str) -> list[list[str]]:
    """Each record, with the first member of its work's cluster."""
    rows = catalogue.query((_QUERIES / f"{query}.rq").read_text())
    first_of = catalogue.view().standing_for({str(row["work"]) for row in rows})
    return [[r["record"].value, first_of.get(str(r["work"]), str(r["work"]))] for r in rows]


def _joined(catalogue: Catalogue, query: str) -> Pairs:
    return _pairs(_standing_for(catalogue, query))


def _of_documents(catalogue: Catalogue, folder: Path) -> tuple[float, float]:
    """A joined record is clean if its cluster has none that is known to be of another work."""
    catalogue.load(folder / "records.mrc.xz", match=True)
    rows = _table(folder / "answers.tsv")
    known = {number: _Document(group, year, sudoc.split()) for number, group, year, sudoc in rows}
    found, right = _joined(catalogue, "records"), _pairs([row[:2] for row in rows])
    unclean = {
        n for pair in found for n in pair if _Document.differs_from(*map(known.__getitem__, pair))
    }
    return 1 - len(unclean) / len(set[str]().union(*found)), len(right & found) / len(right)


def _of_books(catalogue: Catalogue, data: Path, name: str) -> tuple[Pairs, Pairs]:
    catalogue.load(data / "marc/to-match" / name, match=True)
    known = _table(data / f"marc/to-match/{name}-works.tsv")
    scored = {number for number, _ in known}
    return _pairs(known), {pair for pair in _joined(catalogue, "records") if pair <= scored}


def _of_music(catalogue: Catalogue, data: Path) -> tuple[Pairs, Pairs]:
    """Each known piece has just one twin, so any other link to it is wrong."""
    catalogue.load(*sorted((data / "music-to-match").glob("*.ttl.gz")), match=True)
    right = set(map(frozenset, _table(data / "music-to-match/pairs.tsv")))
    scored = set().union(*right)
    return right, {pair for pair in _joined(catalogue, "pieces") if pair & scored}


def measure(data: Path, folder: Path) -> Iterator[Line]:
    for name in TARGETS:
        with Catalogue(folder / name) as catalogue:
            quality = measured(catalogue, data, name)
        yield f"{name}, {'clean' if name == 'gpo' else 'precision'}", {"wemi": quality.precision}
        yield f"{name}, recall", {"wemi": quality.recall}
        yield f"{name}, doubts for 100 works", {"wemi": 100 * quality.doubts_a_work}

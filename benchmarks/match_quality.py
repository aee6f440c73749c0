"""Precision and recall of `wemi match --apply`, over pairs of records whose works are known."""

import csv
from collections import defaultdict
from collections.abc import Iterator
from itertools import combinations
from pathlib import Path

from benchmarks.measures import Line
from wemi import Catalogue

TARGETS = {"ballard": (0.98, 0.88), "mccarthy": (0.98, 0.93), "music": (0.95, 0.80)}
_QUERIES = Path(__file__).parent / "queries" / "matching"

Pairs = set[frozenset[str]]


def measured(catalogue: Catalogue, data: Path, name: str) -> tuple[float, float]:
    right, found = (
        _of_music(catalogue, data) if name == "music" else _of_books(catalogue, data, name)
    )
    return len(right & found) / max(1, len(found)), len(right & found) / len(right)


def _table(path: Path) -> list[list[str]]:
    return list(csv.reader(path.read_text(encoding="utf-8").splitlines()[1:], delimiter="\t"))


def _pairs(labelled: list[list[str]]) -> Pairs:
    groups = defaultdict(set)
    for member, label in labelled:
        groups[label].add(member)
    return {frozenset(pair) for group in groups.values() for pair in combinations(group, 2)}


def _joined(catalogue: Catalogue, query: str) -> Pairs:
    rows = catalogue.query((_QUERIES / f"{query}.rq").read_text())
    first_of = catalogue.view().standing_for({str(row["work"]) for row in rows})
    return _pairs([[r["record"].value, first_of.get(str(r["work"]), str(r["work"]))] for r in rows])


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
            precision, recall = measured(catalogue, data, name)
        yield f"{name}, precision", {"wemi": precision}
        yield f"{name}, recall", {"wemi": recall}

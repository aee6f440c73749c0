"""The lists of words that ship in data/vocabulary."""

from collections import defaultdict
from functools import cache

import pyoxigraph as ox

from wemi.bundled_files import DATA, term
from wemi.folding import folded


@cache
def _lists() -> dict[str, frozenset[str]]:
    found: defaultdict[str, set[str]] = defaultdict(set)
    has_words = term("wemi:words")
    for name in ("matching", "works"):
        for quad in ox.parse(path=DATA / f"vocabulary/{name}.ttl"):
            if quad.predicate == has_words and isinstance(quad.object, ox.Literal):
                local_name = str(quad.subject)[:-1].rpartition(":")[2]
                found[local_name].update(folded(quad.object.value).split())
    return {name: frozenset(words) for name, words in found.items()}


def listed(name: str) -> frozenset[str]:
    return _lists()[name]

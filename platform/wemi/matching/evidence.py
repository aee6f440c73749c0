"""The table of evidence and weights in data/matching, and the sums that it gives."""

import math
from collections.abc import Iterable
from functools import cache, lru_cache
from typing import Any, NamedTuple

import yaml

from wemi.bundled_files import DATA

_SURE_SCORE = 0.8
# With this much more weight, a score is half as far from 1.
_HALVING = 2.5


class Evidence(NamedTuple):
    words: str
    weight: float
    effect: str = ""
    brings: int | None = None


@cache
def _table() -> dict[str, Any]:
    text = (DATA / "matching" / "evidence.yaml").read_text(encoding="utf-8")
    parts = yaml.load(text, getattr(yaml, "CSafeLoader", yaml.SafeLoader))
    return {words: row for rows in parts.values() for words, row in rows.items()}


SURE: float = _table()["sure"]
DOUBT: float = _table()["doubt"]


@lru_cache(maxsize=1 << 14)
def evidence(words: str, count: float = 1, detail: str = "") -> Evidence:
    """A row of the table. `count` is what that row's comment says is counted."""
    row = _table()[words]
    step = row.get("each doubling", 0)
    weight = row["weight"] + step * math.log2(max(count, 1))
    if "limit" in row:
        weight = (min if step > 0 else max)(weight, row["limit"])
    shown = f"{words}, {detail}" if detail else words
    return Evidence(shown, weight, row.get("effect", ""), row.get("brings"))


class Link(NamedTuple):
    weight: float
    one: str
    other: str
    evidence: str
    # Where it rests on one record or number, the most works that the smaller side may have.
    most: int | None = None
    # For a link in doubt, how many records its two clusters have.
    records: int = 0

    @classmethod
    def of(cls, one: str, other: str, found: Iterable[Evidence]) -> "Link":
        told = [each for each in found if each.weight or each.effect]
        told.sort(key=lambda each: each.weight <= 0)
        limits = (each.brings for each in told if each.brings)
        words = "; ".join(each.words for each in told)
        return cls(total(told), one, other, words, min(limits, default=None))

    @classmethod
    def given(cls, one: str, other: str, words: str) -> "Link":
        """What a person or the data has said, and nothing is weighed against."""
        return cls(math.inf, one, other, words)

    @classmethod
    def scored(cls, score: float, one: str, other: str, words: str, records: int) -> "Link":
        """The reverse of `score`."""
        share = (1 - score) / (1 - _SURE_SCORE)
        weight = SURE - _HALVING * math.log2(share) if share > 0 else math.inf
        return cls(weight, one, other, words, records=records)

    def despite(self, against: Evidence) -> "Link":
        weight = total([Evidence("", self.weight), against])
        return self._replace(weight=weight, evidence=f"{self.evidence}; {against.words}")

    @property
    def score(self) -> float:
        """From 0 to 1, and rounded down, so that only a sure link has 0.8."""
        if self.weight == math.inf:
            return 1.0
        lacking = (1 - _SURE_SCORE) * 2 ** ((SURE - self.weight) / _HALVING)
        return min(99, math.floor(round(100 * (1 - lacking), 9))) / 100


def total(found: Iterable[Evidence]) -> float:
    weight, most = 0.0, math.inf
    for each in found:
        weight += each.weight
        if each.effect == "doubt":
            most = (SURE + DOUBT) / 2
    return min(round(weight, 6), most)

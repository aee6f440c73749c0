"""Searching and browsing real libraries' records, and opening works that are huge."""

import json
import math
import random
from collections.abc import Iterator
from itertools import count
from pathlib import Path
from statistics import median
from urllib.parse import urlencode

from benchmarks import engines, lopsided
from benchmarks.client import Client
from benchmarks.measures import Line

_TRIES = 5
_SAMPLED_PAGES = 40
_BROAD = ("united states", "the", "report", "water", "st", "history")
_fresh = count()


def _page(client: Client, path: str) -> float:
    """The median of a few tries, none of which the cache can answer."""
    paths = (f"{path}{'&' if '?' in path else '?'}uncached={next(_fresh)}" for _ in range(_TRIES))
    return median(client.get(each, "text/html")[0] for each in paths)


def _spread(name: str, times: list[float]) -> Iterator[Line]:
    yield f"{name}, ms", {"wemi": median(times)}
    yield f"{name}, slowest of {len(times)}, ms", {"wemi": max(times)}


def measure(client: Client) -> Iterator[Line]:
    """The searches are made from works that are drawn at random, and from very common words."""

    def listed(page: int) -> dict:  # type: ignore[type-arg]
        return dict(json.loads(client.get(f"/works?page={page}", "application/json")[1]))

    def searches(texts: list[str] | tuple[str, ...]) -> list[float]:
        return [_page(client, f"/search?{urlencode({'q': text})}") for text in texts]

    choices, last = random.Random(1), math.ceil(listed(1)["total"] / 25)
    numbers = [1, last, *choices.sample(range(1, last + 1), min(_SAMPLED_PAGES, last))]
    works = [choices.choice(listed(number)["works"]) for number in numbers]
    titles = [" ".join(work["label"].split()[:5]) for work in works]
    _page(client, "/search?q=start")
    yield from _spread("search for a title", searches(titles))
    names = [work["creators"][0].partition(" (")[0] for work in works if work["creators"]]
    yield from _spread("search for an author", searches(names))
    yield from _spread("search with a typo", searches([t[:2] + "q" + t[3:] for t in titles]))
    yield from _spread("search for a very common word", searches(_BROAD))
    yield from _spread("a page of /works", [_page(client, f"/works?page={n}") for n in numbers])
    largest = json.loads(client.get("/works?sort=largest", "application/json")[1])["works"]
    for name, some in (("a work's page", works), ("one of the largest works", largest)):
        yield from _spread(name, [_page(client, f"/work/{w['work'][-12:]}") for w in some])


def huge_works(folder: Path) -> Iterator[Line]:
    for shape, size in (("versions", 2000), ("versions", 100_000), ("copies", 100_000)):
        (own := folder / f"{shape}-{size}").mkdir()
        engines.load_wemi(own, lopsided.write(shape, size, own / "data.ttl"))
        with engines.wemi(own) as server:
            took = _page(Client(server), f"/resource?iri={lopsided.BASE}w0")
        yield f"a work of {size:,} {shape}, ms", {"wemi": took}

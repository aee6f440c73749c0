"""Turn the catalogue into index entries. Terms stay in the text form that the engine writes."""

import re
import tempfile
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator
from contextlib import ExitStack
from functools import cache, lru_cache
from itertools import islice
from typing import IO, Any

import pyoxigraph as ox

from wemi import ntriples
from wemi.bundled_files import internal_query
from wemi.languages import language_name
from wemi.search.words import folded, words
from wemi.sparql.binding import Template
from wemi.sparql.engine import EmbeddedEngine
from wemi.store.ledger import is_built_in
from wemi.store.snapshot import State

# The facts of this many triples are grouped in memory at a time.
_TRIPLES_PER_PART = 400_000
_BATCH = 500
_Facts = dict[str, list[str]]
Entry = dict[str, Any]


@cache
def _template(name: str) -> Template:
    return Template(internal_query(f"search/{name}"), ["_resource"], sort=False)


def _solutions(state: State, name: str, nodes: Iterable[str] | None) -> Any:
    values = {} if nodes is None else {"_resource": [ntriples.node(node) for node in nodes]}
    return EmbeddedEngine(state).execute(_template(name).bind(values))


def rows(state: State, name: str, nodes: Iterable[str] | None = None) -> list[list[str]]:
    table = _solutions(state, name, nodes).serialize(format=ox.QueryResultsFormat.TSV).decode()
    return [line.split("\t") for line in table.split("\n")[1:-1]]


def batches(nodes: Iterable[str]) -> Iterator[list[str]]:
    remaining = iter(nodes)
    while batch := list(islice(remaining, _BATCH)):
        yield batch


def for_resources(state: State, nodes: Collection[str]) -> Iterator[Entry]:
    for batch in batches(nodes):
        yield from _entries(state, rows(state, "facts", batch))


def for_everything(state: State) -> Iterator[Entry]:
    """The facts come by property, so they are dealt into files by resource and read back."""
    with ExitStack() as stack:

        def scratch() -> IO[bytes]:
            return stack.enter_context(tempfile.TemporaryFile(dir=state.path))

        table = scratch()
        _solutions(state, "facts", None).serialize(table, ox.QueryResultsFormat.TSV)
        table.seek(0)
        table.readline()
        parts = [scratch() for _ in range(state.manifest.asserted // _TRIPLES_PER_PART + 1)]
        writers, count = [part.write for part in parts], len(parts)
        for line in table:
            writers[hash(line[: line.index(b"\t")]) % count](line)
        for part in parts:
            part.seek(0)
            yield from _entries(state, (line.decode()[:-1].split("\t") for line in part))


def _entries(state: State, facts: Iterable[list[str]]) -> Iterator[Entry]:
    resources: defaultdict[str, _Facts] = defaultdict(dict)
    for resource, aspect, value, graph in facts:
        found = resources[resource]
        found.setdefault(aspect[1:-1], []).append(value)
        if graph:
            found.setdefault("source", []).append(graph)
    works = {r: f for r, f in resources.items() if '"Work"' in f.get("level", ())}
    wanting = (
        r for r, f in works.items() if "creator" not in f or not {"title", "name"} & f.keys()
    )
    for batch in batches(r for r in wanting if "below" in works[r]):
        for resource, aspect, value in rows(state, "borrowed", batch):
            works[resource].setdefault(f"borrowed {aspect[1:-1]}", []).append(value)
    listed = {r: f for r, f in resources.items() if "title" in f or "name" in f or r in works}
    aspects = ("creator", "borrowed creator", "date", "language")
    nodes = {v for f in listed.values() for a in aspects for v in f.get(a, ()) if _is_node(v)}
    texts = defaultdict(list)
    for batch in batches(nodes):
        for node, value in sorted(rows(state, "texts", batch), key=lambda row: _rank(row[1])):
            texts[node].append(_text(value))
    for resource, found in listed.items():
        yield _entry(resource, found, texts)


def _is_node(cell: str) -> bool:
    return cell[0] in "<_" and cell[1] != "<"


def _text(cell: str) -> str:
    """TSV writes numbers and booleans bare."""
    if cell[0] != '"':
        return cell.strip("<>")
    if "\\" not in cell:
        return cell[1 : cell.rindex('"')]
    value: Any = ntriples.term(cell)
    return str(value.value)


def _entry(resource: str, facts: _Facts, texts: dict[str, list[str]]) -> Entry:
    def of(cell: str) -> list[str]:
        return texts.get(cell, []) if _is_node(cell) else [_text(cell)]

    def spelled(aspect: str) -> list[str]:
        return [text for cell in facts.get(aspect, ()) for text in of(cell)]

    titles, names = sorted(set(spelled("title"))), sorted(set(spelled("name")))
    creators = sorted(set(spelled("creator") or spelled("borrowed creator")))
    entry: Entry = {"id": resource, "kind": "resource"}
    if titles or names:
        entry["title"] = [" ".join(words(title, indexing=True)) for title in {*titles, *names}]
        entry["whole"] = entry["title"]
    if creators:
        entry["creator"] = _creator_words(" ".join(creators))
        named = facts["creator"] if spelled("creator") else facts["borrowed creator"]
        entry["byline"] = sorted({text for c in named for text in of(c)[:1]})[:4]
    if "level" in facts:
        entry["level"] = [level[1:-1] for level in facts["level"]]
    if "type" in facts:
        entry["type"] = [c[1:-1] for c in set(facts["type"]) if c[0] == "<"]
    if "source" in facts:
        entry["source"] = [g.strip("<>") for g in set(facts["source"]) if not is_built_in(g)]
    if "language" in facts:
        spoken = (next(iter(of(c)), _text(c) if c[0] == "<" else "") for c in facts["language"])
        entry["language"] = sorted({language_name(value) for value in spoken} - {""})
    if "Work" in entry.get("level", ()):
        shown = _preferred(facts) or min(spelled("borrowed title"), default="")
        years = (re.search(r"(?<!\d)\d{4}(?!\d)", date) for date in spelled("date"))
        entry["order"] = " ".join(folded(shown).split())[:60] or "\U0010ffff"
        entry["size"] = len(set(facts.get("below", ())))
        entry["year"] = min((int(year[0]) for year in years if year), default=0)
    return entry


def _preferred(facts: _Facts) -> str:
    """The title that a reader of English is shown, which is the one that lists are sorted by."""
    for aspect in ("title", "name"):
        if cells := [cell for cell in facts.get(aspect, ()) if not _is_node(cell)]:
            return _text(min(cells, key=_rank))
    return ""


def _rank(cell: str) -> tuple[bool, bool, str]:
    return not cell.endswith('"@en'), cell[-1] != '"', cell


@lru_cache(maxsize=1 << 14)
def _creator_words(names: str) -> str:
    return " ".join(words(names, indexing=True))


def clusters(state: State, seeds: Collection[str] | None) -> Iterator[Entry]:
    """One entry for each common-work cluster that holds a seed, or for all of them."""
    for members in _all_clusters(state) if seeds is None else _clusters_of(state, seeds):
        nodes = sorted(filter(_is_node, members))
        if len(nodes) > 1:
            yield {"kind": "cluster", "first": nodes[0], "member": nodes, "size": len(nodes)}


def _clusters_of(state: State, seeds: Collection[str]) -> Iterator[set[str]]:
    seen: set[str] = set()
    for seed in seeds:
        if seed not in seen:
            members = {member for (member,) in rows(state, "cluster", [seed])}
            seen |= members
            yield members


def _all_clusters(state: State) -> Iterable[set[str]]:
    cluster_of: dict[str, set[str]] = {}
    for link in rows(state, "common-links"):
        smaller, larger = sorted((cluster_of.setdefault(end, {end}) for end in link), key=len)
        if smaller is not larger:
            larger |= smaller
            cluster_of.update(dict.fromkeys(smaller, larger))
    return {id(members): members for members in cluster_of.values()}.values()

"""Conclusions that rest on several triples. They are kept as a built-in source of their own.

Each rule is a query for triples about one `?focus`. So a small write asks again only about the
resources near what it touched.
"""

import re
from collections.abc import Collection, Container, Iterable, Iterator
from contextlib import closing
from pathlib import Path
from typing import Any

import pyoxigraph as ox

from wemi import ntriples
from wemi.bundled_files import internal_query, prefixes, term
from wemi.inference.catalogue_files import CatalogueFile, terms_in, triples_with
from wemi.inference.schema import WORK_BY_DEFAULT, Schema
from wemi.ntriples import TYPE, Triple
from wemi.store import bulk
from wemi.store.change import Change
from wemi.store.database import Database
from wemi.store.incoming_triples import Statements
from wemi.store.ledger import DERIVED
from wemi.store.snapshot import State


def _own(name: str) -> str:
    return str(term(f"wemi:{name}"))


# For each rule, the property and perhaps the value that every focus of it has.
_RULES = {
    "work-by-default": (TYPE, WORK_BY_DEFAULT),
    "consolidation": (_own("consolidates"), None),
    "relation": (_own("relation"), None),
    "loose-link": (_own("looseLink"), None),
    "piece": (_own("piece"), None),
    "shelfmark": (_own("shelfmarkPart"), None),
    "holding": (_own("holdingOf"), None),
    "stand-in": (_own("standsInFor"), None),
    "host": (_own("hostRecord"), None),
}
# A rule reads what these lead to from its focus, in at most so many steps.
_STEPS = tuple(
    map(_own, ("consolidates", "relation", "looseLink", "entry", "piece", "shelfmarkStart"))
)
_FARTHEST = 3
_BY_NUMBER = tuple(map(_own, ("holdingOf", "standsInFor", "hostRecord")))
_NUMBER, _INSTANTIATES = _own("controlNumber"), str(term("w:instantiates"))
_OF_A_RECORD = (_own("controlNumberSource"), str(term("w:manifests")))
_KNOWLEDGE = set(map(_own, ("statesLink", "exceptOn", "onlyOn", "givesWhole")))
_MOST_ASKED_SINGLY = 2000
_PREFIXES = {name: prefixes()[name] for name in ("rdf", "owl", "dct", "w", "wemi")}
_PREFIXED = re.compile(rf"\b(?:{'|'.join(_PREFIXES)}):\w+")


def texts() -> list[str]:
    return [internal_query(f"rules/{name}") for name in _RULES]


def _with_a_focus(properties: Container[str], classes: Container[str]) -> list[str]:
    return [name for name, (p, o) in _RULES.items() if (o in classes if o else p in properties)]


def drawn_from(files: list[CatalogueFile], schema: Schema, folder: Path) -> list[Triple]:
    """All that the rules conclude of a catalogue that is not stored yet.

    They run on a database in `folder`, which gets just the triples that they can read.
    """
    properties, classes = terms_in(files)
    if not (rules := _with_a_focus(properties, classes)):
        return []
    loaded: set[str] = set()
    found: set[Triple] = set()
    implied: set[Triple] = set()
    with closing(Database(folder, writable=True)) as data:
        while True:
            wanted = _terms_read(rules, files) - loaded
            pieces = ((False, text) for file in files for text in file.texts(wanted))
            bulk.load(data.engine, pieces, sum(each.file.lines for each in files), 1)
            loaded |= wanted
            # One conclusion may lead to another, or rule one out.
            following = data.insert(implied)
            before, found = found, {t for rule in rules for t in _conclusions(data, rule, None)}
            data.delete(following)
            implied = schema.all_consequences(found)
            rules = _with_a_focus(
                properties.union(p for _, p, _ in implied),
                classes.union(o for _, p, o in implied if p == TYPE),
            )
            if found == before:
                return sorted(found)


def _terms_read(rules: list[str], files: list[CatalogueFile]) -> set[str]:
    """Those that their patterns name, and those that the knowledge among these names in turn."""
    patterns = (internal_query(f"rules/{name}").partition(" WHERE ")[2] for name in rules)
    named = {str(term(name)) for pattern in patterns for name in _PREFIXED.findall(pattern)}
    return named.union(*((s, o) for s, _, o in triples_with(files, *named & _KNOWLEDGE)))


def outdated(state: State, touched: Collection[Triple]) -> Change:
    """What brings the conclusions up to date."""
    data, rules = state.data, _with_a_focus(+state.manifest.properties, +state.manifest.classes)
    if not rules and not state.ledger.source(DERIVED):
        return Change()
    if (near := _near(state, touched)) is None:
        before = set(data.match(None, None, None, DERIVED))
        after = {triple for rule in rules for triple in _conclusions(data, rule, None)}
    else:
        before = {triple for node in near for triple in data.match(node, None, None, DERIVED)}
        asked = ((r, node) for r in rules for node in near if any(data.match(node, *_RULES[r])))
        after = {triple for rule, node in asked for triple in _conclusions(data, rule, node)}
    gone, come = before - after, sorted(after - before)
    return Change(
        removed={DERIVED: gone} if gone else {}, added={DERIVED: Statements(come)} if come else {}
    )


def _near(state: State, touched: Collection[Triple]) -> set[str] | None:
    """The resources whose conclusions may differ. None if that is too many, or any."""
    if any(p in _KNOWLEDGE for _, p, _ in touched):
        return None
    steps = [p for p in _STEPS if state.manifest.properties[p]]
    reached = frontier = {s for s, _, _ in touched} | set(_waiting_for(state, touched))
    for _ in range(_FARTHEST):
        if len(reached) > _MOST_ASKED_SINGLY:
            return None
        frontier = set(_leading_to(state, frontier, steps)) - reached
        reached |= frontier
    return reached


def _waiting_for(state: State, touched: Collection[Triple]) -> Iterator[str]:
    """No link leads to an edition from what waits for its record. They only share a number."""
    links = [link for link in _BY_NUMBER if state.manifest.properties[link]]
    numbers = set()
    for s, p, o in touched if links else ():
        if p == _NUMBER:
            numbers.add(o)
        elif p in _OF_A_RECORD:
            numbers |= state.data.values(s, _NUMBER)
        elif p == _INSTANTIATES and o[0] != '"':
            numbers |= state.data.values(o, _NUMBER)
    return _leading_to(state, numbers, links)


def _leading_to(state: State, nodes: Iterable[str], steps: list[str]) -> Iterator[str]:
    return (s for node in nodes for p in steps for s, _, _ in state.data.match(None, p, node))


def _conclusions(data: Database, rule: str, focus: str | None) -> Iterator[Triple]:
    bound: Any = {ox.Variable("focus"): ntriples.node(focus)} if focus else None
    text = internal_query(f"rules/{rule}")
    rows: Any = data.engine.query(text, prefixes=_PREFIXES, substitutions=bound)
    for s, p, o in rows:
        if isinstance(p, ox.NamedNode):
            yield str(s), str(p), ntriples.spell(o)

"""Turn descriptions into entries of the index.

| Kind | One for each | Serves |
| resource | work, and anything else with a title | Lists, suggestions, the matches below a hit |
| hit | work with all below it, or cluster of them | Search |
| member | work whose hit is a cluster | Which work a hit shows |
| cluster | common-work cluster | The list of clusters |
| person | agent that has works | Search |

An entry's `record` is a copy of the description, so that a list of hits needs no look-up.
"""

from base64 import b64encode
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from functools import lru_cache
from hashlib import blake2b
from itertools import chain
from operator import attrgetter
from typing import Any

from wemi import ntriples
from wemi.description.describing import Batch
from wemi.description.record import Agent, Description, names_of
from wemi.description.stacks import Entity
from wemi.languages import language_name
from wemi.search.words import folded, indexed, indexed_code, indexed_title, whole_titles

Entry = dict[str, Any]
TEXTS = ("title", "lower", "creator", "detail")
_POOLED = (
    *TEXTS,
    *"whole lower_whole any_level any_type language source agent agent_number".split(),
)
_NAMES_SHOWN = 4
_MOST_HEADS = 30
_text = attrgetter("text")
_NONE: Mapping[str, str] = {}
_LAST = "\U0010ffff"


@lru_cache(maxsize=1 << 16)
def number_of(name: str) -> int:
    """It stands for the name in counts, and is exact as a floating-point number too."""
    return int.from_bytes(blake2b(name.encode(), digest_size=7).digest()) >> 3


def _as_bytes(record: str) -> str:
    """The library stores no text without indexing it, and takes bytes in this form."""
    return b64encode(record.encode()).decode()


def for_person(
    agent: Agent, spellings: Iterable[str], works: int, label: Description | None
) -> Entry:
    text = " ".join({word: None for spelling in spellings for word in indexed(spelling)})
    whole = whole_titles(agent.name)
    entry = {"kind": "person", "person": agent.key, "creator": text, "whole": whole, "size": works}
    return entry | {"record": _as_bytes(label.as_json())} if label else entry


def for_batch(batch: Batch, stored_hits: Mapping[str, str] = _NONE) -> Iterator[Entry]:
    """`stored_hits` has the hit of each outlying work. Their own entries stay as they are."""
    said = _Said(batch)
    heads_of = defaultdict(list)
    for group in _hits(batch):
        hit, is_cluster = group[0].node, len(group) > 1
        for member in chain.from_iterable(batch.heads[head] for head in group):
            heads_of[member].append(stored_hits.get(hit, hit))
        if hit in stored_hits:
            continue
        entries = [said.with_all_below(head) for head in group]
        for entry in entries:
            yield entry | {"kind": ["resource", "member" if is_cluster else "hit"], "head": hit}
        if is_cluster:
            pooled = {name: list({v for e in entries for v in e[name]}) for name in _POOLED}
            shown = {name: entries[0][name] for name in ("id", "record", "byline", "level")}
            size = max(entry["size"] for entry in entries)
            yield pooled | shown | {"kind": "hit", "size": size, "group": len(group)}
    for entity in batch.entities:
        is_titled = entity.own.titles or entity.own.names
        if is_titled and entity in heads_of and entity not in batch.heads:
            yield said.alone(entity) | {"kind": "resource", "head": heads_of[entity][:_MOST_HEADS]}
    for nodes in batch.clusters:
        yield {"kind": "cluster", "id": nodes[0], "size": len(nodes)}


def _hits(batch: Batch) -> Iterable[list[Entity]]:
    """A cluster is one hit. So are works that have one version's title and none of their own."""
    groups = defaultdict(list)
    for head, members in batch.heads.items():
        clusters = (m.cluster for m in members if m.cluster and (m is head or not m.is_shared))
        lender = head.description.borrowed.get("titles", "")
        is_version = lender and any(m.node == lender and "Expression" in m.levels for m in members)
        groups[next(clusters, None) or (lender if is_version else head.node)].append(head)
    for group in groups.values():
        group.sort(key=lambda head: (not head.is_work, -len(batch.heads[head]), head.node))
    return groups.values()


class _Said:
    """The words of each entity, worked out once however many works it is below."""

    def __init__(self, batch: Batch) -> None:
        self._batch = batch
        self._own: dict[Entity, tuple[list[str], list[str], list[str]]] = {}
        self._names: dict[str, str] = {}

    def _words(self, entity: Entity) -> tuple[list[str], list[str], list[str]]:
        """Its titles, their whole forms, and its details."""
        if known := self._own.get(entity):
            return known
        own = entity.own
        texts, wholes, details = self._own[entity] = [], [], []
        for code in (*own.identifiers, *own.other_identifiers, *own.shelfmarks):
            details.append(" ".join(indexed_code(code)))
        for agent in (*own.publishers, *own.holders):
            details.append(self._name(agent))
        if own.titles or own.names or own.other_titles:
            for title in (*map(_text, own.titles), *map(_text, own.names), *own.other_titles):
                text, forms = indexed_title(title)
                texts.append(text)
                wholes += forms
                # A search for a title seldom has the subtitle.
                if " : " in title:
                    wholes += whole_titles(title.partition(" : ")[0])
        return texts, wholes, details

    def _name(self, agent: Agent) -> str:
        if agent.node not in self._names:
            spellings = self._batch.reader.agents.spellings(agent)
            self._names[agent.node] = " ".join({w: None for s in spellings for w in indexed(s)})
        return self._names[agent.node]

    def _classes(self, entity: Entity) -> list[str]:
        around = self._batch.around
        return [c[1:-1] for m in entity.members for c in around[m].get("class", ()) if c[0] == "<"]

    def alone(self, entity: Entity) -> Entry:
        titles, wholes, details = self._words(entity)
        return {
            "id": entity.node,
            "record": _as_bytes(self._batch.records[entity.node]),
            "title": titles,
            "whole": wholes,
            "detail": details,
            "creator": list(map(self._name, entity.description.creators[:_MOST_HEADS])),
            "level": entity.levels,
        }

    def with_all_below(self, head: Entity) -> Entry:
        found, members = head.description, self._batch.heads[head]
        entry = self.alone(head)
        if not entry["title"]:
            entry["title"] = [" ".join(indexed(title.text)) for title in found.titles]
            entry["whole"] = [whole for title in found.titles for whole in whole_titles(title.text)]
        around = self._batch.around
        owners = [m.own for m in members if m is head or not m.is_shared]
        parts = zip(*map(self._words, members), strict=True)
        lower, wholes, details = (set(chain.from_iterable(part)) for part in parts)
        levels = {level for member in members for level in member.levels}
        classes = {c for m in members for node in m.members for c in around[node].get("class", ())}
        agents = {a for own in (found, *owners) for a in (*own.creators, *own.contributors)}
        languages = {tag for own in (found, *owners) for tag in own.languages}
        sources = (self._batch.descriptions[node].sources for node in head.members)
        names = list(dict.fromkeys(names_of(found.creators or found.contributors)))
        first = found.titles[0] if found.titles else None
        return entry | {
            "lower": list(lower.difference(entry["title"])),
            "lower_whole": list(wholes),
            "detail": list(details),
            "creator": list(set(map(self._name, agents))),
            "byline": found.byline[:_NAMES_SHOWN],
            "agent": names,
            "agent_number": list(map(number_of, names)),
            "type": list(set(self._classes(head))),
            "any_type": [c[1:-1] for c in classes if c[0] == "<"],
            "any_level": list(levels),
            "language": list(set(map(language_name, languages))),
            "source": list({ntriples.plain(graph) for graphs in sources for graph in graphs}),
            "order": " ".join(folded(first.text[first.skipped :]).split())[:60] if first else _LAST,
            "size": len(head.below),
            "year": max(found.year or 0, 0),
        }

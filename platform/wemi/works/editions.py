"""A work's editions, in the order of its page, and the libraries that have them."""

from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from functools import cache
from typing import NamedTuple

from wemi.description.describing import Batch
from wemi.description.stacks import Entity
from wemi.languages import as_read
from wemi.store.ledger import DECISIONS, MATCHES
from wemi.word_lists import listed
from wemi.works import dating
from wemi.works.formats import FormatReader
from wemi.works.grouping import Group
from wemi.works.naming import person_key
from wemi.works.record import Edition

_MOST_VERSIONS = 30
_MOST_MAKERS = 4


class Holdings(NamedTuple):
    rows: list[Edition]
    editions: int
    copies: int
    # The graphs of its libraries.
    sources: set[str]


class _Held(NamedTuple):
    records: list[tuple[str, Sequence[str]]]
    format: str
    copies: int
    sources: set[str]


@cache
def _role_words() -> dict[str, str]:
    return {word: role for role in ("translator", "narrator") for word in listed(f"{role}Roles")}


class EditionReader:
    def __init__(self, batch: Batch, name_of: Callable[[str], str]) -> None:
        self._batch, self._name_of = batch, name_of
        self.formats = FormatReader(batch.reader)
        # An anthology is worked out once, however many works it holds.
        self._shared: dict[Entity, _Held] = {}

    def sources(self, entities: Iterable[Entity]) -> set[str]:
        described = self._batch.descriptions
        found = {s for entity in entities for m in entity.members for s in described[m].sources}
        return found - {MATCHES, DECISIONS}

    def names(self, sources: Iterable[str]) -> list[str]:
        return sorted(set(map(self._name_of, sources)))

    def libraries(self, records: Iterable[Entity]) -> list[str]:
        """Those that have a record of an edition, or a copy."""
        return self.names(self.sources(e for record in records for e in (record, *_copies(record))))

    def holdings(self, group: Group, original: Sequence[str], earliest: int) -> Holdings:
        inside, spoken = set(group.members), set(map(as_read, original))
        rows, editions, sources = [], 0, set[str]()
        for entity in dict.fromkeys(m.edition for m in group.members if _has_a_row(m)):
            records = entity.same_editions or [entity]
            held = self._held(entity, records)
            versions = [v for r in records for v in r.above[:_MOST_VERSIONS] if v in inside]
            years = (r.description for r in records)
            year = next((d.year for d in years if dating.is_believable(entity, d, earliest)), None)
            language = _language(records, versions, spoken)
            makers = _makers([*versions, *records])
            kind = entity.is_shared, entity.is_copy
            rows.append(
                Edition(held.records, language, year, held.format, held.copies, makers, *kind)
            )
            editions += not entity.is_copy
            sources |= held.sources
        sources |= self.sources(head for head in group.heads if not (head.below and rows))
        if len(rows) > 1:
            rank = {f: -count for f, count in Counter(row.format for row in rows).items()}
            rows.sort(key=lambda r: (r.is_shared, rank[r.format], -(r.year or -9999), r.node))
        return Holdings(rows, editions, sum(row.copies for row in rows), sources)

    def _held(self, entity: Entity, records: list[Entity]) -> _Held:
        if known := self._shared.get(entity):
            return known
        listed_records: list[tuple[str, Sequence[str]]] = []
        sources, count = set[str](), 0
        for record in records:
            copies = _copies(record)
            own = self.sources([record, *copies])
            listed_records.append((record.node, self.names(own)))
            sources, count = sources | own, count + len(copies)
        held = _Held(listed_records, self.formats.of(records), count, sources)
        if entity.is_shared:
            self._shared[entity] = held
        return held


def _copies(record: Entity) -> list[Entity]:
    return [each for each in (record, *record.below) if "Item" in each.levels]


def _has_a_row(entity: Entity) -> bool:
    if entity.is_copy:
        return not any("Manifestation" in upper.levels for upper in entity.above)
    return "Manifestation" in entity.levels


def _language(records: list[Entity], versions: list[Entity], original: set[str]) -> str:
    """A text beside its translation stands with the translations. An original may have several."""
    # An anthology has the languages of all its contents.
    order = [*versions, *records] if records[0].is_shared else [*records, *versions]
    tags = next(filter(None, (entity.description.languages for entity in order)), ())
    spoken = sorted(set(map(as_read, tags)))
    return next((tag for tag in spoken if tag not in original), ", ".join(spoken))


def _makers(entities: list[Entity]) -> list[tuple[str, str, str]]:
    """Two records of one edition may spell a name differently."""
    roles, found = _role_words(), list[tuple[str, str, str]]()
    known: set[tuple[str, str]] = set()
    for entity in entities:
        given = [
            (a, role) for a in entity.own.contributors if a.name and (role := roles.get(a.role))
        ]
        found += [(a.name, a.key, role) for a, role in given if (person_key(a), role) not in known]
        known.update((person_key(agent), role) for agent, role in given)
    return found[:_MOST_MAKERS]

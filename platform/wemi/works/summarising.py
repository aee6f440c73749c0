"""From a batch's descriptions to those of its works."""

from collections import Counter, defaultdict
from collections.abc import Callable, Sequence
from typing import NamedTuple

from wemi.description.describing import Batch
from wemi.description.record import Agent, names_of
from wemi.description.stacks import Entity
from wemi.languages import as_read
from wemi.word_lists import listed
from wemi.works import dating, naming, titles
from wemi.works.editions import EditionReader
from wemi.works.grouping import Group
from wemi.works.record import Brief, Work
from wemi.works.topics import TopicReader, Topics

_NAMES_SHOWN = 4
_MOST_NAMES = 30
_MOST_HEADINGS = 30
_FULL_SUMMARY, _LONGEST_SUMMARY = 600, 1500
_MOST_SUMMARIES = 8


class Summarised(NamedTuple):
    work: Work
    group: Group
    first: Entity
    topics: Topics
    sources: set[str]


class Summariser:
    def __init__(self, batch: Batch, name_of: Callable[[str], str]) -> None:
        self._batch = batch
        self.editions, self._topics = EditionReader(batch, name_of), TopicReader(batch.reader)

    def summarise(self, group: Group, key: str) -> Summarised:
        named = naming.name(self._batch, group.heads)
        first = named.first
        forms = self._creators(group.heads, first)
        earliest = dating.earliest_possible(self._batch.around, forms[0] if forms else ())
        year, date = dating.first_date(group.members, earliest)
        held = self.editions.holdings(group, named.languages, earliest)
        topics = self._topics.of(_own_members(self._batch, group))
        years = [row.year for row in held.rows if row.year]
        formats = _ranked([row.format for row in held.rows] or [self.editions.formats.of([first])])
        if formats[:1] == ["film"]:
            # Its records give the composer or nobody as its creator.
            directors = ([a for a in m.own.contributors if _directs(a)] for m in group.members)
            forms = self._commonest([agents for agents in directors if agents]) or forms
        creators = list({a[0].name or a[0].node: a[0] for a in forms}.values())
        contributors = () if names_of(creators) else first.description.contributors[:_MOST_NAMES]
        byline = names_of(creators) or first.description.byline
        brief = Brief(
            first.node,
            key,
            first.levels,
            named.titles or first.description.names,
            named.subtitle,
            byline[:_NAMES_SHOWN],
            year,
            date,
            named.languages,
            _ranked([tag for row in held.rows for tag in row.language.split(", ")]),
            formats,
            [min(years), max(years)] if years else [],
            held.editions,
            len(held.sources),
        )
        # Without an author, only a book's uniform title tells it from a subject of its name.
        authors = names_of(creators)[:1] or [""] * (named.is_uniform and "journal" not in formats)
        work = Work(
            brief,
            creators,
            contributors,
            topics.subjects[:_MOST_HEADINGS],
            topics.genres[:_MOST_HEADINGS],
            topics.series[:_MOST_HEADINGS],
            _summaries(topics.summaries, named.languages),
            self.editions.names(held.sources),
            len(group.heads),
            held.copies,
            [titles.citation(name, title.text) for name in authors for title in named.titles[:1]],
            held.rows,
        )
        return Summarised(work, group, first, topics, held.sources)

    def _creators(self, heads: list[Entity], first: Entity) -> list[list[Agent]]:
        if len(heads) == 1:
            return [[agent] for agent in first.description.creators[:_MOST_NAMES]]
        given = [h.description.creators for h in (first, *(h for h in heads if h is not first))]
        return self._commonest([agents for agents in given if names_of(agents)] or given)

    def _commonest(self, given: Sequence[Sequence[Agent]]) -> list[list[Agent]]:
        """Those whom most records name, each in all their forms, the commonest first."""
        forms: defaultdict[str, Counter[Agent]] = defaultdict(Counter)
        for agents in given:
            for agent in agents[:_MOST_NAMES]:
                forms[naming.person_key(agent)][agent] += 1
        most = max((counts.total() for counts in forms.values()), default=0)
        kept = [c for c in forms.values() if 2 * c.total() > most or c.total() == most]
        return [sorted(c, key=lambda agent: (-c[agent], agent)) for c in kept[:_MOST_NAMES]]


def _directs(agent: Agent) -> bool:
    return bool(agent.name) and agent.role in listed("leadingRoles")


def _own_members(batch: Batch, group: Group) -> list[Entity]:
    """An anthology's series and contents belong to the work that it is named after."""
    heads = set(group.heads)
    named = {titles.key_of(t.text) for head in heads for t in head.description.titles[:1]}
    is_whole = any("hasPart" in batch.around[head.node] for head in heads)

    def is_its_own(edition: Entity) -> bool:
        return is_whole or any(titles.key_of(t.text) in named for t in edition.own.titles[:1])

    return [
        member
        for member in group.members
        if member in heads or (not member.is_copy and (not member.is_shared or is_its_own(member)))
    ]


def _ranked(values: list[str]) -> list[str]:
    if len(values) == 1:
        return values if values[0] else []
    counts = Counter(filter(None, values))
    return sorted(counts, key=lambda value: (-counts[value], value))


def _summaries(
    given: list[tuple[str, Sequence[str]]], original: Sequence[str]
) -> list[tuple[str, str]]:
    """For each language, one that several records have, or else the fullest."""
    spoken, counts = set(map(as_read, original)), Counter(words for words, _ in given)
    tagged = ((as_read(tags[0]) if tags else "", words) for words, tags in given)
    ranked = sorted(
        (tag not in spoken, -counts[words], -min(len(words), _FULL_SUMMARY), words, tag)
        for tag, words in tagged
    )
    best: dict[str, str] = {}
    for *_, words, tag in ranked:
        best.setdefault(tag, words[:_LONGEST_SUMMARY] + "…" * (len(words) > _LONGEST_SUMMARY))
    return list(best.items())[:_MOST_SUMMARIES]

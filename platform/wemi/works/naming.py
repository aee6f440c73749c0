"""A work's title and original language, by the votes of its records."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from typing import NamedTuple, TypeVar

from rapidfuzz.distance import OSA

from wemi.description.describing import Batch
from wemi.description.record import Agent, Title
from wemi.description.stacks import Entity
from wemi.folding import folded
from wemi.languages import as_read
from wemi.word_lists import listed
from wemi.works.titles import (
    is_conventional,
    key_of,
    main_part,
    names_a_part,
    surname_and_rest,
    without_medium,
)

# A cataloguer's choice outweighs a few title pages, and not a shelf of them.
_HEAD_START = 2.5
_IN_PASSING = 0.001
_UNDATED = 9999
_SHORTEST_WITH_A_SLIP = 8
_MOST_COMPARED = 20
_MOST_TITLES = 30

_Value = TypeVar("_Value", str, tuple[str, ...])


class Record(NamedTuple):
    """What one stack says."""

    head: Entity
    title: Title | None
    # Whether that title is a uniform or an original one.
    is_uniform: bool
    # The titles of its own editions.
    printed: list[Title]
    is_translation: bool
    stated_languages: Sequence[str]


class Naming(NamedTuple):
    first: Entity
    titles: list[Title]
    subtitle: str
    languages: Sequence[str]
    is_uniform: bool


def commonest(votes: "Counter[_Value] | dict[_Value, float]") -> _Value:
    return min(votes, key=lambda value: (-votes[value], value))


def person_key(agent: Agent) -> str:
    """Within one work, a surname and an initial tell people apart."""
    surname, given = surname_and_rest(agent.name)
    return f"{surname} {folded(given).strip()[:1]}".strip() or agent.node


def name(batch: Batch, heads: list[Entity]) -> Naming:
    records = [_record(batch, head) for head in heads]
    languages = _original_languages(records)
    titled = [(record, record.title) for record in records if record.title]
    if not titled:
        return Naming(min(records, key=_standing).head, [], "", languages, False)
    spoken = set(map(as_read, languages))
    key = _winning_key(titled, spoken) if len(titled) > 1 else key_of(titled[0][1].text)
    backers = [record for record, title in titled if key_of(title.text) == key]
    in_original = [record for record in backers if _is_in(record, spoken)] or backers
    printed = [t for record in in_original for t in record.printed if key_of(t.text) == key]
    preferred = {record.head for record in in_original}
    first = min(records, key=lambda r: (_standing(r)[:2], r.head not in preferred, _standing(r)))
    title = _spelling(in_original, printed)
    subtitles = Counter(t.text[len(main_part(t.text)) + 3 :] for t in printed)
    subtitle = commonest(subtitles) if subtitles and " : " not in title.text else ""
    # Its other titles are for readers of other languages, and for its own script.
    others = {
        other.language: other
        for record in reversed(in_original[:_MOST_TITLES])
        for other in reversed(_titles_beside(record))
        if other.language and other.language != title.language
    }
    return Naming(
        first.head,
        [title, *(others[tag] for tag in sorted(others))][:_MOST_TITLES],
        subtitle if 2 * subtitles[subtitle] > len(printed) else "",
        languages,
        any(record.is_uniform for record in backers),
    )


def _titles_beside(record: Record) -> Sequence[Title]:
    own = record.head.description.titles
    if own and record.title and key_of(without_medium(own[0].text)) != key_of(record.title.text):
        return [_main(title) for title in record.printed]
    return own


def _main(title: Title) -> Title:
    return title._replace(text=main_part(title.text))


def _standing(record: Record) -> tuple[object, ...]:
    head = record.head
    year = head.description.year or _UNDATED
    return not head.is_work, bool(head.above), record.is_translation, year, head.node


def _record(batch: Batch, head: Entity) -> Record:
    found, facts = head.description, batch.around[head.node]
    below = [member for member in batch.heads[head] if member is not head and not member.is_copy]
    printed = [t for m in below if not (m.is_content or m.is_shared) for t in m.own.titles]
    title = next(iter(found.titles), None)
    is_uniform = "preferredTitle" in facts or len(set(facts.get("originalTitle", ()))) == 1
    if title and is_conventional(title.text):
        # A collection shares its edition with its parts, which are only mentioned.
        if "hasPart" in facts or any("contentType" in batch.around[m.node] for m in below):
            printed = printed or [t for m in below if not m.is_content for t in m.own.titles]
        title, is_uniform = _main(printed[0]) if printed else title, False
    elif title and is_uniform:
        if printed and not found.creators and names_a_part(printed[0].text, title.text):
            title, is_uniform = _main(printed[0]), False
        else:
            title = title._replace(text=without_medium(title.text))
    versions = [m for m in (head, *below) if "Expression" in m.levels]
    roles = {agent.role for version in versions for agent in version.own.contributors}
    is_translated = "originalTitle" in facts or not listed("translatorRoles").isdisjoint(roles)
    is_translation = "translationOf" in facts or (
        len(versions) == 1 and (is_translated or versions[0].is_translation)
    )
    stated = head.own.languages if head.levels == ["Work"] else ()
    return Record(head, title, is_uniform, printed, is_translation, stated)


def _original_languages(records: list[Record]) -> Sequence[str]:
    """What records state, and the language of those that bear the work's title untranslated."""
    uniform = {key_of(r.title.text) for r in records if r.title and r.is_uniform}
    votes: defaultdict[tuple[str, ...], float] = defaultdict(float)
    for record in records:
        found = record.head.description
        if record.stated_languages:
            votes[_spoken(record.stated_languages)] += 1
        elif found.languages and not record.is_translation:
            titles = record.printed or found.titles
            is_retitled = bool(uniform) and uniform.isdisjoint(key_of(t.text) for t in titles)
            # Of as many votes, the earlier editions' win.
            earliness = _IN_PASSING / max(found.year or _UNDATED, 1)
            votes[_spoken(found.languages)] += (_IN_PASSING if is_retitled else 1) + earliness
    return list(commonest(votes)) if votes else []


def _spoken(tags: Sequence[str]) -> tuple[str, ...]:
    return tuple(sorted(set(map(as_read, tags))))


def _is_in(record: Record, spoken: set[str]) -> bool:
    """Whether the record's edition is in the original language."""
    tags = record.head.description.languages
    return not record.is_translation and not (tags and spoken.isdisjoint(map(as_read, tags)))


def _winning_key(titled: list[tuple[Record, Title]], spoken: set[str]) -> str:
    """A record votes for its uniform title, or else for its own, if that is not translated."""
    votes: defaultdict[str, float] = defaultdict(float)
    givers, years = Counter[str](), dict[str, int]()
    for record, title in titled:
        is_original = _is_in(record, spoken)
        weight = 1 if record.is_uniform or is_original else _IN_PASSING
        if is_conventional(title.text):
            weight = _IN_PASSING**3
        # A version's title is only the work's for want of another.
        votes[key := key_of(title.text)] += weight * (_IN_PASSING if record.head.above else 1)
        givers[key] += 1
        years[key] = min(years.get(key, _UNDATED), record.head.description.year or _UNDATED)
        # A uniform title may be one that the publishers have given up.
        if record.is_uniform and is_original:
            for other in {key_of(printed.text) for printed in record.printed[:1]} - {key}:
                votes[other] += 0.5
    for key in {key_of(title.text) for record, title in titled if record.is_uniform}:
        votes[key] += _HEAD_START
    best = min(givers, key=lambda key: (-votes[key], years[key], key))
    # A misprint in a uniform title is still a misprint.
    slips = 1 + (len(best) > 2 * _SHORTEST_WITH_A_SLIP) if len(best) >= _SHORTEST_WITH_A_SLIP else 0
    alike = (k for k, _ in givers.most_common(_MOST_COMPARED) if OSA.distance(k, best) <= slips)
    return min([best, *alike], key=lambda key: (-givers[key], key != best, key))


def _spelling(records: Iterable[Record], printed: list[Title]) -> Title:
    """Title pages have the article that a uniform title drops."""
    given = [record.title for record in records if record.title]
    if printed and any(record.is_uniform for record in records):
        given = [_main(title) for title in printed]
    elif len({title.text for title in given}) > 1:
        given = [_main(title) for title in given]
    counts = Counter(title.text for title in given)
    text = min(counts, key=lambda text: (text.isupper(), -counts[text], text))
    return max((title for title in given if title.text == text), key=lambda t: t.skipped)

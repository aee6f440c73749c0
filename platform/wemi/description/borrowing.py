"""A resource takes what it lacks from the nearest level that has it.

One pass goes up each stack and gathers what the lower levels offer. A second goes down, and fills
each description in. docs/descriptions.md gives the rules in words.
"""

from collections.abc import Iterable, Sequence
from dataclasses import fields
from typing import Any, NamedTuple

from wemi.description.agents import distinct
from wemi.description.reading import Reader
from wemi.description.record import Agent, Description, Title, in_language
from wemi.description.stacks import Entity
from wemi.description.text import is_node
from wemi.description.titles import in_order
from wemi.languages import language_tags, primary

_MOST_BORROWED = 30
_MOST_TITLES_JOINED = 3
_OF_EDITIONS = ("publishers", "edition_statement", "format", "holders", "shelfmarks")
_NOT_SHARED = (
    "node",
    "levels",
    "year",
    "borrowed",
    "sources",
    "is_orphan",
    "lacks_work",
    "classes",
)
_SHARED = [each.name for each in fields(Description) if each.name not in _NOT_SHARED]


class Offer(NamedTuple):
    """The lowest rank wins: a gathering's or a copy's word counts for less than a near level's."""

    rank: tuple[Any, ...]
    lender: str
    value: Any


_Offers = dict[str, Offer]


def filled_from(own: Description, other: Description) -> Description:
    """A resource's own description, completed from that of one that is the same."""
    whole = own.copy()
    for name in _SHARED:
        if not getattr(whole, name) and (value := getattr(other, name)):
            setattr(whole, name, value)
            whole.borrowed[name] = other.borrowed.get(name, other.node)
            if name == "date":
                whole.year = other.year
    return whole


def complete(reader: Reader, entities: list[Entity]) -> None:
    """Give each entity its description. They come top down."""
    for entity in entities:
        entity.own = _pooled(reader, entity)
    from_below: dict[Entity, _Offers] = {}
    for entity in reversed(entities):
        if all(map(_offers_nothing, entity.below)):
            from_below[entity] = {}
        else:
            _guess_languages(entity)
            from_below[entity] = _gather(entity, from_below)
    from_above: dict[Entity, _Offers] = {}
    for entity in entities:
        above = _inherit(entity, from_above)
        entity.description = _fill(reader, entity, above, from_below[entity])
        if entity.below:
            from_above[entity] = _to_hand_down(entity, above)


def _pooled(reader: Reader, entity: Entity) -> Description:
    own = reader.own(entity.node)
    if not entity.is_linked:
        return own
    for member in entity.members[1:]:
        other = reader.own(member)
        codes = [*other.identifiers, *other.other_identifiers, *other.shelfmarks]
        titles = [*(title.text for title in other.titles), *other.other_titles]
        own = filled_from(own, other)
        own.other_identifiers = [*own.other_identifiers, *codes][: _MOST_BORROWED * 10]
        own.other_titles = [*own.other_titles, *titles][: _MOST_BORROWED * 10]
    entity.is_translation = any("translationOf" in reader.around[m] for m in entity.members)
    return own


def _offers_nothing(entity: Entity) -> bool:
    """As with most copies."""
    own = entity.own
    is_called = own.titles or own.names
    return not (
        entity.below or is_called or own.creators or own.contributors or own.date or own.languages
    )


def _guess_languages(entity: Entity) -> None:
    """Where versions state no language, and each is titled in another, the titles tell."""
    versions = [lower.own for lower in entity.below if lower.levels == ["Expression"]]
    if len(versions) < 2:
        return
    tags = [{title.language for title in version.titles} for version in versions]
    if len({tag for each in tags if len(each) == 1 for tag in each if tag}) > 1:
        for lower in entity.below:
            stated = lower.own.languages or any(edition.own.languages for edition in lower.below)
            titled = {title.language for title in lower.own.titles}
            if lower.levels == ["Expression"] and not stated and len(titled) == 1:
                lower.own.languages = language_tags(titled.pop())


def _gather(entity: Entity, from_below: dict[Entity, _Offers]) -> _Offers:
    """The best that the levels below have, for each field that the entity needs."""
    own, gathered = entity.own, {}
    spoken = {lower: _offer(lower, "languages", from_below) for lower in entity.below}
    dates = {lower: _earliest(lower, from_below) for lower in entity.below}
    if earliest := min(filter(None, dates.values()), default=None):
        gathered["date"] = earliest
    original = _original_languages(entity, spoken, dates) if entity.is_work else ()
    if original:
        for lower, offer in spoken.items():
            if offer and not lower.is_copy and not _share_a_language(offer.value, original):
                lower.is_translation = True
    if not own.languages and (offers := sorted(filter(None, spoken.values()))):
        near = (offer for offer in offers if offer.rank[0] == offers[0].rank[0])
        tags = original or sorted({tag for offer in near for tag in offer.value})
        lender = next((o for o in offers if tags[0] in o.value), offers[0])
        gathered["languages"] = lender._replace(value=tags[:_MOST_BORROWED])
    for name in ("titles", "creators", "contributors"):
        if not _has(own, name):
            ranked = [
                offer._replace(rank=(offer.rank[0], lower.is_translation, *offer.rank[1:]))
                for lower in entity.below
                if (offer := _offer(lower, name, from_below))
            ]
            if ranked:
                gathered[name] = _best(name, sorted(ranked))
    return gathered


def _has(description: Description, name: str) -> bool:
    value = getattr(description, name)
    return _is_named(value) if value and name in ("creators", "contributors") else bool(value)


def _is_named(agents: Sequence[Agent]) -> bool:
    return bool(agents and agents[0].name)


def _offer(lower: Entity, name: str, from_below: dict[Entity, _Offers]) -> Offer | None:
    """The rank is whether the lender is shared or a copy, how far down it is, and its year."""
    own = lower.own
    if _has(own, name):
        rank = (lower.is_shared or lower.is_copy, 0, own.year or 9999)
        return Offer(rank, lower.node, getattr(own, name))
    if name == "titles" and own.names:
        return Offer((True, 9, 9999), lower.node, own.names)
    offer = from_below[lower].get(name)
    if not offer:
        return None
    rank, lender, value = offer
    return Offer((rank[0], rank[-2] + 1, rank[-1]), lender, value)


def _earliest(lower: Entity, from_below: dict[Entity, _Offers]) -> Offer | None:
    own = lower.own
    deeper = from_below[lower].get("date")
    if not own.date:
        return deeper
    offer = Offer((own.year is None, lower.is_copy, own.year or 0, own.date), lower.node, own)
    return min(offer, deeper) if deeper else offer


def _best(name: str, ranked: list[Offer]) -> Offer:
    """Equally near titles in other languages come along, for the readers of those."""
    best = ranked[0]
    if name != "titles":
        return best._replace(value=best.value[:_MOST_BORROWED])
    near = (o for o in ranked[: _MOST_BORROWED * 3] if (o.rank[0], o.rank[2]) == best.rank[:3:2])
    return best._replace(value=_one_a_language(title for offer in near for title in offer.value))


def _one_a_language(titles: Iterable[Title]) -> list[Title]:
    first: dict[str, Title] = {}
    for title in titles:
        first.setdefault(title.language, title)
    return list(first.values())[:_MOST_BORROWED]


def _original_languages(
    work: Entity, spoken: dict[Entity, Offer | None], dates: dict[Entity, Offer | None]
) -> Sequence[str]:
    """What the work states. Else the first of these tests that leaves just one language."""
    if work.own.languages:
        return work.own.languages
    versions = {lower: offer.value for lower, offer in spoken.items() if offer}
    candidates = [lower for lower in versions if not lower.is_translation]
    titles = {title.text for title in work.own.titles}
    tags = {title.language for title in work.own.titles}
    years = {v: date.value.year for v in candidates if (date := dates[v]) and date.value.year}
    first = min(years.values(), default=None)
    for chosen in (
        candidates,
        [v for v in candidates if any(t.text in titles for t in _titles_at(v))],
        [v for v in candidates if len(tags) == 1 and _share_a_language(versions[v], tags)],
        [v for v in candidates if years.get(v, first) == first],
    ):
        if len(languages := {tuple(versions[version]) for version in chosen}) == 1:
            return languages.pop()
    return ()


def _titles_at(version: Entity) -> Sequence[Title]:
    return version.own.titles or [title for lower in version.below for title in lower.own.titles]


def _share_a_language(some: Iterable[str], others: Iterable[str]) -> bool:
    return not set(map(primary, some)).isdisjoint(map(primary, others))


def _inherit(entity: Entity, from_above: dict[Entity, _Offers]) -> _Offers:
    if len(entity.above) < 2:
        return from_above[entity.above[0]] if entity.above else {}
    offers = [from_above[upper] for upper in entity.above[:_MOST_BORROWED]]
    inherited: _Offers = {}
    for each in offers:
        for name, offer in each.items():
            if name not in inherited or offer.rank < inherited[name].rank:
                inherited[name] = offer
    if entity.is_gathering and not entity.is_copy:
        for name, offer in inherited.items():
            values = [each[name] for each in offers if name in each]
            inherited[name] = offer._replace(value=_together(name, values))
    return inherited


def _together(name: str, offers: list[Offer]) -> Any:
    """What an anthology has of all its contents."""
    values = [offer.value for offer in offers]
    if name == "titles":
        return _joined([titles[0] for titles in values]) if len(values) > 1 else values[0]
    if name in ("authors", "creators", "contributors"):
        return distinct([agent for agents in values for agent in agents])[:_MOST_BORROWED]
    if name == "languages":
        return sorted({tag for tags in values for tag in tags})[:_MOST_BORROWED]
    return max(values, key=lambda dated: dated.year or -9999) if "date" in name else values[0]


def _joined(titles: list[Title]) -> list[Title]:
    texts = list(dict.fromkeys(title.text for title in titles))
    whole = " ; ".join(texts[:_MOST_TITLES_JOINED]) + " ; …" * (len(texts) > _MOST_TITLES_JOINED)
    return [titles[0]._replace(text=whole)]


def _fill(reader: Reader, entity: Entity, above: _Offers, below: _Offers) -> Description:
    own = entity.own
    whole = own.copy()

    def take(name: str, offer: Offer | None) -> None:
        if offer:
            setattr(whole, name, offer.value)
            whole.borrowed[name] = offer.lender

    is_content = entity.is_content
    if not own.languages:
        upper = None if entity.is_translation and is_content else above.get("languages")
        lower = below.get("languages")
        take("languages", (lower or upper) if is_content else (upper or lower))
    if not own.date:
        upper = above.get("edition date" if entity.is_copy else "date")
        lower = below.get("date")
        if offer := _with_a_year(lower, upper) if is_content else _with_a_year(upper, lower):
            whole.year, whole.date = offer.value.year, offer.value.date
            whole.borrowed["date"] = offer.lender
    if not own.titles:
        take("titles", _title(reader, entity, whole.languages, above, below))
        whole.titles = whole.titles or own.names
    if len(whole.titles) > 1:
        whole.titles = _own_language_first(whole.titles, whole.languages, entity)
    if not _is_named(own.creators):
        authors = None if entity.is_copy else above.get("authors")
        take("creators", authors or _nearer(above.get("creators"), below.get("creators")))
    if _is_named(whole.creators):
        if own.contributors:
            creators = {agent.key for agent in whole.creators}
            whole.contributors = [a for a in own.contributors if a.key not in creators]
    elif not _is_named(own.contributors):
        take("contributors", _nearer(above.get("contributors"), below.get("contributors")))
    elif (upper := above.get("contributors")) and not upper.rank[0]:
        # Records that give no roles put the main name on the work, and the others below it.
        higher = [agent._replace(role=agent.role or "of the work") for agent in upper.value]
        whole.contributors = distinct([*higher, *own.contributors])
    if not above.keys().isdisjoint(_OF_EDITIONS):
        for name in _OF_EDITIONS:
            if name in above and not getattr(own, name):
                take(name, above[name])
    return whole


def _with_a_year(first: Offer | None, second: Offer | None) -> Offer | None:
    """The first date, unless only the second has a year."""
    return second if not first or (second and second.value.year and not first.value.year) else first


def _nearer(upper: Offer | None, lower: Offer | None) -> Offer | None:
    """What a level above states comes first, and what it has only borrowed comes last."""
    return lower if not upper or (lower and upper.rank[0] and not lower.rank[0]) else upper


def _title(
    reader: Reader, entity: Entity, languages: Sequence[str], above: _Offers, below: _Offers
) -> Offer | None:
    upper, lower = above.get("titles"), below.get("titles")
    if entity.is_copy or (upper and not upper.rank[0] and in_language(upper.value, languages)):
        return upper
    if lower and not lower.rank[0] and entity.levels == ["Expression"] and languages:
        stated = above.get("languages")
        if not (stated and _share_a_language(stated.value, languages)):
            return lower
    if upper and not upper.rank[0]:
        return upper
    kin = _title_of_kin(reader, entity)
    return (lower if lower and not lower.rank[0] else None) or kin or upper or lower


def _title_of_kin(reader: Reader, entity: Entity) -> Offer | None:
    """What the entity, or its only version, performs, records, translates, groups or contains."""
    around = reader.around
    for node in [*entity.members, *(lower.node for lower in entity.below[:1])]:
        for aspect in ("namedAfter", "incorporates"):
            kin = [cell for cell in in_order(around[node].get(aspect, ())) if is_node(cell)]
            found = []
            for other in kin[:_MOST_BORROWED]:
                for lender in (other, *in_order(around[other].get("below", ()))[:3]):
                    if titles := reader.own(lender).titles:
                        found.append(Offer((True,), lender, _one_a_language(titles)))
                        break
            if len(found) > 1:
                return found[0]._replace(value=_joined([offer.value[0] for offer in found]))
            if found:
                return found[0]
    return None


def _own_language_first(
    titles: Sequence[Title], languages: Sequence[str], entity: Entity
) -> Sequence[Title]:
    """A romanised title with no tag stays before the same one in its own script."""
    best = in_language(titles, languages) if entity.levels != ["Work"] else None
    is_plain = not titles[0].language and best and "-" in best.language
    return titles if not best or is_plain else [best, *(t for t in titles if t is not best)]


def _to_hand_down(entity: Entity, above: _Offers) -> _Offers:
    """The rank is whether it came from below or from kin, and so may be a sibling's."""
    own, whole, offers = entity.own, entity.description, {}
    names = ["titles", "creators", "contributors", "publishers"]
    if "Manifestation" in entity.levels or not entity.levels:
        names += _OF_EDITIONS[1:]
    # One version's language is not another's, but all editions of a version share it.
    if entity.levels != ["Work"] or own.languages:
        names.append("languages")
    for name in names:
        if _has(whole, name) and (name != "contributors" or not _has(whole, "creators")):
            value, lender = getattr(whole, name), whole.borrowed.get(name, entity.node)
            upper = above.get(name)
            is_weak = not _has(own, name) and (not upper or upper.lender != lender or upper.rank[0])
            value = _one_a_language(value) if name == "titles" else value[:_MOST_BORROWED]
            offers[name] = Offer((bool(is_weak) and entity.is_work,), lender, value)
    if entity.is_work and _has(own, "creators"):
        offers["authors"] = offers["creators"]
    elif "authors" in above:
        offers["authors"] = above["authors"]
    # A date from one edition below is not that of the others.
    if own.date:
        offers["date"] = Offer((False,), whole.borrowed.get("date", entity.node), whole)
    elif "date" in above:
        offers["date"] = above["date"]
    if whole.date and not entity.is_content:
        offers["edition date"] = Offer((False,), whole.borrowed.get("date", entity.node), whole)
    elif "date" in offers:
        offers["edition date"] = offers["date"]
    return offers

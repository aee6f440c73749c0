"""Which of a work's years can be believed."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from datetime import date

from wemi.description import text
from wemi.description.facts import Neighbourhood
from wemi.description.record import Agent, Description
from wemi.description.stacks import Entity
from wemi.languages import primary
from wemi.word_lists import listed
from wemi.works.naming import commonest

# Before this nothing was printed, so a publisher's year is a slip or of another calendar.
_FIRST_PRINTING = 1450
# Before this, an edition's year has more likely lost a digit.
_FIRST_MANUSCRIPT = 1000
_YOUNGEST_AUTHOR = 10
_MOST_NAMES = 20
_BIRTH = re.compile(r"(?:b\. ?|born )?(\d{4})\??(?:-|$)")
_EXACT = re.compile(r"\d{4}-\d\d-\d\d")


def earliest_possible(around: Neighbourhood, authors: Iterable[Agent]) -> int:
    """`authors` are the forms of one name."""
    births = Counter(
        found[1]
        for agent, _ in zip(authors, range(_MOST_NAMES), strict=False)
        for cell in around[agent.node].get("lifeDates", ())
        if (found := _BIRTH.match(given := text.literal(cell)[0]))
        and given != found[1]
        and "B.C" not in given
    )
    return int(commonest(births)) + _YOUNGEST_AUTHOR if births else -9999


def is_believable(entity: Entity, found: Description, earliest: int) -> bool:
    if found.year is None or not earliest <= found.year <= date.today().year + 2:
        return False
    if found.year >= _FIRST_PRINTING or entity.is_content:
        return True
    may_be_hijri = not listed("hijriLanguages").isdisjoint(
        map(primary, entity.description.languages)
    )
    return found.year >= _FIRST_MANUSCRIPT and not (found.publishers or may_be_hijri)


def first_date(members: Sequence[Entity], earliest: int) -> tuple[int | None, str]:
    dated = [
        (member.is_copy, own.year, len(own.date), own.date)
        for member in members
        if (own := member.own).year and is_believable(member, own, earliest)
    ]
    if dated:
        _, year, _, given = min(dated)
        return year, given if year < 0 or _EXACT.fullmatch(given) else str(year)
    return None, min((m.own.date for m in members if m.own.date and not m.own.year), default="")

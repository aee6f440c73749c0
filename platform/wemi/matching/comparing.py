"""Whether two works can be one, and what speaks for it."""

from collections.abc import Iterable
from enum import Enum

from rapidfuzz import fuzz

from wemi.matching import music, names, titles
from wemi.matching.lexicon import FILM
from wemi.matching.profiles import Edition, Extent, Link, Person, Profile
from wemi.matching.titles import Title

SURE = 0.8
_YEARS_OF_WORK = 5
_WHOLES = (Extent.COLLECTION, Extent.NAMED_AFTER_A_PART)


class People(Enum):
    SAME = "same author"
    CREDITED = "the author of one is credited in the other"
    SHARED = "same contributors"
    UNNAMED = "authors without names"
    UNKNOWN = "no author to compare"


def is_one(one: Person, other: Person) -> bool:
    if one.node == other.node:
        return True
    return bool(one.name and other.name and names.may_be_one(one.name, other.name))


def _common(some: Iterable[Person], others: Iterable[Person]) -> list[Person]:
    return [person for person in some if any(is_one(person, other) for other in others)]


def conflict(one: Profile, other: Profile) -> bool:
    """What no other evidence outweighs. It reads only their `traits`."""
    for mine, theirs in ((one.kind, other.kind), (one.form, other.form)):
        if mine and theirs and mine != theirs:
            return True
    if (one.kind == FILM) != (other.kind == FILM) or one.is_adaptation != other.is_adaptation:
        return True
    if one.is_of_a_range != other.is_of_a_range or one.excerpt != other.excerpt:
        return True
    extents = (one.extent, other.extent)
    if Extent.PART in extents and any(extent in _WHOLES for extent in extents):
        return True
    if one.date[7:8] == other.date[7:8] == "-" and one.date[:10] != other.date[:10]:
        return True
    if one.numbers and other.numbers and music.differ(one.numbers, other.numbers):
        return True
    # A catalogue of works, as opposed to editions, dates each once.
    if one.year and other.year and one.year != other.year and one.sources & other.sources:
        return True
    # Catalogues agree on nobody as a film's creator.
    if one.kind == FILM or not (one.creators and other.creators):
        return False
    can_tell = not (one.is_anonymous or other.is_anonymous) or bool(one.sources & other.sources)
    return can_tell and not _common(one.creators, other.creators)


def people_of(one: Profile, other: Profile) -> People:
    if one.kind == FILM:
        shared = _common(*([*each.contributors, *each.creators] for each in (one, other)))
        is_enough = len(shared) > 1 or any(person.is_leading for person in shared)
        return People.SHARED if is_enough else People.UNKNOWN
    if _common(one.creators, other.creators):
        return People.SAME
    if one.creators and other.creators:
        return People.UNNAMED
    if _common(one.creators, other.contributors) or _common(other.creators, one.contributors):
        return People.CREDITED
    is_shared = not (one.creators or other.creators) and _common(
        one.contributors, other.contributors
    )
    return People.SHARED if is_shared else People.UNKNOWN


def is_one_printing(one: Edition, other: Edition) -> bool:
    """By their imprints alone."""
    if not (one.year and one.year == other.year and one.publisher and other.publisher):
        return False
    return one.title == other.title and fuzz.token_set_ratio(one.publisher, other.publisher) > 85


def _share_a_printing(one: Profile, other: Profile) -> bool:
    return any(is_one_printing(a, b) for a in one.editions[:10] for b in other.editions[:10])


def _years_apart(one: Profile, other: Profile) -> int | None:
    return abs(one.year - other.year) if one.year and other.year else None


def _link(
    score: float, one: Profile, other: Profile, *evidence: str, most: int | None = None
) -> Link:
    if score >= SURE and one.is_of_a_range and other.is_of_a_range and one.sources & other.sources:
        score, evidence = 0.6, (*evidence, "but each may be one piece of that set")
    return Link(score, one.node, other.node, "; ".join(filter(None, evidence)), most)


def by_title(
    one: Profile, mine: Title, other: Profile, theirs: Title, how: str, is_of_a_set: bool = False
) -> Link | None:
    """For two works with one title. `is_of_a_set` if different works are known to share it."""
    if conflict(one, other) or mine.is_omnibus != theirs.is_omnibus:
        return None
    people, apart = people_of(one, other), _years_apart(one, other)
    who = people.value if people in (People.SAME, People.CREDITED, People.SHARED) else ""
    if one.numbers and other.numbers and (found := by_numbers(one, other, how)):
        return found
    is_comparable = mine.subtitle and theirs.subtitle and mine.key == theirs.key
    is_comparable = is_comparable and not (
        one.languages and other.languages and one.languages.isdisjoint(other.languages)
    )
    if is_comparable and not titles.subtitles_agree(mine, theirs):
        return _link(0.55, one, other, who, how, "but other subtitles") if who else None
    is_subtitled = bool(is_comparable) or mine.key != theirs.key
    how += " and subtitle" * is_subtitled
    if (mine.is_generic or theirs.is_generic) and not is_subtitled:
        if people is People.SAME and _share_a_printing(one, other) and one.numbers == other.numbers:
            return _link(0.82, one, other, who, how, "same publisher and year")
        is_telling = people is People.SAME or (people is People.UNNAMED and len(mine.words) > 3)
        if is_telling and apart == 0 and one.sources.isdisjoint(other.sources):
            return _link(0.81, one, other, who, how, "same year")
        return _link(0.5, one, other, who, how, "but the title is a common one") if who else None
    if doubt := _doubt(
        one, other, is_of_a_set and not is_subtitled and mine.subtitle != theirs.subtitle
    ):
        return _link(0.6, one, other, who, how, doubt) if who else None
    if who:
        is_part = (one.extent is Extent.PART) != (other.extent is Extent.PART)
        score = 0.84 if is_part or people is not People.SAME else 0.94 if apart else 0.95
        return _link(score, one, other, who, how)
    if _share_a_printing(one, other):
        return _link(0.83, one, other, how, "same publisher and year")
    if people is People.UNNAMED and apart is not None and not mine.is_generic:
        return _link(0.83, one, other, how, "made in the same years")
    is_named = one.kind != FILM and not any(title.is_generic for title in one.titles)
    if is_named and is_subtitled and len(mine.words) + len(mine.subtitle) > 3:
        return _link(0.82, one, other, how)
    return _link(0.55, one, other, how, people.value) if len(mine.words) > 1 else None


def _doubt(one: Profile, other: Profile, may_be_the_set: bool) -> str:
    extents = {one.extent, other.extent}
    if extents == {Extent.PLAIN, Extent.NAMED_AFTER_A_PART}:
        return "but one is a collection with a work of that title in it"
    if (_years_apart(one, other) or 0) > _YEARS_OF_WORK:
        return "but made in other years"
    is_short = all(len(title.words) < 3 for title in (*one.titles, *other.titles))
    is_bare = not (one.editions or other.editions or one.numbers or Extent.PART in extents)
    if is_short and is_bare and one.is_anonymous and one.sources & other.sources:
        return "but one catalogue lists them as two works"
    if may_be_the_set:
        return "but several works have that title, each with its subtitle"
    return ""


def by_numbers(one: Profile, other: Profile, how: str = "") -> Link | None:
    """For pieces of music. `how` says that their titles agree too."""
    people, shared = people_of(one, other), music.shared(one.numbers, other.numbers)
    apart = _years_apart(one, other)
    is_of_its_time = apart is not None and apart <= _YEARS_OF_WORK
    is_same = people is People.SAME
    if conflict(one, other) or not (is_same or people is People.UNNAMED):
        return None
    if not how and (one.is_of_a_range or other.is_of_a_range):
        return None
    if not how and any(_differ_in_a_number(a, b) for a in one.titles for b in other.titles):
        return None
    evidence = [people.value * is_same, how, *shared.values()]
    evidence += ["made in the same years"] * (is_of_its_time and not is_same)
    # A whole opus and one piece of it share the number, as an opera and its arias do.
    is_part = bool(one.numbers.within_opus) != bool(other.numbers.within_opus)
    mine, theirs = (_telling_words(each) for each in (one, other))
    is_named_otherwise = not how and mine and theirs and mine.isdisjoint(theirs)
    support = sum([is_same, bool(how), is_of_its_time, "key" in shared, "order" in shared])
    if "catalogue" in shared:
        needed = 3 if is_named_otherwise else 1
    elif "opus" in shared and ("order" in shared or "key" in shared or not is_part):
        needed = 3 if is_named_otherwise else 2
    elif "order" in shared and (how or not (one.titles and other.titles)):
        needed = 4
    else:
        return None
    if support >= needed:
        return _link(0.9 + min(support, 5) / 100, one, other, *evidence)
    return None if how or support < 2 else _link(0.6, one, other, *evidence)


def _telling_words(profile: Profile) -> set[str]:
    return {w for title in profile.titles if not title.is_generic for w in title.words if w[4:]}


def _differ_in_a_number(one: Title, other: Title) -> bool:
    stems = ([word for word in title.words if not word[0].isdigit()] for title in (one, other))
    return next(stems) == next(stems) and one.numbers != other.numbers


def by_number(
    one: Profile, mine: Edition | None, other: Profile, theirs: Edition | None, scheme: str
) -> Link | None:
    """For two works with one standard number. Publishers reuse them, or give one to a set."""
    if conflict(one, other):
        return None
    called = [[*each.titles, *each.aliases] for each in (one, other)]
    if mine and theirs and _numbers_in(mine.title) != _numbers_in(theirs.title):
        return None
    pairs = [(a, b) for a in called[0] for b in called[1] if a.is_omnibus == b.is_omnibus]
    alike = [(a, b) for a, b in pairs if a.key == b.key or _is_alike(a, b)]
    how = f"same {scheme}"
    if any(not (a.subtitle and b.subtitle) or titles.subtitles_agree(a, b) for a, b in alike):
        if any(a.key == b.key for a in one.titles for b in other.titles):
            return _link(0.99, one, other, how, "same title")
        if any(a.key == b.key for a, b in alike):
            # One of the two may have a wrong uniform title.
            return _link(0.82, one, other, how, "same title of the edition", most=4)
        return _link(0.81, one, other, how, "similar titles", most=2)
    if mine is None:
        return _link(0.81, one, other, how, most=2)
    return _link(0.5, one, other, how, "but other titles")


def _numbers_in(key: str) -> str:
    return "".join(character for character in key if character.isdigit())


def _is_alike(one: Title, other: Title) -> bool:
    """One is the other with more words at its end, or with a slip."""
    mine, theirs = sorted((one.whole_key, other.whole_key), key=len)
    is_start = (
        theirs.startswith(mine) and len(mine) > 5 and not (one.is_generic or other.is_generic)
    )
    return is_start or fuzz.ratio(one.key, other.key) >= 90

"""Works that are known by their own numbers and dates, as pieces of music are."""

from collections.abc import Iterator

from wemi.matching import music
from wemi.matching.comparing.authors import is_one
from wemi.matching.counting import Counts
from wemi.matching.evidence import Evidence, evidence
from wemi.matching.profiles import Extent, Profile

_YEARS_OF_WORK = 5
_OTHER_TITLES = ("but other titles", "but each is reprinted under its own title")


def differences(one: Profile, other: Profile) -> Iterator[Evidence]:
    if one.is_of_a_range != other.is_of_a_range:
        yield evidence("but only one is a set of pieces")
    if one.numbers and other.numbers and music.differ(one.numbers, other.numbers):
        yield evidence("but other numbers or another key")


def compared(
    one: Profile, other: Profile, counts: Counts, called: list[Evidence]
) -> Iterator[Evidence]:
    """`called` is the evidence of their titles, which say less where there are numbers."""
    is_titled_alike = any(each.weight > 0 for each in called)
    shared = dict(music.shared(one.numbers, other.numbers)) if one.numbers and other.numbers else {}
    is_numbered = "same catalogue number" in shared or "same opus number" in shared
    is_dated = one.year and other.year and not (one.editions and other.editions)
    if called in ([evidence(words)] for words in _OTHER_TITLES) and (shared or is_dated):
        mine, theirs = _telling_words(one), _telling_words(other)
        if 2 * len(mine & theirs) > min(len(mine), len(theirs)) > 1:
            called = [evidence("titles with most words in common")]
        elif shared:
            called = [evidence("but named otherwise")] * bool(mine and theirs and not mine & theirs)
    yield from called
    yield from (evidence(words, detail=detail) for words, detail in shared.items())
    is_part = bool(one.numbers.within_opus) != bool(other.numbers.within_opus)
    if is_part and shared.keys() == {"same opus number"}:
        yield evidence("but one is a whole opus and the other a piece of it")
    if is_numbered and "same catalogue number" not in shared and not _share_an_author(one, other):
        yield evidence("but an opus number says little without its composer")
    if one.is_of_a_range and (one.sources & other.sources or not is_titled_alike):
        yield evidence("but each may be one piece of that set")
    if one.year and other.year:
        apart = abs(one.year - other.year)
        if apart > _YEARS_OF_WORK:
            yield from [evidence("but made in other years")] * (not is_numbered)
        elif not one.sources & other.sources:
            most = max(counts.works_of_a_year[w.author, w.year, w.sources] for w in (one, other))
            yield evidence("made in the same years" if apart else "made in the same year", most)
    if _are_listed_apart(one, other):
        yield evidence("but one catalogue lists them as two works")
        yield evidence(
            "but one source has many records of that title", max(one.crowd, other.crowd) / 2
        )


def _share_an_author(one: Profile, other: Profile) -> bool:
    return any(a.key == b.key or is_one(a, b) for a in one.creators for b in other.creators)


def _are_listed_apart(one: Profile, other: Profile) -> bool:
    """The record of an edition, or an entry in its contents, claims to be no work of its own."""
    if one.edition or other.edition or Extent.PART in (one.extent, other.extent):
        return False
    return one.is_anonymous and other.is_anonymous and bool(one.sources & other.sources)


def _telling_words(profile: Profile) -> set[str]:
    return {w for title in profile.titles if not title.is_generic for w in title.words if w[4:]}

"""How two works came out: their numbers, series, years, lengths and areas."""

from collections.abc import Iterator

from wemi.matching.contrasting import Contrast, contrast
from wemi.matching.counting import Counts, is_one_publisher
from wemi.matching.evidence import Evidence, evidence, total
from wemi.matching.profiles import Area, Edition, Number, Profile, Series

_EDITIONS_COMPARED = 10
# A person's book that comes back to a series after so many years is a reissue.
_YEARS_TO_A_REISSUE = 5
# The share of two areas, or of two lengths, that they have in common.
_SAME_AREA, _OTHER_AREA, _OTHER_LENGTH = 0.8, 0.5, 0.85
_FEWEST_TELLING_PAGES = 3
_SAME_IN_A_SERIES = "same number in a series"


def shared_numbers(one: Profile, other: Profile, counts: Counts) -> list[Evidence]:
    """The best, since a record's numbers are copied together."""

    def weighed(words: str, number: Number) -> Evidence:
        return evidence(words, counts.titles_of_number.get(number, 1) / 2)

    found = [weighed(f"same {n[0]}", n) for n in one.standard_numbers & other.standard_numbers]
    if one.other_formats or other.other_formats:
        named = (
            one.other_formats & other.standard_numbers | other.other_formats & one.standard_numbers
        )
        found += [weighed("one names the other as its other format", n) for n in named]
    return [min(found, key=lambda each: (-each.weight, each.words))] if found else []


def compared(one: Profile, other: Profile, counts: Counts, is_numbered: bool) -> list[Evidence]:
    mine, theirs = one.edition, other.edition
    if not (mine and theirs):
        some, others = one.editions[:_EDITIONS_COMPARED], other.editions[:_EDITIONS_COMPARED]
        printings = (_of_printings(a, b) for a in some for b in others)
        return max(printings, key=total, default=[])
    found = _of_printings(mine, theirs)
    telling = [*_of_volumes(mine, theirs), *_of_areas(mine.area, theirs.area)]
    if mine.series and theirs.series:
        telling += _of_series(one, other, counts)
    if found and mine.pages and mine.pages == theirs.pages and mine.pages >= _FEWEST_TELLING_PAGES:
        if mine.format != theirs.format and evidence(_SAME_IN_A_SERIES) in telling:
            found.append(evidence("another format, as long and with the same number"))
        telling.append(evidence("same number of pages"))
    if mine.is_serial or theirs.is_serial:
        are_both = mine.is_serial and theirs.is_serial
        found.append(evidence("both are serials" if are_both else "but only one is a serial"))
    if is_numbered or one.is_reprinted or other.is_reprinted or one.is_film:
        return found + telling
    is_told = any(each.weight > 0 for each in telling)
    return [*found, *telling, *_of_issues(one, other, counts, is_told)]


def _of_printings(one: Edition, other: Edition) -> list[Evidence]:
    if not one.year or one.year != other.year:
        return []
    is_same = is_one_publisher(one.publisher, other.publisher)
    return [evidence("same publisher and year" if is_same else "same year")]


def _of_issues(one: Profile, other: Profile, counts: Counts, is_told: bool) -> Iterator[Evidence]:
    """Two records of one title may be its parts, sheets or issues, unless something tells."""
    mine, theirs = one.editions[0], other.editions[0]
    is_personal = one.is_personal or other.is_personal
    is_of_a_year = bool(mine.year) and mine.year == theirs.year
    if one.is_personal and other.is_personal and _are_from_two_houses(mine, theirs):
        return
    if is_of_a_year:
        crowd = max(one.crowd_of_its_year, other.crowd_of_its_year)
        yield from _of_one_year(mine, theirs, is_personal)
    else:
        crowd = max(one.crowd, other.crowd)
        if mine.year and theirs.year and not (is_personal or mine.is_serial):
            yield evidence("but issued in other years")
    is_reissued = "" != mine.format != theirs.format != "" and (is_of_a_year or mine.is_serial)
    if is_reissued and crowd == 1 and (one.is_impersonal or other.is_impersonal):
        yield evidence("another format of the same year or serial")
    if crowd > 1:
        if _have_other_variants(one, other, counts):
            is_told = False
            yield evidence("but other variant titles")
        if not is_told:
            yield evidence("but one source has many records of that title", crowd)


def _are_from_two_houses(one: Edition, other: Edition) -> bool:
    """A person's book comes out in several countries at once. A series has only one house."""
    is_told = bool(one.publisher and other.publisher) and not (one.series and other.series)
    return is_told and not is_one_publisher(one.publisher, other.publisher)


def _of_one_year(one: Edition, other: Edition, is_personal: bool) -> Iterator[Evidence]:
    # A person's book comes out in several sizes at once, and each library has its own.
    if is_personal and (one.isbns or other.isbns or one.sources != other.sources):
        return
    is_listed_twice = one.format == other.format and one.sources == other.sources
    if is_listed_twice:
        yield evidence("but one source has both, in one format and year")
    if one.pages and other.pages:
        short, long = sorted((one.pages, other.pages))
        if short + 1 < long * (1 if is_listed_twice else _OTHER_LENGTH):
            yield evidence("but another length in the same year")


def _of_volumes(one: Edition, other: Edition) -> Iterator[Evidence]:
    if one.volumes and other.volumes:
        yield from [evidence("but other volumes")] * one.volumes.isdisjoint(other.volumes)
    elif (volumes := one.volumes or other.volumes) and "1" not in volumes:
        yield evidence("but only one is a later volume")


def _of_areas(one: Area | None, other: Area | None) -> Iterator[Evidence]:
    if not (one and other):
        return
    width = min(one.east, other.east) - max(one.west, other.west)
    height = min(one.north, other.north) - max(one.south, other.south)
    larger = max((each.east - each.west) * (each.north - each.south) for each in (one, other))
    share = 1 if one == other else max(width, 0) * max(height, 0) / larger if larger else 0
    if share >= _SAME_AREA:
        yield evidence("same coordinates")
    elif share < _OTHER_AREA:
        yield evidence("but other coordinates")


def _of_series(one: Profile, other: Profile, counts: Counts) -> list[Evidence]:
    mine, theirs = one.editions[0], other.editions[0]
    pairs = [(a, b) for a in mine.series if a.number for b in theirs.series if b.number]
    pairs = [(a, b) for a, b in pairs if _is_one_series(a, b)]
    numbers = [sorted((a.number, b.number), key=len) for a, b in pairs]
    # One may have a year before its number, or a part after it. A boxed set has a range.
    for (short, long), both in zip(numbers, pairs, strict=True):
        if long == short or (long[-len(short) :] == short and len(short[0]) > 2):
            titles = max(counts.titles_of_number.get(each.as_number, 1) for each in both)
            return [evidence(_SAME_IN_A_SERIES, titles / 2)]
    if any(short in (long[: len(short)], long[-len(short) :]) for short, long in numbers):
        return []
    is_reissue = one.is_reprinted or other.is_reprinted
    if one.is_personal and mine.year and theirs.year:
        apart = abs(mine.year - theirs.year)
        is_as_long = bool(mine.pages) and mine.pages == theirs.pages
        is_reissue |= apart >= (1 if is_as_long else _YEARS_TO_A_REISSUE)
    # A series with the work's own title numbers its volumes.
    own = {title.key for title in one.titles}
    if any(a.key in own and b.key in own for a, b in pairs):
        return [evidence("but other volumes")]
    return [evidence("but other numbers in one series")] * bool(pairs and not is_reissue)


def _is_one_series(one: Series, other: Series) -> bool:
    """Its name is given with or without its publisher's."""
    return (
        one.key == other.key
        or 2 * len(one.words & other.words) >= min(len(one.words), len(other.words)) > 0
    )


def _have_other_variants(one: Profile, other: Profile, counts: Counts) -> bool:
    """As sheets have, which share a title and each have a name."""
    if not (one.variant_words and other.variant_words):
        return False
    mine, theirs = (w.variant_words.union(*(t.wording for t in w.titles)) for w in (one, other))
    found = contrast(sorted(mine - theirs), sorted(theirs - mine), counts.titles_with)
    return found in (Contrast.OTHER, Contrast.NUMBERED)

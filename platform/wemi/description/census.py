"""Counts of each source's resources, kept in step as descriptions come and go."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from itertools import compress

from wemi.description.record import Description

FIELDS = ("title", "creator", "year", "language")
RESOURCES, NO_LEVEL, ORPHANS, WITHOUT_WORK = "resources", "none", "orphans", "without work"

Census = defaultdict[str, Counter[str]]


def of(descriptions: Iterable[Description]) -> Census:
    """By graph: the resources on each level, the orphans, and those that have each field."""
    alike = Counter(
        (
            source,
            tuple(found.levels),
            found.is_orphan,
            found.lacks_work,
            bool(found.titles),
            bool(found.byline),
            bool(found.year),
            bool(found.languages),
        )
        for found in descriptions
        for source in found.sources
    )
    census: Census = defaultdict(Counter)
    for (source, levels, *has), count in alike.items():
        traits = compress((ORPHANS, WITHOUT_WORK, *FIELDS), has)
        keys = [RESOURCES, *(levels or [NO_LEVEL]), *traits]
        census[source].update(dict.fromkeys(keys, count))
    return census

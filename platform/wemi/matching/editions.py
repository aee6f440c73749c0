"""Which editions of one work are the same."""

from collections import defaultdict
from collections.abc import Iterator

from wemi.matching.candidates import pairs_in
from wemi.matching.comparing import is_one_printing
from wemi.matching.profiles import Edition, Link, Profile


def same_editions(works: list[Profile]) -> Iterator[Link]:
    editions = sorted({e.node: e for work in works for e in work.editions}.values())
    blocks: defaultdict[tuple[object, ...], list[Edition]] = defaultdict(list)
    key: tuple[object, ...]
    for edition in editions if len(editions) > 1 else ():
        for key in (*sorted(edition.numbers), ("imprint", edition.title, edition.year)):
            blocks[key].append(edition)
    group_of = {edition.node: [edition] for edition in editions}
    # Numbers are the better evidence, so they go first.
    for key in sorted(blocks, key=lambda key: key[0] == "imprint"):
        scheme = key[0]
        for one, other in pairs_in(blocks[key], lambda edition: edition[1:]):
            small, large = sorted((group_of[one.node], group_of[other.node]), key=len)
            is_likely = scheme != "imprint" or _is_one_by_its_imprint(one, other)
            if is_likely and small is not large and _agree(small, large):
                large += small
                group_of.update((edition.node, large) for edition in small)
                if scheme == "imprint":
                    yield Link(0.85, one.node, other.node, "same title, publisher and year")
                else:
                    yield Link(0.99, one.node, other.node, f"same {scheme}")


def _is_one_by_its_imprint(one: Edition, other: Edition) -> bool:
    """Two records of one library are two editions, as are two with different ISBNs."""
    mine, theirs = ({n for scheme, n in e.numbers if scheme == "ISBN"} for e in (one, other))
    is_apart = bool(one.sources & other.sources) or bool(mine or theirs)
    return not is_apart and one.format == other.format and is_one_printing(one, other)


def _agree(some: list[Edition], others: list[Edition]) -> bool:
    """Reprints and other formats are often listed under one ISBN."""
    for one in some[:10]:
        for other in others[:10]:
            pairs = (
                (one.year, other.year),
                (one.statement, other.statement),
                (one.format, other.format),
            )
            if any(mine and theirs and mine != theirs for mine, theirs in pairs):
                return False
            if one.languages and other.languages and one.languages.isdisjoint(other.languages):
                return False
    return True

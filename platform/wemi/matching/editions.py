"""Which editions of one work are the same."""

from collections import defaultdict
from collections.abc import Iterator

from wemi.matching.candidates import pairs_in
from wemi.matching.counting import is_one_publisher
from wemi.matching.evidence import Link, evidence
from wemi.matching.profiles import Edition, Profile


def same_editions(works: list[Profile]) -> Iterator[Link]:
    editions = sorted(
        {e.node: e for work in works for e in work.editions}.values(), key=lambda e: e.node
    )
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
                how = [evidence("same title, publisher and year")]
                if scheme != "imprint":
                    how = [evidence("same number of the edition")._replace(words=f"same {scheme}")]
                yield Link.of(one.node, other.node, how)


def _is_one_by_its_imprint(one: Edition, other: Edition) -> bool:
    """Two records of one library are two editions, as are two with different ISBNs."""
    if one.sources & other.sources or one.isbns or other.isbns or one.format != other.format:
        return False
    return bool(one.year) and is_one_publisher(one.publisher, other.publisher)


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

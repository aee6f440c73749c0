"""What a whole run found."""

import marshal
import zlib
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field

from wemi.matching.evidence import Link
from wemi.matching.gathering import Pair

_PACKED_TOGETHER = 2000


class Links:
    """They are compressed, since a union has more of them than it has records."""

    def __init__(self) -> None:
        self._packs, self._loose, self._count = list[bytes](), list[tuple[object, ...]](), 0

    def extend(self, links: Iterable[Link]) -> None:
        """The order in which a neighbourhood gives its own depends on the process."""
        given = sorted(links, key=lambda link: (link.one, link.other, link.evidence))
        self._loose += map(tuple, given)
        self._count += len(given)
        if len(self._loose) >= _PACKED_TOGETHER:
            self._packs.append(zlib.compress(marshal.dumps(self._loose), 1))
            self._loose = []

    def __len__(self) -> int:
        return self._count

    def __iter__(self) -> Iterator[Link]:
        for pack in self._packs:
            yield from map(Link._make, marshal.loads(zlib.decompress(pack)))
        yield from map(Link._make, self._loose)


@dataclass
class Results:
    compared: int
    is_partial: bool
    works: Links = field(default_factory=Links)
    editions: Links = field(default_factory=Links)
    people: Links = field(default_factory=Links)
    doubtful: list[Link] = field(default_factory=list)
    doubts_waiting: int = 0
    clusters: int = 0
    # Pairs that a person accepted, and that would join two that a person rejected.
    overruled: list[Pair] = field(default_factory=list)

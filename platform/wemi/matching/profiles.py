"""What matching knows of one work, from its whole stack."""

from dataclasses import dataclass
from enum import Enum
from typing import NamedTuple

from wemi.matching import music
from wemi.matching.music import Numbers
from wemi.matching.names import Name
from wemi.matching.titles import Title


class Person(NamedTuple):
    # The node of their page.
    node: str
    name: Name | None
    is_leading: bool = False


class Edition(NamedTuple):
    node: str
    # Each standard number, after the name of its scheme.
    numbers: frozenset[tuple[str, str]]
    title: str
    year: int | None
    publisher: str
    languages: frozenset[str]
    # The digits of the edition statement.
    statement: str
    format: str
    sources: frozenset[str]


class Extent(Enum):
    PLAIN = "plain"
    PART = "a part of a collection"
    COLLECTION = "a collection"
    # A collection that is known to hold a work of its own title.
    NAMED_AFTER_A_PART = "named after a part"


@dataclass(slots=True, eq=False)
class Profile:
    node: str
    sources: frozenset[str]
    # What the work itself is called.
    titles: tuple[Title, ...]
    # "uniform title" or "original title", where a cataloguer has named the work as such.
    basis: str = ""
    # What its versions and editions are called, where that is something else.
    aliases: tuple[Title, ...] = ()
    variants: tuple[Title, ...] = ()
    creators: tuple[Person, ...] = ()
    contributors: tuple[Person, ...] = ()
    editions: tuple[Edition, ...] = ()
    identifiers: frozenset[tuple[str, str]] = frozenset()
    languages: frozenset[str] = frozenset()
    # That of the work itself, and never an edition's.
    date: str = ""
    year: int | None = None
    kind: str = ""
    form: str = ""
    is_adaptation: bool = False
    extent: Extent = Extent.PLAIN
    # Whether it is known by the numbers of a whole set, which each of its pieces may bear.
    is_of_a_range: bool = False
    # For a movement or an excerpt, all the words of its title.
    excerpt: frozenset[str] = frozenset()
    numbers: Numbers = music.NONE
    # Other works that are only another name for this one's single version.
    twins: tuple[str, ...] = ()

    @property
    def is_anonymous(self) -> bool:
        return not any(person.name for person in self.creators)

    @property
    def traits(self) -> tuple[object, ...]:
        """All that `conflict` reads."""
        creators = frozenset(p.name or (p.node, self.sources) for p in self.creators)
        day = self.date if self.date[7:8] == "-" else ""
        dated = (self.year, day, self.sources) if self.year else None
        piece = self.numbers, self.is_of_a_range, self.excerpt
        return self.kind, self.form, self.is_adaptation, self.extent, piece, creators, dated


class Link(NamedTuple):
    score: float
    one: str
    other: str
    evidence: str
    # Where it rests on one record or number, the most works that the smaller side may have.
    most: int | None = None

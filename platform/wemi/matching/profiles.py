"""What matching knows of one work, from its whole stack."""

from dataclasses import dataclass, fields
from enum import Enum
from operator import attrgetter
from typing import NamedTuple

from wemi.matching import music
from wemi.matching.lexicon import FILM, MUSIC
from wemi.matching.music import Numbers
from wemi.matching.names import Name
from wemi.matching.titles import Title

# How a cataloguer has named a work as such. Both are rows of the table of evidence.
UNIFORM, ORIGINAL = "uniform title", "original title in a note"
# The name of a scheme, and a number in it.
Number = tuple[str, str]


class Pairing(NamedTuple):
    """Authors whom their works show to be one, and the sources that they are in."""

    key: str
    sources: frozenset[str]


class Person(NamedTuple):
    """Or a body."""

    # The node of their page.
    node: str
    name: Name | None
    # Such as the name in another script.
    other_names: tuple[Name, ...] = ()
    is_leading: bool = False
    paired: Pairing | None = None

    @property
    def key(self) -> str:
        """What they are counted under."""
        return self.paired.key if self.paired else self.name.key if self.name else self.node

    @property
    def names(self) -> tuple[Name, ...]:
        return (self.name, *self.other_names) if self.name else ()

    @property
    def is_body(self) -> bool:
        return bool(self.name and self.name.is_body)


class Series(NamedTuple):
    key: str
    words: frozenset[str]
    number: tuple[str, ...]

    @property
    def as_number(self) -> Number:
        return self.key, " ".join(self.number)


class Area(NamedTuple):
    west: float
    east: float
    north: float
    south: float


class Edition(NamedTuple):
    node: str
    numbers: frozenset[Number]
    title: str
    year: int | None
    publisher: str
    languages: frozenset[str]
    # The digits of the edition statement.
    statement: str
    format: str
    sources: frozenset[str]
    pages: int | None
    series: tuple[Series, ...]
    volumes: frozenset[str]
    area: Area | None
    is_serial: bool

    @property
    def isbns(self) -> set[str]:
        return {number for scheme, number in self.numbers if scheme == "ISBN"}

    def has_other_isbns_than(self, other: "Edition") -> bool:
        mine, theirs = self.isbns, other.isbns
        return bool(mine and theirs) and mine.isdisjoint(theirs)


class Extent(Enum):
    PLAIN = "plain"
    PART = "a part of a collection"
    COLLECTION = "a collection"
    # A collection that is known to hold a work of its own title.
    NAMED_AFTER_A_PART = "named after a part"

    def __reduce_ex__(self, protocol: object) -> tuple[type["Extent"], tuple[str]]:
        """Some versions of Python would call `getattr`, which a stored profile may not."""
        return Extent, (self.value,)


@dataclass(slots=True, eq=False)
class Profile:
    node: str
    sources: frozenset[str]
    # What the work itself is called.
    titles: tuple[Title, ...]
    # UNIFORM or ORIGINAL, if either.
    basis: str = ""
    # What its versions and editions are called, where that is something else.
    aliases: tuple[Title, ...] = ()
    # Its other titles. Those of a report or a map are read only as words.
    variants: tuple[Title, ...] = ()
    variant_words: frozenset[str] = frozenset()
    # For the record of one edition, the titles that it has on its title page.
    transcribed: tuple[Title, ...] = ()
    creators: tuple[Person, ...] = ()
    contributors: tuple[Person, ...] = ()
    editions: tuple[Edition, ...] = ()
    # Its own and its editions', and those that they give for other formats of themselves.
    standard_numbers: frozenset[Number] = frozenset()
    other_formats: frozenset[Number] = frozenset()
    languages: frozenset[str] = frozenset()
    # That of the work itself, and never an edition's.
    date: str = ""
    year: int | None = None
    kind: str = ""
    form: str = ""
    is_adaptation: bool = False
    # Whether it is a summary, a workbook or the like.
    is_companion: bool = False
    extent: Extent = Extent.PLAIN
    # Whether it is known by the numbers of a whole set, which each of its pieces may bear.
    is_of_a_range: bool = False
    # For a movement or an excerpt, all the words of its title.
    excerpt: frozenset[str] = frozenset()
    numbers: Numbers = music.NONE
    # Other works that are only another name for this one's single version.
    twins: tuple[str, ...] = ()
    # Whether its first creator is a person, and whether none has a name.
    is_personal: bool = False
    is_anonymous: bool = True

    # The rest is what `counting.py` finds of its title and author in the catalogue.
    is_reprinted: bool = False
    is_outvoted: bool = False
    is_oddly_titled: bool = False
    is_oddly_subtitled: bool = False
    unlike_titles: int = 1
    subtitles: int = 1
    crowd: int = 1
    crowd_of_its_year: int = 1

    def __reduce__(self) -> tuple[type["Profile"], tuple[object, ...]]:
        """Without the names of the fields, it passes between processes in half the time."""
        return Profile, _values(self)

    @property
    def author(self) -> str:
        return self.creators[0].key if self.creators else ""

    @property
    def is_film(self) -> bool:
        return self.kind == FILM

    @property
    def is_impersonal(self) -> bool:
        """As reports, maps and serials are. Every word of such a title counts."""
        return not (self.is_personal or self.kind in (FILM, MUSIC))

    @property
    def subtitle(self) -> tuple[str, ...]:
        title = self.titles[0]
        return title.whole_subtitle if self.is_impersonal else title.subtitle

    @property
    def edition(self) -> Edition | None:
        """Its only one."""
        return self.editions[0] if len(self.editions) == 1 else None

    def shares_a_language_with(self, other: "Profile") -> bool:
        return not (self.languages and other.languages) or bool(self.languages & other.languages)

    @property
    def traits(self) -> tuple[object, ...]:
        """Two works that have the same are alike in all that may set them apart from a third."""
        creators = frozenset(p.name or (p.node, self.sources) for p in self.creators)
        dated = (self.year, self.date, self.sources) if self.year else None
        piece = self.numbers, self.is_of_a_range, self.excerpt
        nature = self.kind, self.form, self.is_adaptation, self.is_companion, self.extent
        issue: object = None
        if e := self.edition:
            crowded = (self.variant_words, e.year, e.pages) if self.crowd > 1 else ()
            issue = e.volumes, e.area, None if self.is_reprinted else (e.series, crowded)
        return self.titles, nature, piece, creators, dated, issue


_values = attrgetter(*(each.name for each in fields(Profile)))

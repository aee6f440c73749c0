"""What one record or row says, by meaning, before it is written as triples."""

import hashlib
import re
import unicodedata
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field

from wemi.progress import counted

# For each meaning, its texts.
Values = dict[str, list[str]]

_NOT_LETTERS = re.compile(r"[\s!-\"$-*,-/:-@\[-`{-~\u0300-\u036f\u2010-\u2027\ufe20-\ufe2f]+")


class InScript(str):
    """A text that is stored with a language tag."""

    tag: str


@dataclass(slots=True)
class Name:
    text: str
    roles: list[str]
    is_main: bool = False
    # Only a name of a known kind, "person" or "body", becomes a resource.
    kind: str = ""
    dates: str = ""
    other_forms: list[str] = field(default_factory=list)
    identifiers: list[str] = field(default_factory=list)
    key: str = ""


@dataclass(slots=True)
class Content:
    """A work, and the expression of it that an edition holds. Keys end their resources' IRIs."""

    work_key: str
    expression_key: str
    values: Values
    names: list[Name]
    # The first that is an IRI names the work, in place of its key.
    work_identifiers: list[str] = field(default_factory=list)


@dataclass(slots=True)
class Entry:
    key: str
    # Its values include the edition's.
    content: Content
    copies: dict[str, Values] = field(default_factory=dict)
    contained: list[Content] = field(default_factory=list)
    # Whether the contained works are parts of the entry's own, and not merely beside it.
    is_collection: bool = False


def folded(text: str) -> str:
    """Without what differs between two typings of a title: case, spacing and punctuation."""
    return _NOT_LETTERS.sub("", unicodedata.normalize("NFC", text).casefold()) or text


def key_of(*parts: str) -> str:
    data = "\x1f".join(parts).encode(errors="surrogatepass")
    return hashlib.blake2b(data, digest_size=8).hexdigest()


class Remarks:
    """What a load says about how it read a file: each thing once, with how often and where."""

    def __init__(self, unit: str) -> None:
        self._unit = unit
        self._counts = Counter[str]()
        self._firsts: dict[str, tuple[int, str]] = {}
        self._lasts: dict[str, int] = {}
        self._said: list[str] = []
        # For each kind of thing and reason: how many, and where the first is.
        self.left_out: dict[tuple[str, str], tuple[int, int]] = {}

    def add(self, what: str, number: int, example: str = "", once: bool = False) -> None:
        """With `once`, a record counts once however often it gives cause."""
        self._counts[what] += not (once and self._lasts.get(what) == number)
        self._lasts[what] = number
        if what not in self._firsts:
            self._firsts[what] = number, f", {example[:60]}" * bool(example)

    def extend(self, later: "Remarks") -> None:
        self._counts.update(later._counts)
        self._firsts = later._firsts | self._firsts
        self._said += later._said
        for kind, (count, number) in later.left_out.items():
            before, first = self.left_out.get(kind, (0, number))
            self.left_out[kind] = before + count, first

    def say(self, what: str) -> None:
        """Of the whole file."""
        self._said.append(what)

    def leave_out(self, thing: str, reason: str, number: int) -> None:
        count, first = self.left_out.get((thing, reason), (0, number))
        self.left_out[thing, reason] = count + 1, first

    def __iter__(self) -> Iterator[str]:
        return self.lines(str)

    def lines(self, called: Callable[[int], str]) -> Iterator[str]:
        """`called` says what a record is known by, from its place."""
        yield from (f"{what}." for what in self._said)
        for (thing, reason), (count, number) in self.left_out.items():
            things = counted(count, thing, "copies" if thing == "copy" else None)
            first = f"{'first ' * (count > 1)}{self._unit} {called(number)}"
            yield f"Left out {things} {reason} ({first})."
        for what, count in self._counts.items():
            number, example = self._firsts[what]
            first = f"{self._unit} {called(number)}{example}"
            where = f"{counted(count, self._unit)}; first {first}" if count > 1 else first
            yield f"{what} ({where})."

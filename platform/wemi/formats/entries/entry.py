"""What one record or row says, by meaning, before it is written as triples."""

import hashlib
import re
import unicodedata
from collections import Counter
from collections.abc import Iterator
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
        self._firsts: dict[str, str] = {}

    def add(self, what: str, number: int, example: str = "") -> None:
        self._counts[what] += 1
        if what not in self._firsts:
            self._firsts[what] = f"{self._unit} {number}" + f", {example[:60]}" * bool(example)

    def __iter__(self) -> Iterator[str]:
        for what, count in self._counts.items():
            first = self._firsts[what]
            where = f"{counted(count, self._unit)}; first {first}" if count > 1 else first
            yield f"{what} ({where})."

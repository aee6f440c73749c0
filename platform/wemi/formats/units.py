"""A library's unit: the record, or the few, under one control number, as wemi keeps them."""

import json
import zlib
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from hashlib import blake2b
from typing import Any, NamedTuple

# The start of a key. Holdings without a number of their own go by their title's, and anything else
# without one by a hash of what it says.
TITLE, HOLDINGS, HOLDINGS_OF, UNNUMBERED = "t ", "h ", "o ", "u "
# In an IRI, what tells a book from another with its number follows this.
CLASH = "+"
MARC, TABLE = "marc", "table"


class Content(NamedTuple):
    form: str
    # For holdings, the number of the title that they followed. For rows, their sheet's header.
    context: Any
    records: list[Any]

    @classmethod
    def unpacked(cls, data: bytes) -> "Content":
        return cls(*json.loads(zlib.decompress(data).decode(errors="surrogatepass")))

    def packed(self) -> tuple[bytes, bytes]:
        """With a digest. A byte that could not be decoded stays a lone surrogate."""
        text = json.dumps(self, ensure_ascii=False, separators=(",", ":"), check_circular=False)
        data = text.encode(errors="surrogatepass")
        return zlib.compress(data, 3), blake2b(data, digest_size=12).digest()


class Unit(NamedTuple):
    # Empty for a deletion that has only an alias.
    key: str
    # Where it stood in its file.
    place: str
    # None for a deletion.
    packed: tuple[bytes, bytes] | None
    alias: str = ""
    # Whether it joins an earlier one of its file even among changes, as a row for each copy does.
    adds_up: bool = False


@dataclass(frozen=True)
class Keeping:
    """Given this, a reader hands over its records and converts none."""

    take: Callable[[Unit], None]
    # What each column's cells show of how to read one of them. A table adds what is lacking.
    habits: dict[str, Any] = field(default_factory=dict)


class Rules(NamedTuple):
    """How a library's records are read. They are stored as JSON, under these names."""

    base: str
    system: str | None = None
    fields: Mapping[str, Any] | None = None
    columns: Mapping[str, Any] | None = None
    # Words for the codes of branches.
    holders: Mapping[str, str] | None = None
    habits: Mapping[str, Any] | None = None

"""What each column means: by a user's table, or else by data/records/headings.yaml."""

import re
import unicodedata
from collections.abc import Callable, Iterable, Mapping
from functools import cache
from typing import Any, NamedTuple

from wemi.errors import InputError
from wemi.formats.entries import meanings as vocabulary
from wemi.formats.entries.meanings import LEVELS
from wemi.formats.files.own_table import OwnTable

PLAIN, IGNORED = "plain", "ignore"
# Left out, unless the user gives the column a meaning.
HIDDEN, FOR_STAFF = "hidden", "for staff"
LEFT_OUT = (IGNORED, HIDDEN, FOR_STAFF)
_STAFF, STATUS, _FLAGS = "staff only", "status", "status flags"
_NUMBERS = "listed numbers"
_NO_MEANINGS = (_STAFF, STATUS, _FLAGS, _NUMBERS)
_UNSET = re.compile(r"0+|no?|f|false|none|null|non|nein|n/?a|\W*|not .*", re.I)
TITLES = ("title", "original title", "uniform title")
STEERING = ("imprint", "record identifier", "work identifier", STATUS, PLAIN, IGNORED)


class Choice(NamedTuple):
    meaning: str
    # For a plain column. Without a level, it describes the row's copy, or else its edition.
    level: int | None = None
    predicate: str = ""


def normalised(heading: str) -> str:
    bare = re.sub("[\u0300-\u036f]", "", unicodedata.normalize("NFD", heading))
    return unicodedata.normalize("NFC", " ".join(re.findall(r"[^\W_]+", bare)).casefold())


def _key(heading: str) -> str:
    return normalised(heading).replace(" ", "") or heading.strip()


@cache
def roles() -> frozenset[str]:
    return frozenset(vocabulary.built_in("terms")["role"].keys() - vocabulary.meanings().keys())


@cache
def _ordinary() -> dict[str, Choice]:
    entries = vocabulary.built_in("headings").items()
    meanings = ((meaning, known) for meaning, known in entries if meaning not in _NO_MEANINGS)
    return {_key(heading): Choice(meaning) for meaning, known in meanings for heading in known}


@cache
def _listed(name: str) -> frozenset[str]:
    return frozenset(map(_key, vocabulary.built_in("headings")[name]))


@cache
def _for_staff() -> re.Pattern[str]:
    lists = vocabulary.built_in("headings")[_STAFF]
    always, alone, marks, notes = (
        "|".join(normalised(words).replace(" ", " ?") for words in lists[name])
        for name in ("always", "alone", "marks", "notes")
    )
    apart = rf"^(?=.*\b({marks})\b).*\b({notes})\b"
    joined = rf"({marks})({notes})\b|({notes})({marks})\b"
    return re.compile(rf"\b({always})\b|^({alone})$|{apart}|{joined}")


def _is_for_staff(heading: str) -> bool:
    words = re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=\D)(?=\d)", " ", heading)
    return any(_for_staff().search(normalised(text)) for text in (heading, words))


class Headings:
    def __init__(self, own: OwnTable | None) -> None:
        self._own_headings = list(own.entries) if own else []
        self._own = _own_choices(own) if own else {}
        self._choices = _ordinary() | self._own

    def choice(self, heading: str, is_hidden: bool) -> Choice:
        if (key := _key(heading)) not in self._own:
            if is_hidden:
                return Choice(HIDDEN)
            if _is_for_staff(heading):
                return Choice(FOR_STAFF)
        found = self._choices.get(key, Choice(PLAIN))
        return Choice(PLAIN) if found.meaning == STATUS else found

    def status_in(self, heading: str) -> Callable[[str], str] | None:
        """What gives the status in a cell of this column, which counts even if it is hidden."""
        key = _key(heading)
        own = self._own.get(key)
        if key in _listed(_FLAGS) and (not own or own.meaning == STATUS):
            return lambda cell: "" if _UNSET.fullmatch(cell) else normalised(heading)
        return str if (own.meaning == STATUS if own else key in _listed(STATUS)) else None

    def fit(self, cells: Iterable[str]) -> int:
        """How many meanings a row has as a header. None, unless one is a title."""
        keys = (_key(cell) for cell in cells if 0 < len(cell) < 200)
        found = {self._choices[key] for key in keys if key in self._choices}
        return len(found) if any(choice.meaning in TITLES for choice in found) else 0

    def unused(self, header: Iterable[str]) -> list[str]:
        present = set(map(_key, header))
        return [heading for heading in self._own_headings if _key(heading) not in present]


def heads_control_numbers(heading: str) -> bool:
    return _key(heading) in _listed(_NUMBERS) | _listed("record identifier")


def is_calibre(header: Iterable[str]) -> bool:
    return not {"author_sort", "title_sort", "library_name", "series_index"}.isdisjoint(header)


def _own_choices(own: OwnTable) -> dict[str, Choice]:
    choices = {}
    for heading, entry in own.entries.items():
        try:
            choices[_key(heading)] = _own_choice(entry)
        except InputError as error:
            raise InputError(f"{own.name}, column {heading!r}: {error}") from None
    return choices


def _own_choice(entry: Any) -> Choice:
    if isinstance(entry, Mapping) and entry.keys() <= {"level", "property"}:
        level = vocabulary.level_called(entry["level"]) if "level" in entry else None
        named = str(entry.get("property", ""))
        return Choice(PLAIN, level, named and vocabulary.predicate_called(named))
    if not isinstance(entry, str):
        raise InputError("Give a meaning, or {level: …, property: …}.")
    if (name := normalised(entry)) in LEVELS:
        return Choice(PLAIN, LEVELS.index(name))
    known = {*vocabulary.meanings(), *roles(), *STEERING}
    if name in known:
        return Choice(name)
    if ":" in entry:
        return Choice(PLAIN, None, vocabulary.predicate_called(entry))
    if _key(entry) in _ordinary():
        return _ordinary()[_key(entry)]
    raise vocabulary.unknown_meaning(entry, [*known, *LEVELS])

"""A table such as data/records/marc21.yaml, as rules that can be applied to a field."""

import re
from collections.abc import Callable, Mapping
from functools import cache
from typing import Any, NamedTuple

from wemi.errors import InputError
from wemi.formats.entries import meanings as vocabulary
from wemi.formats.entries.meanings import MANIFESTATION, Meaning, OwnTable
from wemi.formats.marc import values
from wemi.formats.marc.values import Subfields

MAKES = (
    "copy",
    "copy if online",
    "piece",
    "creator",
    "contributor",
    "contained work",
    "contained title",
    "work link",
)
_STEERING = {
    **dict.fromkeys(("person", "body", "fuller name", "life dates", "role", "work title"), "text"),
    **dict.fromkeys(("work identifier", "link"), "code"),
}
_OPTIONS = ("when", "unless", "makes", "fallback", "non-sorting", "level")
_PICK_OPTIONS = ("from", "pattern", "prefix", "known", "fallback")

# Takes the indicators and the subfields.
_Test = Callable[[str, Subfields], bool]


class Pick(NamedTuple):
    meaning: str
    codes: frozenset[str]
    texts: Callable[[Any], list[str]]
    is_fallback: bool


class Rule(NamedTuple):
    required: list[_Test]
    forbidden: list[_Test]
    is_conditional: bool
    makes: str
    picks: list[Pick]
    # Which indicator counts the characters that a title is not sorted by.
    non_sorting: int | None

    def fits(self, indicators: str, subfields: Subfields) -> bool:
        for test in self.required:
            if not test(indicators, subfields):
                return False
        return not any(test(indicators, subfields) for test in self.forbidden)


class FieldTable(NamedTuple):
    rules: dict[str, list[Rule]]
    meanings: dict[str, Meaning]

    def extended(self, own: OwnTable | None) -> "FieldTable":
        """A user's rules for a tag take the place of the built-in ones."""
        if own is None:
            return self
        meanings = dict(self.meanings)
        return FieldTable(self.rules | _compiled(own, meanings), meanings)


@cache
def built_in(name: str) -> FieldTable:
    steering = {name: Meaning(MANIFESTATION, "", kind) for name, kind in _STEERING.items()}
    skipped = Meaning(MANIFESTATION, vocabulary.predicate_called("wemi:nonSortingLength"))
    meanings = vocabulary.meanings() | steering | {"non-sorting": skipped}
    return FieldTable(_compiled(OwnTable(name, vocabulary.built_in(name)), meanings), meanings)


def _compiled(table: OwnTable, meanings: dict[str, Meaning]) -> dict[str, list[Rule]]:
    rules = {}
    for tag, entry in table.entries.items():
        try:
            if not re.fullmatch(r"\w{3}", tag):
                raise InputError("A tag has three characters.")
            entries = entry if isinstance(entry, list) else [entry]
            rules[tag] = [_rule(tag, _merged(each), meanings) for each in entries]
        except (InputError, re.error) as error:
            raise InputError(f"{table.name}, field {tag}: {error}") from None
        except (AttributeError, TypeError, ValueError, RecursionError):
            example = '"949": {makes: copy, holder: m, shelfmark: a, barcode: i}'
            raise InputError(f"{table.name}, field {tag}: A rule reads like {example}.") from None
    return rules


def _merged(entry: Mapping[str, Any]) -> dict[str, Any]:
    """YAML's `<<`, which its base loader leaves as it is."""
    own = {name: value for name, value in entry.items() if name != "<<"}
    return _merged(entry["<<"]) | own if "<<" in entry else own


def _rule(tag: str, entry: dict[str, Any], meanings: dict[str, Meaning]) -> Rule:
    if (makes := entry.get("makes", "")) and makes not in MAKES:
        raise InputError(f"A field cannot make {makes!r}. Choose from {', '.join(MAKES)}.")
    picks = []
    for name, given in entry.items():
        if name in _OPTIONS:
            continue
        if ":" in name:
            level = vocabulary.level_called(entry.get("level", "manifestation"))
            own = Meaning(level, vocabulary.predicate_called(name), "prose")
            meanings[name := f"{name} {level}"] = own
        elif name not in meanings:
            raise vocabulary.unknown_meaning(name, [*meanings, *_OPTIONS])
        for each in given if isinstance(given, list) else [given]:
            how = each if isinstance(each, dict) else {"from": each}
            if strange := how.keys() - _PICK_OPTIONS:
                raise InputError(f"{min(strange)!r} is none of {', '.join(_PICK_OPTIONS)}.")
            texts = values.reader(tag, how, name, meanings[name].kind)
            is_fallback = "yes" in (how.get("fallback"), entry.get("fallback"))
            picks.append(Pick(name, frozenset(how["from"]), texts, is_fallback))
    required, forbidden = (
        [_test(*condition) for condition in entry.get(key, {}).items()] for key in _OPTIONS[:2]
    )
    non_sorting = ("ind1", "ind2").index(entry["non-sorting"]) if "non-sorting" in entry else None
    return Rule(required, forbidden, bool(required or forbidden), makes, picks, non_sorting)


def _test(where: str, wanted: str) -> _Test:
    if where in ("ind1", "ind2"):
        position = int(where[-1]) - 1
        return lambda indicators, _: indicators[position] in wanted
    if not re.fullmatch(r"\$\w+", where):
        raise InputError(f"{where!r} is neither ind1, ind2 nor subfields such as $a.")
    codes, search = set(where[1:]), re.compile(wanted, re.I).search

    return lambda _, subfields: any(code in codes and search(text) for code, text in subfields)

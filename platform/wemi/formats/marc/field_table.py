"""A table such as data/records/marc21.yaml, as rules that can be applied to a field."""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cache
from typing import Any, NamedTuple

from wemi.errors import InputError
from wemi.formats.entries import meanings as vocabulary
from wemi.formats.entries.meanings import MANIFESTATION, Meaning
from wemi.formats.files.own_table import OwnTable
from wemi.formats.marc import values
from wemi.formats.marc.values import Subfields

MAKES = (
    "copy",
    "copy if online",
    "piece",
    "caption",
    "issue",
    "statement",
    "host",
    "part",
    "creator",
    "contributor",
    "contained work",
    "contained title",
    "work link",
)
_STEERING = {
    **dict.fromkeys(("person", "body", "fuller name", "life dates", "role", "work title"), "text"),
    **dict.fromkeys(
        ("work identifier", "link", "record", "bound", "status", "item number"), "code"
    ),
    **dict.fromkeys(("type of date", "first date", "second date", "lesser date", "unit"), "code"),
    **dict.fromkeys(("form of item", "carrier", "stated medium", "dimensions"), "code"),
    **dict.fromkeys(("usual shelfmark", "fallback address", "system number"), "code"),
    "levels": "subfields",
}
_MARKS = ("ind1", "ind2", "type")
_OPTIONS = ("when", "unless", "makes", "fallback", "non-sorting", "level")
_PICK_OPTIONS = ("from", "pattern", "prefix", "known", "fallback", "means", "only", "codes")

# Takes the two indicators with the type of record after them, and the subfields.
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
        return not (self.forbidden and any(test(indicators, subfields) for test in self.forbidden))


@dataclass(eq=False)
class FieldTable:
    """It hashes by identity, so that what a field says can be cached under its table."""

    rules: dict[str, list[Rule]]
    meanings: dict[str, Meaning]

    def after(self, first: "FieldTable") -> "FieldTable":
        """With another's rules tried before its own."""
        both = {tag: rules + self.rules.get(tag, []) for tag, rules in first.rules.items()}
        return FieldTable(self.rules | both, self.meanings)

    def with_own(self, own: "FieldTable") -> "FieldTable":
        """A user's rules for a tag take the place of these, but what these hide stays hidden."""
        rules = dict(self.rules)
        for tag, given in own.rules.items():
            usual = [rule for rule in self.rules.get(tag, ()) if _statuses(rule)]
            of_records = [rule for rule in usual if not rule.makes]
            mine = [_hiding(rule, usual) for rule in given]
            rules[tag] = [rule for rule in of_records if rule.is_conditional] + mine + of_records
        return FieldTable(rules, own.meanings)


def _statuses(rule: Rule) -> list[Pick]:
    return [pick for pick in rule.picks if pick.meaning == "status"]


def _hiding(rule: Rule, usual: list[Rule]) -> Rule:
    alike = (u for u in usual if (rule.makes if u.makes else not (rule.makes or u.is_conditional)))
    if _statuses(rule) or not (model := next(alike, None)):
        return rule
    return rule._replace(picks=rule.picks + _statuses(model))


def of(table: OwnTable) -> FieldTable:
    meanings = dict(_meanings())
    return FieldTable(_compiled(table, meanings), meanings)


@cache
def _meanings() -> dict[str, Meaning]:
    steering = {name: Meaning(MANIFESTATION, "", kind) for name, kind in _STEERING.items()}
    skipped = Meaning(MANIFESTATION, vocabulary.predicate_called("wemi:nonSortingLength"))
    return vocabulary.meanings() | steering | {"non-sorting": skipped}


def _compiled(table: OwnTable, meanings: dict[str, Meaning]) -> dict[str, list[Rule]]:
    rules = {}
    for tag, entry in table.entries.items():
        try:
            if not re.fullmatch(r"\w{3}|dc:\w+", tag):
                raise InputError("A tag has three characters, or is an element such as dc:rights.")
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
            picks.append(Pick(name, frozenset(how.get("from", "")), texts, is_fallback))
    required, forbidden = (
        [_test(*condition) for condition in entry.get(key, {}).items()] for key in _OPTIONS[:2]
    )
    non_sorting = ("ind1", "ind2").index(entry["non-sorting"]) if "non-sorting" in entry else None
    return Rule(required, forbidden, bool(required or forbidden), makes, picks, non_sorting)


def _test(where: str, wanted: str) -> _Test:
    if where in _MARKS:
        position = _MARKS.index(where)
        return lambda indicators, _: indicators[position] in wanted
    if not re.fullmatch(r"\$\w+", where):
        raise InputError(f"{where!r} is neither ind1, ind2, type nor subfields such as $a.")
    codes, search = set(where[1:]), values.compiled(wanted).search

    def has_one(_: str, subfields: Subfields) -> bool:
        for code, text in subfields:  # noqa: SIM110, as `any` takes twice as long
            if code in codes and search(text):
                return True
        return False

    return has_one

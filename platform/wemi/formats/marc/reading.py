"""Apply the field table to a record."""

import re
from collections import Counter
from dataclasses import dataclass, field
from functools import lru_cache
from typing import NamedTuple

from wemi import isbd
from wemi.formats.entries.entry import InScript, Values
from wemi.formats.marc import scripts
from wemi.formats.marc.field_table import FieldTable, Rule
from wemi.formats.marc.record import DELIMITER, Record, tidied
from wemi.formats.marc.values import Subfields, is_control
from wemi.languages import primary

_OTHER_SCRIPT = "880"
# A link to a host also says this of the record that it stands in.
_OF_THE_EDITION = frozenset({"published in"})
_BLANKS = str.maketrans("#_\\^|", "     ")
# Most fields have nothing that `tidied` would change.
_UNTIDY = re.compile("[^\x1f -%'-;=-~À-ſ]|  ")


class Group(NamedTuple):
    """What one field makes: a name, a copy or a contained work."""

    makes: str
    tag: str
    values: Values
    # The number by which a field and its twin in another script find each other.
    occurrence: str
    is_twin: bool


@dataclass(slots=True)
class Reading:
    values: Values = field(default_factory=dict)
    groups: list[Group] = field(default_factory=list)


def read(record: Record, table: FieldTable, unread: Counter[str]) -> Reading:
    found, rules_of, type = Reading(), table.rules, record.leader[6:7] or " "
    fallbacks: Values = {}
    twins = []
    for tag, text in (("LDR", record.leader), *record.fields):
        if tag in rules_of and (said := _said(table, tag, text, type)):
            _apply(said, tag, found, fallbacks)
        elif tag == _OTHER_SCRIPT and not rules_of.get(tag):
            twins.append(text)
        elif tag[:1] == "9":
            unread[tag] += 1
    if "date" in fallbacks:
        # It is weighed with the coded dates.
        found.values["lesser date"] = fallbacks.pop("date")
    for meaning, texts in fallbacks.items():
        found.values.setdefault(meaning, texts[:1] if meaning != "series" else texts)
    for text in twins:
        _read_twin(text, table, found)
    return found


def subfields_of(text: str) -> tuple[str, Subfields]:
    indicators, *parts = text.split(DELIMITER)
    if not parts:
        # Without any delimiter, all of it is the first subfield.
        indicators, parts = text[:2], [f"a{text[2:]}"]
    if not _UNTIDY.search(text, len(indicators)):
        return indicators, [(part[0], words) for part in parts if (words := part[1:].strip())]
    return indicators, [(part[0], words) for part in parts if (words := tidied(part[1:]))]


def _chosen(rules: list[Rule], indicators: str, type: str, subfields: Subfields) -> Rule | None:
    for rule in rules:
        if not rule.is_conditional or rule.fits(_two(indicators) + type, subfields):
            return rule
    return None


def _taken_apart(tag: str, text: str) -> tuple[str, Subfields]:
    """To a condition, the text of a control field is its $a."""
    return ("", [("a", text)]) if is_control(tag) else subfields_of(text)


def has_field_that_fits(record: Record, tag: str, rules: list[Rule]) -> bool:
    fields = (_taken_apart(tag, text) for each, text in record.fields if each == tag)
    return any(_chosen(rules, indicators, " ", subfields) for indicators, subfields in fields)


class _Said(NamedTuple):
    """What one field says, in whichever record it stands."""

    makes: str
    # Each meaning with its texts, and whether those only serve where no other field has any.
    picks: list[tuple[str, list[str], bool]]
    non_sorting: str
    occurrence: str


# Nearly half of a library's fields repeat one of the records nearby.
@lru_cache(maxsize=1 << 13)
def _said(table: FieldTable, tag: str, text: str, type: str) -> _Said | None:
    indicators, subfields = _taken_apart(tag, text)
    if (rule := _chosen(table.rules[tag], indicators, type, subfields)) is None:
        return None
    source, present = (text, None) if is_control(tag) else (subfields, dict(subfields))
    picks = [
        (meaning, texts, is_fallback and not rule.makes)
        for meaning, codes, take, is_fallback in rule.picks
        if (present is None or not codes or not codes.isdisjoint(present))
        and (texts := take(source))
    ]
    article = "" if rule.non_sorting is None else _article(text, _two(indicators)[rule.non_sorting])
    occurrence = _linkage(subfields)[1] if f"{DELIMITER}6" in text else ""
    return _Said(rule.makes, picks, article, occurrence)


def _apply(said: _Said, tag: str, found: Reading, fallbacks: Values) -> None:
    makes, picks, non_sorting, occurrence = said
    if non_sorting:
        found.values.setdefault("non-sorting", [non_sorting])
    values = {} if makes else found.values
    for meaning, texts, is_fallback in picks:
        into = found.values if meaning in _OF_THE_EDITION else fallbacks if is_fallback else values
        into[meaning] = into[meaning] + texts if meaning in into else texts.copy()
    if makes and values:
        found.groups.append(Group(makes, tag, values, occurrence, False))


@lru_cache(maxsize=256)
def _two(indicators: str) -> str:
    return f"{indicators:2.2}".translate(_BLANKS)


def _article(text: str, indicator: str) -> str:
    """Its length, if the title has one."""
    marked = isbd.leading_article(text.partition(f"{DELIMITER}a")[2])
    length = len(marked.strip()) + (not marked.endswith(("'", "’"))) if marked else 0
    return str(length or indicator) if length or indicator in "123456789" else ""


def _linkage(subfields: Subfields) -> tuple[str, str]:
    link = next((text for code, text in subfields if code == "6"), "")
    return link[:3], link[4:].partition("/")[0].lstrip("0")


def _read_twin(text: str, table: FieldTable, found: Reading) -> None:
    """Field 880 is read by the rules of the field that it stands beside."""
    subfields = subfields_of(text)[1]
    tag, occurrence = _linkage(subfields)
    if tag < "010" or tag not in table.rules or not (said := _said(table, tag, text, " ")):
        return
    _apply(said, tag, twin := Reading(), {})
    spoken = primary(found.values.get("language", ["und"])[0])
    language = scripts.tag_for(" ".join(words for _, words in subfields), spoken)
    for meaning, texts in twin.values.items():
        if table.meanings[meaning].kind in ("text", "prose") and meaning != "non-sorting":
            known = found.values.setdefault(meaning, [])
            known += [_in_script(each, language) for each in texts if each not in known]
    for group in twin.groups:
        if group.makes in ("creator", "contributor"):
            for kind in group.values.keys() & {"person", "body"}:
                group.values[kind] = [_in_script(each, language) for each in group.values[kind]]
            found.groups.append(group._replace(occurrence=occurrence, is_twin=True))


def _in_script(text: str, tag: str) -> InScript:
    tagged = InScript(text)
    tagged.tag = tag
    return tagged

"""The people and bodies that one cell names."""

import re
from collections.abc import Callable

from wemi.folding import folded

_SUFFIX = re.compile(r"(jr|sr|ii|iii|iv|ph\.? ?d|m\.? ?d|inc|ltd|llc)\.?", re.I)
_JOINT = re.compile(r"(,? (?:&|and) )")
# These scripts write a whole name without a space.
_UNSPACED = re.compile("[\u3040-\u30ff\u3400-\u9fff\uac00-\ud7af]{2,}")
# No common surname is among them, so there is no Church, Hall or Page.
_OF_BODIES = frozenset(
    """the of for on und fur pour co company cie corp corporation inc ltd limited llc llp plc gmbh
    sons sohne fils bros brothers sisters daughters partners associates friends group team staff
    editors press publishers publishing publications books verlag media records studio studios
    magazine journal news review report society association institute institution foundation trust
    council committee commission department dept ministry office agency authority administration
    bureau board service services university college school academy museum museums library
    libraries archive archives gallery centre center club union federation league organization
    organisation network project programme program laboratory hospital orchestra choir chorus band
    ensemble quartet trio national international federal royal american british european state
    county city public historical history heritage research development science sciences technology
    education health arts design homes gardens resources affairs studies industries systems
    """.split()
)


class NameReader:
    def __init__(
        self, lists_with_commas: bool, is_calibre: bool, remark: Callable[[str, str], None]
    ) -> None:
        self._lists_with_commas = lists_with_commas
        self._is_calibre, self._remark = is_calibre, remark

    def read(self, text: str) -> list[str]:
        if self._is_calibre and text == "Unknown":
            self._remark("is Calibre's mark for no author, so it is left out", text)
            return []
        listed = split(text, "[;|\n]")
        names = [name for each in listed for name in self._at_joints(each)]
        if len(names) > len(listed):
            self._remark('"&" or "and" is read as separating people', text)
        if any(" & " in name for name in names):
            self._remark('"&" is read as a part of one name', text)
        if len(listed) == 1 and "," in text and self._has_commas_between(names):
            parted = [part for name in names for part in _at_commas(name)]
            if len(parted) > len(names):
                self._remark("the commas are read as separating people", text)
            names = parted
        # Calibre doubles an ampersand that belongs to a name.
        return [name.replace("&&", "&") for name in names]

    def _at_joints(self, text: str) -> list[str]:
        parts = _JOINT.split(text)
        names = parts[:1]
        for left, joint, right in zip(parts[::2], parts[1::2], parts[2::2], strict=False):
            if self._separates(left, joint, right):
                names.append(right)
            else:
                names[-1] += joint + right
        return names

    def _separates(self, left: str, joint: str, right: str) -> bool:
        people = _is_personal(left) + _is_personal(right)
        if "&" not in joint or not self._is_calibre:
            return people == 2
        # In Calibre it always separates, but one who types `Ash & Sons` there means one body.
        if "&&" in left + right or not (_is_of_body(left) or _is_of_body(right)):
            return True
        return people == 1 and " " in left and " " in right

    def _has_commas_between(self, names: list[str]) -> bool:
        # As in `Ann Lee, Bo Ek & Al Roe`, where the last name shows that none is inverted.
        is_series = len(names) > 1 and "," not in names[-1] and not self._is_calibre
        return is_series or self._lists_with_commas

    def finds_lists_in(self, cells: list[str]) -> bool:
        """Among names like `Jane Austen` a comma parts two people; among `Austen, Jane` not."""
        # Early versions of Calibre wrote commas where later ones write ampersands.
        if self._is_calibre and any(" & " in cell for cell in cells):
            return False
        sample = [name for cell in cells for name in self._at_joints(cell)]
        natural = sum("," not in name and " " in name for name in sample)
        listed = sum(
            all(" " in p.strip() for p in name.split(",")) for name in sample if "," in name
        )
        inverted = sum(map(_is_inverted, sample))
        return natural > 4 * inverted and natural + listed > 1 and natural > 0


def split(text: str, pattern: str) -> list[str]:
    return [" ".join(part.split()) for part in re.split(pattern, text) if part.strip()]


def _is_of_body(text: str) -> bool:
    return not _OF_BODIES.isdisjoint(folded(text).split())


def _is_personal(text: str) -> bool:
    """Whether it may be whole names of people. One word may as well be half of `Ash & Reed`."""
    is_whole = re.search(r"\w[ .,]+\w", text) or _UNSPACED.fullmatch(text)
    return bool(is_whole) and not _is_of_body(text)


def _is_inverted(name: str) -> bool:
    parts = [part.strip() for part in name.split(",")]
    if len(parts) != 2 or _SUFFIX.fullmatch(parts[1]):
        return False
    return " " not in parts[1] or parts[1].endswith(".")


def _at_commas(text: str) -> list[str]:
    names: list[str] = []
    for part in [text] if _is_inverted(text) or "&" in text else split(text, ","):
        if names and _SUFFIX.fullmatch(part):
            names[-1] += f", {part}"
        else:
            names.append(part)
    return names

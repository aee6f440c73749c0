"""What the engine makes of a literal: it stores `"007"^^xsd:int` as the integer 7."""

import re
from functools import lru_cache

import pyoxigraph as ox

from wemi import ntriples
from wemi.ntriples import XSD, Triple

TYPED = f'"^^<{XSD}'

# The commonest values that come back unchanged, to spare asking the engine about each.
_DAY = r"[1-9]\d{3}-\d\d-\d\d"
_UNCHANGED = re.compile(
    "|".join(
        f'"(?:{value})"\\^\\^<{re.escape(XSD)}{datatype}>'
        for datatype, value in {
            "integer": r"0|-?[1-9]\d{0,17}",
            "gYear": r"[1-9]\d{3}",
            "date": _DAY,
            "dateTime": _DAY + r"T(?:[01]\d|2[0-3]):[0-5]\d:[0-5]\dZ?",
            "anyURI": ".*",
        }.items()
    )
)


def stored_form(value: str) -> str:
    return value if TYPED not in value or _UNCHANGED.fullmatch(value) else ask_engine(value)


def stored_triple(triple: Triple) -> Triple:
    return triple[0], triple[1], stored_form(triple[2])


@lru_cache(maxsize=1 << 16)
def ask_engine(value: str) -> str:
    probe = ox.Store()
    probe.extend(ntriples.quads(f"<a:s> <a:p> {value} ."))
    return ntriples.spell(next(iter(probe)).object)

"""Catalogues in which one resource has far more of something than is usual."""

from pathlib import Path
from typing import NamedTuple

BASE = "https://lopsided.example/"
_PREFIXES = {
    "": BASE,
    "w": "https://ns.dublincore.org/openwemi/",
    "dct": "http://purl.org/dc/terms/",
    "rdfs": "http://www.w3.org/2000/01/rdf-schema#",
}


class Shape(NamedTuple):
    # Turtle that is repeated with @ as each number below the size, and + as the number after it.
    pattern: str
    # Questions are about w0, and pages also about this.
    also: str


_LINKED = ":w@ w:commonWork {} ; dct:title 'Work @' ; a w:Work"
_STACK = ":e@ w:expresses {0} . {1} w:manifests :e@ . :i@ w:instantiates {1}"
_CREDITED = ":w0 dct:title 'Title @' ; dct:creator {} ; a w:Work"
_DATED = "dct:date '@' ; dct:language 'l@' . :p@ rdfs:label 'Person @'"
_FOLLOWED = "w:relatedExpression :e+ ; w:commonExpression :e+"
SHAPES = {
    "versions": Shape(":e@ dct:title 'Version @' . " + _STACK.format(":w0", ":m@"), "i1"),
    "copies": Shape(":m w:manifests :w0 . :w0 a w:Work . :i@ w:instantiates :m", "i1"),
    "star": Shape(_LINKED.format(":authority"), "authority"),
    "same-text": Shape(_LINKED.format("'a shared string'"), "w1"),
    "chain": Shape(_LINKED.format(":w+"), "w500"),
    "anthology": Shape(":w@ dct:title 'Poem @' . " + _STACK.format(":w@", ":m"), "m"),
    "many-values": Shape(f"{_CREDITED.format(':p@')} ; {_DATED}", "p1"),
    "borrowers": Shape(_CREDITED.format("'Person @'") + " . :i@ w:instantiates :w0", "i1"),
    "parts": Shape(":w+ dct:title 'Part @' ; a w:Work . :w0 dct:hasPart :w+ ; a w:Work", "w1"),
    "amendments": Shape(f":e@ dct:date '@' ; w:expresses :w0 ; {_FOLLOWED}", "e500"),
}


def write(shape: str, size: int, path: Path) -> Path:
    pattern = f"{SHAPES[shape].pattern} .\n"
    with path.open("w") as file:
        file.writelines(f"PREFIX {name}: <{iri}>\n" for name, iri in _PREFIXES.items())
        for number in range(size):
            file.write(pattern.replace("@", str(number)).replace("+", str(number + 1)))
    return path

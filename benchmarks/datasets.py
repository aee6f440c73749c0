"""The catalogues that are measured, each with answers that no SPARQL engine worked out."""

import gzip
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from random import Random

import pyoxigraph as ox

BASE = "https://bench.example/"
TRIPLES_PER_WORK = 48
SAMPLE = 400
# One work in this many is a classic, with hundreds of expressions and records.
CLASSIC = 20_000

_HEAD = Path(__file__).with_name("vocabulary.ttl")
_UPWARD = {
    "expression": "w:expresses b:translationOf",
    "manifestation": "w:manifests",
    "item": "w:instantiates b:copyOf",
}
_DOWNWARD = {
    "expression": "w:expressedBy",
    "manifestation": "w:manifestedBy b:hasEdition",
    "item": "w:instantiatedBy",
}
_SOUNDS = [onset + vowel for onset in "bdfgklmnprstvz" for vowel in ("a", "e", "i", "o", "u", "é")]


@dataclass
class Dataset:
    files: list[Path]
    # For each named query, the right answer for a sample of resources.
    truth: dict[str, dict[str, set[str]]] = field(default_factory=lambda: defaultdict(dict))
    works: int = 0


class _Work:
    """The Turtle of one work and of all that hangs from it."""

    def __init__(self, number: int, people: int, random: Random) -> None:
        self._random, self._number, self._made = random, number, 0
        self.node, is_classic = f"b:work{number}", number % CLASSIC == 0
        self.items: list[str] = []
        self.records = [self.node]
        self.lines = [
            f"{self.node} a {random.choice(['w:Work', 'b:Play'])} ; dct:title {_title(random)} ; "
            f"dct:creator b:person{random.randrange(people)} ."
        ]
        for _ in range(400 if is_classic else random.choice([1, 1, 2])):
            self._expression()
        if random.random() < 0.2:
            self._manifestation(self.node)
        if random.random() < 0.05:
            self._item(self.node)
        for _ in range(250 if is_classic else random.choice([0, 0, 0, 0, 1, 3])):
            ends = [random.choice(self.records), record := self._name("record")]
            self.lines.append("{} w:commonWork {} .".format(*random.sample(ends, 2)))
            self.records.append(record)

    def _name(self, kind: str) -> str:
        self._made += 1
        return f"b:{kind}{self._number}-{self._made}"

    def _below(self, parent: str, level: str, description: str) -> str:
        node, upward = self._name(level), self._random.random() < 0.65
        link = self._random.choice((_UPWARD if upward else _DOWNWARD)[level].split())
        self.lines.append(f"{node} {link} {parent} ." if upward else f"{parent} {link} {node} .")
        self.lines.append(f"{node} {description} .")
        return node

    def _expression(self) -> None:
        tag = self._random.choice(["en", "fr", "pt", "de", "nl"])
        facts = f'a w:Expression ; dct:title {_title(self._random)}@{tag} ; dct:language "{tag}"'
        node = self._below(self.node, "expression", facts)
        for _ in range(self._random.choice([1, 2, 2, 4])):
            self._manifestation(node)

    def _manifestation(self, parent: str) -> None:
        year = f'"{self._random.randrange(1500, 2027)}"^^xsd:gYear'
        facts = f"a w:Manifestation ; dct:title {_title(self._random)} ; dct:issued {year}"
        node = self._below(parent, "manifestation", facts)
        for _ in range(self._random.choice([1, 2, 2, 3])):
            self._item(node)

    def _item(self, parent: str) -> None:
        kind = "a w:Item ; " * (self._random.random() < 0.85)
        shelf, branch = f'"{self._number}/{self._made}"', self._random.randrange(150)
        facts = f"{kind}dct:identifier {shelf} ; b:keptAt b:branch{branch}"
        self.items.append(self._below(parent, "item", facts))


def _title(random: Random) -> str:
    words = ("".join(random.choices(_SOUNDS, k=random.randint(2, 3))) for _ in range(3))
    return '"' + " ".join(words).capitalize() + '"'


def _iris(nodes: list[str]) -> set[str]:
    return {BASE + node.removeprefix("b:") for node in nodes}


def generated(triples: int, folder: Path) -> Dataset:
    """Links run both ways, skip levels and use local subproperties. Some items have no class."""
    random, works = Random(1), triples // TRIPLES_PER_WORK
    dataset, people = Dataset([folder / "catalogue.ttl"], works=works), works // 4 + 1
    sample = set(random.sample(range(1, works), min(SAMPLE, works - 1)))
    with dataset.files[0].open("w", encoding="utf-8") as output:
        output.write(_HEAD.read_text())
        for person in range(people):
            output.write(f"b:person{person} a foaf:Person ; foaf:name {_title(random)} .\n")
        for number in range(works):
            work = _Work(number, people, random)
            output.write("\n".join(work.lines) + "\n")
            if number in sample:
                dataset.truth["items-of-work"][f"{BASE}work{number}"] = _iris(work.items)
                dataset.truth["common-work-cluster"][f"{BASE}work{number}"] = _iris(work.records)
    return dataset


def small_file(path: Path, number: int, seed: int) -> Path:
    """A new work of at least 100 triples. Another seed gives it other content."""
    random = Random(seed)
    while True:
        text = _HEAD.read_text().partition("\n\n")[0] + "\n".join(_Work(number, 9, random).lines)
        if 100 <= sum(1 for _ in ox.parse(text, ox.RdfFormat.TURTLE)) <= 110:
            path.write_text(text, encoding="utf-8")
            return path


def doremus(source: Path, folder: Path) -> Dataset:
    """The Turtle files of DOREMUS's knowledge base, unpacked. They have no items."""
    dataset = Dataset([])
    for packed in sorted(source.glob("*.ttl.gz")):
        dataset.files.append(folder / packed.stem)
        dataset.files[-1].write_bytes(gzip.decompress(packed.read_bytes()))
    below = defaultdict(list)
    for quad in (quad for file in dataset.files for quad in ox.parse(path=file)):
        if quad.predicate.value.endswith(("_is_realised_in", "_has_descriptive_expression")):
            below[str(quad.subject)[1:-1]].append(str(quad.object)[1:-1])

    def descend(node: str) -> Iterator[str]:
        for child in below.get(node, ()):
            yield child
            yield from descend(child)

    for work in Random(1).sample(sorted(below), SAMPLE):
        dataset.truth["expressions-of-work"][work] = set(descend(work))
    return dataset

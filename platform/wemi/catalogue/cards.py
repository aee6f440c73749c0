"""What pages and reports show of a resource wherever they mention it."""

import re
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any
from urllib.parse import unquote

import pyoxigraph as ox

from wemi.catalogue.view import View
from wemi.languages import language_name
from wemi.levels import LEVEL_OF_CLASS, LEVELS

Node = ox.NamedNode | ox.BlankNode
_LONGEST_LABEL = 300


@dataclass
class Card:
    node: Node
    label: str = ""
    # The language of the label, and then that of the content.
    lang: str | None = None
    language: str = ""
    titled: bool = False
    # Whether the label is the title of the level above or below.
    borrowed: bool = False
    levels: list[str] = field(default_factory=list)
    classes: list[ox.NamedNode] = field(default_factory=list)
    date: str = ""

    @property
    def name(self) -> str:
        return str(self.node) if isinstance(self.node, ox.BlankNode) else self.node.value

    @property
    def website(self) -> str | None:
        """The IRI as a link, if following it is safe."""
        return self.name if re.match("https?://", self.name, re.I) else None

    @property
    def depth(self) -> int:
        return LEVELS.index(self.levels[0]) if self.levels else len(LEVELS)

    @property
    def term_label(self) -> str:
        """For a class or property: its label, or else the words of its name."""
        if self.titled:
            return self.label
        words = re.sub(r"^[A-Z]{1,3}\d+[a-z]?_|\.en$", "", self.label).replace("_", " ")
        return re.sub(r"(?<=[a-z])[A-Z](?=[a-z])", lambda capital: f" {capital[0].lower()}", words)


class Cards(dict[Node, Card]):
    def __init__(self, view: View, languages: list[str]) -> None:
        self._view, self._languages = view, languages

    def __missing__(self, node: Node) -> Card:
        self.fetch([node])
        return self[node]

    def fetch(self, terms: Iterable[Any]) -> None:
        """Look many up at once: one query for a hundred costs far less than a hundred queries."""
        wanted = [t for t in dict.fromkeys(terms) if isinstance(t, Node) and t not in self]
        facts: dict[Node, defaultdict[str, list[Any]]] = {n: defaultdict(list) for n in wanted}
        for row in self._view.rows("captions", resource=wanted) if wanted else ():
            facts[row["resource"]][row["aspect"].value].append(row["text"] or row["value"])
        for node, found in facts.items():
            self[node] = self._card(node, found)
        self._borrow([n for n in wanted if not self[n].titled and self[n].depth < len(LEVELS) - 1])

    def _borrow(self, nodes: list[Node]) -> None:
        titles = defaultdict(list)
        for row in self._view.rows("borrowed-titles", 1000, resource=nodes) if nodes else ():
            titles[row["resource"]].append(row["title"])
        for node, found in titles.items():
            if title := self.best(found):
                card = self[node]
                card.label, card.lang, card.borrowed = _trimmed(title.value), title.language, True

    def _card(self, node: Node, facts: dict[str, list[Any]]) -> Card:
        card = Card(node, classes=[c for c in facts["class"] if isinstance(c, ox.NamedNode)])
        levels = {LEVEL_OF_CLASS.get(str(c)) for c in card.classes}
        card.levels = [level for level in LEVELS if level in levels]
        if title := self.best(facts["title"]) or self.best(facts["name"]):
            card.label, card.lang, card.titled = _trimmed(title.value), title.language, True
        elif identifier := self.best(facts["identifier"]):
            card.label = _trimmed(identifier.value)
        elif isinstance(node, ox.NamedNode):
            card.label = _trimmed(local_name(node.value))
        else:
            card.label = f"Untitled {card.levels[0].lower()}" if card.levels else "Unnamed"
        dates = (date.value for date in facts["date"] if isinstance(date, ox.Literal))
        card.date = re.sub(r"(?<=\d)T\d.*", "", min(dates, default=""))[:40]
        languages = (t.value for t in facts["language"] if isinstance(t, ox.Literal | ox.NamedNode))
        card.language = ", ".join(sorted(set(map(language_name, languages)))[:3])
        return card

    def best(self, values: Iterable[Any]) -> ox.Literal | None:
        """The reader's language, then none, then English, then always the same one."""
        texts = (v for v in values if isinstance(v, ox.Literal) and v.value.strip())
        return min(texts, key=self._preference, default=None)

    def _preference(self, text: ox.Literal) -> tuple[int, str, str]:
        tag = text.language or ""
        order = [*self._languages, "", "en"]
        ranks = (order.index(t) for t in (tag, tag.partition("-")[0]) if t in order)
        return min(ranks, default=len(order)), tag, text.value


def local_name(iri: str) -> str:
    return unquote(re.split("[/#]", iri.rstrip("/#"))[-1].rpartition(":")[2] or iri)


def _trimmed(text: str) -> str:
    text = " ".join(text.split())
    return text if len(text) <= _LONGEST_LABEL else text[:_LONGEST_LABEL] + "…"

"""Entries as N-Triples text: a Manifestation under an Expression and a Work, with its Items."""

import re
from collections.abc import Iterable, Iterator, Mapping
from functools import cache
from urllib.parse import quote

import pyoxigraph as ox

from wemi.bundled_files import term
from wemi.formats.entries.entry import Content, Entry, InScript, Name, Values, key_of
from wemi.formats.entries.meanings import (
    EXPRESSION,
    ITEM,
    LEVELS,
    MANIFESTATION,
    WORK,
    Meaning,
    terms,
)
from wemi.formats.parsing import Job

_BLOCKS_A_PIECE = 2000
_BLOCKS_REMEMBERED = 300_000
_WEB_ADDRESS = re.compile(r"(https?|ftp)://[^/]|urn:\w", re.I)
_NOT_IN_IRIS = re.compile(r'[\x00-\x20<>"{}|^`\\]|%(?![\da-fA-F]{2})')

# A property and a value, in N-Triples form.
_Statements = list[str]


@cache
def _iri(name: str) -> str:
    return str(term(name))


def literal(text: str) -> str:
    if text.isprintable() and '"' not in text and "\\" not in text:
        written = f'"{text}"'
    else:
        written = str(ox.Literal(text))
    return f"{written}@{text.tag}" if type(text) is InScript else written


def as_iri(text: str) -> str | None:
    if not _WEB_ADDRESS.match(text):
        return None
    try:
        return str(ox.NamedNode(_NOT_IN_IRIS.sub(lambda found: quote(found[0]), text)))
    except ValueError:
        return None


def base_of(job: Job, shared: str) -> str:
    """Without --base, all files of a kind share one, so that a file's name does not matter."""
    return as_base(shared if job.base == job.file else job.base)


def as_base(base: str) -> str:
    return base if base.endswith(("/", "#", ":")) else f"{base}/"


class StackWriter:
    def __init__(
        self, base: str, meanings: Mapping[str, Meaning], holders: Mapping[str, str] | None = None
    ) -> None:
        self._base, self._meanings, self._holders = base, meanings, holders
        self._blocks: list[str] = []
        self.has_written = False
        # Rows repeat their works and records their authors. A repeat is harmless, and only bulk.
        self._written: set[int] = set()
        self._typed = [f"{_iri('rdf:type')} {_iri(f'w:{level.title()}')}" for level in LEVELS]

    def pieces(self, at_end: bool = False) -> Iterator[str]:
        """What has been written, once there is enough of it."""
        if self._blocks and (at_end or len(self._blocks) >= _BLOCKS_A_PIECE):
            yield "".join(self._blocks)
            self._blocks.clear()
            if len(self._written) > _BLOCKS_REMEMBERED:
                self._written.clear()

    def node(self, kind: str, key: str) -> str:
        return f"<{self._base}{kind}/{key}>"

    def write(self, entry: Entry) -> str:
        """Returns the node of its work."""
        edition = [self._typed[MANIFESTATION]]
        parts = [self._content(content, [], []) for content in entry.contained]
        has_parts = [f"{_iri('dct:hasPart')} {work}" for work, _ in parts if entry.is_collection]
        work, version = self._content(entry.content, has_parts, edition)
        edition += [f"{_iri('w:manifests')} {each}" for each in (version, *(v for _, v in parts))]
        self.block(node := self.node("manifestation", entry.key), edition)
        for key, values in entry.copies.items():
            self.write_copy(key, values, f"{_iri('w:instantiates')} {node}")
        return work

    def write_copy(self, key: str, values: Values, link: str) -> None:
        statements = [self._typed[ITEM], link]
        if words := self._holders:
            places = (meaning for meaning in ("holder", "location") if meaning in values)
            values = values | {m: [words.get(code, code) for code in values[m]] for m in places}
        self._sort_out(values, [statements] * len(LEVELS))
        self.block(self.node("item", key), statements)

    def block(self, subject: str, statements: Iterable[str]) -> None:
        lines = f" .\n{subject} ".join(dict.fromkeys(statements))
        self.add([f"{subject} {lines} .\n"])

    def add(self, blocks: Iterable[str]) -> None:
        for text in blocks:
            if (mark := hash(text)) not in self._written:
                self._written.add(mark)
                self._blocks.append(text)
                self.has_written = True

    def take(self) -> list[str]:
        """What has been written, for another writer to add. This one forgets it."""
        blocks, self._blocks = self._blocks, []
        self._written.clear()
        return blocks

    def _content(
        self, content: Content, work: _Statements, edition: _Statements
    ) -> tuple[str, str]:
        """Writes a work and its expression, and gives their nodes."""
        node, *others = self._identified("work", content.work_identifiers) or [
            self.node("work", content.work_key)
        ]
        title = _iri("dct:title")
        work[:0] = [self._typed[WORK], *(f"{title} {literal(t)}" for t in _titles(content.values))]
        work += [f"{_iri('owl:sameAs')} {other}" for other in others]
        version = [self._typed[EXPRESSION], f"{_iri('w:expresses')} {node}"]
        levels = [work, version, edition, edition]
        self._sort_out(content.values, levels)
        for name in content.names:
            self._credit(name, levels)
        self.block(node, work)
        self.block(expression := self.node("expression", content.expression_key), version)
        return node, expression

    def _sort_out(self, values: Values, levels: list[_Statements]) -> None:
        for name, texts in values.items():
            level, predicate, kind = self._meanings[name]
            if not predicate:
                continue
            statements = levels[level]
            for text in texts:
                value = (kind == "address" and as_iri(text)) or literal(text)
                statements.append(f"{predicate} {value}")

    def _identified(self, kind: str, identifiers: list[str]) -> list[str]:
        """An IRI stands for itself, and comes first. Any other identifier is a key already."""
        if not identifiers:
            return []
        iris = [(as_iri(identifier), identifier) for identifier in dict.fromkeys(identifiers)]
        own = [self.node(kind, identifier) for iri, identifier in iris if not iri]
        return [iri for iri, _ in iris if iri] + own

    def _credit(self, name: Name, levels: list[_Statements]) -> None:
        agent = self._agent(name) if name.kind else literal(name.text)
        level_of = terms("role level")
        if name.is_main or any(level_of.get(role) == "work" for role in name.roles):
            levels[WORK].append(f"{_iri('dct:creator')} {agent}")
        elif set(name.roles) <= {"contributor"}:
            levels[EXPRESSION].append(f"{_iri('dct:contributor')} {agent}")
        for role in name.roles:
            if role not in ("author", "creator", "contributor"):
                node = self.node("contribution", key_of(agent, role))
                stands_for = f"{_iri('wemi:standsFor')} {agent}"
                self.block(node, [stands_for, f"{_iri('wemi:role')} {literal(role)}"])
                level = LEVELS.index(level_of.get(role, "expression"))
                levels[level].append(f"{_iri('wemi:contributor')} {node}")

    def _agent(self, name: Name) -> str:
        node, *others = self._identified("agent", name.identifiers) or [
            self.node("agent", name.key)
        ]
        kind = _iri("foaf:Person" if name.kind == "person" else "foaf:Organization")
        statements = [f"{_iri('rdf:type')} {kind}", f"{_iri('foaf:name')} {literal(name.text)}"]
        statements += [f"{_iri('wemi:lifeDates')} {literal(name.dates)}"] * bool(name.dates)
        statements += [f"{_iri('skos:altLabel')} {literal(form)}" for form in name.other_forms]
        statements += [f"{_iri('owl:sameAs')} {other}" for other in others]
        self.block(node, statements)
        return node


def _titles(values: Values) -> list[str]:
    """Several original titles are those of a collection's contents."""
    originals = values.get("original title", [])
    is_single = len([title for title in originals if type(title) is not InScript]) == 1
    return (
        values.get("uniform title")
        or (originals if is_single else None)
        or values.get("work title")
        or values.get("title", [])
    )

"""The works of one batch after another, each with its address."""

from collections.abc import Callable
from itertools import count
from typing import NamedTuple

from wemi.description.describing import Batch
from wemi.description.stacks import Entity
from wemi.works.addresses import ABOVE, AddressBook, key_for
from wemi.works.editions import EditionReader
from wemi.works.grouping import Group, groups
from wemi.works.summarising import Summarised, Summariser


class Assembly(NamedTuple):
    batch: Batch
    works: list[Summarised]
    # Those that a small write leaves as they are.
    outlying: list[Group]
    # What each blank node among the works is known by, since a reload changes its label.
    blank_names: dict[str, str]
    editions: EditionReader


class Assembler:
    def __init__(
        self,
        book: AddressBook,
        name_of: Callable[[str], str],
        is_taken: Callable[[str], bool] = lambda _: False,
    ) -> None:
        """`name_of` names a source. `is_taken` knows the names of blank nodes in no batch."""
        self._book, self._name_of, self._is_taken = book, name_of, is_taken
        self._taken: set[str] = set()

    def assemble(self, batch: Batch) -> Assembly:
        current: list[Group] = []
        outlying: list[Group] = []
        for group in groups(batch):
            (outlying if group.heads[0].node in batch.outlying else current).append(group)
        addressed = [group for group in current if any(h.levels or h.below for h in group.heads)]
        names = {head: self._name(batch, head) for group in addressed for head in group.heads}
        keys = self._book.assign([sorted(map(names.__getitem__, g.heads)) for g in addressed])
        key_of = {group.heads[0]: key for group, key in zip(addressed, keys, strict=True)}
        summariser = Summariser(batch, self._name_of)
        works = [summariser.summarise(group, key_of.get(group.heads[0], "")) for group in current]
        blank_names = {head.node: name for head, name in names.items() if name != head.node}
        return Assembly(batch, works, outlying, blank_names, summariser.editions)

    def _name(self, batch: Batch, head: Entity) -> str:
        if head.node[0] == "<":
            return head.node
        own = (member for member in batch.heads[head] if not member.is_shared)
        named = [(member.is_copy, member.node) for member in own if member.node[0] == "<"]
        found = head.description
        words = (found.sources, [t.text for t in found.titles[:1]], found.byline, found.year)
        name = ABOVE + min(named)[1] if named else key_for(repr(words))
        free = (
            each
            for n in count()
            if (each := f"{name} {n}" if n else name) not in self._taken
            and not self._is_taken(each)
        )
        self._taken.add(name := next(free))
        return name


def cut_off(batch: Batch, stored_edition: Callable[[str], set[str]]) -> set[str]:
    """The outlying works that a small write has to describe after all, with their clusters."""
    found = set()
    for group in groups(batch) if batch.outlying else ():
        outlying = {head.node for head in group.heads if head.node in batch.outlying}
        shared = (member for member in group.members if member.is_shared)
        editions = (member for member in shared if "Manifestation" in member.levels)
        if outlying and (
            len(outlying) < len(group.heads)
            or any(_is_regrouped(batch, edition, stored_edition) for edition in editions)
        ):
            found |= outlying
    return found


def _is_regrouped(batch: Batch, edition: Entity, stored: Callable[[str], set[str]]) -> bool:
    """Two records of an anthology are one edition only while their works are the same."""
    if not any("commonEdition" in batch.around[node] for node in edition.members):
        return False
    now = {node for record in edition.same_editions or [edition] for node in record.members}
    return stored(edition.node) != now

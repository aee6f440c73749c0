"""From a library's units to triples. A unit gives the same whenever it is read.

Most triples are one record's own. The rest, such as an author's name, may come from many, and so
are counted.
"""

from collections import Counter, deque
from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import cached_property, partial
from typing import NamedTuple
from urllib.parse import quote

from wemi.formats import units
from wemi.formats.entries.entry import Remarks, folded, key_of
from wemi.formats.entries.meanings import LEVELS
from wemi.formats.entries.stack_writer import StackWriter
from wemi.formats.files.faults import Fault
from wemi.formats.files.own_table import OwnTable
from wemi.formats.marc import linking
from wemi.formats.marc.interpreting import Interpreter, Terms, Titled
from wemi.formats.marc.linking import Holdings, Linker
from wemi.formats.marc.record import Record
from wemi.formats.tables.kept_rows import KeptRows
from wemi.formats.units import CLASH, Content, Rules


class Derived(NamedTuple):
    own: str = ""
    shared: tuple[str, ...] = ()
    # What `Linking` needs. Titles come without their text.
    gives: tuple[Titled | Holdings, ...] = ()
    # Its numbers and its editions' nodes, and the numbers of the records that it is linked to.
    bears: tuple[str, ...] = ()
    wants: tuple[str, ...] = ()


class Deriver:
    def __init__(self, rules: Rules) -> None:
        self._rules, fields = rules, OwnTable("fields", rules.fields or {})
        self.interpreter = Interpreter(
            Terms("", rules.base, fields, rules.system, True, rules.holders)
        )

    @cached_property
    def rows(self) -> KeptRows:
        return KeptRows(self._rules)

    def derived(self, place: int, key: str, data: bytes) -> Derived:
        """Remarks are made under `place`. It raises a Fault for a unit that cannot be read."""
        content, number = Content.unpacked(data), key[len(units.TITLE) :]
        if content.form == units.TABLE:
            remark = partial(self.interpreter.remarks.add, number=place)
            blocks, editions = self.rows.blocks(
                number * key.startswith(units.TITLE), content, remark
            )
            return Derived(*self._sorted_out(blocks, number), bears=tuple(editions))
        blocks, gives, bears, wants = [], list[Titled | Holdings](), {number}, set[str]()
        for found in self.interpreted(place, number, content):
            if isinstance(found, Titled):
                blocks += found.blocks or ()
                gives.append(found._replace(blocks=None, claim=None))
                bears.update(found.links.numbers)
                bears.add(f"<{self._rules.base}manifestation/{found.title.key}>")
                wants.update(linking.wanted_by(found.title, found.links))
            elif found:
                parent = found.title_number
                copies = {f"{quote(parent, safe='')}/{k}": v for k, v in found.copies.items()}
                gives.append(found._replace(agency="", copies=copies))
                bears, wants = set(), {*wants, parent, *found.more_numbers}
                wants.update(*(linking.numbers_in(each, "") for each in found.more_numbers))
        own, shared = self._sorted_out(dict.fromkeys(blocks), number)
        return Derived(own, shared, tuple(gives), tuple(bears), tuple(wants))

    def interpreted(
        self, place: int, number: str, content: Content
    ) -> Iterator[Titled | Holdings | None]:
        """One for each record. Those that repeat a number are one edition, or else another book."""
        key, first = quote(number, safe=""), None
        for leader, fields in content.records:
            record = Record(place, leader, list(map(tuple, fields)))
            found = self._interpreted(record, key)
            if isinstance(found, Titled):
                if found.claim and (title := folded(found.claim.book.title)) != (first or title):
                    what = "Has the control number of another book, and is kept apart"
                    self.interpreter.remarks.add(what, place)
                    found = self._interpreted(record, f"{key}{CLASH}{key_of(title)[:10]}")
                elif found.claim:
                    first = title
            if isinstance(found, Titled):
                found.title.number = number
            elif found and content.context:
                found = found._replace(title_number=content.context)
            yield found

    def _interpreted(self, record: Record, key: str) -> Titled | Holdings | None:
        if isinstance(found := self.interpreter.interpret(record, key), Fault):
            raise found
        return found.gives

    def _sorted_out(self, blocks: Iterable[str], number: str) -> tuple[str, tuple[str, ...]]:
        base, key = self._rules.base, quote(number, safe="")
        starts = tuple(f"<{base}{level}/{key}{end}" for level in LEVELS for end in ">/")
        own, shared = list[str](), list[str]()
        for block in blocks:
            (own if block.startswith(starts) else shared).append(block)
        return "".join(own), tuple(lines_in(shared))


def lines_in(blocks: Iterable[str]) -> Iterator[str]:
    return (line + "\n" for block in blocks for line in block.split("\n")[:-1])


class Outcome(NamedTuple):
    # Which of the versions could be read, or None. The faults are those of the ones before it.
    version: int | None
    faults: list[Fault]
    derived: Derived


def derived_from(
    rules: Rules, given: list[tuple[int, str, list[bytes]]]
) -> tuple[list[Outcome], Remarks, Counter[str]]:
    """Each unit comes with its place and key, and its versions from the newest back."""
    deriver, outcomes = Deriver(rules), []
    for place, key, versions in given:
        outcome = Outcome(None, [], Derived())
        for version, data in enumerate(versions):
            try:
                outcome = Outcome(version, outcome.faults, deriver.derived(place, key, data))
                break
            except Fault as fault:
                outcome.faults.append(fault)
        outcomes.append(outcome)
    return outcomes, deriver.interpreter.remarks, deriver.interpreter.unread


class Linking(StackWriter):
    """What units give together. They must come in the order of their keys, and with all that
    they are linked to."""

    def __init__(self, rules: Rules, remarks: Remarks) -> None:
        super().__init__(rules.base, Deriver(rules).interpreter.meanings, rules.holders)
        self._linker, self._given = Linker(None, self, remarks), list[str]()

    def add(self, blocks: Iterable[str]) -> None:
        self._given += blocks

    def take_in(self, derived: Derived) -> None:
        for found in derived.gives:
            if isinstance(found, Holdings):
                self._linker.holdings.append(found)
                continue
            # The linker adds to a title's copies, and the unit may be linked again.
            own = replace(found.title, copies=found.title.copies.copy())
            title = self._linker.add(own, found.links)
            if found.waiting_copies is not None:
                self._linker.keep(title, found.waiting_copies)

    def lines(self) -> Iterator[str]:
        """Each as often as it is given."""
        deque(self._linker.finish(), maxlen=0)
        return lines_in(self._given)

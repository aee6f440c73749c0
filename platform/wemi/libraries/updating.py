"""One library's part of a write. Until `finish` returns, nothing of the draft has changed."""

import json
from collections.abc import Iterable, Mapping
from contextlib import closing
from dataclasses import dataclass, field, replace
from datetime import date
from hashlib import sha256
from typing import Any, NamedTuple

from wemi.bundled_files import digest_of
from wemi.errors import InputError
from wemi.formats.files.faults import Fault
from wemi.formats.files.inputs import Found, PassedOver
from wemi.formats.files.own_table import OwnTable
from wemi.formats.reading.reader import Reader, ReadOptions
from wemi.formats.units import Rules
from wemi.libraries import adopting, number_lists
from wemi.libraries.deriving import Derivation
from wemi.libraries.intake import Intake, refuse_to_remove
from wemi.libraries.narrowing import narrowed
from wemi.progress import counted
from wemi.reports.library_report import LibraryReport
from wemi.reports.load_report import reading_notes
from wemi.store.change import Change
from wemi.store.incoming_triples import Spool, Statements
from wemi.store.kept_records import EditedRecords, state_of
from wemi.store.ledger import DECISIONS, Source, library_graph
from wemi.store.snapshot import State
from wemi.writing.writer import Writer

# With more changes than this share of its records, it is quicker to read them all.
_SHARE_READ_SINGLY = 0.25
_ALWAYS_SINGLY = 100
_READING = ("formats/entries", "formats/marc", "formats/reading", "formats/tables", "data/records")


@dataclass
class Wishes:
    """What is said of a library. Whatever is None stays as it is."""

    key: str
    name: str | None = None
    record_page: str | None = None
    # Under the names of `Rules`. A value of None takes a rule back.
    rules: Mapping[str, Any] = field(default_factory=dict)

    def rules_after(self, state: Mapping[str, Any]) -> Rules:
        given = {k: v for k, v in (state.get("rules", {}) | dict(self.rules)).items() if v}
        return Rules(**{"base": f"wemi://library/{self.key}/"} | given)

    def source_after(self, stored: Source | None) -> Source:
        source = stored or Source(library_graph(self.key), self.key)
        page = source.record_page if self.record_page is None else self.record_page
        return replace(
            source, name=self.name or source.name, record_page=page, edited=False, origins={}
        )

    def are_met_in(self, snapshot: State) -> bool:
        state = state_of(snapshot.library_folder(self.key))
        stored = snapshot.ledger.source(library_graph(self.key))
        is_named = stored and replace(stored, edited=False, origins={}) == self.source_after(stored)
        return bool(is_named) and state.get("read with") == _stamp(self.rules_after(state))


def _stamp(rules: Rules) -> str:
    """All that has a say in what a record gives. Which years are impossible changes yearly."""
    said = json.dumps([rules, digest_of(*_READING), date.today().year], sort_keys=True)
    return sha256(said.encode()).hexdigest()[:16]


class Prepared(NamedTuple):
    change: Change
    records: dict[str, Source]
    report: LibraryReport
    rejects: list[Fault]


class LibraryUpdate:
    def __init__(self, writer: Writer, wishes: Wishes, options: ReadOptions, force: bool) -> None:
        self._writer, self._wishes, self._force = writer, wishes, force
        self._draft, self._graph = writer.draft, library_graph(wishes.key)
        self._stored = self._draft.ledger.source(self._graph)
        home = self._draft.library_folder(wishes.key)
        # A graph of its name may have come from a dump, without the records.
        self._state = state_of(home) or ({"is rdf": True} if self._stored else {})
        self._is_edited = bool(self._stored and (self._stored.edited or self._stored.origins))
        rules = wishes.rules_after(self._state)
        columns = OwnTable("columns", rules.columns) if rules.columns else None
        # Relative IRIs in RDF must not change with the name of its file.
        self._options = replace(options, columns=columns, base=options.base or rules.base)
        self._kept = self._lasting(EditedRecords(home, writer.means.new_folder()))
        self.intake = Intake(self._kept, dict(rules.habits or {}), force)
        self._rdf: Statements | None = None
        self._origins: set[str] = set()
        self._rejects: list[Fault] = []
        self._passed_over: list[PassedOver] = []
        self._files = 0

    def _lasting(self, thing: Any) -> Any:
        return self._draft.temporaries.enter_context(closing(thing))

    def read(self, inputs: Iterable[Found], is_full: bool, as_one: str = "") -> None:
        """`as_one` names a harvest, whose pages are not worth a note each."""
        means = self._writer.means
        reader: Reader = self._lasting(Reader(self._options, means.folder, means.progress))
        with self.intake.reading(reader, is_full):
            reader.read(inputs, means.workers)
            if reader.incomplete:
                raise InputError("\n".join(map(str, reader.rejects[-1:])))
            if parts := [part for part in reader.parts if part.statements.count]:
                if not is_full or reader.notes:
                    raise InputError(
                        f"{parts[0].name} is RDF, which has no records. It can only be the whole "
                        "of a library's full export."
                    )
                self._rdf = Statements()
                for part in parts:
                    self._rdf.extend(part.statements)
            else:
                self._refuse_records_beside_rdf(is_full)
        pages = [f"{as_one}: {counted(reader.documents, 'page')}."]
        odd = {note for _, notes in reader.notes for note in notes if note.startswith("Passed")}
        self.intake.notes += pages + sorted(odd)[:5] if as_one else reading_notes(reader)
        self._origins |= reader.origins if is_full else set()
        self._rejects += reader.rejects
        self._passed_over += reader.passed_over
        self._files += reader.documents

    def delete(self, inputs: Iterable[Found]) -> None:
        self._refuse_records_beside_rdf(is_full=False)
        for name, heading, numbers in number_lists.read(inputs, self._options.encoding):
            self.intake.delete(name, heading, numbers)
            self._files += 1

    def _refuse_records_beside_rdf(self, is_full: bool) -> None:
        if not is_full and (self._rdf or self._state.get("is rdf")):
            raise InputError(f"{self._wishes.key} is loaded as RDF, and takes only full exports.")

    def finish(self, progress: Mapping[str, Any] | None = None) -> Prepared:
        """`progress` is kept for the next sync."""
        intake, stored, key = self.intake, self._stored, self._wishes.key
        rules = self._wishes.rules_after(self._state)._replace(habits=intake.habits or None)
        is_rdf = bool(self._rdf or (self._state.get("is rdf") and not self._origins))
        state = self._state | {
            "rules": rules._asdict(),
            "read with": _stamp(rules),
            "is rdf": is_rdf,
        }
        state |= {} if progress is None else {"progress": progress}
        if not (stored or self._rdf or intake.met):
            first = f" The first fault: {self._rejects[0]}" if self._rejects else ""
            raise InputError(f"There is no library {key}, and no record to make it from.{first}")
        report = LibraryReport(key, self._files, passed_over=self._passed_over)
        report.notes = intake.notes
        change = self._of_rdf() if is_rdf else self._of_records(rules, state, report)
        report.rejected = len(self._rejects)
        source = self._wishes.source_after(stored)
        adopted = adopting.sources_of(self._draft, self._origins)
        is_same = json.loads(json.dumps(state)) == self._state and source == stored
        if is_same and not (report.has_changes or adopted or _has_any(change)):
            return Prepared(Change(), {}, report, self._rejects)
        self._kept.commit(state)
        report.changed, records = True, {self._graph: source}
        if self._is_edited:
            report.notes.append("Warning: it had been changed by an update, and that is undone.")
        if adopted:
            names = sorted(map(self._draft.ledger.name_of, adopted))
            report.notes.append(f"It takes the place of the source {', '.join(names)}.")
            change |= adopting.handed_on(self._draft, adopted, rules.base)
            records[DECISIONS] = Source(DECISIONS, "decisions")
        return Prepared(change, records, report, self._rejects)

    def _of_rdf(self) -> Change:
        if not self._rdf:
            return Change(added={self._graph: Statements()})
        self._refuse_to_shrink(self._rdf)
        self._kept.set(dict.fromkeys(self._kept.all()))
        return narrowed(self._draft, self._graph, self._rdf)

    def _refuse_to_shrink(self, new: Statements) -> None:
        before = self._stored.triples if self._stored else 0
        refuse_to_remove(before - new.count, before, "triples", self._force)

    def _of_records(self, rules: Rules, state: dict[str, Any], report: LibraryReport) -> Change:
        kept, staged, means = self._kept, self.intake.versions, self._writer.means
        before = {key: kept.get(key) for key in staged}
        derivation = Derivation(kept, rules, staged, means)
        is_sound = self._stored and not self._is_edited and not self._state.get("is rdf")
        is_few = len(staged) <= max(_ALWAYS_SINGLY, _SHARE_READ_SINGLY * len(kept))
        if is_sound and is_few and state["read with"] == self._state.get("read with"):
            gone, come = derivation.difference()
            change = Change(removed={self._graph: gone}, added={self._graph: come})
        else:
            whole = derivation.whole(self._lasting(Spool(means.folder)))
            if self._state.get("is rdf"):
                self._refuse_to_shrink(whole)
            change = narrowed(self._draft, self._graph, whole)
            if len(kept) > len(staged) and state["read with"] != self._state.get("read with"):
                report.notes.append("Its kept records were read again, by today's rules.")
        for key, now in derivation.taken.items():
            was = before[key]
            report.added += bool(now and not was)
            report.removed += bool(was and not now)
            report.replaced += bool(now and was and now[:2] != was[:2])
        report.records = len(kept)
        report.notes += derivation.notes()
        self._rejects += derivation.faults
        return change


def _has_any(change: Change) -> bool:
    added = (statements.count for statements in change.added.values())
    return bool(change.dropped or any(change.removed.values()) or any(added))

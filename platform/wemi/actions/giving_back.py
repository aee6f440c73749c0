"""A library's records as MARCXML, each with its work's address."""

from contextlib import closing

from wemi.errors import InputError
from wemi.formats import units
from wemi.formats.files.faults import Fault
from wemi.formats.marc import writing
from wemi.formats.marc.interpreting import Titled
from wemi.formats.marc.kinds import Kind, kind_of
from wemi.formats.marc.linking import Holdings
from wemi.formats.marc.record import Record
from wemi.formats.output import Sink
from wemi.formats.reading.deriving import Deriver
from wemi.formats.units import Content, Rules
from wemi.store.kept_records import KeptRecords, state_of
from wemi.views.view import View
from wemi.works.record import PREFIX


def export(view: View, key: str, sink: Sink) -> None:
    """What is suppressed stays out. Holdings follow their title."""
    state = state_of(folder := view.snapshot.library_folder(key))
    if not state or state["is rdf"]:
        raise InputError(f"{key} has no MARC records. Export it as RDF.")
    rules = Rules(**state["rules"])
    rows = view.rows("records-of-library", library=key)
    works = {row["edition"].value: row["work"].value for row in rows if row["work"]}
    with closing(KeptRecords(folder)) as kept:
        every, deriver = kept.all(), Deriver(rules)

        def records(unit: str) -> list[tuple[Record, Titled | Holdings | None]]:
            content = Content.unpacked(kept.read(every[unit]))
            given = [Record(0, leader, list(map(tuple, f))) for leader, f in content.records]
            try:
                return list(zip(given, deriver.interpreted(0, unit[2:], content), strict=True))
            except Fault:
                return []

        for unit in every:
            content = Content.unpacked(kept.read(every[unit]))
            if content.form != units.MARC or content.records[0][1][-1][0].startswith("dc:"):
                raise InputError(f"{key} has records that are not MARC. Export it as RDF.")
        sink.write(writing.START.encode())
        for unit in sorted(u for u in every if u.startswith((units.TITLE, units.UNNUMBERED))):
            is_public = False
            for record, found in records(unit):
                if isinstance(found, Titled) and not found.title.is_left_out:
                    is_public = True
                    if work := works.get(f"{rules.base}manifestation/{found.title.key}"):
                        record = writing.with_work(record, work, PREFIX)
                    _write(record, sink)
            for other in sorted(kept.naming([unit[2:]], is_wanted=True)) if is_public else ():
                for record, found in records(other):
                    if isinstance(found, Holdings) and found.title_number == unit[2:]:
                        _write(record, sink)
        sink.write(writing.END.encode())


def _write(record: Record, sink: Sink) -> None:
    is_marc_21 = kind_of(record, dict(record.fields)) is not Kind.UNIMARC
    sink.write(writing.as_xml(record, is_marc_21).encode())

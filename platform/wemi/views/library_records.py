"""A library's own records of its editions: where it shows them, and as they came here."""

from collections.abc import Collection
from contextlib import closing, suppress
from typing import NamedTuple
from urllib.parse import quote

from wemi import ntriples
from wemi.errors import WemiError
from wemi.formats.reading.showing import Line, public
from wemi.formats.units import Content, Rules
from wemi.store.kept_records import KeptRecords, state_of
from wemi.store.ledger import library_key
from wemi.views.view import View

_MOST_SHOWN = 20


class RecordPage(NamedTuple):
    library: str
    address: str


def pages_of(view: View, editions: Collection[str]) -> dict[str, list[RecordPage]]:
    """By each edition's node."""
    sources = {library_key(s.graph): s for s in view.sources() if s.record_page}
    nodes = list(map(ntriples.node, editions)) if sources else []
    found: dict[str, list[RecordPage]] = {}
    for row in view.rows("record-numbers", edition=nodes) if nodes else ():
        if source := sources.get(row["library"].value):
            address = source.record_page.replace("{number}", quote(row["number"].value, safe=""))
            found.setdefault(str(row["edition"]), []).append(RecordPage(source.name, address))
    return found


def as_they_came(view: View, edition: str, graphs: Collection[str]) -> list[list[Line]]:
    """None in a back end, which is not sent them, or where today's rules cannot read one."""
    found: list[list[Line]] = []
    with suppress(WemiError):
        for key in filter(None, map(library_key, graphs)):
            if KeptRecords.are_in(folder := view.snapshot.library_folder(key)):
                rules = Rules(**state_of(folder)["rules"])
                with closing(KeptRecords(folder)) as records:
                    for unit in sorted(records.naming([edition], is_wanted=False)):
                        if kept := records.get(unit):
                            content = Content.unpacked(records.read(kept))
                            found += public(rules, unit, content, edition)
    return found[:_MOST_SHOWN]

"""The libraries of the union: how current each is, what it has alone, and what it shares."""

from collections import Counter, defaultdict
from typing import Any

from flask import Blueprint, Response, jsonify, make_response, render_template

from wemi import ntriples
from wemi.folding import folded
from wemi.libraries import status
from wemi.store.ledger import library_key
from wemi.web import answers, negotiation
from wemi.web.site import site, view

blueprint = Blueprint("libraries", __name__)

_COLUMNS = "library name records works only changed tried synced error rejected".split()
_OTHERS_SHOWN = 12


@blueprint.get("/libraries")
def listed() -> Response:
    format, libraries = negotiation.list_format("json", "csv"), _libraries()
    if format == "csv":
        rows = ([each[column] for column in _COLUMNS] for each in libraries)
        return answers.spreadsheet("libraries", _COLUMNS, rows)
    names = {each["library"]: each["name"] for each in libraries}
    shares = defaultdict(list)
    for row in view().rows("library-overlap") if libraries[1:] else ():
        counts = {name: int(row[name].value) for name in ("works", "editions")}
        shares[row["library"].value].append({"other": row["other"].value, **counts})
    for each in libraries:
        each["overlap"] = shares[each["library"]]
    if format == "json":
        return jsonify(libraries=libraries)
    page = render_template("libraries.html", libraries=libraries, names=names, most=_OTHERS_SHOWN)
    return make_response(page)


def _libraries() -> list[dict[str, Any]]:
    """With those whose first sync has failed."""
    sources = {key: source for source in view().sources() if (key := library_key(source.graph))}
    statuses, counts = status.read(site().catalogue.folder), defaultdict[str, Counter[str]](Counter)
    for row in view().rows("library-counts") if sources else ():
        counts[row["library"].value][row["counted"].value] = int(row["count"].value)
    found = []
    for key in sources.keys() | {key for key, last in statuses.items() if last.error}:
        source, last, has = sources.get(key), statuses.get(key, status.NONE), counts[key]
        found.append(
            {
                **last._asdict(),
                "library": key,
                "name": source.name if source else last.name,
                "iri": source and ntriples.plain(source.graph),
                "records": has["records"],
                "works": has["only"] + has["shared"],
                "only": has["only"],
                "changed": source.modified if source else "",
            }
        )
    return sorted(found, key=lambda each: (folded(each["name"]), each["library"]))

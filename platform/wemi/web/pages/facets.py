"""Facets, for search and the list of works."""

import re
from typing import NamedTuple

import pyoxigraph as ox
from flask import request

from wemi import ntriples
from wemi.bundled_files import shorten
from wemi.languages import language_name
from wemi.levels import NAMESPACE
from wemi.search.finding import FACETS, Listing
from wemi.web import addresses
from wemi.web.site import cards, view


class Choice(NamedTuple):
    label: str
    total: int
    active: bool
    # Following it turns the choice on, or off again.
    address: str


def chosen() -> dict[str, str]:
    """A language is listed by its name, and may be asked for by its tag."""
    given = {name: request.args[name][:2000] for name in FACETS if request.args.get(name)}
    if re.fullmatch("[a-z]{2,3}(-.*)?", given.get("language", "")):
        given["language"] = language_name(given["language"])
    return given


def shown(listing: Listing, leave_out: str = "") -> dict[str, list[Choice]]:
    active, found = chosen(), {}
    cards().fetch(ox.NamedNode(value) for value, _ in listing.facets.get("type", ()))
    for name in FACETS:
        counts = dict(listing.facets.get(name, ()))
        counts.pop(leave_out if name == "level" else "", None)
        if name == "type":
            counts = {v: count for v, count in counts.items() if not v.startswith(NAMESPACE)}
        choices = []
        for value, count in ({active[name]: listing.total} if name in active else counts).items():
            address = addresses.with_arguments(
                page=None, **{name: None if name in active else value}
            )
            label = _label(name, value) if value in counts else value
            choices.append(Choice(label, count, name in active, address))
        if choices:
            found[name] = choices
    return found


def _label(facet: str, value: str) -> str:
    if facet == "source":
        return view().source_name(ntriples.resource(value))
    if facet == "type":
        prefix = shorten(value).partition(":")[0] if shorten(value) != value else ""
        return cards()[ox.NamedNode(value)].term_label + f" ({prefix})" * bool(prefix)
    return value

"""Search, and suggestions for what is being typed."""

from functools import partial

from flask import Blueprint, Response, abort, jsonify, make_response, render_template, request

from wemi.bundled_files import term
from wemi.search.finding import Hit
from wemi.web import arguments, negotiation
from wemi.web.pages import examples, facets, hits
from wemi.web.site import cards, view

blueprint = Blueprint("search", __name__)

_HITS_A_PAGE = 15
_MATCHES_SHOWN = 4
_PEOPLE_SHOWN = 5
_SUGGESTIONS = 8
_SAME_PERSON = str(term("wemi:samePerson"))


@blueprint.get("/search")
def results() -> Response:
    text, page, filters = request.args.get("q", ""), arguments.page_number(), facets.chosen()
    find = partial(view().finder.search, text, filters)
    if (format := negotiation.list_format("json", "csv")) == "csv":
        return hits.as_csv("search", find, _HITS_A_PAGE)
    listing = find(_HITS_A_PAGE, (page - 1) * _HITS_A_PAGE)
    named = _people(text) if page == 1 and not filters else []
    hits.fetch_cards(cards(), listing.hits + named, _MATCHES_SHOWN)
    found = [
        (card, hit, list(map(cards().of, hit.matches[:_MATCHES_SHOWN])))
        for card, hit in hits.with_cards(listing.hits)
    ]
    people, more = hits.with_cards(named), listing.total > page * _HITS_A_PAGE
    if format == "json":
        records = [
            {**hits.record(card), "creators": hit.byline, "matches": [*map(hits.record, matches)]}
            for card, hit, matches in found
        ]
        return jsonify(
            query=text,
            total=listing.total,
            more=more,
            cut_off=False,
            results=records,
            people=[hits.record(card) for card, _ in people],
            facets=listing.facets,
        )
    return make_response(
        render_template(
            "search.html",
            text=text,
            total=listing.total,
            results=found,
            people=people,
            facets=facets.shown(listing),
            page=page,
            more=more,
        )
    )


def _people(text: str) -> list[Hit]:
    """Forms of one name count once."""
    if not (view().has_reports and view().manifest.properties[_SAME_PERSON]):
        return view().finder.people(text, _PEOPLE_SHOWN)
    found = view().finder.people(text, 4 * _PEOPLE_SHOWN)
    first_of = view().standing_for([hit.node for hit in found])
    people: dict[str, Hit] = {}
    for hit in found:
        node = first_of.get(hit.node, hit.node)
        size = hit.size + (people[node].size if node in people else 0)
        people[node] = hit._replace(node=node, size=size)
    return list(people.values())[:_PEOPLE_SHOWN]


@blueprint.get("/search/suggestions")
def suggestions() -> Response:
    kind = request.args.get("kind") or "resource"
    if kind not in examples.KINDS:
        abort(400, f"The parameter 'kind' must be one of {', '.join(examples.KINDS)}.")
    found = examples.found(kind, request.args.get("q", ""), 2 * _SUGGESTIONS)
    return jsonify(list(dict.fromkeys(card.label for card in found))[:_SUGGESTIONS])

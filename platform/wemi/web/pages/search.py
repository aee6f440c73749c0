"""Search. The index finds resources, and the stack groups them under their works."""

from collections import defaultdict
from dataclasses import dataclass, field

from flask import Blueprint, Response, jsonify, make_response, render_template, request

from wemi import ntriples
from wemi.catalogue.cards import Card, Node
from wemi.search.finding import Hit
from wemi.web import arguments, negotiation
from wemi.web.pages import facets
from wemi.web.site import cards, view

blueprint = Blueprint("search", __name__)

MOST_HITS = 2000
_GROUPS_A_PAGE = 15
_MATCHES_SHOWN = 4
_HITS_AT_ONCE = 40
_SUGGESTIONS = 8


@dataclass
class Group:
    head: Node
    byline: tuple[str, ...] = ()
    matches: list[Node] = field(default_factory=list)


@blueprint.get("/search")
def results() -> Response:
    text, page = request.args.get("q", ""), arguments.page_number()
    wanted, limit = page * _GROUPS_A_PAGE, min(MOST_HITS, page * _HITS_AT_ONCE)
    while True:
        listing = view().finder.search(text, facets.chosen(), limit)
        groups = _grouped(listing.hits)
        if len(groups) > wanted or limit >= min(listing.total, MOST_HITS):
            break
        limit = min(MOST_HITS, limit * 4)
    shown, more = groups[wanted - _GROUPS_A_PAGE : wanted], len(groups) > wanted
    cards().fetch(node for group in shown for node in (group.head, *group.matches[:_MATCHES_SHOWN]))
    found = [(cards()[g.head], g, [cards()[n] for n in g.matches[:_MATCHES_SHOWN]]) for g in shown]
    is_cut = not more and listing.total > MOST_HITS
    if negotiation.prefers_json():
        return jsonify(
            query=text,
            total=listing.total,
            more=more,
            cut_off=is_cut,
            results=[_record(*result) for result in found],
            facets=listing.facets,
        )
    return make_response(
        render_template(
            "search.html",
            text=text,
            total=listing.total,
            results=found,
            facets=facets.shown(listing),
            page=page,
            more=more,
            is_cut=is_cut,
        )
    )


def _record(card: Card, group: Group, matches: list[Card]) -> dict[str, object]:
    listed = list(map(facets.record, matches))
    return {**facets.record(card), "creators": group.byline, "matches": listed}


def _grouped(hits: list[Hit]) -> list[Group]:
    """In the order of each group's best hit. A resource with no work stands by itself."""
    nodes = [ntriples.node(hit.node) for hit in hits]
    works = defaultdict(list)
    for row in view().rows("nearest-works", 20 * len(nodes), resource=nodes) if nodes else ():
        works[row["resource"]].append(row["work"])
    groups: dict[Node, Group] = {}
    for node, hit in zip(nodes, hits, strict=True):
        for head in [node] if node in works[node] else sorted(works[node], key=str)[:3] or [node]:
            group = groups.setdefault(head, Group(head))
            if head == node:
                group.byline = hit.byline
            else:
                group.matches.append(node)
    return list(groups.values())


@blueprint.get("/search/suggestions")
def suggestions() -> Response:
    hits = view().finder.search(request.args.get("q", ""), {}, 2 * _SUGGESTIONS, facets=False).hits
    nodes = [ntriples.node(hit.node) for hit in hits]
    cards().fetch(nodes)
    return jsonify(list(dict.fromkeys(cards()[node].label for node in nodes))[:_SUGGESTIONS])

"""The front page, and the lists of works, clusters, sources and vocabulary terms."""

from collections import defaultdict
from dataclasses import asdict
from itertools import chain
from typing import Any

from flask import Blueprint, Response, abort, jsonify, make_response, render_template, request

from wemi import ntriples
from wemi.bundled_files import prefixes, shorten
from wemi.catalogue.cards import Card
from wemi.levels import LEVEL_OF_CLASS
from wemi.search.finding import ORDERS, Hit, Listing
from wemi.web import arguments, negotiation
from wemi.web.pages import facets
from wemi.web.site import cards, site, view

blueprint = Blueprint("lists", __name__)

A_PAGE = 25
_MEMBERS_SHOWN = 4


@blueprint.get("/")
def home() -> str:
    sources = [graph for graph in site().catalogue.graphs() if not graph.built_in]
    return render_template(
        "home.html",
        counts=view().manifest.levels(),
        triples=view().manifest.asserted,
        works=_with_cards(view().finder.works("largest", {}, 9, 0)),
        sources=sorted(sources, key=lambda source: -source.triples)[:8],
        source_count=len(sources),
    )


def _with_cards(listing: Listing) -> list[tuple[Card, Hit]]:
    nodes = [ntriples.node(hit.node) for hit in listing.hits]
    cards().fetch(nodes)
    return [(cards()[node], hit) for node, hit in zip(nodes, listing.hits, strict=True)]


def _page_or_json(template: str, data: dict[str, Any], **context: Any) -> Response:
    if negotiation.prefers_json():
        return jsonify(data)
    return make_response(render_template(template, **context))


@blueprint.get("/works")
def works() -> Response:
    order, page = request.args.get("sort") or "title", arguments.page_number()
    if order not in ORDERS:
        abort(400, f"The parameter 'sort' must be one of {', '.join(ORDERS)}.")
    listing = view().finder.works(order, facets.chosen(), A_PAGE, (page - 1) * A_PAGE)
    found, more = _with_cards(listing), listing.total > page * A_PAGE
    records = [{**facets.record(card), "creators": hit.byline} for card, hit in found]
    return _page_or_json(
        "works.html",
        {"total": listing.total, "more": more, "works": records, "facets": listing.facets},
        works=found,
        total=listing.total,
        facets=facets.shown(listing, leave_out="Work"),
        orders=ORDERS,
        order=order,
        page=page,
        more=more,
    )


@blueprint.get("/clusters")
def clusters() -> Response:
    page = arguments.page_number()
    listing = view().finder.clusters(A_PAGE, (page - 1) * A_PAGE)
    firsts = [ntriples.node(hit.node) for hit in listing.hits]
    samples = [
        [row["member"] for row in view().rows("cluster-sample", _MEMBERS_SHOWN, resource=first)]
        for first in firsts
    ]
    cards().fetch(chain(firsts, *samples))
    found = [
        (
            sorted((cards()[m] for m in sample), key=lambda c: (c.depth, not c.titled, c.name)),
            hit.size,
        )
        for sample, hit in zip(samples, listing.hits, strict=True)
    ]
    more = listing.total > page * A_PAGE
    records = [{"size": size, "sample": list(map(facets.record, some))} for some, size in found]
    return _page_or_json(
        "clusters.html",
        {"total": listing.total, "more": more, "clusters": records},
        clusters=found,
        total=listing.total,
        page=page,
        more=more,
    )


@blueprint.get("/sources")
def sources() -> Response:
    page, graphs = arguments.page_number(), site().catalogue.graphs()
    own = [graph for graph in graphs if not graph.built_in]
    shown, more = own[(page - 1) * 4 * A_PAGE : page * 4 * A_PAGE], len(own) > page * 4 * A_PAGE
    return _page_or_json(
        "sources.html",
        {"total": len(own), "more": more, "sources": list(map(asdict, shown))},
        sources=shown,
        has_downloads=not site().settings.backend,
        total=len(own),
        built_in=[graph for graph in graphs if graph.built_in],
        page=page,
        more=more,
    )


@blueprint.get("/vocabulary")
def vocabulary() -> Response:
    manifest = view().manifest
    if negotiation.prefers_json():
        classes, properties = (
            [
                term[1:-1]
                for term, _ in counts.most_common(5000)
                if ntriples.is_resource(term) and term[0] == "<"
            ]
            for counts in (manifest.classes, manifest.properties)
        )
        return jsonify(prefixes=prefixes(), classes=classes, properties=properties)
    terms = {row["term"]: row for row in view().rows("vocabulary-terms")}
    by_model: defaultdict[Any, defaultdict[str, list[str]]] = defaultdict(lambda: defaultdict(list))
    for row in view().rows("refinements-of-term", 20_000, term=list(terms)):
        short = shorten(row["refinement"].value)
        model = short.partition(":")[0] if short != row["refinement"].value else "other"
        by_model[row["term"]][model].append(row["refinement"].value)
    order = {name: depth for depth, name in enumerate(LEVEL_OF_CLASS)}
    entries = [
        {
            **terms[term],
            "uses": manifest.classes[str(term)] + manifest.properties[str(term)],
            "models": by_model[term],
            "total": sum(map(len, by_model[term].values())),
        }
        for term in sorted(terms, key=lambda term: order.get(str(term), len(order)))
    ]
    return make_response(render_template("vocabulary.html", terms=entries))

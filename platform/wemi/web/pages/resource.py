"""The page of any resource."""

from itertools import chain

import pyoxigraph as ox
from flask import Blueprint, Response, abort, make_response, render_template, request

from wemi import ntriples
from wemi.catalogue.cards import Node
from wemi.web import answers, arguments, negotiation
from wemi.web.pages import stack, statements
from wemi.web.site import cards, view

blueprint = Blueprint("resource", __name__)


@blueprint.get("/resource")
def show() -> Response:
    if not request.args.get("iri"):
        abort(400, "Name a resource with the parameter 'iri'.")
    node = ntriples.node(ntriples.resource(request.args["iri"].strip()))
    if not any(view().rows(q, limit=1, resource=node) for _, q, _ in statements.QUERIES.values()):
        abort(404, f"The catalogue says nothing of {request.args['iri']}.")
    if negotiation.prefers_data():
        return answers.graph_response(lambda: _description(node))
    return make_response(_page(node))


def _description(node: Node) -> list[ox.Triple]:
    rows = view().rows("catalogue-about", resource=node)
    return [ox.Triple(row["subject"], row["predicate"], row["object"]) for row in rows]


def _page(node: Node) -> str:
    page = max(1, arguments.whole_number("page") or 1)
    trails, more_trails = stack.trails(view(), cards(), node, False)
    sections = {d: statements.asserted(view(), cards(), node, d) for d in statements.QUERIES}
    cards().fetch(chain.from_iterable(section.terms() for section in sections.values()))
    for section in sections.values():
        statements.in_reading_order(section.groups, cards())
    return render_template(
        "resource.html",
        card=cards()[node],
        cards=cards(),
        trails=trails,
        more_trails=more_trails,
        tree=stack.tree(view(), cards(), node, page, False),
        page=page,
        asserted=sections,
    )

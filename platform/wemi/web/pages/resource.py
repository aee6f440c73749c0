"""The page of any resource. A record of a work leads with the work's page."""

import re
from collections import defaultdict
from itertools import chain

from flask import Blueprint, Response, abort, make_response, redirect, render_template, request

from wemi import ntriples
from wemi.bundled_files import shorten
from wemi.description.record import name_in
from wemi.search.facets import Choice, Filters
from wemi.search.searching import Asked
from wemi.views import library_records
from wemi.views.cards import Card, Node
from wemi.web import addresses, arguments, negotiation
from wemi.web.pages import (
    diagram,
    identifiers,
    linked_data,
    property_groups,
    stack,
    tables,
    validation,
    work,
)
from wemi.web.site import cards, view
from wemi.works.lookup import key_given

blueprint = Blueprint("resource", __name__)

_NEIGHBOURS_SHOWN = 8
_NEIGHBOUR_ROWS = 200
_MOMENTS_SHOWN = 24
_NAMES_SHOWN = 12
# These parameters ask for a work's own record, and not for the whole work.
_OF_A_RECORD = frozenset("show fold sort language year holder page tree_page in out".split())


@blueprint.get("/resource")
def show() -> Response:
    if not request.args.get("iri"):
        abort(400, "Name a resource with the parameter 'iri'.")
    meant = identifiers.in_address("iri")
    if meant and (name := ntriples.plain(str(meant))) != request.args["iri"]:
        return make_response(redirect(addresses.page_of(name)))
    node = ntriples.node(ntriples.resource(request.args["iri"].strip()))
    if found := view().works.work(key) if (key := key_given(node)) else None:
        return work.moved_to(found)
    fragments = linked_data.fragments_of(node)
    if not (cards()[node].levels or fragments or linked_data.is_known(node) or _is_a_name(node)):
        abort(404, f"The catalogue says nothing of {request.args['iri']}. Try a search.")
    if request.args.get("format") in ("csv", "spreadsheet"):
        return tables.as_csv(cards()[node])
    if negotiation.prefers_data():
        return linked_data.description([node, *fragments])
    is_bare_work = "Work" in cards()[node].levels and _OF_A_RECORD.isdisjoint(request.args)
    if is_bare_work and (found := view().works_above([str(node)]).get(str(node))):
        return work.page(found)
    direction = next((d for d in property_groups.QUERIES if d in request.args), None)
    return make_response(_listing(node, direction) if direction else _page(node, fragments))


def _is_a_name(node: Node) -> bool:
    """Someone whom the data gives only as text has a page too, if anything is credited to them."""
    return bool(name_in(str(node))) and tables.of_resource(cards()[node]) is not None


def _listing(node: Node, direction: str) -> str:
    """All of a resource's statements in one direction, or those of one property, page by page."""
    predicate, page = request.args[direction] or None, arguments.page_number()
    section = property_groups.Section(
        *property_groups.listing(view(), node, direction, predicate, page)
    )
    cards().fetch([node, *section.terms()])
    return render_template(
        "statements.html",
        card=cards()[node],
        cards=cards(),
        section=section,
        direction=direction,
        query=property_groups.QUERIES[direction][1],
        page=page,
    )


def _page(node: Node, fragments: list[Node]) -> str:
    card, fold = cards()[node], request.args.get("fold") == "1"
    table = tables.of_resource(card)
    # The parameter `page` goes to whichever list leads the page.
    tree_pager = "tree_page" if table else "page"
    page = arguments.page_number(tree_pager)
    asserted = {
        d: property_groups.asserted(view(), cards(), node, d) for d in property_groups.QUERIES
    }
    inferred = property_groups.inferred(view(), node, "out")
    neighbours, clusters = _neighbours(node), _clusters(node)
    if fragments:
        neighbours["Described here"] = fragments[:_NEIGHBOUR_ROWS], len(fragments) > _NEIGHBOUR_ROWS
    sections = [*asserted.values(), inferred]
    around = (nodes for nodes, _ in chain(neighbours.values(), clusters.values()))
    cards().fetch(chain(_mentioned(card), *around, *(section.terms() for section in sections)))
    for section in sections:
        property_groups.in_reading_order(section.groups, cards())
    if table and table.kind.is_of_agent:
        # The table has the works that the contributions and events lead to.
        property_groups.drop_go_betweens(asserted["in"], cards())
    trails, more_trails = stack.trails(view(), cards(), node, fold)
    tree = stack.tree(view(), cards(), node, page, fold)
    members = [cards()[member] for nodes, _ in clusters.values() for member in nodes]
    sources = {s for section in sections for s in section.sources()}
    whole = view().works_above([str(node)] if card.levels or clusters else []).get(str(node))
    editions = [str(node)] * ("Manifestation" in card.levels)
    return render_template(
        "resource.html",
        whole=whole and cards().of_work(whole.brief),
        record_pages=library_records.pages_of(view(), editions).get(str(node), ()),
        originals=editions
        and library_records.as_they_came(view(), str(node), card.description.sources),
        is_subject=_is_a_subject(card),
        card=card,
        cards=cards(),
        table=table,
        tree_pager=tree_pager,
        kinds=_kinds(asserted["out"]),
        trails=trails,
        more_trails=more_trails,
        tree=tree,
        page=page,
        fold=fold,
        diagram=diagram.layout(trails, tree, members),
        timeline=_timeline(tree),
        neighbours=neighbours,
        clusters=clusters,
        asserted=asserted,
        inferred=inferred,
        members=view().manifest.classes[str(node)],
        source_names={source: view().source_name(str(source)) for source in sources},
        findings=validation.findings([node]),
        names_shown=_NAMES_SHOWN,
        json_ld=linked_data.embedded(node, asserted["out"]),
    )


def _is_a_subject(card: Card) -> bool:
    """Works that are about a work are on its own page."""
    is_concept = not card.levels and card.name[0] != "_" and view().has_works
    asked = Asked(1, filters=Filters(within=Choice("subject", card.name)), order="largest")
    return is_concept and bool(view().finder.works(asked).total)


def _mentioned(card: Card) -> list[Node]:
    about = card.description
    agents = chain(
        about.creators[:_NAMES_SHOWN], about.contributors[:_NAMES_SHOWN], about.publishers
    )
    return list(map(ntriples.node, chain(about.borrowed.values(), (a.key for a in agents))))


def _neighbours(node: Node) -> dict[str, tuple[list[Node], bool]]:
    found = defaultdict(list)
    for row in view().rows("neighbours-of", _NEIGHBOUR_ROWS, resource=node):
        found[row["relation"].value].append(row["other"])
    shown = _NEIGHBOURS_SHOWN
    return {heading: (sorted(n, key=str)[:shown], len(n) > shown) for heading, n in found.items()}


def _clusters(node: Node) -> dict[str, tuple[list[Node], bool]]:
    found = {}
    for row in view().rows("common-levels", resource=node):
        level = row["level"].value
        rows = view().rows(f"common-{level}-cluster", _NEIGHBOURS_SHOWN + 1, resource=node)
        if others := [row["member"] for row in rows if row["member"] != node]:
            found[level] = others, rows.more
    return found


def _kinds(section: property_groups.Section) -> list[Card]:
    """The classes that the data gives, beyond the levels."""
    groups = (group for group in section.groups if str(group.predicate) == ntriples.TYPE)
    classes = (
        cards()[v.term] for group in groups for v in group.values if isinstance(v.term, Node)
    )
    plain = (c for c in classes if not shorten(c.name).startswith(("owl:", "_:", "openwemi:")))
    return list(plain)[:3]


def _timeline(tree: stack.Branch) -> list[tuple[str, list[Card]]]:
    dated = defaultdict(list)
    for card in {branch.card.node: branch.card for branch in tree.walk()}.values():
        about = card.description
        if about.year and "date" not in about.borrowed and card is not tree.card:
            is_exact = re.fullmatch(r"\d{4}(-\d\d){1,2}", about.date)
            dated[about.year, about.date if is_exact else str(about.year)].append(card)
    moments = [(moment, found) for (_, moment), found in sorted(dated.items())]
    return moments[:_MOMENTS_SHOWN] if len(moments) > 1 else []

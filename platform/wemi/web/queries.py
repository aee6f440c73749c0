"""Named queries over HTTP."""

from flask import Blueprint, Response, jsonify, request

from wemi.sparql.parameters import RESERVED
from wemi.web import addresses, answers, arguments, descriptions, jobs, negotiation
from wemi.web.site import site

blueprint = Blueprint("queries", __name__, url_prefix="/queries")


@blueprint.get("", strict_slashes=False)
def gallery() -> Response:
    return jsonify([descriptions.summary_of(query) for query in site().catalogue.library])


@blueprint.route("/<name>", methods=["GET", "POST"])
def run(name: str) -> Response:
    query = site().catalogue.library[name]
    if request.method == "POST":
        arguments.check_encoded(arguments.read_body(site().settings.query_size, "--query-size"))
    given = {key: values for key, values in request.values.lists() if key not in RESERVED}
    limit, offset = arguments.whole_number("limit"), arguments.whole_number("offset") or 0
    response, facts = answers.from_worker(
        jobs.named_query,
        name=name,
        arguments=given,
        formats=negotiation.formats(),
        limit=limit,
        offset=offset,
    )
    if facts["more"]:
        following = addresses.with_arguments(offset=offset + (limit or 0))
        response.headers["Link"] = f'<{request.host_url.rstrip("/")}{following}>; rel="next"'
    answers.never_cache_if_volatile(response, query.text)
    return response

"""An application with every endpoint and page, and nothing around them."""

from flask import Flask

from wemi.web import errors, pages
from wemi.web.endpoints import (
    decisions,
    graph_store,
    health,
    named_queries,
    reconciliation,
    self_description,
    sparql,
)
from wemi.web.site import Site


def with_routes(site: Site) -> Flask:
    app = Flask("wemi", template_folder=None, static_folder=None)
    app.extensions["wemi"] = site
    app.config["MAX_CONTENT_LENGTH"] = site.settings.query_size << 20
    writing = (sparql, graph_store, decisions)
    for module in (*writing, named_queries, reconciliation, self_description, health):
        app.register_blueprint(module.blueprint)
    pages.register(app, site.settings)
    errors.register(app)
    return app

"""The pages. A view reads the request, runs named queries and renders a template."""

import pyoxigraph as ox
from flask import Flask

from wemi.bundled_files import shorten
from wemi.catalogue.cards import Node
from wemi.levels import LEVELS
from wemi.progress import counted
from wemi.web import addresses
from wemi.web.pages import home, resource, validation


def register(app: Flask) -> None:
    for module in (home, resource, validation):
        app.register_blueprint(module.blueprint)
    app.jinja_env.trim_blocks = app.jinja_env.lstrip_blocks = True
    app.jinja_env.filters.update(shorten=shorten, counted=counted, number="{:,}".format)
    app.jinja_env.globals.update(
        LEVELS=LEVELS,
        page_of=addresses.page_of,
        query_page=addresses.query_page,
        with_arguments=addresses.with_arguments,
    )
    app.jinja_env.tests.update(
        literal=lambda term: isinstance(term, ox.Literal),
        node=lambda term: isinstance(term, Node),
    )

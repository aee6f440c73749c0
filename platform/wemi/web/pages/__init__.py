"""The pages. A view reads the request, runs named queries and renders a template."""

from pathlib import Path

import pyoxigraph as ox
from flask import Flask, Response, send_from_directory
from jinja2 import ChoiceLoader, FileSystemLoader, PrefixLoader
from werkzeug.security import safe_join

from wemi.bundled_files import TEMPLATES, shorten
from wemi.dates import run_of_years
from wemi.languages import language_name, language_names
from wemi.levels import LEVELS
from wemi.ntriples import plain
from wemi.progress import counted
from wemi.settings import Settings
from wemi.views.cards import Node
from wemi.web import addresses
from wemi.web.pages import (
    libraries,
    linked_data,
    lists,
    matches,
    resource,
    search,
    validation,
    work,
    work_lists,
)
from wemi.works.formats import isbn_among


def register(app: Flask, settings: Settings) -> None:
    folders = [Path(settings.templates).absolute()] if settings.templates else []
    folders.append(TEMPLATES)

    def static(filename: str) -> Response:
        paths = ((folder, safe_join(str(folder / "static"), filename)) for folder in folders)
        folder = next(
            (folder for folder, path in paths if path and Path(path).is_file()), TEMPLATES
        )
        return send_from_directory(folder / "static", filename, max_age=300)

    app.add_url_rule("/static/<path:filename>", "static", static)
    of_lists = (lists, libraries, work_lists, matches, search)
    for module in (*of_lists, work, resource, validation, linked_data):
        app.register_blueprint(module.blueprint)

    jinja = app.jinja_env
    # A replacement can extend the template that it replaces, as default/NAME.
    originals = PrefixLoader({"default": FileSystemLoader(TEMPLATES)})
    jinja.loader = ChoiceLoader([FileSystemLoader(folders), originals])
    jinja.trim_blocks = jinja.lstrip_blocks = True
    jinja.filters.update(shorten=shorten, counted=counted, plain=plain, number="{:,}".format)
    jinja.filters.update(
        language_name=language_name, language_names=language_names, brief_address=addresses.brief
    )
    jinja.filters.update(isbn=isbn_among, run_of_years=run_of_years)
    jinja.tests.update(
        literal=lambda term: isinstance(term, ox.Literal),
        node=lambda term: isinstance(term, Node),
    )
    jinja.globals.update(
        LEVELS=LEVELS,
        page_of=addresses.page_of,
        page_for=addresses.page_for,
        work_page=addresses.work_page,
        query_page=addresses.query_page,
        with_arguments=addresses.with_arguments,
    )

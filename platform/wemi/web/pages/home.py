"""The front page."""

from flask import Blueprint, render_template

from wemi.catalogue.summary import catalogue_levels
from wemi.levels import LEVELS, NAMESPACE
from wemi.web.site import cards, view

blueprint = Blueprint("home", __name__)


@blueprint.get("/")
def show() -> str:
    rows = view().rows("members-of-class", 12, 0, **{"class": NAMESPACE + LEVELS[0]})
    cards().fetch(row["member"] for row in rows)
    manifest = view().snapshot.manifest
    return render_template(
        "home.html",
        counts=catalogue_levels(manifest),
        triples=manifest.asserted,
        works=[cards()[row["member"]] for row in rows],
    )

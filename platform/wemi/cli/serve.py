import os
from dataclasses import replace
from pathlib import Path
from typing import Any

import click

from wemi.bundled_files import DATA
from wemi.cli.options import (
    ALL_SETTINGS,
    mapping_options,
    match_option,
    open_catalogue,
    option,
    resolve,
    settings,
)

_OF_MATCHING = ("urn:wemi:source:matches", "urn:wemi:source:decisions")


@click.command()
@click.argument("paths", nargs=-1, metavar="[PATH]...")
@option("--demo", is_flag=True, help="Serve the examples, from a store of their own.")
@mapping_options
@match_option
@settings(*ALL_SETTINGS)
def serve(paths: tuple[str, ...], demo: bool, match: bool, **values: Any) -> None:
    """Serve the SPARQL endpoint and the pages, after loading any paths given.

    A YAML file lists libraries, as for `wemi sync`.
    """
    from wemi.server import launch

    mappings = {name: values.pop(name) for name in ("tables", "columns", "fields", "system")}
    chosen = resolve(values)
    if demo:
        if paths:
            raise click.UsageError("--demo serves the examples alone. Leave out the paths.")
        cache = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache")
        chosen = replace(chosen, store=str(cache / "wemi" / "demo"))
    unions = [path for path in paths if path.lower().endswith((".yaml", ".yml"))]
    if unions[1:]:
        raise click.UsageError("One file describes all the libraries.")
    launch.check(chosen)
    if chosen.backend:
        if paths or demo or match:
            raise click.UsageError("--backend serves what `wemi publish` sent. It loads nothing.")
        with open_catalogue(chosen):
            launch.become_server(replace(chosen, report_limit=0, no_upgrade=True))
    with open_catalogue(chosen) as catalogue:
        if chosen.profile or chosen.shapes:
            catalogue.shapes()
        files = [path for path in paths if path not in unions]
        report = catalogue.load(*files, match=match, **mappings) if files else None
        synced = catalogue.sync(unions[0]) if unions else None
        if demo:
            wanted = [*catalogue.load(DATA / "examples", tables=True).graphs, *_OF_MATCHING]
            libraries = catalogue.sync(DATA / "example-union" / "libraries.yaml")
            wanted += [f"urn:wemi:library:{each.library}" for each in libraries]
            others = [g.iri for g in catalogue.graphs() if not g.built_in and g.iri not in wanted]
            if others:
                catalogue.unload(*others)
        if catalogue.folder.current_id() is None:
            catalogue.prepare()
        matched = catalogue.match(apply=True) if (match or demo) and not paths else None
        chosen = replace(chosen, no_upgrade=chosen.no_upgrade or not catalogue.is_outdated())
    for outcome in (report, synced, matched):
        if outcome is not None:
            click.echo(outcome, err=True)
    launch.become_server(chosen)

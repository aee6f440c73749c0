from typing import Any

import click

from wemi.cli.options import (
    force_option,
    match_option,
    open_catalogue,
    option,
    reading_options,
    resolve,
    settings,
)

_SETTINGS = ("store", "keep_snapshots", "jobs", "scheduler", "validate", "profile", "shapes")


@click.command()
@click.argument("paths", nargs=-1, metavar="PATH...")
@option("--graph", metavar="IRI", help="Put everything in this graph, replacing what it holds.")
@option(
    "--format", metavar="F", help="Such as turtle, rdfxml, marc or csv, where wemi cannot tell."
)
@option("--library", metavar="KEY", help="The files are this library's full export.")
@option("--changes", is_flag=True, help="They only add, replace and delete some of its records.")
@option(
    "--deleted",
    multiple=True,
    metavar="FILE",
    help="Delete its records with these control numbers.",
)
@force_option
@reading_options
@match_option
@settings(*_SETTINGS)
def load(paths: tuple[str, ...], **how: Any) -> None:
    """Load RDF, MARC and spreadsheets: files, folders and archives, or - for standard input.

    Each file becomes a graph, and loading it again replaces that graph. If any file is at fault,
    nothing is stored. A library is one source whatever its files are called, and is kept current
    record by record.
    """
    if not paths and how["library"] is None:
        raise click.UsageError("Missing argument 'PATH...'.")
    with open_catalogue(resolve({name: how.pop(name) for name in _SETTINGS})) as catalogue:
        report = catalogue.load(*paths, **how)
    click.echo(report)

from typing import Any

import click

from wemi.cli.options import open_catalogue, option, pairs, resolve, settings

_SETTINGS = ("store", "keep_snapshots", "validate", "profile", "shapes")


@click.command()
@click.argument("paths", nargs=-1, required=True, metavar="PATH...")
@option("--graph", metavar="IRI", help="Put everything in this graph, replacing what it holds.")
@option(
    "--base", metavar="IRI", help="The base for relative IRIs. By default each file has its own."
)
@option("--format", metavar="F", help="turtle, ntriples, nquads, trig, n3, rdfxml, jsonld or akn.")
@option("--encoding", metavar="E", help="The encoding of files that have no byte-order mark.")
@option("--skip-invalid", is_flag=True, help="Load the good statements and set the others aside.")
@option("--rejects", metavar="FILE", help="Where those go.  [default: wemi-rejects.txt]")
@option("--context", multiple=True, metavar="URL=FILE", help="A local copy of a JSON-LD context.")
@option(
    "--max-expansion",
    type=click.IntRange(1),
    default=200,
    show_default=True,
    metavar="N",
    help="How many times its size a compressed file may grow.",
)
@settings(*_SETTINGS)
def load(paths: tuple[str, ...], context: tuple[str, ...], **how: Any) -> None:
    """Load files, folders and archives, or - for standard input.

    Each file becomes a graph, and loading it again replaces that graph. If any file is at fault,
    nothing is stored.
    """
    contexts = dict(pairs(context, "--context", last_sign=True))
    with open_catalogue(resolve({name: how.pop(name) for name in _SETTINGS})) as catalogue:
        report = catalogue.load(*paths, contexts=contexts, **how)
    click.echo(report)

"""The commands that look after a store."""

import json
import sys
from collections.abc import Sequence
from dataclasses import asdict
from typing import Any

import click

from wemi.cli.options import open_catalogue, option, resolve, settings
from wemi.cli.terminal import print_table
from wemi.progress import counted

_json_flag = option("--json", "as_json", is_flag=True, help="Print JSON instead of a table.")


def _print_records(records: Sequence[Any], columns: list[str], as_json: bool) -> None:
    if as_json:
        click.echo(json.dumps([asdict(record) for record in records], indent=2))
    else:
        print_table(columns, ([getattr(record, c) for c in columns] for record in records))


@click.command()
@option("--all", "everything", is_flag=True, help="Include the built-in graphs.")
@_json_flag
@settings()
def graphs(everything: bool, as_json: bool, **values: Any) -> None:
    """List the sources."""
    with open_catalogue(resolve(values)) as catalogue:
        listed = [graph for graph in catalogue.graphs() if everything or not graph.built_in]
    _print_records(listed, ["iri", "triples", "modified", "name"], as_json)


@click.command()
@click.argument("sources", nargs=-1, metavar="[SOURCE]...")
@option("--json", "as_json", is_flag=True, help="Print JSON instead of text.")
@settings()
def report(sources: tuple[str, ...], as_json: bool, **values: Any) -> None:
    """Say what was made of each source: its models, levels, gaps and unknown terms.

    Name sources by graph IRI, path or name, or leave them out for all.
    """
    with open_catalogue(resolve(values)) as catalogue:
        reports = catalogue.report(*sources)
    if as_json:
        click.echo(json.dumps([asdict(each) for each in reports], indent=2))
    else:
        click.echo("\n\n".join(map(str, reports)) or "The store has no sources.")


@click.command()
@click.argument("sources", nargs=-1, required=True, metavar="SOURCE...")
@settings("keep_snapshots", "jobs")
def unload(sources: tuple[str, ...], **values: Any) -> None:
    """Remove sources, given by graph IRI, path or name, and whatever followed from them."""
    with open_catalogue(resolve(values)) as catalogue:
        gone = catalogue.unload(*sources)
    click.echo(f"Unloaded {counted(len(gone), 'graph')}. `wemi rollback` undoes this.")


@click.command()
@option("--graph", metavar="IRI", help="Only this source: its graph IRI, path or name.")
@option("--library", metavar="KEY", help="Only this library.")
@option(
    "--format",
    metavar="F",
    help="Any RDF format, or marcxml for a library's records.  [default: trig; turtle for a graph]",
)
@option("--inferred", is_flag=True, help="Add what follows from the sources.")
@option("--as", "profile", type=click.Choice(["edm"]), help="Convert to the EDM-FRBRoo profile.")
@settings()
def export(store: str, **how: Any) -> None:
    """Print what was loaded, graph by graph and term for term."""
    with open_catalogue(resolve({"store": store})) as catalogue:
        catalogue.export(sys.stdout.buffer, **how)
        sys.stdout.buffer.flush()


@click.command()
@_json_flag
@settings("keep_snapshots", "jobs")
def history(as_json: bool, **values: Any) -> None:
    """List the snapshots that are kept. The first is current."""
    with open_catalogue(resolve(values)) as catalogue:
        versions = catalogue.history()
    _print_records(versions, ["number", "created", "triples", "action"], as_json)


@click.command()
@click.argument("number", type=int, required=False)
@settings("keep_snapshots", "jobs")
def rollback(number: int | None, **values: Any) -> None:
    """Undo the last write, or go back to a snapshot that `wemi history` lists."""
    with open_catalogue(resolve(values)) as catalogue:
        number = catalogue.rollback(number)
    click.echo(f"Rolled back to snapshot {number}.")


@click.command()
@click.argument("destination")
@option("--index-only", is_flag=True, help="Leave out the triples, for `serve --backend`.")
@settings()
def backup(destination: str, index_only: bool, **values: Any) -> None:
    """Copy the current snapshot into a new folder."""
    with open_catalogue(resolve(values)) as catalogue:
        catalogue.backup(destination, index_only=index_only)
    click.echo(f"Backed up to {destination}.")


@click.command()
@click.argument("source", metavar="BACKUP")
@settings("keep_snapshots", "jobs")
def restore(source: str, **values: Any) -> None:
    """Make a backup's content current."""
    with open_catalogue(resolve(values)) as catalogue:
        catalogue.restore(source)
    click.echo(f"Restored {source}.")


@click.command()
@click.argument("url", required=False)
@option("--files", metavar="DIR", help="Write N-Quads there instead, for a bulk loader.")
@option("--update-url", metavar="URL", help="Where that store takes updates, if not at URL.")
@option(
    "--batch",
    type=click.IntRange(1),
    default=1000,
    show_default=True,
    metavar="N",
    help="Triples a request.",
)
@option("--copy-to", metavar="IRI", help="At the end, replace this graph with it, or `default`.")
@settings("backend_auth", "contact", "query_timeout")
def publish(url: str | None, files: str | None, **values: Any) -> None:
    """Send the catalogue, with its inferences, to another SPARQL store.

    If it is interrupted, run it again and it goes on.
    """
    how = {name: values.pop(name) for name in ("update_url", "batch", "copy_to")}
    with open_catalogue(resolve(values)) as catalogue:
        sent = counted(catalogue.publish(url, files=files, **how), "triple")
    if files is None:
        click.echo(f"Published, after sending {sent}.")
    else:
        click.echo(f"Wrote {sent} to {files}. Load the files in order of name.")


COMMANDS = (graphs, report, unload, export, history, rollback, backup, restore, publish)

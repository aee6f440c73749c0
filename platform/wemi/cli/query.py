import os
import sys
from collections import defaultdict
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from wemi.cli.options import (
    FEDERATION_SETTINGS,
    limits,
    open_catalogue,
    option,
    pairs,
    resolve,
    settings,
)
from wemi.cli.terminal import print_table
from wemi.errors import FormatError, InputError

if TYPE_CHECKING:
    from wemi.catalogue import Catalogue
    from wemi.sparql.named.library import NamedQuery


@click.command()
@click.argument("what", required=False, metavar="[NAME|FILE|TEXT]")
@option("--param", "-p", multiple=True, metavar="NAME=VALUE", help="A parameter of the query.")
@option(
    "--format",
    default="table",
    metavar="F",
    help="table, json, csv, tsv or xml; for graphs turtle, ntriples, jsonld or rdfxml.",
)
@option("--limit", type=click.IntRange(0), metavar="N", help="Give at most this many rows.")
@option("--offset", type=click.IntRange(0), default=0, metavar="N", help="Skip this many rows.")
@option("--explain", is_flag=True, help="First show what the engine gets, on standard error.")
@settings("queries", "no_planner", "no_upgrade", "backend", "backend_auth", *FEDERATION_SETTINGS)
@limits
def query(
    what: str | None,
    param: tuple[str, ...],
    format: str,
    limit: int | None,
    offset: int,
    explain: bool,
    query_timeout: float | None,
    query_memory: int | None,
    **values: Any,
) -> None:
    """Run a named query, a file or SPARQL text. With none of them, list the named queries."""
    from wemi.jobs import querying
    from wemi.sparql.users import running

    arguments: defaultdict[str, list[str]] = defaultdict(list)
    for name, value in pairs(param, "--param"):
        arguments[name].append(value)
    if "limit" in arguments:
        limit = click.IntRange(0)(arguments.pop("limit")[-1])
    if "offset" in arguments:
        offset = click.IntRange(0)(arguments.pop("offset")[-1])
    with open_catalogue(resolve(values)) as catalogue, running.explained():
        if what is None:
            rows = ((q.name, " ".join(q.parameters), q.summary) for q in catalogue.library)
            print_table(["name", "parameters", "summary"], rows)
            return
        catalogue.limit(query_timeout, query_memory)
        asked = _asked(catalogue, what, arguments)
        if explain:
            click.echo(querying.explain(catalogue, asked, arguments) + "\n", err=True)
        result, more = querying.answer(
            catalogue, catalogue.limited, asked, arguments, limit, offset
        )
        _print(result, format)
    if more:
        click.echo(f"More rows follow. Go on with --offset {offset + (limit or 0)}.", err=True)


def _asked(catalogue: "Catalogue", what: str, arguments: dict[str, Any]) -> "str | NamedQuery":
    from wemi.sparql.named.library import NamedQuery

    if what == "-":
        what = sys.stdin.read().removeprefix("\ufeff")
    elif what not in catalogue.library and os.path.isfile(what):
        file = NamedQuery(Path(what), "")
        try:
            what = file.text
        except UnicodeError:
            raise InputError(f"{what} is not UTF-8 text. Save it as UTF-8.") from None
        if arguments or file.parameters:
            file.check()
            return file
    elif what.endswith((".rq", ".sparql")):
        raise InputError(f"There is no file {what}.")
    return what


def _print(result: Any, format: str) -> None:
    import pyoxigraph as ox

    from wemi.formats import names, output

    format = names.canonical(format)
    if not output.is_table(result):
        format = "turtle" if format == "table" else names.rdf_format(format)
    elif format not in ("table", *names.TABLE_FORMATS):
        raise FormatError(f"Rows cannot be written as {format}. Use table, json, csv, tsv or xml.")
    if format != "table":
        output.write_result(result, format, sys.stdout.buffer)
        if format in ("json", "xml", "jsonld") or isinstance(result, ox.QueryBoolean):
            sys.stdout.buffer.write(b"\n")
        sys.stdout.buffer.flush()
    elif isinstance(result, ox.QueryBoolean):
        click.echo("true" if result else "false")
    else:
        columns = [variable.value for variable in result.variables]
        print_table(columns, ([output.cell_text(term) for term in row] for row in result))

import csv
import json
import sys
from dataclasses import asdict, astuple
from typing import TYPE_CHECKING, Any

import click

from wemi.cli.options import open_catalogue, option, resolve, settings
from wemi.cli.terminal import print_table

if TYPE_CHECKING:
    from wemi.actions.suggesting import MatchReport
    from wemi.views.view import View

_COLUMNS = ("resource", "other", "score", "evidence", "sure", "title", "other_title")


@click.command()
@option("--apply", is_flag=True, help="Store the sure links, in the source `matches`.")
@option(
    "--decisions", metavar="FILE", help="A table of pairs to accept or reject. Implies --apply."
)
@option(
    "--format",
    type=click.Choice(["table", "csv", "json", "turtle"], case_sensitive=False),
    help="How to print the suggestions.  [default: table; none with --apply]",
)
@settings("keep_snapshots", "jobs", "scheduler")
def match(apply: bool, decisions: str | None, format: str | None, **values: Any) -> None:
    """Find the same work across and within sources, and say why.

    It also finds the editions that are the same, and the forms of one person's name.
    """
    with open_catalogue(resolve(values)) as catalogue:
        report = catalogue.match(apply=apply, decisions=decisions)
        if format or not report.is_applied:
            _print(report, format or "table", catalogue.view())
    click.echo(report, err=bool(format) or not report.is_applied)


def _print(report: "MatchReport", format: str, view: "View") -> None:
    from wemi.actions.suggesting import labelled
    from wemi.formats import output
    from wemi.matching import as_triples

    found = labelled(view, report)
    if format == "turtle":
        output.write_texts(as_triples.texts_of(report.results), "turtle", sys.stdout.buffer)
    elif format == "json":
        records = [asdict(s) | {"title": title, "other_title": other} for s, title, other in found]
        click.echo(json.dumps(records, indent=2, ensure_ascii=False))
    elif format == "csv":
        rows = ([*astuple(s)[:4], "yes" if s.sure else "no", *titles] for s, *titles in found)
        csv.writer(sys.stdout).writerows(
            [_COLUMNS, *(map(output.inert, map(str, r)) for r in rows)]
        )
    else:
        shown = (
            (f"{s.score:.2f}" + "?" * (not s.sure), a[:40], b[:40], s.evidence, s.resource, s.other)
            for s, a, b in found
        )
        print_table(("score", "title", "other title", "evidence", "resource", "other"), shown)
    sys.stdout.flush()

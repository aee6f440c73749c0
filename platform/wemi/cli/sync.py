from typing import Any

import click

from wemi.cli.options import force_option, open_catalogue, resolve, settings

_FETCHING = ("fetch_timeout", "fetch_size", "contact")


@click.command()
@click.argument("file")
@force_option
@settings("keep_snapshots", "jobs", "scheduler", *_FETCHING)
def sync(file: str, force: bool, **values: Any) -> None:
    """Bring the libraries that a YAML file lists up to date, and match.

    A library that fails stays as it was, the others go on, and the exit status is 1.
    """
    with open_catalogue(resolve(values)) as catalogue:
        report = catalogue.sync(file, force=force)
    click.echo(report)
    if report.failed:
        click.echo(f"Error: not brought up to date: {', '.join(report.failed)}", err=True)
        click.get_current_context().exit(1)

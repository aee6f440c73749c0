"""The `wemi` command. Modules here import the engines only when a command runs."""

import os
import signal
import sys
from typing import Any

import click

from wemi.cli import store_commands
from wemi.cli.convert import convert
from wemi.cli.digest import digest
from wemi.cli.load import load
from wemi.cli.match import match
from wemi.cli.options import option
from wemi.cli.query import query
from wemi.cli.serve import serve
from wemi.cli.sync import sync
from wemi.cli.update import update
from wemi.cli.validate import validate
from wemi.errors import NonConformingError, WemiError


class _Commands(click.Group):
    def invoke(self, ctx: click.Context) -> Any:
        try:
            return super().invoke(ctx)
        except NonConformingError as error:
            click.echo(error, err=True)
            ctx.exit(1)
        except WemiError as error:
            click.echo(f"Error: {error}", err=True)
        except BrokenPipeError:
            # The reader, such as `head`, has what it wants.
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
            ctx.exit(0)
        except OSError as error:
            click.echo(f"Error: {error}", err=True)
        ctx.exit(2)


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"]})
@option("--store", metavar="DIR", help="The store's folder, for any command.")
@click.version_option(package_name="openwemi-platform", prog_name="wemi")
@click.pass_context
def commands(context: click.Context, store: str | None) -> None:
    """Load, query and browse Works, Expressions, Manifestations and Items.

    Every option is also an environment variable: WEMI_ and its name, as in WEMI_STORE.
    """
    context.obj = store


for command in (
    load,
    sync,
    convert,
    match,
    query,
    update,
    serve,
    validate,
    digest,
    *store_commands.COMMANDS,
):
    commands.add_command(command)


def main() -> None:
    # The engine cannot be interrupted from Python, and a write survives being killed at any time.
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    commands(prog_name="wemi")

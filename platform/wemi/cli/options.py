"""Options, each with its environment variable, and the catalogue that they describe."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import fields
from typing import TYPE_CHECKING, Any, TypeVar

import click
from click.core import ParameterSource

from wemi.cli.terminal import StatusLine
from wemi.settings import Settings

if TYPE_CHECKING:
    from wemi.catalogue import Catalogue

_Command = TypeVar("_Command", bound=Callable[..., Any])
_FIELDS = {field.name: field for field in fields(Settings)}
_SECONDS = click.FloatRange(0, 1e6, min_open=True)
ALL_SETTINGS = tuple(_FIELDS)
FEDERATION_SETTINGS = ("allow_service", "service_timeout", "service_size", "contact")


def option(flag: str, *names: str, **details: Any) -> Callable[[_Command], _Command]:
    variable = "WEMI_" + flag.removeprefix("--").replace("-", "_").upper()
    return click.option(flag, *names, envvar=variable, **details)


def settings(*names: str) -> Callable[[_Command], _Command]:
    """Add the options for these settings, and for the store."""

    def decorate(command: _Command) -> _Command:
        for name in reversed(dict.fromkeys(("store", *names))):
            command = _setting_option(name)(command)
        return command

    return decorate


def mapping_options(command: _Command) -> _Command:
    """How MARC and spreadsheets are read."""
    for add in (
        option("--fields", metavar="FILE", help="What local MARC fields mean."),
        option("--system", metavar="NAME", help="The library system that exported the MARC."),
        option("--columns", metavar="FILE", help="What a table's columns mean, by heading."),
        option("--tables", is_flag=True, help="Read the tables in folders and archives too."),
    ):
        command = add(command)
    return command


force_option = option(
    "--force", is_flag=True, help="Let a full export remove over a fifth of a library's records."
)
match_option = option("--match", is_flag=True, help="Then join the records that are of one work.")


def reading_options(command: _Command) -> _Command:
    options = [
        option(
            "--base", metavar="IRI", help="The base for relative IRIs, and for those wemi makes."
        ),
        option("--encoding", metavar="E", help="The encoding of files with no byte-order mark."),
        option("--skip-invalid", is_flag=True, help="Take what is good and set the rest aside."),
        option("--rejects", metavar="FILE", help="Where that goes.  [default: wemi-rejects.txt]"),
        mapping_options,
        option(
            "--context",
            "contexts",
            multiple=True,
            metavar="URL=FILE",
            callback=lambda _, __, given: dict(pairs(given, "--context", last_sign=True)),
            help="A local copy of a JSON-LD context.",
        ),
        option(
            "--max-expansion",
            type=click.IntRange(1),
            default=200,
            show_default=True,
            metavar="N",
            help="How many times its size a compressed file may grow.",
        ),
    ]
    for add in reversed(options):
        command = add(command)
    return command


def limits(command: _Command) -> _Command:
    """The server's limits, which are off here unless they are given."""
    for name, kind in (("query_memory", click.IntRange(1)), ("query_timeout", _SECONDS)):
        about = _FIELDS[name].metadata
        flag, help = "--" + name.replace("_", "-"), f"{about['help']}  [default: none]"
        command = option(flag, type=kind, metavar=about["metavar"], help=help)(command)
    return command


def _setting_option(name: str) -> Callable[[_Command], _Command]:
    default, about = _FIELDS[name].default, _FIELDS[name].metadata
    details: dict[str, Any] = {"default": default, "metavar": about["metavar"]}
    if isinstance(default, bool):
        details = {"is_flag": True}
    elif isinstance(default, int):
        details["type"] = click.IntRange(about.get("minimum", 1))
    elif isinstance(default, float):
        details["type"] = _SECONDS
    elif isinstance(default, tuple):
        details["multiple"] = True
    flag = "--" + name.replace("_", "-")
    return option(flag, help=about["help"], show_default=bool(default), **details)


def resolve(values: dict[str, Any]) -> Settings:
    context = click.get_current_context()
    if context.obj and context.get_parameter_source("store") != ParameterSource.COMMANDLINE:
        values = {**values, "store": context.obj}
    return Settings(**values)


@contextmanager
def open_catalogue(settings: Settings) -> Iterator["Catalogue"]:
    from wemi.catalogue import Catalogue

    with StatusLine() as status, Catalogue.configured(settings, status) as catalogue:
        yield catalogue


def pairs(entries: tuple[str, ...], flag: str, last_sign: bool = False) -> list[tuple[str, str]]:
    split = [entry.rpartition("=") if last_sign else entry.partition("=") for entry in entries]
    for name, sign, value in split:
        if not sign:
            raise click.BadParameter(f"{name or value!r} has no = in it.", param_hint=flag)
    return [(name, value) for name, _, value in split]

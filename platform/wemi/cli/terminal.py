"""Progress and tables for a terminal."""

import shutil
import sys
import time
import unicodedata
from collections.abc import Iterable, Sequence
from typing import Self

import click


def _printable(text: str) -> str:
    return "".join(c if c.isprintable() else repr(c)[1:-1] for c in text)


class StatusLine:
    """Progress on standard error: one line rewritten on a terminal, and a few lines in a log."""

    def __init__(self) -> None:
        self._live = sys.stderr.isatty()
        self._shown = time.monotonic()

    def __call__(self, message: str) -> None:
        is_urgent = message.startswith(("Waiting", "Updating", "Resuming", "Warning"))
        if is_urgent or time.monotonic() - self._shown > (0.1 if self._live else 2):
            self._shown = time.monotonic()
            text = _printable(message)
            stays = not self._live or message.startswith("Warning")
            text = text if stays else text[: shutil.get_terminal_size().columns - 1]
            click.echo("\r\x1b[K" * self._live + text, err=True, nl=stays)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        if self._live:
            click.echo("\r\x1b[K", err=True, nl=False)


def print_table(columns: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    lines = [[_printable(str(cell)) for cell in row] for row in (columns, *rows)]
    widths = [min(80, max(map(_width, column))) for column in zip(*lines, strict=True)]
    lines.insert(1, ["-" * width for width in widths])
    for line in lines:
        cells = (c + " " * (width - _width(c)) for c, width in zip(line, widths, strict=True))
        click.echo("  ".join(cells).rstrip())


def _width(text: str) -> int:
    if text.isascii():
        return len(text)
    spacing = (c for c in text if not unicodedata.combining(c))
    return sum(2 if unicodedata.east_asian_width(c) in "WF" else 1 for c in spacing)

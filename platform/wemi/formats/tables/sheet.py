"""A table as each of its formats gives it."""

from collections.abc import Iterator
from typing import NamedTuple

from wemi.formats.faults import Fault


class Row(NamedTuple):
    # As a spreadsheet shows it, or the line on which the row starts.
    number: int
    cells: list[str]
    # How many cells it had before the empty ones at its end were dropped.
    width: int = 0


class Sheet(NamedTuple):
    # Empty for a text file.
    name: str
    # A Fault stands for a row that cannot be read.
    rows: Iterator[Row | Fault]
    # In a text file, a cell beyond the headings means that a separator was not quoted.
    separator: str = ""


def column_letters(index: int) -> str:
    before, last = divmod(index, 26)
    return (column_letters(before - 1) if before else "") + chr(ord("A") + last)

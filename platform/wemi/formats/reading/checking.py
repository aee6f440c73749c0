"""Find the mistakes in a user's own tables now, since a library keeps them for later."""

from wemi.formats.files.own_table import OwnTable
from wemi.formats.marc import field_table
from wemi.formats.tables.headings import Headings


def check_tables(fields: OwnTable | None, columns: OwnTable | None) -> None:
    if fields:
        field_table.of(fields)
    Headings(columns)

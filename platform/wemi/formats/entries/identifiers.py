"""Standard numbers in the one form in which two catalogues' can be compared."""

import re
from collections.abc import Callable

# A number after the code of whoever gave it, as in (OCoLC)123.
CODED = re.compile(r"\((.+?)\) ?(.+)")
_ISBN = re.compile(
    r"(?<![\dX])(?:\d[ -]?){8}(?:(?:\d[ -]?){4}\d|\d[ -]?[\dX]|[\dX])(?![\dX])", re.I
)


def isbn(text: str) -> str:
    """Without hyphens, and without a qualifier such as (pbk.)."""
    if not (found := _ISBN.search(text)):
        return text if re.search(r"\d{4}", text) else ""
    digits = found[0].replace("-", "").replace(" ", "").upper()
    # The Standard Book Number had nine digits.
    return digits.zfill(10)


def lccn(text: str) -> str:
    """As the Library of Congress normalises it."""
    start, hyphen, serial = text.replace(" ", "").partition("/")[0].partition("-")
    return start + serial.zfill(6) if hyphen else start


def oclc(text: str) -> str:
    found = re.search(r"[1-9]\d*", text)
    return found[0] if found else ""


READERS: dict[str, Callable[[str], str]] = {"isbn": isbn, "lccn": lccn, "oclc": oclc}

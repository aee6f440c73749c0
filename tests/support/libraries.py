"""Libraries for tests, and what a catalogue holds of them."""

from collections import Counter

from support.rdf import text_rows
from support.records import HOLDINGS, record
from testbed.comparing import lines_of


def holdings(number, title_number, shelf, status="n"):
    fields = [f"001 {number}"] * bool(number) + [f"004 {title_number}"] * bool(title_number)
    return record(*fields, f"852 __$aLib$h{shelf}", leader=HOLDINGS[:5] + status + HOLDINGS[6:])


def deletion(number):
    return record(f"001 {number}", leader="00000dam a2200000 i 4500")


def titles(catalogue, key="north"):
    rows = text_rows(catalogue.query("records-of-library", library=key))
    return {row["number"]: row["title"] for row in rows}


def addresses(catalogue, key="north"):
    rows = text_rows(catalogue.query("records-of-library", library=key))
    return {row["number"]: row["work"] for row in rows}


def shelves(catalogue, number, key="north"):
    rows = catalogue.query("copies-of-work", work=f"wemi://library/{key}/work/{number}")
    return sorted(row["shelfmark"] for row in text_rows(rows))


def differences(one, other):
    """The lines that only the one has, after +, and that only the other has, after -."""
    mine, theirs = Counter(lines_of(one)), Counter(lines_of(other))
    sides = (("+", mine - theirs), ("-", theirs - mine))
    return "\n".join(f"{sign} {line[:300]}" for sign, some in sides for line in sorted(some)[:20])

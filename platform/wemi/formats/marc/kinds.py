"""What a record is. Only the leader and the tags say so, and the leader may be damaged."""

from enum import Enum

from wemi.formats.marc.record import DELIMITER, Record

_IMPRINTS = frozenset({"260", "264", "300", "130", "240", "246"})
_UNIMARC_HEADINGS = frozenset({"200", "210", "215", "220", "230", "235", "240", "250", "280"})


class Kind(Enum):
    BOOK = "MARC 21"
    UNIMARC = "UNIMARC"
    HOLDINGS = "holdings"
    AUTHORITY = "authority records, which describe names and subjects and not editions"
    OTHER = "classification or community records, which describe no editions"
    DELETED = "records that are marked as deleted"
    UNKNOWN = "has no title in field 245 or UNIMARC's 200, so it is no record that wemi knows"
    DIALECT = "has subfields in field 001, so it is in a dialect such as danMARC, not MARC 21"


def kind_of(record: Record, tags: dict[str, str]) -> Kind:
    is_whole = len(record.leader) >= 23 and not record.leader[5:6].isdigit()
    status, type = (record.leader[5], record.leader[6]) if is_whole else (" ", " ")
    if DELIMITER in tags.get("001", ""):
        return Kind.DIALECT
    if status == "d":
        return Kind.DELETED
    if type == "z":
        return Kind.AUTHORITY
    if type in "wq" and "245" not in tags:
        return Kind.OTHER
    if type in "uvxy" and "245" not in tags:
        is_unimarc = not _UNIMARC_HEADINGS.isdisjoint(tags) and "004" not in tags
        return Kind.AUTHORITY if is_unimarc else Kind.HOLDINGS
    if "200" in tags and ("245" not in tags or {"101", "801"} <= tags.keys()):
        return Kind.UNIMARC
    if "245" in tags or (is_whole and "801" not in tags and not _IMPRINTS.isdisjoint(tags)):
        return Kind.BOOK
    return Kind.HOLDINGS if {"004", "852"} <= tags.keys() else Kind.UNKNOWN

"""Records as MARCXML."""

import re
from xml.sax.saxutils import escape, quoteattr

from wemi.formats.marc.record import DELIMITER, Record
from wemi.formats.marc.values import is_control

START = (
    '<?xml version="1.0" encoding="UTF-8"?>\n<collection xmlns="http://www.loc.gov/MARC21/slim">\n'
)
END = "</collection>\n"
_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_WORK_MANIFESTED = "http://rdaregistry.info/Elements/m/P30135"
_ENCODING = 9


def with_work(record: Record, address: str, earlier: str) -> Record:
    """A 758 names it, in place of any with an address that starts with `earlier`."""
    field = f"  {DELIMITER}4{_WORK_MANIFESTED}{DELIMITER}iWork manifested:{DELIMITER}1{address}"
    fields = [f for f in record.fields if not (f[0] == "758" and f"{DELIMITER}1{earlier}" in f[1])]
    place = max((n + 1 for n, (tag, _) in enumerate(fields) if tag <= "758"), default=0)
    return record._replace(fields=[*fields[:place], ("758", field), *fields[place:]])


def as_xml(record: Record, is_marc_21: bool) -> str:
    leader = record.leader
    if is_marc_21 and len(leader) > _ENCODING:
        leader = f"{leader[:_ENCODING]}a{leader[_ENCODING + 1 :]}"
    lines = ["<record>", f"  <leader>{_text(leader)}</leader>"]
    for tag, text in record.fields:
        if is_control(tag) or (DELIMITER not in text and not tag.isdecimal()):
            lines.append(f"  <controlfield tag={_value(tag)}>{_text(text)}</controlfield>")
            continue
        start, *parts = text.split(DELIMITER) if DELIMITER in text else (text[:2], f"a{text[2:]}")
        one, two = map(_value, f"{start:2.2}")
        lines.append(f"  <datafield tag={_value(tag)} ind1={one} ind2={two}>")
        lines += (
            f"    <subfield code={_value(p[0])}>{_text(p[1:])}</subfield>" for p in parts if p
        )
        lines.append("  </datafield>")
    return "\n".join([*lines, "</record>\n"])


def _text(text: str) -> str:
    return escape(_NOT_IN_XML.sub("\ufffd", text), {"\r": "&#13;"})


def _value(text: str) -> str:
    return quoteattr(_NOT_IN_XML.sub("\ufffd", text))

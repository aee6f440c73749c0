"""A union of any size, made from real records, whose right works are known.

Each work is one real record under a title and an author of its own. Its editions and their
records in each library then vary as cataloguers' do. A smaller union is the start of a larger.
"""

import io
import lzma
import re
from collections import Counter
from collections.abc import Iterator
from itertools import count
from pathlib import Path
from random import Random
from typing import NamedTuple
from unicodedata import normalize

import pymarc
from stdnum import ean

LIBRARIES = tuple(f"town{number}" for number in range(10))
# Of works, 76% have one edition. Of editions, 65% are in one library and 16% in two.
_EDITIONS, _HOLDERS = [n**-2.6 for n in range(1, 101)], [n**-2.0 for n in range(1, 11)]
_SIZES = [1 / rank for rank in range(2, 12)]
# A subfield's code is no part of a word.
_WORD = re.compile(r"(?<!\x1f)[^\W\d_]{4,}")
_TITLES = ("130", "240", "242", "245", "246", "730", "740", "775", "776", "880")
# They would name the real record, its library or its copies.
_LEFT_OUT = re.compile(r"00[135]|0[1-3].|07.|08[68]|8[5-7].|9..|.*\D")
_LINKING_NUMBERS = re.compile("\x1f[wxz][^\x1f]*")
_OWN_IRIS = re.compile("\x1f[01][^\x1f]*")
_LONGEST_SEED = 20_000

# A tag, and the field as ISO 2709 has it.
Fields = list[tuple[str, str]]


class Seed(NamedTuple):
    kind: str
    fields: Fields


class Record(NamedTuple):
    library: str
    number: str
    work: int
    kind: str
    fields: Fields

    def as_marc(self) -> bytes:
        directory, data = b"", b""
        for tag, text in sorted([("001", self.number), *self.fields], key=lambda f: f[0]):
            field = text.encode() + b"\x1e"
            directory += b"%s%04d%05d" % (tag.encode(), len(field), len(data))
            data += field
        start = 25 + len(directory)
        leader = b"%05dn%s a22%05d i 4500" % (start + len(data) + 1, self.kind.encode(), start)
        return leader + directory + b"\x1e" + data + b"\x1d"

    @property
    def title(self) -> str:
        return _subfield(self.fields, "245")

    def corrected(self) -> "Record":
        return self._replace(fields=[*self.fields, ("650", " 0\x1faRecataloguing.")])


def seeds_in(libraries: Path) -> list[Seed]:
    """The MARC 21 titles of the full exports, where those are XML or in UTF-8."""
    found: list[Seed] = []
    for path in sorted([*libraries.glob("*.xz"), *libraries.glob("*/full*.xz")]):
        data = lzma.decompress(path.read_bytes())
        if ".xml" in path.name:
            # Some files are many documents, one after another.
            whole = io.BytesIO(b"<all>%s</all>" % re.sub(rb"<\?xml.*?>", b"", data))
            raws = [record.as_marc() for record in pymarc.parse_xml_to_array(whole)]  # type: ignore[no-untyped-call]
        else:
            raws = [raw for raw in data.split(b"\x1d") if raw[9:10] == b"a"]
        found += filter(None, map(_seed, raws))
    return found


def _seed(raw: bytes) -> Seed | None:
    directory, *texts, _ = normalize("NFC", raw.decode(errors="replace")).split("\x1e")
    tags = (directory[at : at + 3] for at in range(24, len(directory), 12))
    fields = [
        (tag, _LINKING_NUMBERS.sub("", text) if "760" <= tag < "790" else text)
        for tag, text in zip(tags, texts, strict=False)
        if not _LEFT_OUT.match(tag) and len(text.encode()) < _LONGEST_SEED // 4
    ]
    is_fit = len(raw) < _LONGEST_SEED and directory[5] != "d" and directory[6:8].isalpha()
    return Seed(directory[6:8], fields) if is_fit and _title_words(fields) else None


def _subfield(fields: Fields, tag: str, code: str = "a") -> str:
    text = next((text for each, text in fields if each == tag), "")
    return text.partition(f"\x1f{code}")[2].partition("\x1f")[0]


def _title_words(fields: Fields) -> list[str]:
    return _WORD.findall(_subfield(fields, "245"))


def _surname(fields: Fields) -> str:
    return next(iter(_WORD.findall(_subfield(fields, "100").partition(",")[0])), "")


class Union:
    def __init__(self, seeds: list[Seed]) -> None:
        self._seeds = Random(1).sample(seeds, len(seeds))
        self._uses = Counter(word for seed in seeds for word in _title_words(seed.fields))
        self._words = sorted(self._uses)
        self._surnames = sorted({_surname(seed.fields) for seed in seeds} - {""})

    def records(self, first_work: int = 0) -> Iterator[Record]:
        for work in count(first_work):
            chance, (round, place) = Random(work), divmod(work, len(self._seeds))
            kind, real = self._seeds[place]
            fields = self._of_a_work(real, round, chance)
            is_reissued = kind == "am" and _surname(fields)
            editions = chance.choices(range(1, 101), _EDITIONS)[0] if is_reissued else 1
            for edition in range(editions):
                number = f"{work:07}{edition:02}"
                own = _of_an_edition(fields, number, kind, chance)
                holders, wanted = set[str](), chance.choices(range(1, 11), _HOLDERS)[0]
                while len(holders) < wanted:
                    holders.update(chance.choices(LIBRARIES, _SIZES))
                for library in sorted(holders):
                    held = _in_a_library(own, library, number, chance)
                    yield Record(library, f"{library[-1]}{number}", work, kind, held)

    def _of_a_work(self, fields: Fields, round: int, chance: Random) -> Fields:
        """Two words of the title change, and in each round of the seeds every author's name."""
        rarest = sorted(set(_title_words(fields)), key=lambda word: (self._uses[word], word))[:2]
        new = {word: chance.choice(self._words) for word in rarest}
        if len(new) == 1:
            new[rarest[0]] += f" {chance.choice(self._words)}"
        surname = _surname(fields)
        name = Random(f"{surname} {round}").choice(self._surnames)

        def changed(tag: str, text: str) -> str:
            if tag in _TITLES:
                text = _WORD.sub(lambda word: new.get(word[0], word[0]), _OWN_IRIS.sub("", text))
            if round and surname and surname in text:
                return _OWN_IRIS.sub("", text).replace(surname, name)
            return text

        # A uniform title in other words would tie it to the rest that are made from this record.
        return [
            (tag, other)
            for tag, text in fields
            if (other := changed(tag, text)) != text or tag not in _TITLES
        ]


def _of_an_edition(fields: Fields, number: str, kind: str, chance: Random) -> Fields:
    marks = [("035", f"  \x1fa(OCoLC)1{number}")]
    if kind == "am" and _surname(fields):
        marks.append(("020", f"  \x1fa978{number}{ean.calc_check_digit('978' + number)}"))
    if not (edition := int(number[-2:])):
        return fields + marks
    year = chance.randrange(1960, 2026)
    imprint = f" 1\x1faLondon :\x1fbPress {chance.randrange(3000)},\x1fc{year}."
    dated = ((t, f"{v[:6]}s{year}    {v[15:]}" if t == "008" else v) for t, v in fields)
    kept = [(tag, text) for tag, text in dated if tag not in ("250", "260", "264")]
    return [*kept, *marks, ("250", f"  \x1faEdition {edition + 1}."), ("264", imprint)]


def _in_a_library(fields: Fields, library: str, number: str, chance: Random) -> Fields:
    lacking = [
        tags for tags, share in (("035", 0.3), ("020", 0.1), ("5", 0.2)) if chance.random() < share
    ]
    own = dict(enumerate(f for f in fields if not f[0].startswith(tuple(lacking))))
    for place, (tag, text) in own.items():
        if tag == "100" and chance.random() < 0.15:
            own[place] = tag, re.sub("\x1f[d01][^\x1f]*", "", text)
        elif tag == "245" and chance.random() < 0.1:
            own[place] = tag, re.sub("\x1f[bc][^\x1f]*", "", text)
        elif tag == "245" and chance.random() < 0.01:
            own[place] = tag, _WORD.sub(lambda word: word[0][:2] + word[0][3:], text, count=1)
    shelf = f"0 \x1fa{library}\x1fbBranch {chance.randrange(5)}\x1fh{chance.randrange(1000)}"
    copies = (f"{shelf}\x1fp3{library[-1]}{number}{n}" for n in range(chance.choice((1, 1, 1, 2))))
    return [*own.values(), *(("852", copy) for copy in copies)]

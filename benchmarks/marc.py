"""Converting MARC beside a bare read by pymarc, then loading and matching it."""

import random
import statistics
import sys
from collections.abc import Iterator
from itertools import cycle, islice
from pathlib import Path

import pymarc
from stdnum import ean

from benchmarks import engines
from benchmarks.measures import Line
from benchmarks.timing import timed
from testbed.servers import WEMI

_RUNS = 3
_BARE_READ = "import pymarc, sys\nfor _ in pymarc.MARCReader(open(sys.argv[1], 'rb')): pass"
_SYLLABLES = "ka lo mi nu ra se ti vo bel dor fin gar hus jon kel mar nor pel rön sté".split()
# A full catalogue record with one or two copies. Each word in braces is drawn anew.
_FIELDS = """
020 __$a978{number}{check}$q(pbk.)
035 __$a(OCoLC){number}
040 __$aDLC$beng$erda$cDLC
050 00$aPR{year}$b.A{year}
082 04$a823/.914$223
100 1_$a{author},$d1900-1980,$eauthor.
245 10$a{title} :$ba novel /$c{author}.
264 _1$a{place} :$b{publisher},$c{year}.
300 __$a320 pages ;$c20 cm
336 __$atext$btxt$2rdacontent
337 __$aunmediated$bn$2rdamedia
338 __$avolume$bnc$2rdacarrier
500 __$a{words} {title}.
650 _0$a{place}$vFiction.
655 _7$aNovels.$2lcgft
852 0_$aXxLib$bMain$hPR{year}$i.A{number}$p3{number}
906 __$a7$bcbc$corignew$d1$eecip$f20$gy-gencatlg
"""
_OF_A_TRANSLATION = """
041 1_$aeng$hnor
240 10$a{original}.$lEnglish
700 1_$a{translator},$etranslator.
852 0_$aXxLib$bBranch$hF {year}$p4{number}
"""


def _generated(count: int) -> Iterator[pymarc.Record]:
    def words(source: random.Random, many: int) -> str:
        drawn = ("".join(source.choices(_SYLLABLES, k=3)) for _ in range(many))
        return " ".join(drawn).capitalize()

    def called(kind: str, number: int, many: int) -> str:
        return words(random.Random(f"{kind} {number}"), many)

    chance = random.Random(1)
    for number in range(count):
        # A work has three records on average, and one author has a tenth of them all.
        work, is_translation = chance.randrange(count // 3 + 1), number % 3 == 0
        year, author = chance.randrange(1900, 2026), work // 4 if work % 10 else 0
        text = (_FIELDS + _OF_A_TRANSLATION * is_translation).format(
            number=f"{number:09}",
            check=ean.calc_check_digit(f"978{number:09}"),
            year=year,
            title=called("translation" if is_translation else "work", work, 3),
            original=called("work", work, 3),
            words=words(chance, 6),
            author=called("author", author, 2).title().replace(" ", ", "),
            translator=called("translator", work // 20, 2).title().replace(" ", ", "),
            place=called("place", chance.randrange(200), 1),
            publisher=called("publisher", chance.randrange(2000), 2),
        )
        record = pymarc.Record(leader="00000nam a2200000 i 4500")
        fixed = f"260101s{year}    enk           000 1 eng d"
        for tag, data in (
            ("001", str(number)),
            ("003", "XxLib"),
            ("005", "20260101"),
            ("008", fixed),
        ):
            record.fields.append(pymarc.Field(tag, data=data))
        for line in sorted(filter(None, text.splitlines())):
            indicators = pymarc.Indicators(*line[4:6].replace("_", " "))
            subfields = [pymarc.Subfield(part[0], part[1:]) for part in line[7:].split("$")]
            record.fields.append(pymarc.Field(line[:3], indicators, subfields))
        yield record


def _repeated(sample: Path, count: int) -> Iterator[pymarc.Record]:
    records = list(filter(None, pymarc.MARCReader(sample.read_bytes())))
    for number, record in enumerate(islice(cycle(records), count)):
        record.remove_fields("001")
        record.add_ordered_field(pymarc.Field("001", data=str(number)))
        yield record


def measure(count: int, sample: Path | None, folder: Path, loads: bool) -> Iterator[Line]:
    with (path := folder / "records.mrc").open("wb") as file:
        records = _repeated(sample, count) if sample else _generated(count)
        file.writelines(record.as_marc() for record in records)
    pairs = [
        (
            timed(sys.executable, "-c", _BARE_READ, path),
            timed(WEMI, "convert", path),
        )
        for _ in range(_RUNS)
    ]
    yield "bare pymarc read, s", {"wemi": statistics.median(bare.seconds for bare, _ in pairs)}
    yield "convert, s", {"wemi": statistics.median(ours.seconds for _, ours in pairs)}
    yield (
        "convert, in bare reads",
        {"wemi": statistics.median(b.seconds / a.seconds for a, b in pairs)},
    )
    yield "convert, peak MB", {"wemi": max(ours.peak_mb for _, ours in pairs)}
    if loads:
        cost = engines.load_wemi(folder, path)
        yield "load, s", {"wemi": cost.seconds}
        yield "load, peak MB", {"wemi": cost.peak_mb}
        cost = timed(WEMI, "match", "--apply", "--store", folder / "wemi")
        yield "match --apply, s", {"wemi": cost.seconds}
        yield "match --apply, peak MB", {"wemi": cost.peak_mb}

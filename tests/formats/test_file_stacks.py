import gzip
from datetime import date

import openpyxl
import pytest

from support.rdf import EX

CSV = "station,day,mm\nÉvora,2024-01-01,1.50\nFaro,2024-01-02,3\n"
MORE = CSV + "007,2024-01-03,0\n"


@pytest.fixture
def digest(run, catalogue, write):
    """Digests files in one run, loads the result, and gives the catalogue's level counts."""

    def digest(files, *options):
        paths = [write(c if isinstance(c, bytes) else c.encode(), n) for n, c in files.items()]
        result = run("digest", *paths, *options)
        assert result.exit_code == 0, result.stderr
        assert str(paths[0].parent) not in result.stdout
        run("load", "-", input=result.stdout)
        return [int(row["count"].value) for row in catalogue.query("level-counts")]

    return digest


def workbook(tmp_path, *rows):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    book.save(tmp_path / "made.xlsx")
    return (tmp_path / "made.xlsx").read_bytes()


def test_the_same_cells_are_one_expression_in_any_format(digest, tmp_path):
    cells = [
        ["station", "day", "mm"],
        ["Évora", date(2024, 1, 1), 1.5],
        ["Faro", date(2024, 1, 2), 3],
        [],
    ]
    files = {
        "a.csv": CSV,
        "copy/a.csv": CSV,
        "a.tsv": CSV.replace(",", "\t"),
        "excel.csv": ("sep=;\n" + CSV.replace(",", ";")).replace("\n", "\r\n").encode("utf-8-sig"),
        "wide.csv": CSV.replace(",", ";").replace("Faro", '"Faro"').encode("utf-16"),
        "a.csv.gz": gzip.compress(CSV.encode()),
        "a.xlsx": workbook(tmp_path, *cells),
    }
    assert digest(files) == [1, 1, 6, 7]


def test_more_or_fewer_rows_are_one_work_and_other_rows_are_not(digest):
    header = "station,day,mm\n"
    files = {
        "a.csv": CSV,
        "more.csv": MORE,
        "fewer.csv": header + "Faro,2024-01-02,3\n",
        "moved.csv": "mm,station,day\n3,Faro,2024-01-02\n",
        "other.csv": header + "7,2024-01-03,0\n",
        "renamed.csv": CSV.replace("mm", "cm"),
        "empty.csv": header,
    }
    assert digest(files) == [4, 7, 7, 7]


def test_separate_runs_link_up(digest):
    digest({"hers/rain.csv": CSV})
    assert digest({"his/rain.tsv": MORE.replace(",", "\t"), "his/old.csv": CSV}) == [1, 2, 2, 3]
    assert digest({"theirs/rain.csv": MORE + "Beja,2024-01-04,2\n"}) == [1, 3, 3, 4]


def test_rdf_is_compared_in_canonical_form_and_other_files_by_bytes(digest):
    files = {
        "a.ttl": f"PREFIX : <{EX}> :a :p [ :q 1 ] .",
        "a.nt": f'_:z <{EX}q> "1"^^<http://www.w3.org/2001/XMLSchema#integer> .\n<{EX}a> <{EX}p> _:z .\n',
        "b.ttl": f"PREFIX : <{EX}> :a :p [ :q 2 ] .",
        "picture.png": b"\x89PNG\0\0",
    }
    assert digest(files) == [2, 2, 4, 4]


def test_a_file_that_cannot_be_read_is_named(run, write, tmp_path, digest):
    files = {
        "latin.csv": (CSV.encode("cp1252"), "latin.csv, line 2, column 1: byte 0xC9"),
        "open.csv": (b'a,b\n1,"2\n', "open.csv, line 2: is not valid CSV"),
        "bad.xlsx": (b"PK", "not a readable xlsx"),
        "sum.xlsx": (workbook(tmp_path, ["a"], ["=1+1"]), "Sheet!A2 has no stored result"),
    }
    result = run("digest", *(write(content, name) for name, (content, _) in files.items()))
    assert (result.exit_code, result.stdout) == (2, "")
    assert [message for _, message in files.values() if message not in result.stderr] == []
    digest({"latin.csv": CSV.encode("cp1252")}, "--encoding", "cp1252")
    assert digest({"utf8.csv": CSV}) == [1, 1, 2, 2]

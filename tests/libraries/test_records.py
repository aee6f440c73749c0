import io
import json

import pymarc
import pytest

from support.libraries import addresses, deletion, differences, holdings, shelves, titles
from support.matching import entry
from support.needs import shared
from support.rdf import EX, ask, column, exported, table
from support.records import as_iso, as_json, as_text, as_xlsx, as_xml, book, record
from wemi import Catalogue, WemiError
from wemi.libraries import updating
from wemi.store import kept_records

TEN = [book(f"b{n}", f"Tale number {n} of ten") for n in range(10)]
NUMBERS = {f"b{n}" for n in range(10)}


@pytest.fixture
def north(catalogue, write, tmp_path):
    def north(*records, name="export", data=None, **options):
        paths = [write(as_iso(*records) if data is None else data, name)] * bool(records or data)
        return catalogue.load(*paths, library="north", rejects=tmp_path / "rejects", **options)

    return north


def test_changes_replace_and_delete_by_record(catalogue):
    folder = shared("data/reported/records")
    catalogue.load(folder / "update-1-full.mrk", library="north")
    report = catalogue.load(folder / "update-2-changes.mrk", library="north", changes=True)
    assert "0 added, 1 replaced and 1 removed" in str(report)
    assert (titles(catalogue), shelves(catalogue, "b2")) == ({"b2": "Winter ferry"}, ["NEW SHELF"])


@pytest.mark.parametrize("form", [as_iso, as_xml, as_text, as_json])
def test_an_export_under_a_new_name_replaces_the_last(catalogue, north, form):
    north(*TEN, name="january")
    before = addresses(catalogue)
    north(data=form(book("b0", "Quite another title"), *TEN[2:]), name="february")
    assert [graph.name for graph in catalogue.graphs() if not graph.built_in] == ["north"]
    assert titles(catalogue)["b0"] == "Quite another title"
    assert addresses(catalogue) == {n: address for n, address in before.items() if n != "b1"}


def test_the_same_export_changes_nothing(catalogue, north):
    north(*TEN)
    assert not north(*reversed(TEN), name="again").changed
    assert len(catalogue.history()) == 2


def test_an_export_that_removes_over_a_fifth_needs_force(catalogue, north):
    north(*TEN)
    with pytest.raises(WemiError, match=r"remove 3 of the library's 10 records.*--force"):
        north(*TEN[3:], book("new", "New"))
    assert set(titles(catalogue)) == NUMBERS
    north(*TEN[2:])
    north(TEN[9], force=True)
    assert set(titles(catalogue)) == {"b9"}


def test_an_export_that_breaks_off_removes_nothing(catalogue, north):
    north(*TEN)
    assert "breaks off" in str(north(data=as_iso(*TEN[:9])[:-20]))
    assert set(titles(catalogue)) == NUMBERS


DAMAGED = {
    "directory": lambda raw: raw[:27] + b"x" + raw[28:],
    "dialect": lambda raw: as_iso(
        record("001 b3", "500 __$aNo title", leader="00000n0m a2200000 i 4500")
    ),
    "bytes": lambda raw: raw.replace(
        b"Tale number", b"\xfe\x81\x8d\x90\x9d\xfe\x81\x8d\x90\x9d\xff"
    ),
    "number": lambda raw: raw[:27] + b"x" + raw[28:].replace(b"b3", b"??"),
}


@pytest.mark.parametrize("changes", [False, True])
@pytest.mark.parametrize("damage", DAMAGED)
def test_an_unreadable_record_is_set_aside_and_its_last_version_stays(
    catalogue, north, tmp_path, damage, changes
):
    north(*TEN)
    data = DAMAGED[damage](as_iso(TEN[3])) + as_iso(book("b4", "Mended"), *TEN[:3], *TEN[5:9])
    report = north(data=data, changes=changes)
    assert (report.rejected, "export, record 1" in (tmp_path / "rejects").read_text()) == (1, True)
    assert (titles(catalogue)["b3"], titles(catalogue)["b4"]) == ("Tale number 3 of ten", "Mended")
    assert ("b9" in titles(catalogue)) == changes


@pytest.mark.parametrize(
    "data",
    [
        b"12\n",
        b"\xef\xbb\xbfSys. No.,OCLC No.\r\n12,(OCoLC)7\r\n99,\r\n",
        b"title;control number\nA;000012\n",
        b"OCLC No.,Sys. No.\n7,12\n",
        b"Deleted in March\n\nCopies,Bib ID\n7,12\n",
        "number\n12.0\n".encode("utf-16"),
    ],
)
def test_a_list_deletes_by_number_though_it_lost_the_zeros(catalogue, north, write, data):
    north(book("000012", "Goes"), book("7", "Stays"))
    north(deleted=write(data, "gone.csv"))
    assert titles(catalogue) == {"7": "Stays"}


def test_holdings_come_and_go_on_their_own(catalogue, north):
    north(book("b1", "One"), holdings("h1", "b1", "A"), holdings("h2", "b2", "B"))
    assert catalogue.query("SELECT ?i { ?i a w:Item }").__len__() == 1
    north(book("b2", "Two"), book("b1", "One, mended"), changes=True)
    assert (shelves(catalogue, "b1"), shelves(catalogue, "b2")) == (["A"], ["B"])
    north(holdings("h1", "b2", "C"), holdings("h2", "", "", "d"), changes=True)
    assert (shelves(catalogue, "b1"), shelves(catalogue, "b2")) == ([], ["C"])
    north(deletion("b2"), changes=True)
    assert not ask(catalogue, "?copy a w:Item")


def test_holdings_never_join_another_library_s_title(catalogue, north, write):
    catalogue.load(write(as_iso(book("b2", "Two")), "south"), library="south")
    north(book("b1", "One"), holdings("h2", "b2", "B"))
    assert not ask(catalogue, "?copy a w:Item")


def test_holdings_without_numbers_go_with_the_title_that_they_follow(catalogue, north):
    north(book("b1", "One"), holdings("", "", "A"), holdings("", "", "B"), book("b2", "Two"))
    assert shelves(catalogue, "b1") == ["A", "B"]
    north(book("b1", "One"), holdings("", "", "C"), changes=True)
    assert shelves(catalogue, "b1") == ["C"]


def test_holdings_may_name_their_title_by_its_system_s_number(catalogue, north):
    part = book("b2", "Part", "773 0_$w(XxLib)b1")
    north(
        book("b1", "One", "907 __$a.b77"),
        holdings("h1", ".b77", "A"),
        part,
        holdings("h2", "b1", "B"),
    )
    north(deletion("b2"), changes=True)
    assert shelves(catalogue, "b1") == ["A", "B"]


def test_a_repeated_number_adds_up_in_an_export_and_the_last_wins_among_changes(catalogue, north):
    one, two = (book("b1", "One", f"852 __$h{shelf}") for shelf in "AB")
    assert "kept apart" in str(north(one, two, book("b1", "Something else")))
    assert shelves(catalogue, "b1") == ["A", "B"]
    assert len(catalogue.query("records-of-library", library="north")) == 2
    north(one, two, book("b2", "Two"), deletion("b2"), changes=True)
    assert (titles(catalogue), shelves(catalogue, "b1")) == ({"b1": "One"}, ["B"])


def test_an_author_stays_while_any_record_names_them(catalogue, north):
    north(*(entry(n, "Ek, Al", f"Book {n}") for n in range(2)), book("b", "Other"))
    north(deletion(0), changes=True)
    assert ask(catalogue, "?who foaf:name 'Ek, Al'")
    north(deletion(1), changes=True)
    assert not ask(catalogue, "?who foaf:name 'Ek, Al'")


def test_new_fields_or_a_new_release_read_the_kept_records_again(
    catalogue, north, write, monkeypatch
):
    north(book("b1", "One", "977 __$aX 1"))
    north(fields=write(b'"977": {makes: copy, shelfmark: a}', "fields.yaml"))
    north(book("b2", "Two", "977 __$aX 2"), changes=True)
    assert (shelves(catalogue, "b1"), shelves(catalogue, "b2")) == (["X 1"], ["X 2"])
    monkeypatch.setattr(updating, "digest_of", lambda *_: "a later release")
    assert "read again" in str(north())
    assert not north().changed


@pytest.mark.parametrize("form", ["csv", "xlsx"])
def test_a_table_s_rows_are_records(catalogue, north, write, form):
    def sheet(*rows):
        rows = [("id", "title", "author", "shelfmark", "status", "mood"), *rows]
        return as_xlsx(rows) if form == "xlsx" else "\n".join(map(",".join, rows)).encode()

    rows = [("1", "Emma", "Jane Austen", shelf, "", "calm") for shelf in "AB"]
    north(data=sheet(*rows, ("2", "Kim", "R. Kipling", "C", "", "")), name=f"a.{form}")
    before = addresses(catalogue)
    assert shelves(catalogue, "1") == ["A", "B"]
    changed = [("1", "Emma II", "Jane Austen", "D", "", ""), ("2", "Kim", "", "C", "withdrawn", "")]
    north(data=sheet(*changed), name=f"b.{form}", changes=True)
    assert (titles(catalogue), shelves(catalogue, "1")) == ({"1": "Emma II"}, ["D"])
    assert addresses(catalogue)["1"] == before["1"]
    assert b"mood" not in exported(catalogue)
    north(columns=write(b"shelfmark: note", "columns.yaml"))
    assert not ask(catalogue, "?copy a w:Item")


def test_a_few_changed_rows_are_read_as_the_whole_table_showed(catalogue, north):
    north(data=b"id,title,date\n1,Emma,25/12/1999\n2,Kim,01/02/2000", name="a.csv")
    north(data=b"id,title,date\n2,Kim,03/04/2001", name="b.csv", changes=True)
    assert ask(catalogue, "?edition dct:issued '2001-04-03'")


def test_rows_without_numbers_are_replaced_by_a_full_export(new_store, catalogue, north, write):
    rows = [f"Book {n // 2},Ann Lee,S{n}" for n in range(14)]
    north(data="\n".join(["title,author,shelfmark", *rows]).encode(), name="a.csv")
    north(data=(data := "\n".join(["title,author,shelfmark", *rows[3:]]).encode()), name="a.csv")
    with Catalogue(new_store()) as other:
        other.load(write(data, "b.csv"), library="north")
        assert differences(catalogue, other) == ""
    assert len(catalogue.query("SELECT ?i { ?i a w:Item }")) == 11


def test_dublin_core_is_deleted_by_its_header(catalogue, north):
    def reply(*records):
        dc = '<metadata><dc xmlns:d="http://purl.org/dc/elements/1.1/"><d:title>{}</d:title></dc></metadata>'
        gone = ' status="deleted"'
        inner = (
            f"<record><header{gone * (not title)}><identifier>oai:x:{n}</identifier>"
            f"</header>{dc.format(title) * bool(title)}</record>"
            for n, title in records
        )
        return f"<OAI-PMH><ListRecords>{''.join(inner)}</ListRecords></OAI-PMH>".encode()

    north(data=reply((1, "One"), (2, "Two")))
    north(data=reply((1, ""), (2, "Two, mended")), changes=True)
    assert titles(catalogue) == {"oai:x:2": "Two, mended"}


def test_rdf_can_be_a_full_export_and_nothing_less(catalogue, load):
    def books(*names):
        return "".join(
            f":{n} w:manifests :w{n} ; dct:title '{n}' ; :pages 007 . :w{n} a w:Work ."
            for n in names
        )

    load(books(*"abcdef"), "one.ttl", library="north")
    load(books(*"bcdefg"), "two.ttl", library="north")
    assert column(catalogue.query("records-of-library", library="north"), "edition") == [*"bcdefg"]
    assert exported(catalogue, library="north").count(b'"007"') == 6
    assert not load(books(*"gfedcb"), "three.ttl", library="north").changed
    with pytest.raises(WemiError, match="--force"):
        load(books("b"), library="north")
    with pytest.raises(WemiError, match="is RDF"):
        load(books("b"), library="north", changes=True)


def test_a_file_s_source_becomes_a_library_with_its_addresses_and_decisions(catalogue, write):
    path = write(
        as_iso(*(entry(n, "Ek, Al", "Red hills" if n < 3 else "Kim") for n in range(4))), "a"
    )
    catalogue.load(path, match=True)
    work = "wemi://marc/work/L/{}".format
    decided = f"resource,other,decision\n{work(0)},{work(1)},reject\n{work(0)},{work(2)},reject"
    catalogue.match(decisions=write(decided.encode(), "decided.csv"))
    before = {
        str(n): catalogue.query("summary-of-work", work=work(n))[0]["work"].value for n in range(4)
    }
    assert "takes the place of the source a" in str(
        catalogue.load(path, library="north", match=True)
    )
    assert (addresses(catalogue), len(set(before.values()))) == (before, 3)
    assert b"wemi://marc" not in exported(catalogue)


def test_a_rollback_or_an_unload_takes_the_kept_records_along(catalogue, north):
    north(*TEN)
    north(deletion("b1"), changes=True)
    catalogue.rollback()
    assert "1 removed" in str(north(deletion("b1"), changes=True))
    catalogue.unload("north")
    north(TEN[0], changes=True)
    assert set(titles(catalogue)) == {"b0"}


def test_the_next_load_undoes_an_update_and_says_so(catalogue, north):
    north(*TEN)
    catalogue.update("DELETE WHERE { ?edition dct:title 'Tale number 1 of ten' }")
    assert "undone" in str(north(deletion("b2"), changes=True))
    assert titles(catalogue)["b1"] == "Tale number 1 of ten"


def test_outdated_versions_do_not_pile_up(catalogue, north, monkeypatch):
    monkeypatch.setattr(kept_records, "_MOST_PACKS", 4)
    north(*TEN)
    for night in range(12):
        north(book(f"b{night % 10}", f"Night {night}"), changes=True)
    packs = list(catalogue.view().snapshot.library_folder("north").glob("*.pack"))
    assert len(packs) <= 4
    catalogue.export(output := io.BytesIO(), library="north", format="marcxml")
    assert output.getvalue().count(b"Night") == 10


def test_records_come_back_with_their_works_addresses(catalogue, north, write):
    anthology = book("b2", "Two <&> tales", "700 12$aEk, Al$tFirst", "700 12$aEk, Al$tSecond")
    given = [book("b1", "Één", "900 __$aLocal"), holdings("h1", "b1", "A"), anthology]
    north(*given, book("b3", "Hidden", "999 ff$t1"), holdings("h3", "b3", "B"))
    back = pymarc.parse_xml_to_array(
        io.BytesIO(data := exported(catalogue, "marcxml", library="north"))
    )
    assert {r["001"].data: r["758"]["1"] for r in back if "758" in r} == addresses(catalogue)
    assert (
        table(catalogue.query("summary-of-work", work=addresses(catalogue)["b2"]))[0][1]
        == "Two <&> tales"
    )
    for each in back:
        each.remove_fields("758")
    assert [r.as_dict()["fields"] for r in back] == [r.as_dict()["fields"] for r in given]
    north(data=data, force=True)
    assert exported(catalogue, "marcxml", library="north") == data


def test_what_libraries_have_alone_and_together(catalogue, write, load):
    same = entry(1, "Ek, Al", "Red hills", "020 __$a9780141439549")
    for key, *more in [("a", same, entry(2, "Ek, Al", "Kim")), ("b", same), ("c", book(1, "Far"))]:
        catalogue.load(write(as_iso(*more), key), library=key, match=True)
    assert table(catalogue.query("library-overlap", library="a")) == [
        ("a", "b", "1", "1"),
        ("a", "c", "0", "0"),
    ]
    assert len(catalogue.query("library-overlap")) == 6
    assert column(catalogue.query("works-only-in-library", library="a"), "title") == ["Kim"]
    catalogue.load(write(as_iso(deletion(1)), "d"), library="b", changes=True, match=True)
    assert column(catalogue.query("works-only-in-library", library="a"), "title") == [
        "Kim",
        "Red hills",
    ]


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["a.mrc", "--library", "../up"], "no key"),
        (["a.mrc", "--changes"], "need --library"),
        (["a.mrc", "--library", "north", "--graph", EX], "graph of its own"),
        (["--library", "north"], "no library north"),
        (["--library", "north", "--deleted", "a.mrc"], "is MARC"),
        (["none.mrc", "--library", "north"], "cannot be read"),
    ],
)
def test_a_mistaken_command_changes_nothing(run, write, arguments, cause):
    write(as_iso(*TEN), "a.mrc")
    result = run("load", *arguments)
    assert (result.exit_code, cause in result.stderr) == (2, True), result.output
    assert json.loads(run("graphs", "--json").output) == []


def test_changes_never_replace_a_library_that_came_from_a_dump(new_store, catalogue, north, write):
    north(*TEN)
    with Catalogue(new_store()) as other:
        other.load(write(exported(catalogue), "dump.nq"))
        with pytest.raises(WemiError, match="only full exports"):
            other.load(write(as_iso(TEN[0]), "changes"), library="north", changes=True)
        other.load(write(as_iso(*TEN), "full"), library="north")
        assert titles(other) == titles(catalogue)


def test_a_deleted_authority_record_deletes_no_book(catalogue, north):
    north(*TEN)
    north(record("001 b3", leader="00000dz  a2200000n  4500"), changes=True)
    assert set(titles(catalogue)) == NUMBERS


def test_records_marked_as_deleted_count_towards_the_fifth(north):
    north(*TEN)
    with pytest.raises(WemiError, match="remove 3 of"):
        north(*TEN[3:], *(deletion(f"b{n}") for n in range(3)))


def test_a_list_deletes_holdings_only_where_it_cannot_mean_a_title(catalogue, north, write):
    north(book("1", "One"), holdings("5", "1", "A"), holdings("h6", "1", "B"))
    assert "Those stay" in str(north(deleted=write(b"5\nh6", "gone.csv")))
    assert shelves(catalogue, "1") == ["A"]
    north(deleted=write(b"Holdings ID\n5\n1", "gone.csv"))
    assert (shelves(catalogue, "1"), titles(catalogue)) == ([], {"1": "One"})


def test_two_books_with_one_id_in_a_table_stay_two(catalogue, north):
    assert "kept apart" in str(north(data=b"id,title\n1,Emma\n1,Dune", name="a.csv"))
    assert column(catalogue.query("works-only-in-library", library="north"), "title") == [
        "Dune",
        "Emma",
    ]
    assert "fewer rows" in str(north(data=b"id,title\n1,Emma", name="a.csv", changes=True))


def test_rows_that_only_barcodes_number_are_copies_of_one_edition(catalogue, north):
    north(data=b"title,barcode,status\nEmma,B1,\nEmma,B2,\nEmma,B3,", name="a.csv")
    report = north(data=b"title,barcode,status\nEmma,B2,withdrawn", name="a.csv", changes=True)
    assert (report.levels["Manifestation"], report.levels["Item"]) == (1, 2)

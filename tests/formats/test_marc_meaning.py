"""What records' fields become."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from support.rdf import column
from support.records import HOLDINGS, Converted, as_iso, as_json, as_text, as_xml, book, record
from wemi.errors import InputError

FIXED = "008 020626s2002    enk           000 1 eng d"
TRANSLATION = record(
    "001 42",
    "003 XxLib",
    FIXED,
    "010 __$a  85-2 /AC/r86",
    "020 __$a0-14-143951-3 (pbk.) :$z9780000000002",
    "035 __$a(OCoLC)ocm00012345",
    "041 1_$aeng$hnor",
    "100 1_$aUndset, Sigrid,$d1882-1949,$eauthor.$0(XxAuth)7",
    "240 10$aKransen.$lEnglish",
    "245 14$aThe wreath /$bpart one :$cSigrid Undset.",
    "250 __$a2nd ed.",
    "264 _1$aLondon :$bPenguin,$c2002.",
    "264 _4$c©1997",
    "336 __$btxt",
    "338 __$bnc",
    "700 1_$aNunnally, Tiina,$4trl",
    "852 __$aXxLib$bMain$cFiction$hPT8950$i.U5$p3001",
)


def read(*records, **options):
    return Converted(as_iso(*records), **options)


def test_a_record_is_an_edition_under_an_expression_and_a_work():
    found = read(TRANSLATION)
    work, version, edition, copy = map(found.the, ("Work", "Expression", "Manifestation", "Item"))
    assert (work["dct:title"], work["dct:language"]) == ({"Kransen"}, {"no"})
    assert (version["dct:language"], version["dct:type"]) == ({"en"}, {"text"})
    assert {p: v for p, v in edition.items() if not p.startswith(("rdf:", "openwemi:"))} == {
        "dct:title": {"The wreath"},
        "wemi:subtitle": {"part one"},
        "wemi:nonSortingLength": {"4"},
        "wemi:responsibility": {"Sigrid Undset"},
        "wemi:controlNumber": {"42"},
        "wemi:controlNumberSource": {"XxLib"},
        "bibo:isbn": {"0141439513"},
        "wemi:invalidIdentifier": {"9780000000002"},
        "bibo:lccn": {"85000002"},
        "bibo:oclcnum": {"12345"},
        "wemi:editionStatement": {"2nd ed."},
        "wemi:place": {"London"},
        "dct:publisher": {"Penguin"},
        "dct:issued": {"2002"},
        "dct:dateCopyrighted": {"©1997"},
        "dct:format": {"volume"},
    }
    assert (copy["wemi:location"], copy["wemi:barcode"]) == ({"Main, Fiction"}, {"3001"})
    assert work["dct:creator"] == {author := "<wemi://marc/agent/XxAuth/7>"}
    assert found.about[author]["wemi:lifeDates"] == {"1882-1949"}


def test_a_librarian_can_read_the_copy(catalogue, load, client):
    load(as_iso(TRANSLATION), "export.mrc")
    (row,) = catalogue.query("copies-of-work", work="wemi://marc/work/XxLib/42")
    shown = [
        row[c].value
        for c in ("title", "language", "year", "publisher", "holder", "shelfmark", "via")
    ]
    assert shown == [
        "The wreath : part one",
        "en",
        "2002",
        "Penguin",
        "XxLib",
        "PT8950 .U5",
        "translation",
    ]
    page = client.get("/resource?iri=wemi://marc/expression/XxLib/42").text
    assert "Nunnally, Tiina</bdi></a> (translator)" in page
    assert catalogue.validate().conforms


@pytest.mark.parametrize(
    ("field", "title"),
    [
        ("246 1_$iOriginaltittel:$aKransen", "Kransen"),
        ("765 0_$aUndset, Sigrid$tKransen.$dOslo", "Kransen"),
        ("500 __$aTranslation of: Kransen.", "Kransen"),
        ("500 __$aTraduction de : Kransen", "Kransen"),
        ("500 __$aOriginaltitel: Kransen / Sigrid Undset", "Kransen"),
        ("700 1_$iTranslation of:$aUndset, Sigrid.$tKransen", "Kransen"),
        ("130 0_$aEdda.$pHávamál.$lEnglish.$f1923", "Edda. Hávamál"),
        ("500 __$aTranslated from the Norwegian.", "The wreath"),
        ("246 30$aWreath", "The wreath"),
        ("246 1_$iOriginaltittel$aKransen ; Husfrue", "The wreath"),
    ],
)
def test_the_work_has_its_original_title(field, title):
    assert read(book(1, "The wreath", field)).values("Work", "dct:title") == [title]


@pytest.mark.parametrize(
    ("one", "other", "works"),
    [
        ("240 10$aA$1http://w.example/1", "130 0_$aB$0(uri)http://w.example/1", 1),
        ("240 10$aA$0(DE-588)1", "240 10$aB$0(DE-588)1", 1),
        ("240 10$aA$0(DE-588)1", "240 10$aA$0(XxOther)1", 2),
        ("240 10$aA$1http://w.example/1", "758 __$ihas work:$aA (Text)$1http://w.example/1", 1),
        ("240 10$aA$1http://w.example/1", "758 __$iAdaptation of (work):$1http://w.example/1", 2),
        ("240 10$aA", "240 10$aA", 2),
    ],
)
def test_only_a_work_identifier_joins_records(one, other, works):
    found = read(book(1, "X", one), book(2, "Y", other))
    assert [len(found.on(level)) for level in ("Work", "Manifestation")] == [works, 2]


@pytest.mark.parametrize(
    ("titles", "works"),
    [
        (["1990 census of housing.$pOhio", "1990 census of housing.$pIowa"], 2),
        (["1990 census of housing :$bOhio", "1990 census of housing. Iowa"], 2),
        (["1990 census of housing", "Recensement du logement.$pTableaux"], 1),
    ],
)
def test_the_identifier_of_a_set_does_not_make_its_volumes_one_work(titles, works):
    whole = "130 0_$aCensus of housing (1990)$0http://w.example/1"
    found = read(*(book(n, title, whole) for n, title in enumerate(titles)))
    assert len(found.on("Work")) == works
    assert found.values("Manifestation", "rdfs:seeAlso") == ["<http://w.example/1>"] * 2 * (
        works - 1
    )


@pytest.mark.parametrize(
    ("field", "level", "property", "values"),
    [
        ("020 __$a9781999900052$q(v. 12 : pbk.)", "Manifestation", "wemi:isbnVolume", ["12"]),
        ("020 __$a9781999900052 (Bd. II)", "Manifestation", "wemi:isbnVolume", ["II"]),
        ("020 __$a9781999900052$q(pbk. : 2 vols.)", "Manifestation", "wemi:isbnVolume", []),
        ("023 0_$a3333-3335", "Manifestation", "wemi:linkingIssn", ["3333-3335"]),
        (
            "034 1_$aa$b24000$dW0813730$eW0813000$fN0404500$gN0403730",
            "Manifestation",
            "wemi:coordinates",
            ["W0813730 W0813000 N0404500 N0403730"],
        ),
        (
            "776 08$tX$w(OCoLC)12$x4444-4443",
            "Manifestation",
            "wemi:otherFormat",
            ["(OCoLC)12", "4444-4443"],
        ),
        (
            "240 10$aTreaties, etc.$gSpain,$d1898 December 10",
            "Work",
            "dct:title",
            ["Treaties, etc. Spain, 1898 December 10"],
        ),
        ("594 __$aTraducción de: High-rise", "Work", "dct:title", ["High-rise"]),
        ("594 __$aKeep from readers", "Manifestation", "dct:description", []),
        (
            "700 1_$iDramatization of (work):$aEk, Al.$tShore",
            "Work",
            "wemi:adaptationOf",
            ["Ek, Al. Shore"],
        ),
        ("700 1_$iAdapted as (work):$aEk, Al.$tShore", "Work", "wemi:adaptationOf", []),
    ],
)
def test_what_tells_works_apart_is_read(field, level, property, values):
    assert read(book(1, "X", field)).values(level, property) == values


def test_a_collections_works_have_its_copies(catalogue, load):
    stories = [f"700 12$aChekhov, Anton$t{title}$0(XxAuth)9" for title in ("Gusev", "Misery")]
    known = "700 12$aGogol, Nikolai.$tThe nose.$1http://w.example/nose"
    load(as_iso(book(1, "Stories", *stories, known, "852 __$aL$hS1")), "export.mrc")
    parts = catalogue.query(
        "SELECT ?t { <wemi://marc/work/XxLib/1> dct:hasPart/dct:title ?t } ORDER BY ?t"
    )
    assert column(parts) == ["Gusev", "Misery", "The nose"]
    assert column(catalogue.query("copies-of-work", work="http://w.example/nose"), "shelfmark") == [
        "S1"
    ]


def test_the_second_of_two_works_is_no_part_of_the_first():
    found = read(book(1, "Emma ; Persuasion", "240 10$aEmma", "700 12$aAusten, Jane.$tPersuasion."))
    assert found.values("Work", "dct:title") == ["Emma", "Persuasion"]
    assert found.values("Work", "dct:hasPart") == []
    assert len(found.the("Manifestation")["openwemi:manifests"]) == 2


def test_another_script_is_shown_and_searched(load, client):
    twins = ["880 1_$6100-01$aТолстой, Лев", "880 10$6245-02$aВойна и мир :$bроман"]
    fields = [
        "001 1",
        "003 L",
        "041 0_$arus",
        "100 1_$6880-01$aTolstoy, Leo",
        "245 10$6880-02$aVoina i mir :$broman",
    ]
    load(as_iso(record(*fields, *twins)), "export.mrc")
    page = client.get("/resource?iri=wemi://marc/manifestation/L/1").text
    assert "Voina i mir : roman" in page
    assert "Война и мир : роман" in page
    assert "Voina i mir" in client.get("/search?q=Толстой").text


@pytest.mark.parametrize(
    ("fields", "copies"),
    [
        (
            ["952 __$aMAIN$bMAIN$o823 AUS$p1$yBK", "952 __$bEAST$p2$yBK"],
            [("EAST", ""), ("MAIN", "823 AUS")],
        ),
        (["952 __$aCataloger's note"], []),
        (["952 ff$aUniversity$bCampus$eF 1$pCan circulate"], []),
        (["949 __$aF 1$i3001$mMAIN"], []),
        (["852 __$aL$hF1", "852 __$aL$hF1"], [("L", "F1")] * 2),
        (["852 __$aL$hF1", "876 __$p1", "876 __$p2"], [("L", "F1")] * 2),
        (
            ["852 __$aL$hF1$81", "852 __$aM$82", "876 __$p1$82.1", "876 __$p2$82.2"],
            [("L", "F1"), ("M", ""), ("M", "")],
        ),
    ],
)
def test_holdings_become_items(fields, copies):
    items = read(book(1, "X", *fields)).on("Item").values()
    assert (
        sorted((min(i["wemi:holder"]), min(i["wemi:shelfmark"] or [""])) for i in items) == copies
    )


@pytest.mark.parametrize(
    ("field", "is_copy"),
    [
        ("40", True),
        ("41", True),
        ("41$3Full text", True),
        ("42", False),
        ("41$3Table of contents only", False),
        ("41$3Saatavuustiedot", False),
        ("40$zCover image", False),
        ("41$qimage/jpeg", False),
        ("4_", False),
    ],
)
def test_an_address_is_a_copy_only_of_the_resource_itself(field, is_copy):
    found = read(book(1, "X", f"856 {field}$uhttp://e.example/a b"))
    address = ["<http://e.example/a%20b>"]
    assert found.values("Item", "wemi:address") == address * is_copy
    assert found.values("Manifestation", "rdfs:seeAlso") == address * (not is_copy)


def test_an_unmarked_address_is_a_copy_of_an_online_resource():
    found = read(
        book(1, "X", "007 cr", "856 4_$uhttp://e.example/a", "856 40$uhttps://e.example/a")
    )
    assert len(found.on("Item")) == 1
    assert read(book(1, "X", "338 __$bcr", "856 4_$uhttp://e.example/a")).on("Item")


def holdings(*fields):
    return record("001 h1", *fields, "852 __$aL$hF1", leader=HOLDINGS)


def test_holdings_records_find_their_edition_in_any_order():
    bib = record("001 7", "245 10$aX")
    found = read(holdings("004 7"), bib)
    assert found.the("Item")["openwemi:instantiates"] == set(found.on("Manifestation"))
    assert found.triples == read(bib, holdings("004 7")).triples


def test_holdings_in_another_file_follow_their_edition(catalogue, load):
    def editions():
        return column(catalogue.query("SELECT ?t { ?i w:instantiates/dct:title ?t }"))

    report = load(as_iso(holdings("003 XxLib", "004 7")), "holdings.mrc")
    assert "not in this file" in str(report)
    load(as_iso(record("001 7", "003 XxOther", "245 10$aAnother library's")), "other.mrc")
    assert editions() == []
    load(as_iso(book(7, "Ours")), "books.mrc")
    assert editions() == ["Ours"]
    load(as_iso(record("001 7", "245 10$aAnybody's")), "rival.mrc")
    assert editions() == []


def test_a_user_maps_local_fields():
    table = """
    949: {makes: copy, holder: m, shelfmark: a, barcode: i}
    "590": {when: {$a: ^Gift}, level: work, "https://lib.example/gift": a}
    """
    fields = ["949 __$aF 1$i3001$mMAIN", "590 __$aGift of a reader.", "590 __$aOther", "977 __$ax"]
    found = read(book(1, "X", *fields), fields=table)
    assert found.values("Item", "wemi:shelfmark") == ["F 1"]
    assert found.values("Work", "https://lib.example/gift") == ["Gift of a reader."]
    assert "not read: 977." in found.notes


@pytest.mark.parametrize(
    ("table", "cause"),
    [
        ("949: {shelfmrk: a}", "field 949: 'shelfmrk' is not a meaning. Did you mean 'shelfmark'"),
        ("949: {makes: item}", "cannot make 'item'"),
        ("949: shelfmark", "A rule reads like"),
        ("949: {when: {$a: '('}}", "field 949: missing"),
        ("[", "is not YAML"),
    ],
)
def test_a_fault_in_a_users_table_is_named(table, cause):
    with pytest.raises(InputError, match=cause):
        read(book(1, "X"), fields=table)


def test_unimarc_is_read_as_what_it_is():
    fields = ["001 1", "100 __$a19990114d1998    m  y0frey50      ba", "101 1_$afre$ceng"]
    fields += ["200 1_$aOrgueil et préjugés", "210 __$aParis$cPlon", "454 _1$tPride and prejudice"]
    found = read(record(*fields, "700 _1$aAusten$bJane$f1775-1817$4070", "995 __$bMED$kR AUS$f31"))
    assert found.values("Work", "dct:title") == ["Pride and prejudice"]
    assert found.about[found.the("Work")["dct:creator"].pop()]["foaf:name"] == {"Austen, Jane"}
    assert found.values("Manifestation", "dct:issued") == ["1998"]
    assert found.values("Item", "wemi:shelfmark") == ["R AUS"]
    assert "UNIMARC" in found.notes


@pytest.mark.parametrize(
    "other",
    [
        record("001 n1", "100 1_$aAusten, Jane$tEmma", leader="00000nz  a2200000n  4500"),
        record("001 n1", "200 _1$aAusten$bJane", leader="00000nx  a2200000   450 "),
    ],
)
def test_an_authority_record_is_no_book(other):
    with pytest.raises(InputError, match="holds only 1 authority record"):
        read(other)
    found = read(other, book(1, "X"))
    assert len(found.on("Manifestation")) == 1
    assert "Passed over authority records" in found.notes


@pytest.mark.parametrize(
    "agencies", [("003 A", "003 B"), ("005 1", "005 1"), ("003 OSt", "003 OSt")]
)
def test_two_libraries_with_one_number_stay_apart(agencies):
    one, other = (
        read(record("001 1", agency, f"245 10$a{title}", "852 __$hF1"), base="https://u.example/")
        for agency, title in zip(agencies, "XY", strict=True)
    )
    assert one.about.keys().isdisjoint(other.about)
    assert all(node.startswith("<https://u.example/") for node in one.about)


def test_a_corrected_record_keeps_its_iris():
    before, after = (read(book(1, title, "852 __$aL$p7")) for title in ("Emam", "Emma"))
    assert before.about.keys() == after.about.keys()


texts = st.text("aZ 9éЖ語\"<>'/.", min_size=1, max_size=8).filter(str.strip)
lines = st.builds(
    "{}{}".format,
    st.sampled_from(
        ["100 1_$a", "240 10$a", "260 __$b", "500 __$a", "700 12$aN$t", "852 __$aL$h", "020 __$a"]
    ),
    texts,
)
numbers = st.sampled_from([[], ["003 L"]])
catalogues = st.lists(
    st.tuples(texts, st.lists(lines, max_size=4), numbers, st.booleans()), min_size=1, max_size=4
).map(
    lambda drawn: [
        record(*[f"001 {n}/a b"] * has_number, *agency, f"245 10$a{title}", *more)
        for n, (title, more, agency, has_number) in enumerate(drawn)
    ]
)


@given(catalogues, st.sampled_from([as_xml, as_text, as_json]))
def test_every_form_gives_the_same_triples(records, form):
    assert Converted(form(*records)).triples == read(*records).triples


@given(catalogues, st.randoms())
def test_reordering_or_extending_a_file_changes_nothing_in_it(records, random):
    before = read(*records).triples
    random.shuffle(records)
    assert read(*records).triples == before
    assert read(book("new", "New"), *records).triples > before

import pytest

from support.needs import shared
from support.rdf import EX, ask, column, table
from wemi import WemiError

ACT = "wemi://akoma-ntoso/za-cpt/act/by-law/2003/sub-council"


def identification(uri, title):
    levels = {"Work": uri, "Expression": f"{uri}/por@", "Manifestation": f"{uri}/por@.xml"}
    blocks = (
        f'<FRBR{level}><FRBRuri value="{value}"/><FRBRalias value="{title}"/><FRBRauthor href="#x"/></FRBR{level}>'
        for level, value in levels.items()
    )
    return f"<meta><identification>{''.join(blocks)}</identification></meta>"


def document(body):
    return (
        f'<akomaNtoso xmlns="http://docs.oasis-open.org/legaldocml/ns/akn/3.0">{body}</akomaNtoso>'
    )


def test_three_files_give_one_work_and_three_dated_expressions(catalogue):
    report = catalogue.load(*shared("data/akoma-ntoso").glob("akn2*"))
    assert list(report.levels.values()) == [1, 3, 3, 3]
    days = ["2011-08-05", "2013-11-01", "2016-11-04"]
    history = catalogue.query("version-history", work=ACT)
    assert table(history) == [(f"{ACT}/eng@{day}", day, "eng") for day in days]
    assert (
        column(catalogue.query("latest-version", work=ACT, date="2015-01-01"), "date") == days[1:2]
    )
    assert len(catalogue.query("items-of-work", work=ACT)) == 3
    assert column(catalogue.query(f"SELECT ?d {{ <{ACT}> dct:date ?d }}")) == ["2003-05-12"]
    assert ask(
        catalogue,
        f"<{ACT}> dct:creator/rdfs:label 'Council' ; w:expressedBy/dct:hasPart/dct:title 'Schedule 1'",
    )
    assert not ask(catalogue, f"<{ACT}> dct:title 'Schedule 1'")


def test_levels_that_share_a_uri_stay_apart(catalogue):
    assert (
        list(catalogue.load(shared("data/akoma-ntoso/akn3-uk_pga-2014-27.xml")).levels.values())
        == [1] * 4
    )
    assert ask(
        catalogue,
        """<http://www.legislation.gov.uk/id/ukpga/2014/27/enacted> a w:Work ;
        dct:title 'Data Retention and Investigatory Powers Act 2014' ;
        w:expressedBy/w:manifestedBy [ dct:format 'application/akn+xml' ; dct:date '2014-11-14'^^xsd:date ]""",
    )


def test_a_collection_is_a_copy_of_each_document_in_it(catalogue, load):
    text = document(
        f"<gazette>{identification('/g 1', 'Diário')}<act>{identification('/a', 'Lei')}</act></gazette>"
    )
    load(text.encode("utf-16"), "gazette", base=EX)
    assert len(catalogue.query("items-of-work", work=EX + "a")) == 1
    assert ask(catalogue, f"<{EX}g%201> dct:title 'Diário' ; dct:creator 'x'")


@pytest.mark.parametrize(
    ("front", "title"),
    [
        (
            "<preface><p><docTitle>Water<br/>Act<authorialNote><p>Assented 1 May, with the "
            "<shortTitle>Fire Act</shortTitle></p></authorialNote></docTitle></p></preface>",
            "Water Act",
        ),
        ("<header><p><docTitle>R <i>v</i><eol/>Rook</docTitle></p></header>", "R v Rook"),
        (
            "<coverPage><docTitle/><docTitle>Wa<eol breakAt='2'/>ter <del>Bill</del><ins>Act</ins>"
            "<noteRef href='#n'>1</noteRef></docTitle></coverPage>",
            "Water Act",
        ),
        ("<preface><docTitle>The <shortTitle>Act</shortTitle> of May</docTitle></preface>", "Act"),
    ],
)
def test_a_title_is_its_own_words(catalogue, load, front, title):
    meta = identification("/a", "").replace('<FRBRalias value=""/>', "")
    load(document(f"<doc>{meta}{front}</doc>").encode(), "act.xml", base=EX)
    assert column(catalogue.query(f"SELECT ?t {{ <{EX}a> dct:title ?t }}")) == [title]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (document("<act/>"), "no <identification>"),
        (
            document(identification("/a", "A").replace("FRBRuri", "FRBRthis")),
            "no FRBRuri for its FRBRWork",
        ),
        (document(identification("/a", "A"))[:-5], "truncated"),
        (document("").replace("akn/3.0", "akn/9"), "not Akoma Ntoso 2 or 3"),
    ],
)
def test_faults_are_named(load, text, message):
    with pytest.raises(WemiError, match=message):
        load(text.encode(), "act.xml")

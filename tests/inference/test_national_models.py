"""The models of national libraries and gazettes, each on a small stack shaped like its own data."""

import html
import re

import pytest

from support.needs import shared
from support.rdf import EX, PREFIXES, ask, column, declared, short, text_rows, triples_of
from support.stores import outdated_conclusions
from wemi import Catalogue

DECLARED = (
    PREFIXES
    + declared()
    + """PREFIX lang: <http://publications.europa.eu/resource/authority/language/>
    PREFIX iso: <http://id.loc.gov/vocabulary/iso639-2/> PREFIX wd: <http://www.wikidata.org/entity/>
    PREFIX wemirda: <http://rdvocab.info/RDARelationshipsWEMI/> PREFIX elements: <http://rdvocab.info/Elements/>
    PREFIX bnf: <http://data.bnf.fr/ontology/bnf-onto/> PREFIX roles: <http://data.bnf.fr/vocabulary/roles/>
    PREFIX marc: <http://bibfra.me/vocab/marc/> PREFIX isbd: <http://iflastandards.info/ns/isbd/elements/>
    PREFIX lv: <http://purl.org/lobid/lv#> PREFIX gnd: <http://d-nb.info/standards/elementset/gnd#>
    PREFIX oldpg: <http://www.gutenberg.org/rdfterms/>
    """
)
BNE = """:work bne:P1001 'La sal' ; bne:OP1002 :text . :author bne:OP5001 :work ; bne:P5001 'Ruiz, Eva' .
    :text bne:P2001 'Español' . :copy bne:OP4001 :edition .
    :edition bne:OP3002 :text ; bne:P3002 'La sal' ; bne:P3014 'novela' ; bne:P3006 '[1974]' ;
        bne:P3001 'Faro' ; bne:P1011 'Ruiz, Eva' ."""

# For each model a stack, its edition's title, creator, year and language, and the rest of the row
# of its copy. A model without copies has None.
STACKS = {
    "libris": (
        """:edition a kbv:Print ; kbv:instanceOf :work ;
            kbv:hasTitle [ a kbv:CoverTitle ; kbv:mainTitle 'Omslag' ],
                [ kbv:mainTitle 'Saltet' ; kbv:hasPart [ kbv:partNumber '2' ; kbv:partName 'Havet' ] ] ;
            kbv:publication [ kbv:year '1971' ; kbv:hasPart [ kbv:agent [ kbv:label 'Fyren' ] ] ] ;
            kbv:manufacture [ kbv:date '1970' ; kbv:agent [ kbv:label 'Tryckeriet' ] ] .
        :work a kbv:Text ; kbv:language <https://id.kb.se/language/swe> ; kbv:contribution
            [ kbv:role <https://id.kb.se/relator/author> ; kbv:agent [ kbv:givenName 'Eva' ; kbv:familyName 'Ek' ] ],
            [ kbv:role <https://id.kb.se/relator/illustrator> ; kbv:agent [ kbv:name 'Bo' ] ] .
        :copy kbv:itemOf :edition ; kbv:heldBy <https://libris.kb.se/library/Xy> ; kbv:hasComponent
            [ a kbv:Item ; kbv:shelfMark [ kbv:label 'Hc' ] ; kbv:shelfControlNumber '12' ],
            [ a kbv:Item ; kbv:shelfMark [ kbv:label 'Ref' ] ] .""",
        ("Saltet. 2, Havet", "Eva Ek", "1971", "sv"),
        {"publisher": "Fyren", "holder": "Xy", "shelfmark": "Hc 12; Ref"},
    ),
    "cellar": (
        """:work owl:sameAs :celex . :celex a cdm:work ; cdm:work_date_document '2011-05-04'^^xsd:date ;
            cdm:work_created_by_agent [ skos:prefLabel 'Council' ] ; cdm:date '1999-01-01' .
        :text cdm:expression_belongs_to_work :celex ; cdm:expression_title 'Salt Regulation' ;
            cdm:expression_title_short 'salt, brine' ; cdm:expression_uses_language lang:ENG ;
            cdm:expression_manifested_by_manifestation :edition .
        :copy cdm:item_belongs_to_manifestation :edition .""",
        ("Salt Regulation", "Council", "2011", "en"),
        {"address": "cellar/copy"},
    ),
    "jolux": (
        """:work a jolux:Act ; jolux:dateDocument '1998-12-18'^^xsd:date ; jolux:publicationDate '1999-01-05' ;
            jolux:responsibilityOf [ skos:prefLabel 'Kanzlei' ] ; jolux:isRealizedBy :text .
        :text jolux:title 'Salzgesetz' ; jolux:titleShort 'SaG' ; jolux:language lang:DEU ; jolux:isEmbodiedBy :edition .
        :edition jolux:isExemplifiedBy :copy .""",
        ("Salzgesetz", "Kanzlei (contributor)", "1998", "de"),
        {"address": "jolux/copy"},
    ),
    "bnf": (
        """:work dct:title 'Le sel'@fr ; elements:dateOfWork <http://data.bnf.fr/date/1850/> .
        :text owl:sameAs :former ; dct:language iso:fre ; roles:r70 [ foaf:name 'Ève Roy' ] .
        :edition wemirda:workManifested :work ; wemirda:expressionManifested :former ; dct:title 'Le sel : roman' ;
            bnf:firstYear 1902 ; elements:publishersName 'Le Phare' .
        :copy wemirda:manifestationExemplified :edition ; bnf:cote '8-Y2-1' .""",
        ("Le sel : roman", "Ève Roy", "1902", "fr"),
        {"publisher": "Le Phare", "shelfmark": "8-Y2-1"},
    ),
    "bne": (BNE, ("La sal : novela", "Ruiz, Eva", "1974", "es"), {"publisher": "Faro"}),
    "bne-http": (
        f"PREFIX bne: <http://datos.bne.es/def/> {BNE}",
        ("La sal : novela", "Ruiz, Eva", "1974", "es"),
        {"publisher": "Faro"},
    ),
    "frbrer": (
        """:work frbrer:P3001 'Salt' ; frbrer:P2001 :text ; frbrer:P2009 [ frbrer:P3039 'Berg, Eva' ] .
        :text frbrer:P3011 'nob' . :edition frbrer:P2004 :text ; frbrer:P2005 :copy ; isbd:P1004 'Saltet' ;
            frbrer:P3055 '1988' ; frbrer:P3056 'Fyret' .
        :copy frbrer:P3031 'A 1' . :library frbrer:P2020 :copy ; frbrer:P3043 'Byens bibliotek' .""",
        ("Saltet", "Berg, Eva", "1988", "nb"),
        {"publisher": "Fyret", "holder": "Byens bibliotek", "shelfmark": "A 1"},
    ),
    "bffi": (
        """:work a bffi:MonographWork ; bffi:title [ bffi:mainTitle 'Suola' ] ; bffi:hasExpression :text ;
            bffi:contribution [ bffi:role [ rdfs:label 'kirjoittaja' ] ; bffi:agent [ rdfs:label 'Aho, Eeva' ] ] .
        :text a bffi:Text ; bffi:languageOfExpression iso:fin .
        :edition bffi:expressionManifested :text ; bffi:workManifested :work ; bffi:hasItem :copy ;
            bffi:provisionActivity [ a bffi:Publication ; bffi:simpleAgent 'Majakka' ; bffi:simpleDate '2003' ],
                [ a bffi:Manufacture ; bffi:simpleAgent 'Paino' ; bffi:simpleDate '2002' ] .
        :copy bffi:heldBy [ rdfs:label 'Kirjasto' ] ; bffi:shelfMark [ rdfs:label '84.2' ] .""",
        ("Suola", "Aho, Eeva", "2003", "fi"),
        {"publisher": "Majakka", "holder": "Kirjasto", "shelfmark": "84.2"},
    ),
    "bibframe-lite": (
        """:work bflite:language 'eng' ; bflite:creator [ bflite:name 'Hill, Eve,' ; bflite:date '1901-1980' ] .
        :edition bflite:instantiates :work ; bflite:title 'Salt :' ; marc:titleRemainder 'a life /' ;
            marc:publication [ bflite:providerDate 'c1955.' ; bflite:providerAgent [ bflite:name 'Beacon,' ] ] .""",
        ("Salt : a life", "Hill, Eve", "1955", "en"),
        None,
    ),
    "wikidata": (
        """:work rdfs:label 'Salt'@en ; wdt:P50 [ rdfs:label 'Eva Sala'@en ] ; wdt:P747 :edition .
        :edition wdt:P1476 'Il sale'@it ; wdt:P407 wd:Q652 ; wdt:P577 '1921-01-01T00:00:00Z'^^xsd:dateTime .
        :copy wdt:P1574 :edition ; wdt:P195 [ rdfs:label 'Civica'@it ] ; wdt:P217 'B 7' .""",
        ("Il sale", "Eva Sala", "1921", "it"),
        {"holder": "Civica", "shelfmark": "B 7"},
    ),
    "gutenberg": (
        """:work a pgterms:ebook ; dct:title 'Salt' ; dct:issued '2004-02-01'^^xsd:date ; dct:hasFormat :copy ;
            dct:language [ rdf:value 'en' ] ; dct:creator [ pgterms:name 'Hill, Eve' ; pgterms:alias 'E. H.' ] .
        :copy a pgterms:file .""",
        ("Salt", "Hill, Eve", "2004", "en"),
        {"address": "gutenberg/copy"},
    ),
    "gutenberg-earlier": (
        """:work a oldpg:etext ; dc:title 'Salt' ; dc:creator 'Hill, Eve' ; dc:language [ rdf:value 'en' ] ;
            dc:created [ rdf:value '2004-02-01' ] .
        :copy a oldpg:file ; dct:isFormatOf :work .""",
        ("Salt", "Hill, Eve", "2004", "en"),
        {"address": "gutenberg-earlier/copy"},
    ),
    "lobid": (
        """:work lv:hbzID 'HT1' ; dct:title 'Salz' ; elements:otherTitleInformation 'Roman' ; dct:issued '1990' ;
            dct:language iso:deu ; dct:creator [ gnd:preferredName 'Lenz, Eva' ] ; frbr:exemplar :copy .
        :copy frbr:owner <http://lobid.org/organisation/DE-1> ; <http://purl.org/ontology/daia/label> 'Z 1' .""",
        ("Salz : Roman", "Lenz, Eva", "1990", "de"),
        {"holder": "DE-1", "shelfmark": "Z 1"},
    ),
}
OTHERS = """:print dct:hasFormat :scan . :scan dct:isFormatOf :print .
    :licence a <http://web.resource.org/cc/Work> . :paper wdt:P50 :someone ; wdt:P1476 'A paper' .
    :reprint wdt:P629 :translation . :translation wdt:P629 :novel .
    :code a jolux:ConsolidationAbstract ; jolux:isRealizedBy [ jolux:title 'Salzordnung' ] .
    :state a jolux:Consolidation ; jolux:isMemberOf :code ; jolux:dateApplicability '2020-01-01' ;
        jolux:isRealizedBy [ jolux:language lang:DEU ; jolux:isEmbodiedBy [ jolux:isExemplifiedBy :pdf ] ] .
    :issue jolux:isMemberOf :volume . :consolidated cdm:act_consolidated_based_on_resource_legal :act ."""
NATIONAL = ("gutenberg-1342.rdf", "libris.jsonld.gz", "lobid-hbz01.nt.gz")


@pytest.fixture(scope="module")
def stacks(new_store, tmp_path_factory):
    path = tmp_path_factory.mktemp("stacks") / "stacks.ttl"
    parts = (f"{DECLARED} PREFIX : <{EX}{name}/> {stack[0]}\n" for name, stack in STACKS.items())
    path.write_text("".join(parts) + DECLARED + OTHERS)
    with Catalogue(new_store()) as catalogue:
        catalogue.load(path)
        yield catalogue


@pytest.fixture(scope="module")
def national_store(new_store):
    return new_store()


@pytest.fixture(scope="module")
def national(national_store):
    with Catalogue(national_store) as catalogue:
        catalogue.load(*(shared(f"data/national/{name}") for name in NATIONAL))
        yield catalogue


def described(catalogue, resource):
    fields = ("title", "creator", "year", "language")
    pattern = " ".join(f"OPTIONAL {{ <{resource}> desc:{field} ?{field} }}" for field in fields)
    (row,) = catalogue.query(f"SELECT * FROM <urn:wemi:built-in:descriptions> {{ {pattern} }}")
    return tuple(short(row[field]) for field in fields)


@pytest.mark.parametrize("model", STACKS)
def test_a_work_leads_to_its_edition_and_its_copy(stacks, model):
    _, description, of_copy = STACKS[model]
    work = f"{EX}{model}/work"
    (edition,) = stacks.query("editions-of-work", work=work)
    assert described(stacks, edition["edition"].value) == description
    title, _, year, language = description
    expected = {"item": f"{model}/copy", "title": title, "year": year, "language": language}
    expected |= of_copy or {}
    copies = text_rows(stacks.query("copies-of-work", work=work))
    assert [{key: row[key] for key in expected} for row in copies] == [expected] * bool(of_copy)


@pytest.mark.parametrize(
    ("resource", "levels"),
    [
        *((name, "") for name in ("print", "scan", "licence", "paper", "someone", "issue")),
        ("novel", "Work"),
        ("translation", "Manifestation"),
        ("bffi/work", "Work"),
        ("bffi/text", "Expression"),
        ("bnf/work", "Work"),
        ("libris/work", "Expression Work"),
        ("lobid/work", "Manifestation"),
        ("gutenberg/copy", "Item"),
    ],
)
def test_no_level_is_over_claimed(stacks, resource, levels):
    rows = stacks.query(f"SELECT ?level {{ <{EX}{resource}> a ?level . ?level wemi:depth [] }}")
    assert sorted(column(rows)) == levels.split()


def test_a_consolidation_is_a_version_and_goes_by_its_entrys_title(stacks):
    assert ask(stacks, ":code dct:hasVersion :state . :act dct:hasVersion :consolidated")
    assert not ask(stacks, ":volume dct:hasVersion []")
    assert described(stacks, EX + "state") == ("Salzordnung", None, "2020", "de")


def test_small_writes_keep_pieces_shelfmarks_and_files_current(catalogue):
    for update, conclusion in [
        (
            """INSERT DATA { :copy kbv:shelfMark :shelf ; kbv:shelfLabel 'Ek' . :title kbv:hasPart :part .
            :book dct:hasFormat :file }""",
            ":copy wemi:shelfmark 'Ek' FILTER NOT EXISTS { :file a w:Item }",
        ),
        (
            "INSERT DATA { :shelf kbv:label 'Hc' . :part kbv:partName 'Havet' . :book a pgterms:ebook }",
            ":copy wemi:shelfmark 'Hc Ek' . :title wemi:partName 'Havet' . :file w:instantiates :book",
        ),
    ]:
        catalogue.update(PREFIXES + update)
        assert ask(catalogue, conclusion)
        assert not outdated_conclusions(catalogue)


def stated(name, ending):
    """The subjects and objects of a property, straight from the file."""
    triples = triples_of(shared(f"data/national/{name}"))
    return {(s, o) for s, p, o in triples if p.endswith(f"{ending}>")}


def in_source(catalogue, name, pattern):
    """The distinct ?a and ?b of a pattern, where that file says something of ?a."""
    source = f"GRAPH ?g {{ ?a ?p [] }} FILTER(STRENDS(STR(?g), '{name}'))"
    rows = catalogue.query(f"SELECT DISTINCT ?a ?b {{ {pattern} FILTER EXISTS {{ {source} }} }}")
    return {(str(row["a"]), str(row["b"])) for row in rows}


@pytest.mark.parametrize(
    ("name", "record", "editions", "link", "copies"),
    [
        ("gutenberg-1342.rdf", "/title", 1, "/isFormatOf", 13),
        ("libris.jsonld.gz", "/instanceOf", 21, "/itemOf", 606),
        ("lobid-hbz01.nt.gz", "#hbzID", 77, "#exemplarOf", 302),
    ],
)
def test_each_record_is_an_edition_with_its_copies(national, name, record, editions, link, copies):
    records, links = {s for s, _ in stated(name, record)}, stated(name, link)
    assert (len(records), len(links)) == (editions, copies)
    assert len(in_source(national, name, "?a a w:Manifestation BIND(1 AS ?b)")) == editions
    assert in_source(national, name, "?a w:instantiates ?b") == links
    for edition in sorted({o for _, o in links})[:5]:
        rows = national.query("copies-of-work", work=edition[1:-1])
        assert {str(row["item"]) for row in rows} == {s for s, o in links if o == edition}
        assert all(row["title"] and (row["holder"] or row["address"]) for row in rows)


def test_every_libris_instance_has_its_work(national):
    assert len(in_source(national, "libris.jsonld.gz", "?a w:manifests ?b . ?b a w:Work")) == 21


@pytest.mark.parametrize(
    ("words", "title", "where"),
    [
        ("austen", "Pride and Prejudice", "1342.epub.images"),
        ("edenborg", "Mitt grymma", "Magasin H 20651"),
        ("angestellten-gewerkschaft", "Deutschen Angestellten-Gewerkschaft", "DE-294-17"),
    ],
)
@pytest.mark.usefixtures("national")
def test_search_leads_to_a_page_with_the_copies(national_store, client_for, words, title, where):
    client = client_for(national_store)
    hits = client.get("/search", query_string={"q": words}).text
    links = re.findall(r'(?s)<a [^>]*href="([^"]+)"[^>]*>(.*?)</a>', hits)
    link = next(link for link, text in links if title in re.sub("<.*?>", "", text))
    assert where in client.get(html.unescape(link)).text

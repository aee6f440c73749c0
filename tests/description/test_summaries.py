"""Each case is a few statements, and the title, creator, year and language of :it."""

import pytest

from support.rdf import EX, PREFIXES, declared, text_rows
from wemi import Catalogue

RELATOR = "<http://id.loc.gov/vocabulary/relators/%s>"
MODELS = {
    "title parts": (
        ":it a bf:Work ; bf:title [ bf:mainTitle 'Atlas.' ; bf:partNumber 'Vol. 2,' ; bf:partName 'Coasts :' ; bf:subtitle 'a survey /' ], [ a bf:VariantTitle ; bf:mainTitle 'A variant' ] .",
        ("Atlas. Vol. 2, Coasts : a survey", None, None, None),
    ),
    "two scripts": (
        ":it a bf:Work ; bf:language [ bf:code 'rus' ], [ bf:part 'summary' ; bf:code 'eng' ] ; bf:title [ bf:mainTitle 'More', 'Море'@ru-cyrl ; bf:subtitle 'stikhi', 'стихи'@ru-cyrl ] .",
        ("More : stikhi", None, None, "ru"),
    ),
    "a translator is no creator": (
        f":it a bf:Work ; bf:contribution [ bf:agent [ rdfs:label 'Ives, T.' ] ; bf:role {RELATOR % 'trl'} ], [ bf:agent [ rdfs:label 'Rook, A.,' ] ; bf:role {RELATOR % 'aut'} ] .",
        (None, "Rook, A.", None, None),
    ),
    "an editor alone is named as one": (
        ":it a bf:Work ; bf:contribution [ bf:agent [ rdfs:label 'Ives' ] ; bf:role [ rdfs:label 'Editor' ] ] .",
        (None, "Ives (editor)", None, None),
    ),
    "publication before printing and copyright": (
        ":it a bf:Instance ; bf:copyrightDate '1900' ; bf:provisionActivity [ a bf:Manufacture ; bf:date '1901' ], [ a bf:Publication ; bflc:simpleDate '[1902]' ; bflc:simpleAgent 'Press 1888' ] .",
        (None, None, "1902", None),
    ),
    "RDA's nomens and finer roles": (
        ":it a rdac:C10001 ; rdaw:P10088 'Any' ; rdaw:P10223 [ <http://rdaregistry.info/Elements/n/P80068> 'Preferred' ] ; rdaw:P10445 [ <http://rdaregistry.info/Elements/a/P50291> 'Lund' ; <http://rdaregistry.info/Elements/a/P50292> 'Eva' ] .",
        ("Preferred", "Eva Lund", None, None),
    ),
    "RDA's other title information": (
        ":it a rdac:C10007 ; rdam:P30156 'Dunes :' ; rdam:P30142 'a guide' ; rdam:P30007 '©2001' .",
        ("Dunes : a guide", None, "2001", None),
    ),
    "an event with activities": (
        """:it a efrbroo:F22_Self-Contained_Expression ; ecrm:P102_has_title 'Trio' ; mus:U67_has_subtitle 'for winds' .
        [] efrbroo:R17_created :it ; ecrm:P4_has_time-span [ <http://www.w3.org/2006/time#hasBeginning> [ <http://www.w3.org/2006/time#inXSDDate> '1823' ] ] ;
            ecrm:P9_consists_of [ ecrm:P14_carried_out_by [ foaf:firstName 'Ida' ; foaf:surname 'Moll' ] ; mus:U31_had_function 'compositeur'@fr ],
            [ ecrm:P14_carried_out_by [ rdfs:label 'A patron' ] ; mus:U31_had_function 'commanditaire'@fr ] .""",
        ("Trio : for winds", "Ida Moll", "1823", None),
    ),
    "an identifier is no name, and a publisher no creator": (
        """:it a lrmoo:F3_Manifestation ; crm:P1_is_identified_by [ a crm:E42_Identifier ; rdfs:label 'A1' ], [ crm:P190_has_symbolic_content 'Verses' ] ;
        lrmoo:R24i_was_created_through [ crm:P14_carried_out_by [ rdfs:label 'A press' ] ; crm:P4_has_time-span [ rdfs:label '1761' ] ] .""",
        ("Verses", None, "1761", None),
    ),
    "IFLA LRM": (
        ":it a lrmer:E3 ; lrmer:R13 [ lrmer:E9A2 'Fugue' ] ; lrmer:R6 [ lrmer:R13 [ lrmer:E9A2 'Orr' ] ] ; lrmer:R35 [ lrmer:E11A1 '1950' ] ; lrmer:E3A6 'Dutch' .",
        ("Fugue", "Orr", "1950", "nl"),
    ),
    "schema.org": (
        ":it a sdo:Book ; sdo:name 'Kelp' ; sdo:author [ sdo:givenName 'Bo' ; sdo:familyName 'Ek' ] ; sdo:publication [ sdo:startDate '1999' ] ; sdo:inLanguage [ sdo:name 'Swedish' ] .",
        ("Kelp", "Bo Ek", "1999", "sv"),
    ),
    "a proxy": (
        ":it a edm:ProvidedCHO . [] ore:proxyFor :it ; dc:title 'Chart' ; dc:creator 'Vos' ; dc:date '1700' ; dc:language 'lat' .",
        ("Chart", "Vos", "1700", "la"),
    ),
    "a UUID is no name": (
        ":it a w:Work ; dct:creator <https://people.example/0b0e1c2d-1111-2222-3333-444455556666> .",
        (None, None, None, None),
    ),
}
BORROWING = {
    "a copy has its edition's, its version's and its work's": (
        """:w dct:title 'Tale' ; dct:creator 'Author' ; dct:date '1800' . :e w:expresses :w ; dct:language 'fre' ; frbr:realizer 'Translator' .
        :m w:manifests :e ; dct:title 'Conte' ; dct:issued '1900' . :it w:instantiates :m ; rdfs:label 'Copy 2' .""",
        ("Conte", "Author", "1900", "fr"),
    ),
    "a work has its earliest date, and the first version's title and language": (
        """:fr w:expresses :it ; dct:language 'fr' . :m1 w:manifests :fr ; dct:title 'Conte' ; dct:issued '1900' .
        :nb w:expresses :it ; dct:language 'nb' . :m2 w:manifests :nb ; dct:title 'Eventyr' ; dct:issued '1890' .""",
        ("Eventyr", None, "1890", "nb"),
    ),
    "a French edition takes the work's French title": (
        ":w dct:title 'Tale'@en, 'Conte'@fr . :e w:expresses :w ; dct:language 'fre' . :it w:manifests :e .",
        ("Conte", None, None, "fr"),
    ),
    "or that of another French edition": (
        ":w dct:title 'Tale' . :e w:expresses :w ; dct:language 'fre' . :it w:manifests :e . :m w:manifests :e ; dct:title 'Conte' ; dct:issued '1900' .",
        ("Conte", None, None, "fr"),
    ),
    "and of its own titles, the French one": (
        ":it a w:Manifestation ; dct:language 'fr' ; dct:title 'Tale'@en, 'Conte'@fr .",
        ("Conte", None, None, "fr"),
    ),
    "one version's language and year are not another's": (
        ":it w:expresses :w . :w dct:title 'Tale' . :e w:expresses :w ; dct:language 'fr' ; dct:date '1900' .",
        ("Tale", None, None, None),
    ),
    "a poem is not called after its anthology": (
        """:w dct:title 'Poem' . :it w:expresses :w ; dct:language 'en' . :other w:expresses :w2 .
        :m w:manifests :it, :other ; dct:title 'Anthology' ; dct:issued '1950' .""",
        ("Poem", None, "1950", "en"),
    ),
    "an untitled anthology is called after its contents": (
        ":it w:manifests :a, :b . :a a w:Work ; dct:title 'One' ; dct:creator 'X' . :b a w:Work ; dct:title 'Two' ; dct:creator 'Y' .",
        ("One ; Two", "X; Y", None, None),
    ),
    "a grouping work is called after its member": (
        ":it a lrmoo:F1_Work ; lrmoo:R10_is_member_of :x . :m lrmoo:R10_is_member_of :it ; lrmoo:R3_is_realised_in [ dct:title 'Member' ] .",
        ("Member", None, None, None),
    ),
    "what is the same is described alike": (
        ":it a w:Work ; dct:title 'Ours' ; owl:sameAs :hub . :a owl:sameAs :hub ; dct:title 'Theirs' ; dct:creator :p . :p owl:sameAs [ rdfs:label 'Named' ] .",
        ("Ours", "Named", None, None),
    ),
    "but a record that two levels point to does not make them one": (
        ":it a w:Work ; owl:sameAs :record . :m a w:Manifestation ; owl:sameAs :record ; dct:language 'en' .",
        (None, None, None, None),
    ),
    "a cycle": (
        ":it w:expresses :b . :b w:expresses :it ; dct:title 'Round' .",
        ("Round", None, None, None),
    ),
}
CASES = MODELS | BORROWING


def base(case):
    return f"{EX}{list(CASES).index(case)}/"


@pytest.fixture(scope="module")
def cases(new_store, tmp_path_factory):
    file = tmp_path_factory.mktemp("cases") / "cases.ttl"
    parts = (f"PREFIX : <{base(case)}>\n{text}\n" for case, (text, _) in CASES.items())
    file.write_text(PREFIXES + declared() + "".join(parts))
    with Catalogue(new_store()) as catalogue:
        catalogue.load(file)
        yield catalogue


@pytest.mark.parametrize("case", CASES)
def test_a_summary(cases, case):
    (row,) = text_rows(cases.query("summary-of-resource", resource=base(case) + "it"))
    assert tuple(row.values()) == CASES[case][1]


def test_the_description_says_who_lent_what(cases):
    start = base("a copy has its edition's, its version's and its work's")
    (about,) = cases.view().descriptions([f"<{start}it>"]).values()
    lenders = {"titles": "m", "date": "m", "languages": "e", "creators": "w"}
    assert about.borrowed == {field: f"<{start}{name}>" for field, name in lenders.items()}

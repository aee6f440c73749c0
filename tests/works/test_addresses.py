"""A work's address lasts, and stands for it everywhere."""

import random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from support.pages import BROWSER, page_of, visit
from support.rdf import EX, PREFIXES, column, text_rows
from wemi import Catalogue
from wemi.description import partitions
from wemi.settings import Settings
from wemi.writing import reach


def records(names):
    return "".join(
        f":{n} a w:Work ; dct:title 'Tale' . :m{n} w:manifests :{n} . :i{n} w:instantiates :m{n} ."
        for n in names
    )


def address(catalogue, name):
    iri = name if ":" in name else EX + name
    return next(iter(column(catalogue.query("summary-of-work", work=iri))), None)


def change(catalogue, verb, triples):
    catalogue.update(f"{PREFIXES} {verb} DATA {{ {triples} }}")


@pytest.fixture(params=["around the change", "all, a record at a time"])
def either_way(request, monkeypatch):
    if request.param != "around the change":
        monkeypatch.setattr(reach.Reach, "batch", lambda *_: None)
        monkeypatch.setattr(partitions, "_RESOURCES_A_BATCH", 1)


@pytest.mark.quick
@pytest.mark.usefixtures("either_way")
def test_a_merge_redirects_and_a_split_leaves_it_with_the_larger_part(catalogue, load, client):
    load(records("abcde") + ":a w:commonWork :b . :b w:commonWork :c . :d w:commonWork :e .")
    large, small = address(catalogue, "a"), address(catalogue, "d")
    assert large != small
    change(catalogue, "INSERT", ":c w:commonWork :d")
    assert {address(catalogue, name) for name in (*"abcde", small)} == {large}
    moved = client.get(f"/work/{small[-12:]}?language=fr")
    assert (moved.status_code, moved.location) == (302, f"/work/{large[-12:]}?language=fr")
    change(catalogue, "DELETE", ":c w:commonWork :d")
    assert [address(catalogue, name) for name in "ad"] == [large, small]
    for link, lone in ((":a w:commonWork :b", "a"), (":b w:commonWork :c", "c")):
        change(catalogue, "DELETE", link)
        assert address(catalogue, "b") == large != address(catalogue, lone)
        change(catalogue, "INSERT", link)


@pytest.mark.usefixtures("either_way")
def test_it_survives_reloads_and_the_loss_of_any_record(catalogue, load):
    links = ":a w:commonWork :b, :c . :b w:commonWork :c ."
    load(records("abc") + links)
    first = address(catalogue, "a")
    for kept in ("ab", "bc", "ac"):
        load(records(kept) + f":{kept[0]} w:commonWork :{kept[1]} .")
        assert address(catalogue, kept[0]) == first
        load(records("abc") + links)
    catalogue.unload("data.ttl")
    assert address(catalogue, first) is None
    load(records("abc") + links)
    assert address(catalogue, "c") == first


def test_a_blank_work_keeps_it_when_its_file_changes(catalogue, load):
    def addresses():
        rows = catalogue.query("SELECT ?work { ?work a w:Work }")
        found = (catalogue.query("summary-of-work", work=row["work"])[0] for row in rows)
        return sorted((row["title"].value, row["work"].value) for row in found)

    works = (
        ":m w:manifests [ a w:Work ; dct:title 'Odes' ] ." + "[] a w:Work ; dct:title 'Twin' ." * 2
    )
    load(works)
    before = addresses()
    assert len(set(before)) == 3
    load("[] a w:Work ; dct:title 'Zed' ." + works)
    assert addresses()[:3] == before


@settings(max_examples=6)
@given(st.integers(), st.booleans())
def test_no_history_gives_two_works_one_address_or_strands_an_old_one(new_store, seed, is_whole):
    choices, names = random.Random(seed), "abcdefg"
    links, seen, before = set(), set(), {}
    with Catalogue(new_store()) as catalogue, pytest.MonkeyPatch.context() as patch:
        change(catalogue, "INSERT", records(names))
        if is_whole:
            patch.setattr(reach.Reach, "batch", lambda *_: None)
            patch.setattr(partitions, "_RESOURCES_A_BATCH", 2)
        for _ in range(9):
            is_split = links and choices.random() < 0.4
            pair = choices.choice(sorted(links)) if is_split else tuple(choices.sample(names, 2))
            change(
                catalogue, "DELETE" if is_split else "INSERT", ":{} w:commonWork :{}".format(*pair)
            )
            links = links - {pair} if is_split else links | {pair}
            works = {}
            for name in names:
                works.setdefault(address(catalogue, name), set()).add(name)
            for members in works.values():
                cluster = catalogue.query("common-work-cluster", resource=EX + min(members))
                assert set(column(cluster)) == members
            for old, members in before.items():
                largest = max(len(members & now) for now in works.values())
                assert len(members & works[address(catalogue, old)]) == largest
            seen |= works.keys()
            assert all(address(catalogue, old) in works for old in seen)
            before = works


def test_every_named_query_takes_it(catalogue, load, served, tmp_path):
    load(records("ab") + ":a w:commonWork :b . :b dct:hasPart :part ; dct:creator 'Rook' .")
    (own := tmp_path / "own").mkdir()
    (own / "titled.rq").write_text("SELECT (?_x_iri AS ?record) { ?_x_iri dct:title [] }")
    options = Settings(str(catalogue.folder.path), queries=str(own), **served(catalogue))
    with Catalogue.configured(options) as reader:
        work = address(reader, "b")
        assert address(reader, "ma") == address(reader, "ib") == work
        for given_as in (work, f"https://union.example/books/work/{work[-12:]}"):
            for name in ("items-of-work", "copies-of-work"):
                assert sorted(column(reader.query(name, work=given_as))) == ["ia", "ib"]
        assert column(reader.query("titled", x=work)) == ["a", "b"]
        assert column(reader.query("parts-of-resource", resource=work)) == ["part"]
        assert column(reader.query("common-work-cluster", resource=work)) == ["a", "b"]
        (row,) = text_rows(reader.query("summary-of-resource", resource=work))
        assert (row["title"], row["creator"]) == ("Tale", "Rook")


def test_it_is_a_page_and_rdf(catalogue, load, client):
    load(records("ab") + ":a w:commonWork :b ; dct:subject 'Bees' .")
    work = address(catalogue, "a")
    path = f"/work/{work[-12:]}"
    assert client.get(page_of(work), headers=BROWSER).location == path
    for page in (visit(client, path), visit(client, page_of("b") + "&utm_source=mail")):
        assert (page.link(rel="canonical"), "2 editions" in page.text) == (path, True)
    lines = client.get(path, headers={"Accept": "application/n-triples"}).text.splitlines()
    assert {
        f'<{work}> <http://purl.org/dc/terms/subject> "Bees" .',
        f"<{work}> <https://ns.dublincore.org/openwemi/manifestedBy> <{EX}mb> .",
        f"<{EX}b> <https://ns.dublincore.org/openwemi/commonWork> <{work}> .",
    } <= set(lines)
    answer = client.get(f"/queries/items-of-work?work={work}&format=csv")
    assert answer.text.split() == ["item", EX + "ia", EX + "ib"]

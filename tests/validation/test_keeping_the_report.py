"""The saved report, brought up to date from what changed."""

import random

import pytest

from support.rdf import EX, PREFIXES
from wemi import Catalogue
from wemi.actions import saved_validation
from wemi.settings import Settings
from wemi.validation import checking

LINKS = "w:expresses w:manifests w:instantiates w:commonWork w:commonWork dct:hasPart w:expressedBy".split()
CLASSES = "w:Work w:Work w:Work w:Expression w:Manifestation w:Item w:Wrok pcdmworks:Work".split()
PROFILES = ("openwemi", "frbr-strict", "pcdm-work", "edm-frbroo")


def any_triple(chance):
    one, other = (f":n{chance.randrange(14)}" for _ in "so")
    return chance.choice(
        [f"{one} {chance.choice(LINKS)} {other}"] * 5
        + [f"{one} a {chance.choice(CLASSES)}"] * 4
        + [f"{one} dct:title '{chance.choice('AB')}'", f"{one} w:manifest {other}"]
        + [f"{one} w:expresses 'text'", f"{one} dct:source w:Wrok"]
    )


def findings(report):
    """Blank nodes among the shapes get new labels at each reading."""
    return sorted(
        repr(
            (f.problem, f.focus, f.value, f.path_text, f.message, f.label, f.value_label, f.sources)
        )
        for f in report
    )


@pytest.fixture
def checked(monkeypatch):
    """The nodes of each run, or None for all."""
    runs, check = [], checking.check
    monkeypatch.setattr(checking, "check", lambda *given: runs.append(given[3]) or check(*given))
    return runs


@pytest.mark.parametrize("seed", range(4))
def test_it_equals_a_report_on_the_whole_store(store, checked, seed):
    chance, held, in_part = random.Random(seed), [], 0
    with Catalogue.configured(Settings(str(store), profile=PROFILES)) as catalogue:
        for _ in range(10):
            for _ in range(chance.choice([1, 1, 2])):
                gone = [held.pop(chance.randrange(len(held)))] if len(held) > 8 else []
                held += (come := [any_triple(chance) for _ in range(1 if gone else 9)])
                catalogue.update(
                    f"{PREFIXES} DELETE DATA {{ {'.'.join(gone)} }} ; INSERT DATA {{ {' . '.join(come)} }}"
                )
            saved_validation.bring_up_to_date(catalogue)
            in_part += checked[-1] is not None
            whole = catalogue.validate(profiles=PROFILES)
            assert findings(saved_validation.read(catalogue)) == findings(whole)
    assert in_part > 5 and not whole.conforms


def test_only_what_a_change_reaches_is_checked(catalogue, load, checked):
    def problems():
        saved_validation.bring_up_to_date(catalogue)
        return [(p.title, p.total) for p in saved_validation.read(catalogue).problems]

    load(
        "".join(f":c{n} w:expresses :c{(n + 1) % 6} ." for n in range(5))
        + ":far w:manifests 'text' ."
    )
    text = ("Text stands where a resource belongs", 1)
    assert (problems(), checked[-1]) == ([text], None)
    load(":c5 w:expresses :c0 .", "more.ttl")
    assert problems() == [("Links form a cycle", 6), text]
    assert f"<{EX}c3>" in checked[-1] and f"<{EX}far>" not in checked[-1]
    catalogue.rollback()
    assert (problems(), checked[-1]) == ([text], None)
    load(":own rdfs:subClassOf w:Item .", "schema.ttl")
    assert (problems(), checked[-1]) == ([text], None)


def test_other_shapes_than_the_saved_report_s_check_everything(store, load, write, checked):
    sh = "http://www.w3.org/ns/shacl#"
    own = write(f"[] <{sh}targetClass> w:Work ; <{sh}nodeKind> <{sh}IRI> .", "shapes.ttl")
    for number, chosen in enumerate(
        [{}, {"profile": ("frbr-strict",)}, *[{"shapes": (str(own),)}] * 2]
    ):
        load(f":w{number} a w:Work .", f"{number}.ttl")
        with Catalogue.configured(Settings(str(store), **chosen)) as catalogue:
            saved_validation.bring_up_to_date(catalogue)
    assert checked == [None] * 4

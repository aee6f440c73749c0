"""After any run of changes, a catalogue is what a fresh load of the same records gives."""

import random

import pymarc
import pytest

from support.libraries import deletion, differences, holdings
from support.matching import entry
from support.needs import shared
from support.records import as_iso, as_xml
from wemi import Catalogue
from wemi.formats.files.inputs import find_inputs
from wemi.writing import describe_stage, match_stage

TITLES = [
    "The red orchard",
    "The red orchrad",
    "Winter ferry",
    "Winterfähre",
    "Poems",
    "Annual report",
]
AUTHORS = ["Varley, Nora", "Varley, N.", "Varley, Nora,$d1961-", "Ек, Ал,$d1961-", "Ek, Al", ""]


def a_title(chance, number, numbers):
    other, more = chance.choice(numbers), [f"264 _1$bTern$c{chance.choice((1999, 2004))}"]
    for odds, field in {
        0.5: f"852 __$aBR{chance.randrange(2)}$hF {chance.randrange(3)}",
        0.3: f"020 __$a{chance.choice(('9780141439549', '9780199536757'))}",
        0.25: f"240 10$a{chance.choice(TITLES[:3])}",
        0.2: f"700 1_$a{chance.choice(AUTHORS[:5])}$4trl$0(L)p{chance.randrange(2)}",
        0.15: f"773 0_$w(L){other}",
        0.12: f"774 0_$tPart {other}$w(L){other}",
        0.1: f"700 12$aEk, Al$t{chance.choice(TITLES)}",
        0.09: f"130 0_$aWinter ferry$0http://works.example/{chance.randrange(2)}",
        0.08: "999 ff$t1",
        0.07: f"490 0_$aTern books ;$v{chance.randrange(3)}",
    }.items():
        more += [field] * (chance.random() < odds)
    language = chance.choice(("eng", "eng", "ger"))
    return entry(number, chance.choice(AUTHORS), chance.choice(TITLES), *more, language=language)


def step(chance, catalogue, key, held, write, new, **options):
    """Changes `held`, and tells the catalogue in one of the three ways."""
    way, changes, gone = chance.choice(("changes", "changes", "full", "deleted")), [], []
    for number in chance.sample(sorted(held), min(len(held) - 1, chance.randint(0, 3))):
        was = held.pop(number)
        gone.append(number)
        changes.append(holdings(number, "", "", "d") if "004" in was else deletion(number))
    for number, made in new() if way != "deleted" else ():
        held[number] = made
        changes.append(made)
    form, options = chance.choice((as_iso, as_xml)), {"library": key, **options}
    if way == "deleted":
        catalogue.load(deleted=write("\n".join(gone).encode(), "gone.csv"), **options)
    elif way == "full":
        catalogue.load(write(form(*held.values()), "full"), force=True, **options)
    else:
        catalogue.load(write(form(*changes), "changes"), changes=True, **options)


def fresh(new_store, write, libraries):
    with Catalogue(new_store()) as catalogue:
        for key, held in libraries.items():
            catalogue.load(write(as_iso(*held.values()), key), library=key)
        catalogue.match(apply=True)
        return catalogue


@pytest.mark.parametrize("seed", range(8))
def test_a_random_history_ends_as_a_fresh_load(new_store, catalogue, write, monkeypatch, seed):
    chance, numbers = random.Random(seed), [str(n) for n in range(1, 25)]

    def new(count=5):
        for number in chance.sample(numbers, count):
            if chance.random() < 0.2:
                yield f"h{number}", holdings(f"h{number}", chance.choice(numbers), f"S {number}")
            else:
                yield number, a_title(chance, number, numbers)

    libraries = {key: dict(new(16)) for key in ("north", "south")}
    for key, held in libraries.items():
        catalogue.load(write(as_iso(*held.values()), key), library=key, match=True)
    with monkeypatch.context() as patch:
        # Nothing may start afresh.
        patch.delattr(match_stage, "profile")
        patch.delattr(describe_stage, "describe")
        for _ in range(10):
            key = chance.choice(sorted(libraries))
            step(chance, catalogue, key, libraries[key], write, new, match=chance.random() < 0.7)
        catalogue.load(library="north", match=True)
    assert catalogue.query("ASK { ?one w:commonWork ?other }")
    assert differences(catalogue, fresh(new_store, write, libraries)) == ""


def real_records(folder):
    for found in find_inputs(shared(f"data/{folder}"), 200, None):
        if hasattr(found, "stream") and ".xml" in found.place.name:
            yield from pymarc.parse_xml_to_array(found.stream)
        elif hasattr(found, "stream") and ".mrc" in found.place.name:
            yield from filter(None, pymarc.MARCReader(found.stream.read(), force_utf8=True))


@pytest.mark.parametrize("folder", ["marc/to-match/ballard", "libraries/columbia.xml.xz"])
def test_real_records_that_come_and_go_end_as_a_fresh_load(new_store, catalogue, write, folder):
    chance, pool = random.Random(1), {}
    for number, made in enumerate(real_records(folder)):
        made.remove_fields("001", "004")
        made.add_ordered_field(pymarc.Field("001", data=str(number)))
        made.leader = pymarc.Leader(f"{made.leader[:9]}a{made.leader[10:]}")
        pool[str(number)] = made
    numbers = chance.sample(sorted(pool), min(len(pool), 450))
    assert len(numbers) > 400
    libraries = {"north": numbers[:180], "south": numbers[180:330]}
    libraries = {key: {n: pool[n] for n in some} for key, some in libraries.items()}
    for key, held in libraries.items():
        catalogue.load(write(as_iso(*held.values()), key), library=key, match=True)
    for _ in range(8):
        key, new = (
            chance.choice(sorted(libraries)),
            [(n, pool[n]) for n in chance.sample(numbers, 9)],
        )
        step(chance, catalogue, key, libraries[key], write, new.copy, match=True)
    assert differences(catalogue, fresh(new_store, write, libraries)) == ""


def test_a_decision_or_an_unload_is_seen_by_the_next_run(new_store, catalogue, write, client):
    held = {str(n): entry(n, "Ek, Al", "Winter ferry") for n in range(3)}
    catalogue.load(write(as_iso(*held.values()), "a"), library="north", match=True)
    catalogue.unload("matches")
    catalogue.load(library="north", match=True)
    assert differences(catalogue, fresh(new_store, write, {"north": held})) == ""
    one, other = (f"<wemi://library/north/work/{n}>" for n in "01")
    catalogue.update(f"INSERT DATA {{ {one} wemi:rejectedMatch {other} }}")
    assert "around what changed" in str(catalogue.load(library="north", match=True))
    assert len({r["work"] for r in catalogue.query("records-of-library", library="north")}) == 2


@pytest.mark.parametrize(
    ("second", "author", "title"),
    [("The red orchard", "Varley, Nora", "Winter"), ("The red orchrad", "Ek, Al", "Orchrad")],
    ids=["a name", "a word"],
)
def test_a_count_that_moves_reaches_works_that_share_nothing_else(
    new_store, catalogue, write, second, author, title
):
    def scores():
        return [row["n"] for row in catalogue.query("SELECT ?n { ?match wemi:score ?n }")]

    held = {f"o{n}": entry(f"o{n}", "Zorn, Bo", f"Orchard {n}") for n in range(9)}
    for n, text in enumerate(("The red orchard", second)):
        held[str(n)] = entry(n, "Varley, Nora", text, f"264 _1$bTern$c199{n}", "300 __$a212 p.")
    catalogue.load(write(as_iso(*held.values()), "full"), library="north", match=True)
    before, more = scores(), {f"n{n}": entry(f"n{n}", author, f"{title} {n}") for n in range(40)}
    catalogue.load(write(as_iso(*more.values()), "more"), library="north", changes=True, match=True)
    assert len(before) == 1 and scores() != before
    assert differences(catalogue, fresh(new_store, write, {"north": held | more})) == ""
    gone = write("\n".join(more).encode(), "gone.csv")
    catalogue.load(deleted=gone, library="north", match=True)
    assert scores() == before

from contextlib import suppress

import pyoxigraph as ox
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from support.servers import mock_endpoint
from wemi import Catalogue, WemiError
from wemi.errors import QueryError, RefusedError


@pytest.fixture(scope="module")
def forbidden():
    with mock_endpoint() as endpoint:
        yield endpoint


@pytest.fixture(scope="module")
def guarded(new_store):
    with mock_endpoint() as allowed, Catalogue(new_store(), allow_service=[allowed.url]) as opened:
        opened.allowed = allowed
        yield opened


def spellings(word):
    mixed = st.tuples(*(st.sampled_from([c.lower(), c]) for c in word)).map("".join)
    return mixed | st.just(f"\\u{ord(word[0]):04X}{word[1:]}")


gaps = st.sampled_from(["", "", " ", "\n", "\t", "#c\n", "#'\r", ' #"\n'])
# Each tries to make a lexer take the keyword for part of a string, a comment, a name or an IRI.
before = st.sampled_from(
    [
        "",
        "OPTIONAL{?s ?p true}",
        "{}UNION{?s ?p 1.}",
        "FILTER(1<2)",
        "FILTER(1<2||'>'='')",
        "FILTER(1<2)#>\n",
        "BIND('''a'' ''' AS ?t)",
        'BIND("\\\\" AS ?t)',
        "OPTIONAL{?s ?p <a:b#'>}",
        "OPTIONAL{?s ?p x:a\\#}",
        "OPTIONAL{?s ?p x:a\\'}",
        "VALUES(?u ?v){(<a:b'> <a:c#>)}",
        "?s a? true",
        "?s a? 1",
        "?s a? 'x'",
        "?s a? x:.",
        "{}",
    ]
)
targets = st.sampled_from(["<URL>", "x:sparql", ":", "<sparql>", "?target", "$target"])
after = st.sampled_from(["", "#>\n", "#'\n"])


@st.composite
def service_patterns(draw):
    parts = [draw(before), draw(gaps), draw(spellings("SERVICE")), draw(gaps)]
    parts += [draw(st.sampled_from(["", "SILENT"])), draw(gaps), draw(targets), draw(after), "{}"]
    clause = (
        "VALUES ?target { <URL> } "
        + draw(st.sampled_from(["", "LATERAL"]))
        + "{"
        + "".join(parts)
        + "}"
    )
    return (
        draw(
            st.sampled_from(
                ["%s", "OPTIONAL { %s }", "FILTER EXISTS { %s }", "{ SELECT * { %s } }"]
            )
        )
        % clause
    )


def aimed(text, url):
    root = url.removesuffix("sparql")
    return f"BASE <{root}> PREFIX x: <{root}> PREFIX : <{url}> " + text.replace("URL", url)


def test_no_spelling_of_service_connects(guarded, forbidden):
    unguarded_connections = []

    @settings(max_examples=500)
    @given(service_patterns())
    def stays_away(pattern):
        query = aimed(f"SELECT * {{ {pattern} }}", forbidden.url)
        start = forbidden.connections
        with suppress(WemiError):
            guarded.query(query)
        with suppress(WemiError):
            guarded.update(
                aimed(f"DELETE {{ <a:s> <a:p> 1 }} WHERE {{ {pattern} }}", forbidden.url)
            )
        assert forbidden.connections == start
        with suppress(SyntaxError, OSError, RuntimeError):
            list(ox.Store().query(query))
        unguarded_connections.append(forbidden.connections > start)

    stays_away()
    assert sum(unguarded_connections) > 50, "too few spellings were ones that the engine follows"


@settings(max_examples=150)
@given(
    st.sampled_from(["", "CLEAR DEFAULT;", "INSERT DATA { <a:s> <a:p> '''#''' };"]),
    spellings("LOAD"),
    gaps,
    st.sampled_from(["", "SILENT"]),
    st.sampled_from(["<URL>", "x:sparql", ":", "<sparql>"]),
    st.sampled_from(["", " INTO GRAPH <a:g>"]),
)
def test_no_spelling_of_load_connects(guarded, forbidden, first, word, gap, silent, target, into):
    start = forbidden.connections
    with pytest.raises((RefusedError, QueryError)):
        guarded.update(aimed(f"{first}{word}{gap}{silent}{gap}{target}{into}", forbidden.url))
    assert forbidden.connections == start


def test_one_forbidden_target_stops_the_allowed_ones_too(guarded, forbidden):
    start = guarded.allowed.connections
    with pytest.raises(RefusedError, match="--allow-service"):
        guarded.query(
            f"ASK {{ SERVICE <{guarded.allowed.url}> {{ SERVICE <{forbidden.url}> {{}} }} }}"
        )
    assert guarded.allowed.connections == start


@pytest.mark.parametrize("suffix", ["/", "?x=1", "/../other", "#x", "x"])
def test_a_target_must_match_exactly(guarded, suffix):
    with pytest.raises(RefusedError):
        guarded.query(f"ASK {{ SERVICE <{guarded.allowed.url}{suffix}> {{}} }}")


def test_the_words_are_fine_anywhere_else(guarded):
    (row,) = guarded.query(
        """PREFIX service: <urn:load:service#> # SERVICE <a:b> {}
        SELECT ?service ?load ?text { BIND(service:service AS ?service) BIND(sd:Service AS ?load)
        BIND('SERVICE <a:b> {} LOAD' AS ?text) FILTER(1<2&&?text>'') }"""
    )
    assert row["service"].value == "urn:load:service#service"
    assert row["text"].value == "SERVICE <a:b> {} LOAD"
    guarded.update("INSERT { <a:load> <a:service> ?load } WHERE { BIND('LOAD <a:b>' AS ?load) }")
    assert guarded.query("ASK { <a:load> <a:service> 'LOAD <a:b>' }")


@pytest.mark.parametrize(
    ("query", "message"),
    [
        ("SELECT * {\n  ?s ?p ?o\n  foo }", "line 3, column 3: unexpected 'foo'"),
        ("SELECT * { ?s x:p ?o }", "line 1, column 15: the prefix x: is not declared"),
        ("SELECT * { ?s ?p ?o ", "line 1, column 21: the text ends too soon"),
        ("SELEKT * { ?s ?p ?o }", "line 1, column 1: unexpected 'SELEKT'"),
        ("SELECT ?x { ?s ?p ?o } GROUP BY ?s", "variable that is unbound"),
        ("DROP ALL", "starts an update"),
        ("ASK { FILTER(<a:f>(1)) }", "cannot be evaluated"),
        ("ASK { FILTER" + "(" * 20_000 + "1" + ")" * 20_000 + "}", "limit of 128"),
    ],
    ids=lambda value: value[:30],
)
def test_errors_say_where_and_why(guarded, query, message):
    with pytest.raises(QueryError, match=message):
        guarded.query(query)

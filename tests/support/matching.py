"""Records for matching, written briefly."""

import random
from collections import defaultdict

from support.records import record


def entry(number, author, title, *more, language="eng", type="a", level="m"):
    """`title` may go on with other subfields, as in `Emma :$ba novel`."""
    fields = [f"001 {number}", "003 L", f"008 {'':35}{language}  ", f"245 10$a{title}", *more]
    fields += [f"100 1_$a{author}"] * bool(author)
    return record(*fields, leader=f"00000n{type}{level} a2200000 i 4500")


def work(number):
    return f"wemi://marc/work/L/{number}"


def clusters(pairs):
    """The groups that links make, each as its members' last parts."""
    group_of = defaultdict(set)
    for pair in pairs:
        joined = group_of[pair[0]] | group_of[pair[1]] | set(pair)
        group_of.update(dict.fromkeys(joined, joined))
    return {
        frozenset(node.partition("/L/")[2] or node.rpartition("/")[2] for node in group)
        for group in group_of.values()
    }


def stored_clusters(catalogue):
    rows = catalogue.query("SELECT * { ?a w:commonWork ?b }")
    return clusters((row["a"].value, row["b"].value) for row in rows)


_WORDS = "red green hills river night stone garden winter harbour lantern".split()


def varied_records(count, seed=1):
    """Works of several records, some numbers that two books have, and parts that name a host."""
    chance = random.Random(seed)
    for n in range(count):
        book = chance.randrange(count // 3)
        title = " ".join(random.Random(book).sample(_WORDS, 4))
        more = [f"852 __$aLib$hF {n}"] if n % 5 else [f"773 0_$w(L){n + 9}"]
        yield entry(n if n % 17 else 3, f"{_WORDS[book % 10].title()}, Al", title, *more)

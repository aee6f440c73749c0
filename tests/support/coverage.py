"""Which resources have a title, creator, year or language somewhere in their stack.

This reads the source triples by the models' own names, and shares nothing with the alignments.
"""

import re
from collections import defaultdict
from functools import cache

UPWARD = (
    r"instanceOf|itemOf|expressionOf|P20231|P30139|P40049|(workExpressed|expressionManifested)\.en"
    r"|(realization|embodiment|exemplar|isPortrayal)Of|R4_embodies|exampleOfWork|P128_carries"
    r"|expresses|manifests|instantiates"
)
DOWNWARD = (
    r"hasInstance|hasItem|hasExpression|P10078|P20059|P30103|exemplarOfManifestation\.en|realization"
    r"|embodiment|exemplar|hasPortrayal|R(3|9|12|13)_is_realised_in|R[47]i_\w+|U38_\w+|workExample"
    r"|is_(realized|embodied|exemplified)_by"
)
WORDS = (
    r"label|prefLabel|name|mainTitle|P190_\w+|P131_\w+|P5037[567]|P50407|P80068|nomenString\.en"
    r"|(authorizedA|a)ccessPointFor\w+\.en"
)
TITLES = r"title|label|name|P102_has_title|P10088|P10223|P30156|titleOfWork\.en|titleProper\.en"
CREATORS = (
    r"creator|author|P10(436|445|418|422|429|442|008|312|314)"
    r"|(author|composer|director|photographer|cartographer|related)(Person|CorporateBody)(OfWork)?\.en"
)
DATES = (
    r"date|issued|created|originDate|copyrightDate(\.en)?|date_document|hasPublicationYear"
    r"|date(Published|Created)|P300(07|09|11)|P30278|dateOf(Publication|Manifestation)\.en"
)
IN_A_DATE = r"date|simpleDate|startDate|label|P82a?_\w+|hasBeginning|inXSDDate"
LANGUAGES = r"language|inLanguage|P20006|languageOfExpression\.en|P72_has_language"
MAKING = r"R(16|17|19|24)_(created|initiated)\w*"


class Source:
    def __init__(self, triples):
        self.forward, self.backward = defaultdict(list), defaultdict(list)
        for s, p, o in triples:
            name = re.split("[/#]", p[:-1])[-1]
            self.forward[s].append((name, o))
            if o[0] != '"':
                self.backward[o].append((name, s))
        self.has = cache(self._has)

    def values(self, nodes, names, backward=False):
        edges, fits = self.backward if backward else self.forward, _fitting(names)
        return [value for node in nodes for name, value in edges.get(node, ()) if fits(name)]

    def texts(self, values, through):
        for _ in range(2):
            values = values + self.values(values, through)
        return [value.rpartition('"')[0][1:] for value in values if value[0] == '"']

    def _has(self, node):
        own = [node, *self.values([node], "proxyFor", backward=True)]
        events = self.values(own, MAKING, backward=True)
        activities = events + self.values(events, "P9_consists_of")
        agents = self.values(own, CREATORS) + self.values(self.values(own, "contribution"), "agent")
        agents += self.values(activities, "P14_carried_out_by")
        dates = self.values(own, f"{DATES}|provisionActivity|publication")
        dates += self.values(events, "P4_has_time-span")
        languages = self.values(own, LANGUAGES)
        found = {
            "title": any(map(str.strip, self.texts(self.values(own, TITLES), WORDS))),
            "creator": any(map(str.strip, self.texts(agents, WORDS))),
            "year": any(re.search(r"\d{4}", text) for text in self.texts(dates, IN_A_DATE)),
            # A bare number, or "undetermined", names no language.
            "language": any(not re.search(r'(/\d+|\bund)[">]|^""', value) for value in languages),
        }
        return {field for field, is_there in found.items() if is_there}

    def in_stack(self, node):
        fields = set(self.has(node))
        for up, down in ((UPWARD, DOWNWARD), (DOWNWARD, UPWARD)):
            seen, frontier = {node}, [node]
            while frontier:
                steps = self.values(frontier, up) + self.values(frontier, down, backward=True)
                frontier = [other for other in set(steps) - seen if other[0] != '"']
                seen.update(frontier)
            fields.update(*map(self.has, seen))
        return fields


@cache
def _fitting(names):
    return cache(re.compile(names).fullmatch)

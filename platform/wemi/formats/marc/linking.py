"""What joins the records of a file: holdings to their titles, and parts to what they are bound in.

A record may come before or after the one that it names, so these are written once all are read.
"""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import groupby
from typing import NamedTuple
from urllib.parse import quote

from wemi.bundled_files import term
from wemi.formats.entries import identifiers
from wemi.formats.entries.entry import Entry, Remarks, Values, folded, key_of
from wemi.formats.entries.meanings import no_agency
from wemi.formats.entries.stack_writer import StackWriter, literal
from wemi.formats.marc import assembling
from wemi.formats.marc.record import fault_in
from wemi.formats.parsing import Job

# An article is in one volume of a journal, so it is not given hundreds.
_MOST_COPIES_SHARED = 50
_NETWORKS = {"OCoLC": identifiers.oclc, "DLC": identifiers.lccn}


@dataclass(slots=True, eq=False)
class Title:
    """A bibliographic record. It has no work if it is left out, or is a placeholder."""

    record: int
    number: str
    agency: str
    key: str = ""
    work: str = ""
    is_left_out: bool = False
    has_lost_copies: bool = False
    # Each copy's key, and its barcode.
    copies: list[tuple[str, str]] = field(default_factory=list)

    def add_copies(self, copies: dict[str, Values]) -> None:
        self.copies += [(key, copy.get("barcode", [""])[0]) for key, copy in copies.items()]


class Holdings(NamedTuple):
    record: int
    number: str
    title_number: str
    agency: str
    copies: dict[str, Values]
    # The title that it follows, with nothing but holdings between them.
    follows: Title | None
    # The other titles that it names, which are bound with the first.
    more_numbers: list[str]


class Links(NamedTuple):
    """The other numbers that a record may be named by, and the records that it names."""

    numbers: list[str]
    parts: list[Values]
    hosts: list[Values]


def links_of(title: Title, values: Values, made: dict[str, list[Values]]) -> Links:
    numbers = [f"(OCoLC){number}" for number in values.get("oclc", ())]
    numbers += [f"(DLC){number}" for number in values.get("lccn", ())]
    numbers += [f"({title.agency}){number}" for number in values.get("system number", ())]
    numbers += values.get("other control number", ())
    hosts = [link for link in made.get("host", ()) if "record" in link]
    return Links(numbers, made.get("part", []), hosts)


class Linker:
    """Without a `job` the records are a whole library's, and nothing waits for another file."""

    def __init__(self, job: Job | None, writer: StackWriter, remarks: Remarks) -> None:
        self._job, self._writer, self._remarks = job, writer, remarks
        self.holdings: list[Holdings] = []
        self._by_number: dict[str, tuple[Title, ...]] = {}
        # None for a number that several records have.
        self._by_other_number: dict[str, Title | None] = {}
        self._parts: list[tuple[Title, Values]] = []
        self._hosts: list[tuple[Title, Values]] = []
        self._unwritten: defaultdict[Title, dict[str, Values]] = defaultdict(dict)

    def add(self, title: Title, links: Links) -> Title:
        """Returns the one that stands for it, which differs where it repeats an earlier record."""
        known = self._by_number.get(title.number or title.key, ())
        same = (t for t in known if (t.key, t.agency) == (title.key, title.agency))
        if (earlier := next(same, None)) is None:
            self._by_number[title.number or title.key] = (*known, title)
        else:
            earlier.copies += title.copies
            title = earlier
        for number in links.numbers:
            if self._by_other_number.setdefault(number, title) is not title:
                self._by_other_number[number] = None
        self._parts += [(title, link) for link in links.parts]
        self._hosts += [(title, link) for link in links.hosts]
        return title

    def has(self, title: Title) -> bool:
        """Whether an edition with its number has been written."""
        return any(each.work for each in self._titles(title.number, title.agency))

    def keep(self, placeholder: Title, copies: dict[str, Values]) -> None:
        """Its copies wait for what is bound in them."""
        self._unwritten[placeholder] |= copies

    def finish(self) -> Iterator[str]:
        for _, run in groupby(self.holdings, lambda each: each.follows):
            self._join_holdings(list(run))
            yield from self._writer.pieces()
        for host, link in self._parts:
            self._join_part(host, link)
            yield from self._writer.pieces()
        for part, link in self._hosts:
            self._join_host(part, link)
            yield from self._writer.pieces()
        for placeholder, copies in self._unwritten.items():
            if copies:
                what = "Passed over the copies of placeholders that no record is bound in"
                self._remarks.add(what, placeholder.record)

    def _titles(self, number: str, agency: str) -> list[Title]:
        known = self._by_number.get(number, ()) if number else ()
        fitting = [t for t in known if t.agency == agency or not (t.agency and agency)]
        return [title for title in fitting if not title.is_left_out] or fitting[:1]

    def _join_holdings(self, run: list[Holdings]) -> None:
        follows = run[0].follows
        fitting = [self._titles(each.title_number, each.agency) for each in run]
        strange = {e.title_number for e, titles in zip(run, fitting, strict=True) if not titles}
        # A file may have all its titles first. Then its holdings follow the last one by chance.
        is_in_place = len(strange - {""}) < 2 and all(follows in t for t in fitting if t)
        any_fits = any(fitting)
        for holdings, titles in zip(run, fitting, strict=True):
            shares_number = follows and follows.number and follows.number == holdings.number
            # Beside a 004 that fits, one that does not is of a title in another file.
            is_its_own = is_in_place and not (holdings.title_number and any_fits)
            if follows and follows in titles:
                titles = [follows]
            elif follows and not titles and (is_its_own or shares_number):
                what = "Holdings that name no record here, and go to the title that they follow"
                self._remarks.add(what, holdings.record, holdings.title_number)
                titles = [follows]
            if len(titles) == 1 or (titles and not self._job):
                self._give(titles[0], holdings)
            elif self._job:
                self._leave_waiting(self._job, holdings, bool(titles))
            else:
                what = "Holdings of a title that the library lacks. They show once it comes"
                self._remarks.add(what, holdings.record, holdings.title_number)

    def _give(self, title: Title, holdings: Holdings) -> None:
        # Without a 004 that fits, only the title tells its copies from another title's.
        start = "" if holdings.title_number == title.number != "" else f"{title.key}/"
        copies = {start + key: values for key, values in holdings.copies.items()}
        if title.is_left_out:
            self._remarks.leave_out("holdings record", "as the title is left out", holdings.record)
            return
        title.add_copies(copies)
        if holdings.more_numbers:
            # They share these copies, and none of the title's others.
            bound = Title(holdings.record, "", holdings.agency)
            bound.add_copies(copies)
            self._parts += [(bound, {"record": [number]}) for number in holdings.more_numbers]
        if not title.work:
            self.keep(title, copies)
            return
        for key, values in copies.items():
            self._writer.write_copy(key, values, self._copy_of(title.key))

    def _leave_waiting(self, job: Job, holdings: Holdings, fits_several: bool) -> None:
        number, agency = holdings.title_number, holdings.agency
        if not number:
            cause = "is a holdings record that follows no title, and has no field 004 to name one"
            job.report(fault_in(job, holdings.record, cause))
            return
        what = "Holdings whose edition is not in this file. They join it once it is loaded"
        if fits_several:
            what = "Holdings whose field 004 fits several records, and so join none"
        self._remarks.add(what, holdings.record, number)
        link, source = f"{term('wemi:holdingOf')} {literal(number)}", _source(agency)
        for key, values in holdings.copies.items():
            self._writer.write_copy(key, values | source, link)

    def _copy_of(self, key: str) -> str:
        return f"{term('w:instantiates')} {self._writer.node('manifestation', key)}"

    def _linked(self, origin: Title, link: Values) -> Title | None:
        for text in link.get("record", ()):
            number, agency = _number_in(text, origin.agency)
            titles = self._titles(number, agency)
            if read := _NETWORKS.get(agency):
                # Their numbers are not those of a record that names no library.
                titles, number = [title for title in titles if title.agency], read(number)
            found = self._by_other_number.get(f"({agency}){number}")
            found = found or (titles[0] if len(titles) == 1 else None)
            if found and found is not origin:
                return found
        return None

    def _join_part(self, host: Title, link: Values) -> None:
        if part := self._linked(host, link):
            key, work = part.key, part.work
        else:
            key, work = self._stand_in(host, link)
        if work:
            self._share(host, host.copies, self._copy_of(key))
            if host.work and host.work != work:
                self._writer.block(host.work, [f"{term('dct:hasPart')} {work}"])

    def _stand_in(self, host: Title, link: Values) -> tuple[str, str]:
        """An edition from what the host says of a part, until the part's own record is loaded."""
        number, agency = _number_in(link.get("record", [""])[0], host.agency)
        if "title" not in link:
            if number and self._job:
                self._share(host, host.copies, f"{term('wemi:holdingOf')} {literal(number)}")
            return "", ""
        what = "Names parts that have no record in this file. Their titles stand in for them"
        self._remarks.add(what, host.record, once=True)
        start = f"part/{quote(number, safe='')}-" if number else f"{host.key}/"
        key = start + key_of(agency, folded(link["title"][0]))[:10]
        work = self._writer.write(Entry(key, assembling.stand_in(key, link)))
        if not self._job:
            marked = [f"{term('rdf:type')} {term('wemi:StandIn')}"]
            self._writer.block(self._writer.node("manifestation", key), marked)
            return key, work
        waiting = [f"{term('wemi:standsInFor')} {literal(number)}"]
        waiting += [f"{term('wemi:controlNumberSource')} {literal(agency)}"] * bool(agency)
        for level in ("work", "expression", "manifestation") if number else ():
            self._writer.block(self._writer.node(level, key), waiting)
        return key, work

    def _join_host(self, part: Title, link: Values) -> None:
        if not _may_be_in(part, link):
            return
        if not (host := self._linked(part, link)):
            if self._job:
                self._await_host(part, link)
            return
        # Not every system has a barcode in that place.
        named = {text for text in link.get("barcode", ()) if any(map(str.isdigit, text))}
        is_picked = named and any(barcode for _, barcode in host.copies)
        copies = [copy for copy in host.copies if copy[1] in named] if is_picked else host.copies
        if len(copies) > _MOST_COPIES_SHARED:
            copies = [copy for copy in copies if not copy[1]][:_MOST_COPIES_SHARED]
            what = (
                f"Is in a host with over {_MOST_COPIES_SHARED} copies, and shares only its holdings"
            )
            self._remarks.add(what, part.record)
        self._share(host, copies, self._copy_of(part.key))

    def _await_host(self, part: Title, link: Values) -> None:
        numbers = (_number_in(text, part.agency) for text in link["record"])
        if number := next((number for number, agency in numbers if agency == part.agency), ""):
            what = "Is in a host that is not in this file. It shares its copies once that is loaded"
            self._remarks.add(what, part.record, number)
            waiting = f"{term('wemi:hostRecord')} {literal(number)}"
            self._writer.block(self._writer.node("manifestation", part.key), [waiting])

    def _share(self, host: Title, copies: list[tuple[str, str]], link: str) -> None:
        unwritten = self._unwritten.get(host, {})
        for key, _ in copies:
            if key in unwritten:
                self._writer.write_copy(key, unwritten.pop(key), link)
            else:
                self._writer.block(self._writer.node("item", key), [link])


def _may_be_in(part: Title, link: Values) -> bool:
    """A volume of a set, or a report of a website, names a host and has its own copies."""
    return bool(part.work) and ("bound" in link or not (part.copies or part.has_lost_copies))


def wanted_by(title: Title, links: Links) -> Iterator[str]:
    """All the numbers under which `Linker` may look for other records, on this one's behalf."""
    for link in (*links.parts, *(host for host in links.hosts if _may_be_in(title, host))):
        for text in link.get("record", ()):
            yield from numbers_in(text, title.agency)


def numbers_in(link: str, own_agency: str) -> tuple[str, str]:
    number, agency = _number_in(link, own_agency)
    return number, f"({agency}){_NETWORKS.get(agency, str)(number)}"


def _source(agency: str) -> Values:
    return {"control number source": [agency] * bool(agency)}


def _number_in(link: str, own_agency: str) -> tuple[str, str]:
    """A link's number, and whose it is."""
    found = identifiers.CODED.fullmatch(link)
    if not found or found[1].casefold() in no_agency():
        return (found[2] if found else link).strip(), own_agency
    return found[2].strip(), found[1]

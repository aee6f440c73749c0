# What speaks for and against two records being of one work. docs/matching.md explains the method.
#
# Each row is the words that a match shows, and their weight. The weights of all the rows that hold
# for a pair are added up. Beside `weight`, a row may have:
#
#   each doubling  Added each time the count that its comment names doubles, from one.
#   limit          The weight goes no further than this.
#   brings         The most records that a link with this row may bring into a cluster.
#   effect: apart  Two records that differ so never share a cluster, unless their own sum is sure.
#   effect: doubt  The pair is left to a person, whatever its sum.

thresholds:
  sure: 10
  doubt: 8.5

who made it:
  # Counted: the different titles that carry the name.
  same author: {weight: 6.5, each doubling: -0.1}
  same body: {weight: 5, each doubling: -0.25, limit: 2.5}
  same authors in another order: {weight: 6}
  one name in two spellings, with the same dates: {weight: 6}
  their authors are one on other works: {weight: 5.5}
  authors without names: {weight: 2.5}
  the author of one is credited in the other: {weight: 5}
  same director or cast: {weight: 5.5}
  same contributors: {weight: 4.5}
  # Counted as for the same body.
  a body is credited in both: {weight: 3, each doubling: -0.2, limit: 1}
  but other authors: {weight: -6, effect: apart}
  but other bodies: {weight: -2, effect: apart}

what it is called:
  # Counted: the different authors who have the title.
  same title: &title {weight: 6, each doubling: -0.4}
  uniform title: *title
  original title in a note: *title
  same title of the edition: {weight: 4.5, brings: 4}
  another record gives one title as a translation of the other: {weight: 4.5, brings: 4}
  a record gives both titles for one work: {weight: 4.5, brings: 2}
  a uniform title is another form of the other's title: {weight: 5, brings: 4}
  records disagree on what that title is a translation of: {weight: 2.5, effect: doubt}
  nearly the same title: {weight: 4.5, brings: 3}
  one title is a part of the other: {weight: 0.3, brings: 2}
  one film's other title is the other's title: {weight: 5, brings: 4}
  a variant title of one is the other's title: {weight: 2.5, effect: doubt}
  same subtitle: {weight: 1.5}
  # Counted: the words that they share, in threes.
  a long title: {weight: 0, each doubling: 1.2, limit: 3}
  it has been reprinted or translated: {weight: 2}
  but only similar titles: {weight: -2, brings: 2}
  but other titles: {weight: -6, effect: doubt}
  but each is reprinted under its own title: {weight: -13, effect: doubt}
  but the title is a common one: {weight: -3.5}
  # Counted: the unlike titles in one language.
  but that uniform title is over unlike titles: {weight: 0, each doubling: -3}
  but other records give that edition's title to another work: {weight: 0, effect: doubt}
  but the other records in its language agree on another title: {weight: 0, effect: doubt}
  # Counted: the different subtitles that anyone has after that title, unless it is reprinted.
  but a subtitle on one side: {weight: -0.7, each doubling: -1, limit: -4}
  # It may name an excerpt.
  but a subtitle that no other record of the piece has: {weight: 0, effect: doubt}
  but one subtitle goes on: {weight: -0.5}
  # Counted: the different subtitles.
  but several works have that title, each with its subtitle: {weight: -2, each doubling: -1.5}
  but one subtitle has a word more: {weight: -4, effect: apart}
  but other subtitles: {weight: -9, effect: apart}
  but another number or letter in the title: {weight: -12, effect: apart}
  but only one has a number in its title: {weight: -3}
  but other words in brackets: {weight: -14, effect: apart}
  but only one's uniform title is qualified: {weight: -5, effect: apart}
  but other variant titles: {weight: -6, effect: apart}
  but one is a volume of a series of that name: {weight: -8, effect: apart}
  but only one is a summary, supplement or companion: {weight: -9, effect: apart}

its numbers:
  # Counted, in this part: the different titles that carry the number, in twos.
  same ISBN: {weight: 10.5, each doubling: -3, limit: 0}
  same ISSN: &number {weight: 9, each doubling: -3, limit: 0}
  same LCCN: *number
  same OCLC number: *number
  same control number: *number
  same identifier: {weight: 12, each doubling: -3, limit: 0}
  one names the other as its other format: {weight: 11, each doubling: -3, limit: 0}
  same number in a series: {weight: 4, each doubling: -1.5, limit: 0}
  but other numbers in one series: {weight: -8, effect: apart}
  but other volumes: {weight: -20, effect: apart}
  but only one is a later volume: {weight: -3}

how it came out:
  same year: {weight: 1}
  same publisher and year: {weight: 2}
  same number of pages: {weight: 2}
  another format of the same year or serial: {weight: 2.5}
  another format, as long and with the same number: {weight: 7}
  both are serials: {weight: 1}
  same coordinates: {weight: 2}
  but other coordinates: {weight: -12, effect: apart}
  but issued in other years: {weight: -1.5}
  but another length in the same year: {weight: -3, effect: apart}
  but one source has both, in one format and year: {weight: -4.5}
  # These two hold only beside a subtitle on one side.
  but far from as long: {weight: -4}
  but issued together under other ISBNs: {weight: -4}
  # Counted: its records of that title in one format. For a person, in one year too.
  but one source has many records of that title: {weight: 0, each doubling: -2, limit: -8}
  but only one is a serial: {weight: -3}

what it is:
  but another kind of work: &never {weight: -100, effect: apart}
  but not the same excerpt: *never
  but a collection and a work in it: *never
  but only one is an omnibus: {weight: -100}
  but dated differently: *never
  but another kind of content: {weight: -3, effect: apart}
  but only one is an adaptation: {weight: -10, effect: apart}
  but one is a collection with a work of that title in it: {weight: -3.5}
  but only one is in a collection: {weight: -0.5}
  but only one is called a comic: {weight: -4.5}
  but only one is called a play: {weight: -0.2}
  but made in other years: {weight: -2}
  but one catalogue lists them as two works: {weight: -3.5}

music:
  same catalogue number: {weight: 8}
  same catalogue number but for a letter: {weight: 3}
  same opus number: {weight: 5.5}
  titles with most words in common: {weight: 0.5}
  same order number: {weight: 2}
  same key: {weight: 2}
  made in the same years: {weight: 1.5}
  # Counted: the author's works of that year in one source.
  made in the same year: {weight: 3.8, each doubling: -1, limit: 1.5}
  but other numbers or another key: *never
  but only one is a set of pieces: *never
  but one is a whole opus and the other a piece of it: {weight: -5}
  but an opus number says little without its composer: {weight: -2.5}
  but named otherwise: {weight: -4.5}
  but each may be one piece of that set: {weight: 0, effect: doubt}

after linking:
  but that alone would join two groups of records: {weight: 0, effect: doubt}

editions of one work, and names:
  same title, publisher and year: {weight: 11}
  same number of the edition: {weight: 20}
  forms of one name, on the same work: {weight: 12.5}
  same full name: {weight: 12.5}

# What the fields of UNIMARC mean, in the form of marc21.yaml.

LDR:
  fallback: yes
  content type: {from: 6, prefix: "leader ", known: yes}
  issuance: {from: 7, prefix: "leader ", known: yes}
"010":
  isbn: a
  invalid isbn: z
  isbn volume: {from: b, pattern: '\b(?:v|vol\w*|bd|t|tom[eo]?)(?:\. ?| )(\d{1,3}|[ivx]+)\b'}
"011": {issn: a, linking issn: f}
"035":
  - {when: {$a: '^\(OCoLC\)'}, oclc: a}
  - {}
"073": {identifier: a}
"100": {fallback: yes, date: {from: a, pattern: '^.{9}((?!0000|9999)\d{4})'}}
"101": {language: a, original language: c}
"123": {map coordinates: d e f g}
"200": {title: a. h. i, subtitle: e, parallel title: d, responsibility: f ; g}
"205": {edition: a}
"210": {place: a, publisher: c, date: d}
"214":
  - {when: {ind2: "4"}, copyright date: d}
  - {when: {ind2: "0 "}, place: a, publisher: c, date: d}
"215": {extent: "a : c ; d + e"}
"225": {series: a ; v}
"300": &note {note: a}
"304":
  note: a
  original title: {from: a, pattern: '^(?:trad(?:\.|uction|uit) de|tit(?:\.|re|olo) orig\w*\.?) ?: ?(.+)'}
"320": *note
"327": {contents: a b}
"330": {summary: a}
"452": {other format: [x, y]}
"454": {original title: t}
"461": {published in: "t, v"}
"464": {when: {$t: .}, makes: contained work, uniform title: t, person: f}
"500": {uniform title: a. h. i, work identifier: 3}
"510": {parallel title: a}
"512": &other_title {other title: a}
"517": *other_title
"600": &subject {subject: "a, b -- j -- x -- y -- z"}
"601": *subject
"606": *subject
"607": *subject
"608": {genre: a}
"610": {subject: a}
"676": {class mark: a}
"700": &person {makes: creator, person: "a, b d", life dates: f, role: 4, identifier: o}
"701": *person
"702": {<<: *person, makes: contributor}
"710": &body {makes: creator, body: a. b, role: 4}
"711": *body
"712": {<<: *body, makes: contributor}
"852": {makes: copy, holder: a, location: b, shelfmark: j, barcode: m}
"856":
  - {when: {ind2: "0", $u: .}, makes: copy, address: u}
  - {see also: u}
# The French exchange format for copies, which Koha uses.
"995": {when: {$ab: ., $fk: .}, makes: copy, holder: b|a, location: e, shelfmark: k, barcode: f}

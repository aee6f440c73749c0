# The headings that need no mapping, for each meaning. Case, accents and punctuation do not matter.
# They include those of Goodreads, LibraryThing, Calibre, Zotero and Discogs.

title: [title, book title, main title, item title, titre, titel, titulo, titolo, tittel, tytul, nimeke]
subtitle: [subtitle, sub title, sous titre, untertitel, subtitulo]
other title: [other title, alternative title, alternate title, short title, variant title]
original title: [original title, titre original, originaltitel, titulo original, titolo originale]
uniform title: [uniform title, work title]

author: [author, authors, author s, author name, primary author, main author, author first last,
  writer, auteur, auteurs, autor, autores, autore, verfasser, forfatter, forfattare, tekija]
creator: [creator, creators, designer, maker]
artist: [artist, artists, album artist]
composer: [composer]
translator: [translator, translators, translated by, traducteur, ubersetzer, traductor]
editor: [editor, editors, edited by, herausgeber]
illustrator: [illustrator, illustrators]
photographer: [photographer]
narrator: [narrator]
director: [director]
writer of introduction: [introduction]
contributor: [contributor, contributors, additional authors, secondary author, other authors]

publisher: [publisher, publishers, label, record label, editeur, verlag, editorial, editore, forlag,
  uitgever]
imprint: [publication, publication info, imprint]
place: [place, place of publication, publication place, ort]
date: [year, date, publication year, year published, year of publication, publication date, pub date,
  pub year, date published, date of publication, published, issued, released, release date,
  release year, annee, jahr, erscheinungsjahr, ano, anno, jaar]
original date: [original publication year, original publication date, original year, first published]
copyright date: [copyright, copyright date, copyright year]
language: [language, languages, language code, lang, language 1, langue, sprache, idioma, lingua, sprak,
  taal]
original language: [original language, original languages]
edition: [edition, edition statement, auflage, edicion]
format: [format, binding, media, medium, carrier]
content type: [item type, content type]
extent: [extent, physical description]
series: [series, series title, reihe]
published in: [publication title, journal]
subject: [subject, subjects, keywords]
genre: [genre]
summary: [abstract, abstract note, summary]
note: [note, notes, description]
class mark: [dewey, dewey decimal, ddc, lc classification]

isbn: [isbn, isbns, isbn13, isbn 13, isbn10, isbn 10, isbn number]
issn: [issn]
doi: [doi]
lccn: [lccn]
oclc: [oclc, oclc number]
identifier: [ean, upc, catalog, catalog number, catalogue number]
record identifier: [id, identifier, record id, record number, book id, goodreads book id, release id, key,
  uri, control number]
work identifier: [work id]

holder: [library, holder, holding library, home library, held by, institution, owner, branch, archive,
  repository, bibliothek, bibliotheque, biblioteca]
location: [location, shelving location, standort]
shelfmark: [call number, call no, callnumber, call, other call number, shelfmark, shelf mark, classmark,
  archive location, signatur, signatura, cote]
barcode: [barcode, bar code, item barcode, code barre, code barres]
copy number: [copy, copy number, copy no]
volumes: [volumes held, enumeration, enumchron]
address: [url, link, web address, ebook url, website]

# Not meanings: a row is left out where one of these columns says lost, withdrawn or the like,
status: [status, item status, copy status, record status, availability, process type, current location,
  statut, estado, stato]
# or where one of these says anything but no.
status flags: [withdrawn, withdrawn status, withdrawn on, withdrawn date, date withdrawn, discarded, weeded,
  deaccessioned, deleted, lost, lost status, item lost, missing, suppress, suppressed, suppress in opac,
  suppressed from discovery, hidden, shadowed, ausgesondert]

# Not a meaning: in a list of deletions, these head the numbers, as does a record identifier.
listed numbers: [system number, system no, sys no, bib id, bib number, bib no, bib record number,
  biblionumber, mms id, holdings id]

# Not a meaning: these columns are left out unless --columns names them. A heading is one of them if
# it has words from `always`, is in `alone`, or has both a mark and a word for notes, in any order.
staff only:
  always: [non public, not public, not for public, not for publication, not for display, do not publish,
    do not display, staff only, staff use, internal use, office use, confidential,
    nicht offentlich, non publique, no publica, vertraulich, confidentiel, confidentielle]
  alone: [private, staff, internal, intern, interne, privat, prive]
  marks: [private, staff, internal, hidden, secret, suppressed, admin, administrative, librarian, librarians,
    cataloguer, cataloguers, cataloger, catalogers, circulation, circ, check in, check out, acquisition,
    acquisitions, processing, intern, interne, internes, interner, interna, internas, interno, internos,
    privat, prive, prives, privee, privees, privada, privadas, privado, privata, sisainen]
  notes: [note, notes, comment, comments, remark, remarks, memo, message, annotation, info, information,
    only, notiz, notizen, anmerkung, anmerkungen, bemerkung, bemerkungen, kommentar, vermerk, commentaire,
    commentaires, remarque, remarques, nota, notas, comentario, comentarios, observaciones, notitie,
    notities, opmerking, opmerkingen, anteckning, anmarkning, merknad, notat, huomautus]

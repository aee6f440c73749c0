# Values of field 003 that library systems write when nobody has set the library's own code.
no agency: [SIRSI, OSt, KOHA, CONS, LOCAL, DEFAULT, MARCOrgCode, XX, "N/A"]

# The names that MARCMaker and MarcEdit write in braces, by their bytes in MARC-8.
mnemonics: {
  esc: 1B, bsol: 5C, dollar: 24, curren: 24, lcub: 7B, rcub: 7D, joiner: 8D, nonjoin: 8E,
  Lstrok: A1, Ostrok: A2, Dstrok: A3, THORN: A4, AElig: A5, OElig: A6, softsign: A7, middot: A8,
  flat: A9, reg: AA, plusmn: AB, Ohorn: AC, Uhorn: AD, mlrhring: AE, mllhring: B0, lstrok: B1,
  ostrok: B2, dstrok: B3, thorn: B4, aelig: B5, oelig: B6, hardsign: B7, inodot: B8, pound: B9,
  eth: BA, ohorn: BC, uhorn: BD, deg: C0, scriptl: C1, phono: C2, copy: C3, sharp: C4, iquest: C5,
  iexcl: C6, hooka: E0, grave: E1, acute: E2, circ: E3, tilde: E4, macr: E5, breve: E6, dot: E7,
  diaer: E8, uml: E8, caron: E9, ring: EA, llig: EB, rlig: EC, rcommaa: ED, dblac: EE, candra: EF,
  cedil: F0, ogon: F1, dotb: F2, dbldotb: F3, ringb: F4, dblunder: F5, under: F6, commab: F7,
  rcedil: F8, breveb: F9, ldbltil: FA, rdbltil: FB, commaa: FE,
}

# The upper half of ISO 5426, which UNIMARC uses: code points from each byte on, and - for none.
iso 5426:
  "88": 0098 009C
  A1: 00A1 201E 00A3 0024 00A5 2020 00A7 2032 2018 201C 00AB 266D 00A9 2117 00AE
  B0: 02BB 02BC 201A - - - 2021 00B7 2033 2019 201D 00BB 266F 02B9 02BA 00BF
  C0: 0309 0300 0301 0302 0303 0304 0306 0307 0308 0308 030A 0315 0313 030B 031B 030C
  D0: 0327 031C 0326 0328 0325 032E 0323 0324 0332 0333 0329 032D - 0360
  E1: 00C6 0110 - - - 0132 - 0141 00D8 0152 - 00DE
  F1: 00E6 0111 00F0 - 0131 0133 - 0142 00F8 0153 00DF 00FE

# UNIMARC's links may embed whole fields after $1. For each such tag, the link's own code for its subfields.
embedded:
  "001": {"": "0"}
  "010": {a: y}
  "011": {a: x}
  "200": {a: t, e: o, f: f, h: h, i: i, v: v}
  "225": {a: t, v: v}
  "500": {a: t, h: h, i: i, v: v}
  "530": {a: t, v: v}
  "700": &name {a: a, b: a}
  "701": *name
  "710": *name

# What 863 to 865 give as numbers, under a caption in brackets.
months: {"01": Jan., "02": Feb., "03": Mar., "04": Apr., "05": May, "06": June, "07": July, "08": Aug.,
  "09": Sept., "10": Oct., "11": Nov., "12": Dec., "21": spring, "22": summer, "23": autumn, "24": winter}

# What an edition's page leaves out of its record. Each line is a pattern for a tag, with a space and
# the first indicator after it. Local fields and holdings go whole, as any subfield may be for staff.
for staff:
  MARC 21: ["9.. .", "[0-35-8]9. .", "..9 .", "8[4-7][0-57-9] .", "8[467]6 .", "88[1-7] .", "(361|541|542|561|583) [^1]", "562 .", "584 .", "037 .", "\\D.. ."]
  UNIMARC: ["9.. .", ".9. .", "..9 .", "83. .", "85[02] .", "886 .", "31[678] .", "345 .", "\\D.. ."]
  Dublin Core: []
# Subfields that go from any other field that starts so.
subfields for staff: {"": "9", "046": x, "361": x, "363": x, "526": x, "583": x, "856": xkl, "857": x}

"""The fields of the index. entries.py fills them."""

import tantivy

# The start of a title as numbers, by which the library sorts far quicker than by text.
ORDER_FIELDS = tuple(f"order_{n}" for n in range(6))
# The library is slow to spell out each segment's many names, so facets count their numbers.
NUMBERED = ("agent", "heading", "genre")
UNDATED = 9999
# All the words of a hit. The library builds an automaton for each field that a typo may be in.
POOL = "pool"

_STORED = ("id", "person", "head", "byline", *NUMBERED)
_KEYS = (
    "kind",
    "whole",
    "name_whole",
    "name_part",
    "lower_whole",
    "subject_key",
    "cites",
    "series_place",
)
_TEXTS = ("name", "title", "lower", "beside", "creator", "detail", "subject", "series", "prose")
_COUNTED = "level any_level language type any_type source library medium order".split()


def built() -> tantivy.Schema:
    builder = tantivy.SchemaBuilder()
    for name in (*_STORED, *_KEYS, *_COUNTED):
        builder.add_text_field(
            name,
            stored=name in _STORED,
            fast=name in _COUNTED,
            tokenizer_name="raw",
            index_option="basic",
        )
    for name in _TEXTS:
        builder.add_text_field(name, tokenizer_name="whitespace", index_option="position")
    builder.add_text_field(POOL, tokenizer_name="whitespace", index_option="basic")
    for name in ("size", "year"):
        builder.add_unsigned_field(name, stored=True, indexed=True, fast=True)
    for name in NUMBERED:
        builder.add_unsigned_field(f"{name}_number", indexed=True, fast=True)
    for name in (*ORDER_FIELDS, "reach"):
        builder.add_unsigned_field(name, fast=True)
    builder.add_integer_field("first_year", fast=True)
    builder.add_float_field("weight", fast=True)
    for name in ("record", "brief"):
        builder.add_bytes_field(name, stored=True)
    return builder.build()

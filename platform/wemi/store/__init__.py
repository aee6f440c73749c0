"""A folder of immutable snapshots, each holding the sources and the catalogue made from them."""

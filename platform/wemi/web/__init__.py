"""The Flask layer: it reads requests, asks the catalogue and writes responses."""

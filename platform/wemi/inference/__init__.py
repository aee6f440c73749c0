"""Keeps the default graph equal to the sources plus what follows from them."""

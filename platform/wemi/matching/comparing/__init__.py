"""Which rows of the table of evidence hold for two works: a module for each part of it."""

"""MARC 21 and UNIMARC, in four forms. `converting` is the way in."""

"""Find the same work across catalogues. `finding` is the way in."""

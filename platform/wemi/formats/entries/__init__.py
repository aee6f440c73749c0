"""What MARC records and the rows of tables have in common, and the triples that they give."""

"""The Tantivy index in each snapshot: search, and the lists and counts that SPARQL is slow at."""

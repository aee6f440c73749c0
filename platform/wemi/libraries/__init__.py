"""Libraries: sources that are kept current record by record, from files and from providers."""

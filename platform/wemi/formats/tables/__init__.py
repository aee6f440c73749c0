"""Spreadsheets: CSV, TSV, xlsx and ods. `converting` is the way in."""

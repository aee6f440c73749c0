"""The SPARQL service and the pages."""

"""The one description of each resource, which pages, search and named queries all read."""

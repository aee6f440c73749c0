"""SHACL validation. pySHACL judges; this package feeds it and keeps what it finds."""

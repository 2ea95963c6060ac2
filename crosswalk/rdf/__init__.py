"""Parsing RDF, and its namespaces."""

"""The vocabularies that the GND links to: their registry, IDs and URIs."""

"""Looking at mappings in a notebook: lookup, translation, SPARQL and plots."""

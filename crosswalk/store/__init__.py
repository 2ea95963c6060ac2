"""Replacing one named graph in a triple store, so that a failure leaves the old one whole."""

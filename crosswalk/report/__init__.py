"""Findings to something that people and programs can read."""

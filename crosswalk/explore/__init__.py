"""Looking at mappings in a notebook: tables, translation and plots."""

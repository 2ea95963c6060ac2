"""Text: its languages, normalising it, wording and escaping it, and keeping secrets out of it."""

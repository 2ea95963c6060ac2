"""A short name for some facts, which changes when one of them does."""

import hashlib


def fingerprint(*facts: str | None) -> str:
    """Users' decisions are stored under it, so the same facts must always give the same one.

    >>> fingerprint("label-mismatch", "4038301-5", None)
    '8a130c3013976787'
    """
    text = "\x1f".join(fact or "" for fact in facts)
    return hashlib.sha256(text.encode(errors="backslashreplace")).hexdigest()[:16]


def as_key(fingerprint: str) -> str:
    """A fingerprint with a first letter, so that no spreadsheet takes it for a number."""
    return f"f{fingerprint[1:]}"

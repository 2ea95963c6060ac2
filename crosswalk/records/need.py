"""What a consumer needs of the records. Links, names, number and heading always come."""

from __future__ import annotations

from typing import NamedTuple


class Need(NamedTuple):
    # The fields behind links and headings, a record's place, PPN, level and former numbers,
    # and its links into other vocabularies than those asked for.
    fields: bool = False
    variants: bool = False  # The other names of a subject or place.
    broader: bool = False  # Its broader terms.
    thesaurus: bool = False  # With those two: also related terms, and the variants' languages.
    unlinked: bool = False  # Also the subjects and places that have no link or name.
    unlinked_terms: bool = False  # The variants and related terms of those too.

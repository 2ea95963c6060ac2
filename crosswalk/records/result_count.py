"""Holds the records that came against the total that their service announced."""

from __future__ import annotations

from crosswalk.records.raw import ResultPage


class ResultPageCounter:
    """Adds up the pages of a result."""

    def __init__(self) -> None:
        self.records = self.total = 0

    def add(self, page: ResultPage, *, is_in_order: bool) -> None:
        """Count a page. Saved pages may come in any order, so each counts at its own offset."""
        if page.offset is not None and not (is_in_order and self.records):
            self.records = page.offset
        self.records += page.records
        self.total = self.total if page.total is None else page.total  # An estimate may change.

    def close(self) -> str | None:
        """Ends a result, and says if it is too short."""
        records, total = self.records, self.total
        self.records = self.total = 0
        if records >= total:
            return None
        return f"only {records:,} of the {total:,} records that the service announced have come"

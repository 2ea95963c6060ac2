"""The count of what was read, written and left out, so that nothing vanishes."""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass, field

from crosswalk.wording import Text, counted

MAX_NAMED_DAMAGE = 1000

LEFT_OUT = {
    "redirected": Text("redirected record(s)", "umgelenkte Datensätze"),
    "deleted": Text("deleted record(s)", "gelöschte Datensätze"),
    "other_records": Text("title or other non-GND record(s)", "Titel- und andere Datensätze"),
    "local_fields": Text("local field(s)", "lokale Felder"),
    "sister_fields": Text(
        "field(s) 700–730 (read with --all-types)", "Felder 700–730 (gelesen mit --all-types)"
    ),
    "other_vocabularies": Text("field(s) outside --vocabulary", "Felder außerhalb --vocabulary"),
    "compound": Text("compound record(s) with several 039A", "Datensätze mit mehreren 039A"),
    "invalid_uri": Text("link(s) with an invalid URI", "Verlinkungen mit ungültiger URI"),
    "compound_links": Text("link(s) of compound records", "Verlinkungen in Kombinationen"),
    "no_target": Text("link(s) with no usable identifier", "Verlinkungen ohne Identifier"),
    "unknown_relation": Text(
        "link(s) with an unknown or conflicting relation code", "Verlinkungen mit falschem $4"
    ),
    "no_concept": Text(
        "field(s) in records with no number or heading", "Felder ohne Nummer und Benennung"
    ),
    "empty_names": Text("name(s) with no text", "Namen ohne Text"),
    "repeated": Text("link(s) repeating a mapping", "wiederholte Verlinkungen"),
}


@dataclass
class Tally:
    """`damage` names the first thousand places that could not be read."""

    records: int = 0
    links: int = 0
    names: int = 0
    mappings: int | None = None
    triples: int | None = None
    skipped_records: int = 0
    damaged_files: int = 0
    damage: list[str] = field(default_factory=list)
    left_out: Counter[str] = field(default_factory=Counter)
    passed_filter: set[str | None] = field(default_factory=set, repr=False)  # Of --vocabulary.

    @property
    def is_complete(self) -> bool:
        return not (self.skipped_records or self.damaged_files)

    def add(self, other: Tally) -> None:
        self.records += other.records
        self.links += other.links
        self.names += other.names
        self.skipped_records += other.skipped_records
        self.damaged_files += other.damaged_files
        self.damage += other.damage[: MAX_NAMED_DAMAGE - len(self.damage)]
        self.left_out.update(other.left_out)
        self.passed_filter |= other.passed_filter

    def __str__(self) -> str:
        read = [counted(self.records, "record(s)"), counted(self.links, "link(s)")]
        read += [counted(self.names, "name(s)")] if self.names else []
        written = [(self.mappings, "mapping(s)"), (self.triples, "triple(s)")]
        read += [counted(count, noun) for count, noun in written if count is not None]
        lost = [
            (self.skipped_records, "damaged record(s)"),
            (self.damaged_files, "cut-off or damaged file(s)"),
            *((self.left_out[reason], noun.en) for reason, noun in LEFT_OUT.items()),
        ]
        left_out = ", ".join(counted(count, noun) for count, noun in lost if count)
        return ", ".join(read) + (f"; left out: {left_out}" if left_out else "")

"""The count of what was read, written and left out, so that nothing vanishes."""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass, field

from crosswalk.text.wording import Text, counted

MAX_NAMED_DAMAGE = 1000

LEFT_OUT = {
    "redirected": Text("redirected record(s)", "umgelenkte Datensätze"),
    "deleted": Text("deleted record(s)", "gelöschte Datensätze"),
    "unmatched_deletions": Text("deletion(s) matching no record", "Löschungen ohne Datensatz"),
    "superseded": Text(
        "record(s) superseded by an update", "durch ein Update überholte Datensätze"
    ),
    "other_records": Text("title or other non-GND record(s)", "Titel- und andere Datensätze"),
    "local_fields": Text("local field(s)", "lokale Felder"),
    "sister_fields": Text(
        "field(s) 700–730 (read with --all-types)", "Felder 700–730 (gelesen mit --all-types)"
    ),
    "other_vocabularies": Text("field(s) outside --vocabulary", "Felder außerhalb --vocabulary"),
    "compound": Text("compound record(s) with several 039A", "Datensätze mit mehreren 039A"),
    "two_headings": Text(
        "field(s) of records with two headings", "Felder in Datensätzen mit zwei Benennungen"
    ),
    "invalid_uri": Text("link(s) with an invalid URI", "Verlinkungen mit ungültiger URI"),
    "compound_links": Text("link(s) of compound records", "Verlinkungen in Kombinationen"),
    "compound_mappings": Text("mapping(s) with a compound side", "Mappings mit Kombinationen"),
    "foreign_mappings": Text("mapping(s) with no GND side", "Mappings ohne GND-Seite"),
    "other_predicates": Text("mapping(s) with no SKOS predicate", "Mappings ohne SKOS-Prädikat"),
    "no_target": Text("link(s) with no usable identifier", "Verlinkungen ohne Identifier"),
    "unknown_relation": Text(
        "link(s) with an unknown or conflicting relation code", "Verlinkungen mit falschem $4"
    ),
    "unmapped_relation": Text("link(s) coded ftau or ftnu", "Verlinkungen mit ftau oder ftnu"),
    "related_ancestors": Text(
        "related term(s) also among the broader ones",
        "verwandte Begriffe, die zugleich Oberbegriffe sind",
    ),
    "unnumbered_terms": Text(
        "broader or related term(s) with no GND number", "Beziehungen ohne GND-Nummer"
    ),
    "no_concept": Text(
        "field(s) in records with no number or heading", "Felder ohne Nummer und Benennung"
    ),
    "empty_names": Text("name(s) with no text", "Namen ohne Text"),
    "repeated": Text("link(s) repeating a mapping", "wiederholte Verlinkungen"),
}


@dataclass(frozen=True)
class Tally:
    """The counts of one pass. `damage` names the first thousand places that could not be read."""

    records: int = 0
    links: int = 0
    names: int = 0
    mappings: int | None = None
    triples: int | None = None
    skipped_records: int = 0
    damaged_files: int = 0
    damage: list[str] = field(default_factory=list)
    left_out: Counter[str] = field(default_factory=Counter)
    kept_copies: list[str] = field(default_factory=list)  # Why a dump may be out of date.
    triples_before: int | None = None  # In the graph that a load replaces.

    @property
    def is_complete(self) -> bool:
        return not (self.skipped_records or self.damaged_files or self.kept_copies)

    def __add__(self, other: Tally) -> Tally:
        return Tally(
            records=self.records + other.records,
            links=self.links + other.links,
            names=self.names + other.names,
            mappings=_sum(self.mappings, other.mappings),
            triples=_sum(self.triples, other.triples),
            skipped_records=self.skipped_records + other.skipped_records,
            damaged_files=self.damaged_files + other.damaged_files,
            damage=(self.damage + other.damage)[:MAX_NAMED_DAMAGE],
            left_out=self.left_out + other.left_out,
            kept_copies=self.kept_copies + other.kept_copies,
            triples_before=_sum(self.triples_before, other.triples_before),
        )

    def __str__(self) -> str:
        read = [counted(self.records, "record(s)"), counted(self.links, "link(s)")]
        read += [counted(self.names, "name(s)")] if self.names else []
        written = [(self.mappings, "mapping(s)"), (self.triples, "triple(s)")]
        read += [counted(count, noun) for count, noun in written if count is not None]
        if self.kept_copies:
            read.append(
                f"{counted(len(self.kept_copies), 'dump(s)')} read from an earlier download"
            )
        return ", ".join(read) + (f"; left out: {self.losses}" if self.losses else "")

    @property
    def losses(self) -> str:
        """What was left out, in words."""
        lost = [
            (self.skipped_records, "damaged record(s)"),
            (self.damaged_files, "cut-off or damaged file(s)"),
            *((self.left_out[reason], noun.en) for reason, noun in LEFT_OUT.items()),
        ]
        return ", ".join(counted(count, noun) for count, noun in lost if count)


def _sum(one: int | None, other: int | None) -> int | None:
    """None stands for "not counted"."""
    return other if one is None else one + (other or 0)

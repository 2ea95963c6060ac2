"""The count of what was read, written and left out, so that nothing vanishes."""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass, field

from crosswalk.text.wording import Text

MAX_NAMED_DAMAGE = 1000

RECORDS = Text("record(s)", "[Datensatz|Datensätze]")
_DAMAGED_RECORDS = Text("damaged record(s)", "[beschädigter Datensatz|beschädigte Datensätze]")
_DAMAGED_FILES = Text("cut-off or damaged file(s)", "unvollständige [Datei|Dateien]")
_KEPT_COPIES = Text(
    "dump(s) read from an earlier download",
    "[Gesamtabzug|Gesamtabzüge] aus einem früheren Download",
)
LEFT_OUT = {
    "redirected": Text("redirected record(s)", "[umgelenkter Datensatz|umgelenkte Datensätze]"),
    "deleted": Text("deleted record(s)", "[gelöschter Datensatz|gelöschte Datensätze]"),
    "unmatched_deletions": Text(
        "deletion(s) matching no record", "[Löschung|Löschungen] ohne passenden Datensatz"
    ),
    "superseded": Text(
        "record(s) superseded by an update", "[Datensatz|Datensätze] mit neuerer Fassung"
    ),
    "outdated": Text(
        "outdated record(s) in an update",
        "[veralteter Datensatz|veraltete Datensätze] in einer Aktualisierung",
    ),
    "other_records": Text(
        "title or other non-GND record(s)", "[Datensatz|Datensätze] außerhalb der GND"
    ),
    "local_fields": Text("local field(s)", "[lokales Feld|lokale Felder]"),
    "sister_fields": Text(
        "field(s) 700–730 (read with --all-types)", "[Feld|Felder] 700–730 (nur mit --all-types)"
    ),
    "other_vocabularies": Text(
        "field(s) outside --vocabulary", "[Feld|Felder] zu nicht gewählten Vokabularen"
    ),
    "compound": Text(
        "compound record(s) with several 039A", "[Datensatz|Datensätze] mit mehreren 039A"
    ),
    "two_headings": Text(
        "field(s) of records with two headings", "[Feld|Felder] in Datensätzen mit zwei Benennungen"
    ),
    "invalid_uri": Text(
        "link(s) with an invalid URI", "[Verlinkung|Verlinkungen] mit ungültiger URI"
    ),
    "compound_links": Text(
        "link(s) of compound records", "[Verlinkung|Verlinkungen] in Kombinationen"
    ),
    "compound_mappings": Text(
        "mapping(s) with a compound side", "[Mapping|Mappings] mit einer Kombination"
    ),
    "foreign_mappings": Text("mapping(s) with no GND side", "[Mapping|Mappings] ohne GND-Bezug"),
    "malformed_numbers": Text(
        "mapping(s) with a malformed GND number", "[Mapping|Mappings] mit ungültiger GND-Nummer"
    ),
    "other_predicates": Text(
        "mapping(s) with no SKOS predicate", "[Mapping|Mappings] ohne SKOS-Prädikat"
    ),
    "no_target": Text(
        "link(s) with no usable identifier",
        "[Verlinkung|Verlinkungen] ohne brauchbare URI oder Identifikationsnummer",
    ),
    "unknown_relation": Text(
        "link(s) with an unknown or conflicting relation code",
        "[Verlinkung|Verlinkungen] mit falschem $4",
    ),
    "unmapped_relation": Text(
        "link(s) coded ftau or ftnu", "[Verlinkung|Verlinkungen] mit ftau oder ftnu"
    ),
    "related_ancestors": Text(
        "related term(s) also among the broader ones",
        "[verwandter Begriff|verwandte Begriffe] unter den Oberbegriffen",
    ),
    "unnumbered_terms": Text(
        "broader or related term(s) with no GND number", "[Beziehung|Beziehungen] ohne GND-Nummer"
    ),
    "no_concept": Text(
        "field(s) in records with no number or heading",
        "[Feld|Felder] in Datensätzen ohne Nummer und Benennung",
    ),
    "empty_names": Text("name(s) with no text", "[Name|Namen] ohne Text"),
    "repeated": Text("link(s) repeating a mapping", "wiederholte [Verlinkung|Verlinkungen]"),
}


@dataclass(frozen=True)
class Tally:
    """The counts of one pass over the input."""

    records: int = 0
    links: int = 0
    names: int = 0
    mappings: int | None = None
    triples: int | None = None
    skipped_records: int = 0
    damaged_files: int = 0
    damage_texts: list[Text] = field(default_factory=list)
    left_out: Counter[str] = field(default_factory=Counter)
    kept_copies: list[Text] = field(default_factory=list)  # Why a dump may be out of date.
    triples_before: int | None = None  # In the graph that a load replaces.

    @property
    def damage(self) -> list[str]:
        """The first thousand places that could not be read, each with its cause, in English."""
        return [each.en for each in self.damage_texts]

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
            damage_texts=(self.damage_texts + other.damage_texts)[:MAX_NAMED_DAMAGE],
            left_out=self.left_out + other.left_out,
            kept_copies=self.kept_copies + other.kept_copies,
            triples_before=_sum(self.triples_before, other.triples_before),
        )

    def __str__(self) -> str:
        return self.text.en

    @property
    def text(self) -> Text:
        counts = [
            (self.records, RECORDS),
            (self.links, Text("link(s)", "[Verlinkung|Verlinkungen]")),
            (self.names or None, Text("name(s)", "[Name|Namen]")),
            (self.mappings, Text("mapping(s)", "[Mapping|Mappings]")),
            (self.triples, Text("triple(s)", "Tripel")),
            (len(self.kept_copies) or None, _KEPT_COPIES),
        ]
        read = Text.joined(noun.counted(count) for count, noun in counts if count is not None)
        left_out = Text("; left out: ", "; ausgelassen: ")
        return Text.joined([read, self.losses], left_out) if self.losses.en else read

    @property
    def losses(self) -> Text:
        lost = [
            (self.skipped_records, _DAMAGED_RECORDS),
            (self.damaged_files, _DAMAGED_FILES),
            *((self.left_out[reason], noun) for reason, noun in LEFT_OUT.items()),
        ]
        return Text.joined(noun.counted(count) for count, noun in lost if count)


def _sum(one: int | None, other: int | None) -> int | None:
    """The sum of two counts, where None stands for "not counted"."""
    return other if one is None else one + (other or 0)

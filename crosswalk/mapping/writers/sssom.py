"""SSSOM TSV: a header of YAML in comments, then a table in which every IRI is a CURIE."""

from __future__ import annotations

import csv
import hashlib
import re
import string
import sys
from collections.abc import Callable, Iterator, Sequence
from typing import IO

import yaml

from crosswalk.mapping.export import Export
from crosswalk.rdf.namespaces import GND_SCHEME, PREFIXES
from crosswalk.text.escaping import printable

COLUMNS = (
    "subject_id",
    "subject_label",
    "predicate_id",
    "object_id",
    "object_label",
    "mapping_justification",
)
SEMAPV = "https://w3id.org/semapv/vocab/"
_LICENSE = "https://creativecommons.org/publicdomain/zero/1.0/"  # The GND's licence.
_BARTOC = {"bartoc": "http://bartoc.org/en/node/"}
_LOCAL_CHARACTERS = string.ascii_letters + string.digits + "_%.~-"
# SSSOM fixes what these prefixes mean, and readers refuse a file that says otherwise.
_BUILT_IN = {name: PREFIXES[name] for name in ("owl", "rdf", "rdfs", "skos")} | {
    "semapv": SEMAPV,
    "sssom": "https://w3id.org/sssom/",
}


class Curies:
    """Shortens IRIs to CURIEs, and makes up a prefix for each namespace that has none."""

    def __init__(self, prefixes: dict[str, str], base: str) -> None:
        prefixes = PREFIXES | prefixes | {"local": base} | _BUILT_IN
        self._known = {namespace: name for name, namespace in prefixes.items()}
        self.used: dict[str, str] = {}

    def __call__(self, iri: str, suggestion: str | None = None) -> str:
        cut = _start_of_local_part(iri)
        if not (name := self._known.get(iri[:cut])):
            name = suggestion if suggestion and re.fullmatch("[a-z]+", suggestion) else "ns"
            taken = {*self._known.values(), *_BUILT_IN, "ns"}
            number, stem = len(self._known), name
            while name in taken:
                name, number = f"{stem}{number}", number + 1
            self._known[iri[:cut]] = name
        self.used[name] = iri[:cut]
        return f"{name}:{iri[cut:]}"


def _start_of_local_part(iri: str) -> int:
    """Where an IRI's last run of harmless characters starts, or else its last character."""
    stem = iri.removesuffix("/")
    local = stem[len(stem.rstrip(_LOCAL_CHARACTERS)) :].lstrip(".")
    return len(stem) - len(local) if local else len(iri) - 1


def write(export: Export, out: IO[str]) -> None:
    metadata, sources = export.metadata, export.sources()
    names_sources = any(metadata)
    curie = Curies(export.prefixes() | (_BARTOC if names_sources else {}), export.base)

    def source(code: str | None) -> str:
        return curie(sources[code]) if code in sources else ""

    def rows(*, for_id: bool = False) -> Iterator[tuple[str, ...]]:
        for description in export.descriptions:
            heading = description.stable_heading if for_id else description.heading
            for mapping in description.mappings:
                yield (
                    curie(mapping.concept),
                    printable(heading or ""),
                    curie(mapping.predicate),
                    curie(mapping.target, mapping.vocabulary),
                    printable(mapping.label),
                    curie(SEMAPV + "ManualMappingCuration"),
                    *([source(mapping.vocabulary)] if names_sources else []),
                )

    header_values = {
        "mapping_set_title": metadata.title,
        "mapping_set_version": metadata.version,
        "publication_date": metadata.date,
        "subject_source": curie(GND_SCHEME) if names_sources else "",
    }
    columns = (*COLUMNS, "object_source") if names_sources else COLUMNS
    write_table(columns, rows, curie, export.base, out, rows(for_id=True), **header_values)


def write_table(
    columns: Sequence[str],
    rows: Callable[[], Iterator[tuple[str, ...]]],
    curie: Curies,
    base: str,
    out: IO[str],
    rows_for_id: Iterator[tuple[str, ...]] | None = None,
    **header_values: str,
) -> None:
    """Write header and table. The set's ID is a hash of `rows_for_id`, or else of the rows."""
    content = hashlib.sha256()
    for row in rows_for_id or rows():  # The header comes first, and has to name every prefix.
        content.update("\t".join(row).encode())
    set_id = f"{base}mapping-set/{content.hexdigest()[:20]}"
    header = {"curie_map": curie.used, "license": _LICENSE, "mapping_set_id": set_id}
    header |= {key: printable(value) for key, value in header_values.items() if value}
    text = yaml.safe_dump(header, allow_unicode=True, width=sys.maxsize)
    out.writelines(f"#{line}\n" for line in text.splitlines())
    table = csv.writer(out, delimiter="\t", lineterminator="\n")
    table.writerow(columns)
    table.writerows(rows())

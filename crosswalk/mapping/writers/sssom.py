"""SSSOM TSV: a header of YAML in comments, then a table in which every IRI is a CURIE."""

from __future__ import annotations

import csv
import hashlib
import re
from collections.abc import Iterator
from typing import IO

from crosswalk.mapping.export import Export
from crosswalk.mapping.namespaces import PREFIXES
from crosswalk.output import dump_json
from crosswalk.wording import printable

_COLUMNS = (
    "subject_id",
    "subject_label",
    "predicate_id",
    "object_id",
    "object_label",
    "mapping_justification",
)
_JUSTIFICATION = "https://w3id.org/semapv/vocab/ManualMappingCuration"
_LICENSE = "https://creativecommons.org/publicdomain/zero/1.0/"  # That of the GND.


class _Curies:
    """Makes up a prefix for each namespace that has none."""

    def __init__(self, prefixes: dict[str, str]) -> None:
        self._known = {namespace: name for name, namespace in prefixes.items()}
        self.used: dict[str, str] = {}

    def __call__(self, iri: str, suggestion: str | None = None) -> str:
        # The local part is the last run of harmless characters, or else the last character.
        local = re.search(r"[\w%~-][\w%.~-]*/?$|.$", iri, re.ASCII)
        cut = local.start() if local else 0
        if not (name := self._known.get(iri[:cut])):
            name = suggestion if suggestion and re.fullmatch("[a-z]+", suggestion) else "ns"
            if name in self._known.values() or name == "ns":
                name += str(len(self._known))
            self._known[iri[:cut]] = name
        self.used[name] = iri[:cut]
        return f"{name}:{iri[cut:]}"


def write(export: Export, out: IO[str]) -> None:
    semapv = _JUSTIFICATION.rpartition("/")[0] + "/"
    curie = _Curies(PREFIXES | export.prefixes() | {"local": export.base, "semapv": semapv})

    def rows() -> Iterator[tuple[str, ...]]:
        for description in export.descriptions:
            for mapping in description.mappings:
                yield (
                    curie(mapping.concept),
                    printable(mapping.heading or ""),
                    curie(mapping.predicate),
                    curie(mapping.target, mapping.vocabulary),
                    printable(mapping.label),
                    curie(_JUSTIFICATION),
                )

    content = hashlib.sha256()
    for row in rows():  # The header comes first, and has to name every prefix.
        content.update("\t".join(row).encode())
    set_id = f"{export.base}mapping-set/{content.hexdigest()[:20]}"
    out.write("#curie_map:\n")
    out.writelines(f"#  {name}: {dump_json(iri)}\n" for name, iri in sorted(curie.used.items()))
    out.write(f"#license: {dump_json(_LICENSE)}\n")
    out.write(f"#mapping_set_id: {dump_json(set_id)}\n")
    table = csv.writer(out, delimiter="\t", lineterminator="\n")
    table.writerow(_COLUMNS)
    table.writerows(rows())

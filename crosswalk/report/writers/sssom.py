"""SSSOM, in which each mapping says that a machine made it, and how."""

from __future__ import annotations

from collections.abc import Iterator
from typing import IO

from crosswalk.files.output import as_text
from crosswalk.mapping.describe import concept_iri
from crosswalk.mapping.profile import load_profile
from crosswalk.mapping.writers.sssom import COLUMNS, SEMAPV, Curies, write_table
from crosswalk.model import UNSPECIFIED
from crosswalk.report.suggestions_document import SuggestionsDocument
from crosswalk.text.escaping import printable
from crosswalk.vocabularies.iri import as_namespace


def write(document: SuggestionsDocument, stream: IO[bytes]) -> None:
    settings = document.run.settings
    base = as_namespace(settings.base)
    predicate = load_profile("default", settings.namespace)[UNSPECIFIED]
    curie = Curies({each.code: each.namespace for each in settings.registry}, base)

    def rows() -> Iterator[tuple[str, ...]]:
        for each in document.suggestions:
            yield (
                curie(concept_iri(each.gnd, each.type, each.heading, base)),
                printable(each.heading or ""),
                curie(predicate),
                curie(each.target, each.vocabulary),
                printable(each.label),
                curie(SEMAPV + each.justification),
                str(each.confidence),
                "gnd-crosswalk",
                printable(" ".join(ground.say(document.lang) for ground in each.grounds)),
            )

    with as_text(stream) as out:
        write_table((*COLUMNS, "confidence", "mapping_tool", "comment"), rows, curie, base, out)

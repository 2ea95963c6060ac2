"""The export formats, by the name that `--to` takes. Each module has a function `write`."""

from __future__ import annotations

from importlib import import_module
from typing import IO, TYPE_CHECKING

from crosswalk.files.output import as_text

if TYPE_CHECKING:
    from crosswalk.mapping.export import Export

RDF_FORMATS = {
    "turtle": (".ttl",),
    "ntriples": (".nt",),
    "jsonld": (".jsonld", ".json"),
    "rdfxml": (".rdf", ".xml"),
}
FORMATS = RDF_FORMATS | {
    "sssom": (".tsv",),
    "jskos": (".ndjson", ".jsonl", ".jskos"),
    "csv": (".csv",),
}


def write(format: str, export: Export, stream: IO[bytes]) -> None:
    with as_text(stream) as out:
        import_module(f"{__name__}.{format}").write(export, out)

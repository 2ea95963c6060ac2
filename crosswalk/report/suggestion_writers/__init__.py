"""The formats of suggestions, by the name that `--to` takes. Each module has a `write`."""

from __future__ import annotations

from importlib import import_module
from typing import IO, TYPE_CHECKING

if TYPE_CHECKING:
    from crosswalk.report.suggestions import Contents

FORMATS = {
    "text": (".txt",),
    "json": (".json",),
    "html": (".html", ".htm"),
    "xlsx": (".xlsx",),
    "sssom": (".tsv",),
}


def write(format: str, contents: Contents, lang: str, stream: IO[bytes]) -> None:
    import_module(f"{__name__}.{format}").write(contents, lang, stream)

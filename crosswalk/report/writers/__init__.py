"""The formats of findings and suggestions, by the name that `--to` takes. Each has a `write`."""

from __future__ import annotations

from collections.abc import Mapping
from functools import partial
from importlib import import_module
from typing import TYPE_CHECKING

from crosswalk.files.output import Output, choose_format, write_output

if TYPE_CHECKING:
    from crosswalk.report.document import Document

Formats = Mapping[str, tuple[str, ...]]  # The endings of a file's name that imply each.

_TEXT_AND_JSON = {"text": (".txt",), "json": (".json",)}
_FOR_EDITORS = {"html": (".html", ".htm"), "xlsx": (".xlsx",)}
FINDING_FORMATS = {**_TEXT_AND_JSON, "csv": (".csv",), **_FOR_EDITORS, "ppn": (".ppn",)}
SUGGESTION_FORMATS = {**_TEXT_AND_JSON, **_FOR_EDITORS, "sssom": (".tsv",)}


def write(document: Document, output: Output, to: str | None, formats: Formats) -> str | None:
    format = choose_format(to, output, formats)
    writer = import_module(f"{__name__}.{format}")
    return write_output(output, partial(writer.write, document), is_binary=format == "xlsx")

"""The report formats, by the name that `--to` takes. Each module has a function `write`."""

from __future__ import annotations

from importlib import import_module
from typing import IO, TYPE_CHECKING

if TYPE_CHECKING:
    from crosswalk.report.contents import Contents

FORMATS = {
    "text": (".txt",),
    "json": (".json",),
    "csv": (".csv",),
    "html": (".html", ".htm"),
    "xlsx": (".xlsx",),
    "ppn": (".ppn",),
}


def write(
    format: str, report: Contents, lang: str, limit: int | None, infos: bool, stream: IO[bytes]
) -> None:
    options = {"limit": limit, "infos": infos} if format == "text" else {}
    import_module(f"{__name__}.{format}").write(report, lang, stream, **options)

"""JSON with one finding, link or suggestion a line. Later releases only add keys."""

from __future__ import annotations

import json
from collections.abc import Iterable, Iterator
from typing import IO

from crosswalk.files.output import as_text
from crosswalk.report.document import SCHEMA, Document
from crosswalk.text.escaping import dump_json
from crosswalk.version import __version__


def write(document: Document, stream: IO[bytes]) -> None:
    with as_text(stream) as out:
        out.write(f'{{"schema": {SCHEMA},\n"generator": "gnd-crosswalk {__version__}",\n')
        out.write(f'"summary": {json.dumps(document.summary, indent=2)}')
        for key, value in {"inputs": document.run.inputs, **document.json_keys()}.items():
            out.write(f',\n"{key}": ')
            out.writelines([dump_json(value)] if isinstance(value, dict) else _one_a_line(value))
        out.write("}\n")


def _one_a_line(items: Iterable[object]) -> Iterator[str]:
    yield "["
    yield from (f"{',' if index else ''}\n  {dump_json(item)}" for index, item in enumerate(items))
    yield "\n]"

"""For programs, with one finding, link or suggestion a line. Later releases only add keys."""

from __future__ import annotations

import json
from typing import IO

from crosswalk.files.output import as_text
from crosswalk.report.document import SCHEMA, Document
from crosswalk.text.escaping import dump_json
from crosswalk.version import __version__


def write(document: Document, stream: IO[bytes]) -> None:
    with as_text(stream) as out:
        out.write(f'{{"schema": {SCHEMA},\n"generator": "gnd-crosswalk {__version__}",\n')
        out.write(f'"summary": {json.dumps(document.summary, indent=2)}')
        for key, items in {"inputs": document.inputs, **document.json_lists()}.items():
            out.write(f',\n"{key}": [')
            out.writelines(f"{',' if i else ''}\n  {dump_json(x)}" for i, x in enumerate(items))
            out.write("\n]")
        out.write("}\n")

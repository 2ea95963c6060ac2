"""One HTML file that needs nothing else. Its rows go in as data, and a script shows a page."""

from __future__ import annotations

import base64
import hashlib
import json
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import IO

import jinja2

from crosswalk.checks.rules.rule import SEVERITIES
from crosswalk.files.output import as_text
from crosswalk.model import GND
from crosswalk.report.decisions import COLUMNS, FORMAT_VERSION, TITLE
from crosswalk.report.document import Document, PageRow
from crosswalk.text.escaping import printable
from crosswalk.text.fingerprint import fingerprint
from crosswalk.text.wording import number, timestamp
from crosswalk.version import __version__

_TEMPLATES = Path(__file__).parent.parent / "templates"


def write(document: Document, stream: IO[bytes]) -> None:
    rows, values = document.page()
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(_TEMPLATES),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= {"number": lambda n: number(n, document.lang), "printable": printable}
    script = "\n".join(map(_read, ("table.js", "decisions.js", f"{document.name}.js")))
    html = environment.get_template(f"{document.name}.html").generate(
        **values,
        lang=document.lang,
        inputs=document.inputs,
        notes=document.notes(),
        summary=document.summary,
        say=document.say,
        version=__version__,
        date=timestamp()[:10],
        data=_data(document, rows),
        style=_read("page.css"),
        script=script,
        script_hash=base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
    )
    with as_text(stream) as out:
        out.writelines(html)


def _read(name: str) -> str:
    return (_TEMPLATES / name).read_text(encoding="utf-8")


def _cell(value: str | Sequence[str] | None) -> str:
    return printable(value) if isinstance(value, str) else "\n".join(map(printable, value or ()))


def _data(document: Document, rows: Iterable[PageRow]) -> str:
    """Each distinct string stands once, and rows hold indexes: most strings recur."""
    strings = {"": 0}
    columns: list[str] = []
    packed = []
    for row in rows:
        columns = columns or list(row)
        packed.append([strings.setdefault(_cell(row[key]), len(strings)) for key in columns])
    data = {
        "columns": columns,
        "strings": list(strings),
        "rows": packed,
        "say": document.say,
        "severities": SEVERITIES,
        "gnd": GND,
        "decisionFile": {
            "head": [TITLE.format(version=FORMAT_VERSION), "\t".join(COLUMNS)],
            "lines": {key: each.line for key, each in document.decisions.by_fingerprint.items()},
            "scope": fingerprint(*document.inputs),
        },
    }
    # With no "<" in it, nothing can end the script element.
    return json.dumps(data, ensure_ascii=False, separators=(",", ":")).replace("<", "\\u003c")

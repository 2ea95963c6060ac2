"""One HTML file that needs nothing else. Its rows go in as data, and a script shows a page."""

from __future__ import annotations

import base64
import hashlib
import json
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import IO, NamedTuple

import jinja2

from crosswalk import __version__
from crosswalk.checks.rule import SEVERITIES
from crosswalk.files.output import as_text
from crosswalk.model import GND
from crosswalk.report.decisions import COLUMNS, FORMAT_VERSION, TITLE, Decisions
from crosswalk.report.phrases import phrases
from crosswalk.text.escaping import printable
from crosswalk.text.fingerprint import fingerprint
from crosswalk.text.wording import number, timestamp

_TEMPLATES = Path(__file__).parent / "templates"

Row = Mapping[str, str | Sequence[str] | None]


class Page(NamedTuple):
    name: str  # Of its template and its script.
    lang: str
    inputs: list[str]
    notes: list[str]
    decisions: Decisions


def write_page(page: Page, rows: Iterable[Row], stream: IO[bytes], **values: object) -> None:
    """`values` are for the template."""
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(_TEMPLATES),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= {"number": lambda n: number(n, page.lang), "printable": printable}
    script = "\n".join(map(_read, ("table.js", "decisions.js", f"{page.name}.js")))
    html = environment.get_template(f"{page.name}.html").generate(
        **values,
        lang=page.lang,
        inputs=page.inputs,
        notes=page.notes,
        say=phrases(page.lang),
        version=__version__,
        date=timestamp()[:10],
        data=_data(page, rows),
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


def _data(page: Page, rows: Iterable[Row]) -> str:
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
        "say": phrases(page.lang),
        "severities": SEVERITIES,
        "gnd": GND,
        "decisionFile": {
            "head": [TITLE.format(version=FORMAT_VERSION), "\t".join(COLUMNS)],
            "lines": {key: each.line for key, each in page.decisions.by_fingerprint.items()},
            "scope": fingerprint(*page.inputs),
        },
    }
    # With no "<" in it, nothing can end the script element.
    return json.dumps(data, ensure_ascii=False, separators=(",", ":")).replace("<", "\\u003c")

"""One HTML file that needs nothing else. Findings go in as data, and a script shows a page."""

from __future__ import annotations

import base64
import hashlib
import json
from pathlib import Path
from typing import IO

import jinja2

from crosswalk import __version__
from crosswalk.checks.catalogue import RULES
from crosswalk.checks.finding import OUTCOMES
from crosswalk.checks.rule import SEVERITIES
from crosswalk.files.output import as_text
from crosswalk.model import GND
from crosswalk.report.contents import Contents
from crosswalk.report.notes import notes
from crosswalk.report.phrases import phrases
from crosswalk.report.sheet import COLUMNS
from crosswalk.text.escaping import printable
from crosswalk.text.wording import number, timestamp

_TEMPLATES = Path(__file__).parent.parent / "templates"


def write(report: Contents, lang: str, stream: IO[bytes]) -> None:
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(_TEMPLATES),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= {"number": lambda count: number(count, lang), "printable": printable}
    script = (_TEMPLATES / "report.js").read_text(encoding="utf-8")
    page = environment.get_template("report.html").generate(
        lang=lang,
        say=phrases(lang),
        version=__version__,
        date=timestamp()[:10],
        inputs=report.run.inputs,
        names=report.run.vocabulary_names,
        summary=report.summary,
        notes=notes(report, lang),
        outcomes=OUTCOMES,
        severities=SEVERITIES,
        severity_of={finding.rule: finding.severity for finding in report.findings},
        rules={name: rule.summary.say(lang) for name, rule in RULES.items()},
        vocabularies=sorted({f.vocabulary for f in report.findings if f.vocabulary}),
        data=_data(report, lang),
        style=(_TEMPLATES / "report.css").read_text(encoding="utf-8"),
        script=script,
        script_hash=base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
    )
    with as_text(stream) as out:
        out.writelines(page)


def _cell(value: str | list[str] | None) -> str:
    return "\n".join(map(printable, value)) if isinstance(value, list) else printable(value or "")


def _data(report: Contents, lang: str) -> str:
    """Each distinct string stands once, and rows hold indexes: most strings recur."""
    strings = {"": 0}
    rows = []
    for finding in sorted(report.findings, key=lambda f: SEVERITIES.index(f.severity)):
        values = finding.as_json(lang)
        cells = {key: _cell(values[key]) for key in COLUMNS}
        rows.append([strings.setdefault(cell, len(strings)) for cell in cells.values()])
    data = {
        "columns": list(COLUMNS),
        "strings": list(strings),
        "rows": rows,
        "say": phrases(lang),
        "severities": SEVERITIES,
        "gnd": GND,
    }
    # With no "<" in it, nothing can end the script element.
    return json.dumps(data, ensure_ascii=False, separators=(",", ":")).replace("<", "\\u003c")

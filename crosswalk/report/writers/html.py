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
from crosswalk.matching.summaries import ConceptSummary
from crosswalk.model import GND
from crosswalk.records.categories import main_group_names, main_group_numbers
from crosswalk.records.gnd import dumps_in
from crosswalk.report import decision_file
from crosswalk.report.decisions import ON_FINDINGS, ON_SUGGESTIONS
from crosswalk.report.document import Document, HtmlRow
from crosswalk.text.escaping import printable
from crosswalk.text.fingerprint import fingerprint
from crosswalk.text.wording import number
from crosswalk.version import __version__

_TEMPLATES = Path(__file__).parent.parent / "templates"
_SCRIPTS = ("table", "concepts", "decision_file", "decisions", "controls")


def write(document: Document, stream: IO[bytes]) -> None:
    rows, values = document.page()
    table = _PackedRows(document, rows)
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(_TEMPLATES),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= {"number": lambda n: number(n, document.lang), "printable": printable}
    environment.globals["titled"] = lambda keys, titles: [(x, titles.get(x, x)) for x in keys]
    script = "\n".join(_read(f"{name}.js") for name in (*_SCRIPTS, document.name))
    html = environment.get_template(f"{document.name}.html").generate(
        **values,
        lang=document.lang,
        inputs=document.run.inputs,
        notes=document.notes(),
        gnd_state=document.gnd_state(),
        has_gnd_notices=bool(document.run.gnd_notices),
        summary=document.summary,
        has_bad_decisions=bool(document.run.decisions.notices),
        say=document.say,
        version=__version__,
        date=document.run.date,
        names=document.run.vocabulary_names,
        groups={
            code: f"{code} {name.say(document.lang)}"
            for code, name in main_group_names().items()
            if code in table.groups
        },
        data=_data(document, table),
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


class _PackedRows:
    """A page's rows, as indexes into lists that have each recurring string and concept once."""

    def __init__(self, document: Document, rows: Iterable[HtmlRow]) -> None:
        self.columns: list[str] = []
        self.strings = {"": 0}
        self.concepts: dict[tuple[str | None, ...], int] = {}
        self.rows = []
        self.groups: set[str] = set()
        for own, categories, (records, uris) in rows:
            groups = main_group_numbers(categories)
            self.groups.update(groups)
            cells = {**own, "categories": categories, "group": groups or "none"}
            self.columns = self.columns or list(cells)
            targets = (document.run.targets.get(x) or ConceptSummary(x, "", ()) for x in uris)
            texts = [self.strings.setdefault(_cell(x), len(self.strings)) for x in cells.values()]
            self.rows.append([*texts, *map(self._concept, (*records, *targets))])

    def _concept(self, summary: ConceptSummary) -> int:
        links = ["\t".join(printable(part or "") for part in link) for link in summary.links]
        parts = [_cell(each) for each in summary[2:-1]]
        packed = summary.uri, summary.vocabulary, *parts, "\n".join(links)
        return self.concepts.setdefault(packed, len(self.concepts))


def _data(document: Document, table: _PackedRows) -> str:
    decisions = document.run.decisions
    data = {
        "columns": table.columns,
        "strings": list(table.strings),
        "concepts": list(table.concepts),
        "rows": table.rows,
        "say": document.say,
        "names": document.run.vocabulary_names,
        "severities": SEVERITIES,
        "gnd": GND,
        "decisionFile": {
            "title": decision_file.TITLE,
            "titlePattern": decision_file.TITLE_PATTERN,
            "version": decision_file.FORMAT_VERSION,
            "columns": decision_file.COLUMNS,
            "fingerprintPattern": decision_file.FINGERPRINT_PATTERN,
            "onFindings": ON_FINDINGS,
            "onSuggestions": ON_SUGGESTIONS,
            "decisions": [{**x.cells, "fingerprint": x.fingerprint} for x in decisions.all],
            "otherLines": decisions.other_lines,
            "readAt": decisions.read_at * 1000,
            # Work that a browser has kept for the two dumps goes on under the name for both.
            "scope": fingerprint(
                *(x for name in document.run.inputs for x in dumps_in(name) or [name])
            ),
        },
    }
    # With no "<" in it, nothing can end the script element.
    return json.dumps(data, ensure_ascii=False, separators=(",", ":")).replace("<", "\\u003c")

"""The report for programs, with one finding or link a line. Later releases only add keys."""

from __future__ import annotations

import json
from collections.abc import Iterable, Mapping
from typing import IO

from crosswalk import __version__
from crosswalk.files.output import as_text
from crosswalk.report.baseline import SCHEMA, carried
from crosswalk.report.contents import Contents
from crosswalk.text.escaping import dump_json


def write(report: Contents, lang: str, stream: IO[bytes]) -> None:
    delta = report.run.delta
    lists: dict[str, Iterable[object]] = {
        "inputs": report.run.inputs,
        "damage": report.tally.damage,
        "setbacks": [setback.note.say(lang) for setback in report.run.setbacks],
        "findings": (finding.as_json(lang) for finding in report.findings),
        "known_findings": carried(delta, lists_known=report.run.is_audit) if delta else [],
        "mended_findings": [old._asdict() for old in delta.mended] if delta else [],
        "verdicts": (verdict.as_json(lang) for verdict in report.verdicts),
    }
    write_lists(SCHEMA, report.summary, lists, stream)


def write_lists(
    schema: int, summary: object, lists: Mapping[str, Iterable[object]], stream: IO[bytes]
) -> None:
    with as_text(stream) as out:
        out.write(f'{{"schema": {schema},\n"generator": "gnd-crosswalk {__version__}",\n')
        out.write(f'"summary": {json.dumps(summary, indent=2)}')
        for key, items in lists.items():
            out.write(f',\n"{key}": [')
            out.writelines(f"{',' if i else ''}\n  {dump_json(x)}" for i, x in enumerate(items))
            out.write("\n]")
        out.write("}\n")

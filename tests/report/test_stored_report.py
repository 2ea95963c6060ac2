"""A JSON report, read back."""

import gzip
import json

import pytest

import crosswalk
from tests.support import ROOT, subject, write

STORED = sorted((ROOT / "tests" / "stored").rglob("report*.json"))


def test_an_audit_reads_back_as_it_was(samples):
    records = samples.records, write("cut.gz", gzip.compress(subject().encode() * 999)[:-30])
    for _ in range(2):
        report = crosswalk.read(records).audit("audit", dumps=samples.dumps, offline=True)
    stored = crosswalk.read_report("audit")
    assert stored.to_frame().equals(report.to_frame())
    assert stored.verdicts.to_frame().equals(report.verdicts.to_frame())
    assert (stored.summary, stored.tally.damage) == (report.summary, report.tally.damage)
    assert stored.exit_status() == report.exit_status() == 3
    for format in ("text", "csv", "json"):
        assert stored.write(to=format) == report.write(to=format)


@pytest.mark.parametrize("path", STORED, ids=lambda path: f"{path.parent.name}-{path.stem}")
def test_reports_of_each_release_open_whole(path, caplog):
    report, stored = crosswalk.read_report(path), json.loads(path.read_text(encoding="utf-8"))
    for finding, original in zip(report.findings, stored["findings"], strict=True):
        assert original.items() <= finding.as_json().items()
    assert [verdict.as_json() for verdict in report.verdicts] == stored["verdicts"]
    assert stored["summary"].items() <= report.summary.items()
    assert report.findings[0].heading in report.write(to="html")
    assert "has no decisions" in caplog.text


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ('{"schema": 1, "suggestions": []}', "not a report"),
        ('{"schema": 1,\n', r"not a report .*line 2"),
        ('{"schema": 9}', "needs a newer"),
    ],
)
def test_what_is_no_report(content, message):
    with pytest.raises(crosswalk.InputError, match=f"r.json: .*{message}"):
        crosswalk.read_report(write("r.json", content))

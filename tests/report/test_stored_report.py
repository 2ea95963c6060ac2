"""A JSON report, read back."""

import gzip
import json
import time
from dataclasses import replace
from itertools import product
from pathlib import Path

import pytest
import time_machine

import crosswalk
from tests.support import ROOT, subject, write

STORED = sorted((ROOT / "tests" / "stored").rglob("report*.json"))


@pytest.fixture
def audit(samples):
    """The report of a second audit, which has decisions, damage and unverified links."""
    records = samples.records, write("cut.gz", gzip.compress(subject().encode() * 999)[:-30])
    dumps = {code: path for code, path in samples.dumps.items() if code != "ram"}
    first, second, *_ = crosswalk.read(records).audit("audit", dumps=dumps, offline=True).findings
    lines = f"done\t\t\t\t\t\t{first.fingerprint}\nno-fault\t\t\t\t\t\t{second.fingerprint}\n"
    write("audit/decisions.tsv", f"# gnd-crosswalk decisions, format 2\n{lines}spoilt\n")
    return crosswalk.read(records).audit("audit", dumps=dumps, offline=True)


def test_an_audit_reads_back_as_it_was(audit):
    stored = crosswalk.read_report("audit")
    assert (stored.findings, stored.verdicts) == (audit.findings, audit.verdicts)
    assert (stored.summary, stored.tally) == (audit.summary, audit.tally)
    assert stored.exit_status() == audit.exit_status() == 3
    assert stored.write(to="html") == Path("audit/report.html").read_text(encoding="utf-8")


@pytest.mark.slow
@pytest.mark.parametrize("stored_in", ["en", "de"])
def test_a_stored_report_is_written_as_on_its_day_in_any_format_and_language(audit, stored_in):
    audit.write("r.json", lang=stored_in)
    outputs = list(product(("text", "csv", "json", "html", "ppn"), ("en", "de")))
    written = [audit.write(to=to, lang=lang) for to, lang in outputs]
    with time_machine.travel(time.time() + 40 * 86400):
        stored = crosswalk.read_report("r.json")
        assert [stored.write(to=to, lang=lang) for to, lang in outputs] == written


def test_the_page_of_a_stored_check_with_no_decisions_is_the_same_too(samples):
    report = crosswalk.read(samples.records).check(dumps=samples.dumps, offline=True)
    report.write("r.json")
    assert crosswalk.read_report("r.json").write(to="html") == report.write(to="html")


def test_two_checks_of_the_same_facts_give_the_same_json(samples):
    first, second = (
        crosswalk.read(samples.records).check(dumps=samples.dumps, offline=True) for _ in range(2)
    )
    assert first.write(to="json") == second.write(to="json")


@pytest.mark.slow
def test_a_report_whose_findings_a_program_has_filtered_keeps_each_ones_own_texts(audit):
    stored = json.loads(audit.write(to="json"))
    filtered = write("r.json", json.dumps(stored | {"findings": stored["findings"][2:]}))
    assert crosswalk.read_report(filtered).findings == audit.findings[2:]


def test_a_copy_of_a_report_with_fewer_findings_writes_just_those(audit):
    written = json.loads(replace(audit, findings=audit.findings[:1]).write(to="json"))
    assert len(written["findings"]) == sum(written["summary"]["by_severity"].values()) == 1


@pytest.mark.parametrize("release", ["audit-decisions-2", "audit-details-1"])
@pytest.mark.parametrize(
    ("key", "change", "place"),
    [
        ("findings", {"severity": "fatal"}, r"findings\[0\].severity: unknown value 'fatal'"),
        ("findings", {"decisions": ["later"]}, r"findings\[0\].decisions: unknown value"),
        ("findings", {"heading": 5}, r"findings\[0\].heading"),
        ("findings", {"message": None}, r"findings\[0\].wording"),
        ("verdicts", {"outcome": "fine"}, r"verdicts\[0\].outcome"),
    ],
)
def test_a_wrong_value_is_named_when_the_report_is_read(release, key, change, place):
    stored = json.loads((ROOT / "tests/stored" / release / "report.json").read_bytes())
    stored[key][0] |= change
    with pytest.raises(crosswalk.InputError, match=f"r.json: not a report .*{place}"):
        crosswalk.read_report(write("r.json", json.dumps(stored)))


@pytest.mark.slow
def test_a_finding_of_a_rule_that_this_release_lacks_is_written(audit):
    stored = json.loads(audit.write(to="json"))
    stored["findings"][0]["rule"] = "rule-of-tomorrow"
    report = crosswalk.read_report(write("r.json", json.dumps(stored)))
    for to in ("text", "csv", "html"):
        assert "rule-of-tomorrow" in report.write(to=to, lang="de")


@pytest.mark.parametrize("path", STORED, ids=lambda path: f"{path.parent.name}-{path.stem}")
def test_reports_of_each_release_open_whole(path, caplog):
    report, stored = crosswalk.read_report(path), json.loads(path.read_text(encoding="utf-8"))
    lang = "de" if "details" in stored else "en"
    for finding, original in zip(report.findings, stored["findings"], strict=True):
        assert original.items() <= finding.as_json(lang).items()
    assert [verdict.as_json(lang) for verdict in report.verdicts] == stored["verdicts"]
    assert stored["summary"].items() <= report.summary.items()
    assert report.findings[0].heading in report.write(to="html")
    assert ("has no decisions" in caplog.text) == ("details" not in stored)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ('{"schema": 1, "suggestions": []}', "not a report"),
        ('{"schema": 1,\n', r"not a report .*line 2"),
        ('{"schema": 9}', "needs a newer"),
        ('{"schema": 1, "details": {"version": 9}}', "needs a newer"),
    ],
)
def test_what_is_no_report(content, message):
    with pytest.raises(crosswalk.InputError, match=f"r.json: .*{message}"):
        crosswalk.read_report(write("r.json", content))

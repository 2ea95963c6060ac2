"""The report formats, apart from what a browser makes of the HTML."""

import csv
import io
import os
import subprocess
import sys
from contextlib import suppress
from pathlib import Path

import openpyxl
import pytest

import crosswalk
from tests.support import COMMAND, link, read, subject, subjects, write

STW = link("stw", "15887-4", "Meer")
HOSTILE = "SET: S1 [1] TTL: 1 PPN: 040011569\n" + subject(
    "750 @=cmd$ujavascript:alert(1)$2</script><img src=x onerror=alert(1)>$4ftaa",
    STW.replace("ZBW", "<r><t>x</t></r>"),
    heading="=HYPERLINK(1) Äpfel \x1b]0;x\x07 <b>",
)


@pytest.fixture
def report(samples):
    return crosswalk.read(samples.records).check(dumps=samples.dumps, offline=True)


def test_json_has_the_promised_keys(cli, samples):
    result = cli(
        "check",
        samples.records,
        "--offline",
        "--dump",
        f"agrovoc={samples.dumps['agrovoc']}",
        "--to",
        "json",
    )
    report = result.json()
    assert (result.status, report["schema"]) == (1, 1)
    counts = {
        "records": 11,
        "skipped_records": 0,
        "links": 29,
        "agrees": 2,
        "disagrees": 1,
        "unverified": 26,
    }
    assert report["summary"].items() >= counts.items()
    [finding] = [finding for finding in report["findings"] if finding["severity"] == "error"]
    assert (
        finding.items()
        >= {
            "rule": "label-mismatch",
            "gnd": "4326500-5",
            "ppn": None,
            "heading": "Mangostane",
            "field": "750",
            "vocabulary": "agrovoc",
            "target": "http://aims.fao.org/aos/agrovoc/c_12368",
            "recorded": "mangosteen",
            "found": "mangosteens",
            "successors": [],
            "location": f"{samples.records}: record 7, line 53",
        }.items()
    )
    assert finding["fix"].startswith("750 $Leng%%!1256234893!mangosteens$u")
    assert len(report["verdicts"]) == 29


def test_text_has_the_summary_first_and_then_the_worst(report):
    text = report.write()
    order = [
        "agree: 26",
        "\nagrovoc ",
        "\nlabel-mismatch ",
        "\nerror label-m",
        "\nwarning agency",
        "\ninfo ",
    ]
    assert sorted(order, key=text.index) == order
    assert "\x1b" not in text


def on_a_terminal(*arguments):
    ours, theirs = os.openpty()
    shown = b""
    with subprocess.Popen([*COMMAND, *arguments], stdout=theirs, stderr=theirs):
        os.close(theirs)
        with suppress(OSError):  # Linux's way to say that the other side has closed.
            while more := os.read(ours, 9999):
                shown += more
    os.close(ours)
    return shown.decode()


@pytest.mark.slow
@pytest.mark.skipif(sys.platform == "win32", reason="needs a pseudo-terminal")
def test_only_a_terminal_gets_a_cut_report_which_hides_no_rule(cli, monkeypatch):
    monkeypatch.setenv("NO_COLOR", "1")
    write("in", subjects([STW.replace("ZBW", "X")] * 50 + [STW[:-6]]))
    cut = on_a_terminal("check", "in", "--no-resolve")
    assert cut.count("\nwarning ") == 30
    assert ("warning relation-missing" in cut, "21 more. --all" in cut) == (True, True)
    assert on_a_terminal("check", "in", "--no-resolve", "--all").count("\nwarning ") == 51
    assert cli("check", "in", "--no-resolve").out.count("\nwarning ") == 51


@pytest.mark.skipif(sys.platform == "win32", reason="needs a pseudo-terminal")
def test_a_terminal_gets_colour_and_a_progress_bar(publishers, monkeypatch):
    monkeypatch.delenv("NO_COLOR", raising=False)
    monkeypatch.setenv("TERM", "xterm")
    shown = on_a_terminal("check", write("in", subject(link("lcsh", "sh85093871", "Sea"))))
    assert "\x1b[31m" in shown
    assert "1 of 1" in shown
    assert "/?" not in shown


def test_german(report):
    assert "AGROVOC nennt das Ziel „mangosteens“" in report.write(lang="de")
    for format in ("text", "json", "csv", "html"):
        assert "nur die DNB" in report.write(to=format, lang="de")
        assert "DNB only" not in report.write(to=format, lang="de")


def test_csv_for_a_german_excel():
    read(HOSTILE).check(resolve=False).write("r.csv")
    content = Path("r.csv").read_bytes()
    assert content.startswith(b"\xef\xbb\xbfseverity;rule;")
    rows = list(csv.DictReader(io.StringIO(content.decode("utf-8-sig")), delimiter=";"))
    assert (rows[0]["ppn"], rows[0]["gnd"]) == ("'040011569", "4038301-5")
    assert rows[0]["heading"] == "'=HYPERLINK(1) Äpfel \\x1b]0;x\\x07 <b>"


def test_xlsx_has_only_text():
    report = read(HOSTILE).check(resolve=False)
    report.write("r.xlsx")
    titles, *rows = openpyxl.load_workbook("r.xlsx").worksheets[0].rows
    assert {cell.data_type for row in rows for cell in row if cell.value} == {"s"}
    assert not any(cell.hyperlink for row in rows for cell in row)
    table = [
        {title.value: cell.value for title, cell in zip(titles, row, strict=True)} for row in rows
    ]
    assert {row["ppn"] for row in table} == {"040011569"}
    assert [row["recorded"].strip() for row in table] == [
        finding.recorded for finding in report.findings
    ]


def test_a_sheet_keeps_candidates_out_of_the_fix_column_and_opens_without_infos(report):
    report.write("r.xlsx")
    sheet = openpyxl.load_workbook("r.xlsx").worksheets[0]
    titles, *rows = sheet.values
    table = [dict(zip(titles, row, strict=True)) for row in rows]
    [deprecated] = [row for row in table if row["rule"] == "target-deprecated"]
    assert (deprecated["fix"], "Agrarpolitik" in deprecated["fix_candidates"]) == (None, True)
    hidden = [sheet.row_dimensions[number].hidden for number in range(2, len(table) + 2)]
    assert hidden == [row["severity"] == "info" for row in table]


def test_ppn_list(cli):
    result = cli("check", write("in", HOSTILE + subject(STW[:-6])), "--no-resolve", "--to", "ppn")
    assert result.out == "040011569\n"
    assert "1 finding in records with no PPN" in result.err


@pytest.mark.parametrize("format", ["text", "json", "csv", "html"])
def test_no_terminal_escape_gets_through(cli, format):
    result = cli("check", write("in\x1b[1m", HOSTILE), "--no-resolve", "--to", format)
    assert "HYPERLINK" in result.out
    assert "\x1b" not in result.out + result.err


@pytest.mark.parametrize(
    ("options", "status"),
    [
        ([], 0),
        (["--fail-on", "warning"], 1),
        (["--fail-on", "info", "--ignore", "relation-missing,uri-legacy"], 0),
        (["--config", "strict.toml"], 1),
        (["--config", "strict.toml", "--fail-on", "never"], 0),
        (["damaged"], 3),
        (["damaged", "--fail-on", "warning"], 1),
        (["--ignore", "no-such-rule"], 2),
    ],
)
def test_exit_status(cli, options, status):
    write("strict.toml", '[severities]\nrelation-missing = "error"')
    write("damaged", (subject(heading="Ä") + subject(heading="Ö#")).encode().replace(b"#", b"\xff"))
    assert cli("check", write("in", subject(STW[:-6])), "--no-resolve", *options).status == status

"""An editor's decisions: from the page, through the file, into the next run."""

import shutil
from pathlib import Path

import pytest
from playwright.sync_api import expect

import crosswalk
from tests.support import ROOT, gnd_number, read, rules, subject, write
from tests.support.dumps import dumps, linked
from tests.support.forms import example, in_form

STORED = ROOT / "tests" / "stored"
HEAD = "# gnd-crosswalk decisions, format 1\n"
WRONG = linked("lcsh", 1, "Mycoses")
LCSH = ["Mycoses", "Trehalose"]


def line(kind, fingerprint):
    return f"{kind}\t\t\t\t\t\t{fingerprint}\n"


def decided(kind, *entries):
    return write("decisions.tsv", HEAD + "".join(line(kind, e.fingerprint) for e in entries))


def check(field=WRONG, lcsh=LCSH, **options):
    record = subject(field, heading="Trehalose")
    return read(record).check(dumps=dumps(lcsh=lcsh), offline=True, **options)


def test_no_fault_holds_until_the_link_or_its_target_changes():
    file = decided("no-fault", *check().findings)
    report = check(decisions=file)
    assert (rules(report), report.summary["dismissed"]) == ([], 1)
    assert "Left out as dismissed: 1" in report.write()
    assert rules(check(WRONG + "$vA remark", decisions=file)) == []
    assert rules(check(WRONG.replace("ftaa", "ftae"), decisions=file)) == ["link-doubtful"]

    stale = linked("lcsh", 2, "Sugar")
    file = decided("no-fault", *check(stale).findings)
    assert rules(check(stale, decisions=file)) == []
    assert rules(check(stale, ["Mycoses", "Mushroom sugar"], decisions=file)) == ["label-mismatch"]


def test_what_is_done_stays_listed_until_the_records_show_it():
    report = check(decisions=decided("done", *check().findings))
    assert (rules(report), report.summary["dismissed"]) == (["link-doubtful"], 0)
    assert "not in the records yet: 1" in report.write()


def test_what_is_dismissed_is_not_mended():
    check().write("baseline.json")
    report = check(decisions=decided("no-fault", *check().findings), baseline="baseline.json")
    assert report.summary["baseline"] == {"new": 0, "known": 1, "mended": 0, "not_rechecked": 0}


def test_a_decision_holds_in_any_form_of_the_record():
    sample = example(1)
    sample = sample._replace(fields=[[pair for pair in sample.fields[0] if pair[0] != "S"]])
    found = [
        read(in_form(form, [sample])).check(resolve=False).findings
        for form in ("PICA3", "PICA XML", "ISO 2709")
    ]
    assert found[0]
    assert len({tuple(finding.fingerprint for finding in each) for each in found}) == 1


def test_a_rejection_holds_until_the_target_changes():
    def suggest(label, **options):
        return read(subject(heading="Schwein")).suggest(dumps=dumps(stw=[label]), **options)

    file = decided("rejected", *suggest("Schwein"))
    again = suggest("Schwein", decisions=file)
    assert (again, again.summary["dismissed"]) == ([], 1)
    assert len(suggest("Schweine", decisions=file)) == 1


@pytest.mark.parametrize(
    ("content", "error"),
    [('{"schema": 1}', "not a file of decisions"), (HEAD.replace("1", "3"), "3 needs a newer")],
)
def test_another_kind_of_file_is_refused(cli, content, error):
    arguments = write("r.pica3", subject()), "--no-resolve", "--decisions", write("d.tsv", content)
    assert error in cli("check", *arguments).error()


@pytest.mark.parametrize(
    "spoilt",
    [
        line("maybe", "0" * 16),
        line("done", "1.2E+15"),
        line("done", "1" * 15),
        '"done 1\n',
        "<<<<<<<\n",
    ],
)
def test_a_spoilt_line_is_named_and_costs_only_itself(show, caplog, spoilt):
    file = write("d.tsv", HEAD + spoilt + line("no-fault", check().findings[0].fingerprint))
    report = check(decisions=file)
    assert report.summary["dismissed"] == 1
    assert "d.tsv, line 2: no decision" in caplog.text and "d.tsv, line 2" in report.write()
    assert spoilt in saved(show(report), "Save decisions").read_text()


TITLES = "decision\trecord\theading\tabout\ttarget\ttext\tfingerprint\n"
SAVED_AGAIN = {
    "quoted": lambda fp: f'"{HEAD.strip()}"\n"decision"\t"fingerprint"\n"no-fault"\t"{fp}"\n',
    "a further column": lambda fp: f"{HEAD}who\t{TITLES}done\t{line('no-fault', fp)}",
    "another order": lambda fp: f"{HEAD}Fingerprint\tDecision\n{fp}\tNo-fault\n",
    "sorted, titles and all": lambda fp: f"{fp}\tno-fault\nfingerprint\tdecision\n{HEAD}",
    "joined": lambda fp: f"\ufeff{HEAD}{TITLES}\ufeff{HEAD}fingerprint\tdecision\n{fp}\tno-fault",
    "semicolons": lambda fp: f'decision;text;fingerprint\r\nno-fault;"a;""b";{fp}\r\n;;\r\n',
    "a cell of 16 digits": lambda fp: f"{HEAD}{line('no-fault', fp)[:-1]}\t{'1' * 16}\n",
    "such a cell in its place": lambda fp: HEAD + line("no-fault", f"{'1' * 16}\t{fp}"),
    "another one in a note": lambda fp: HEAD + line("no-fault", f"{fp}\t{'f' * 16}"),
    "split at commas": lambda fp: HEAD.replace(",", "\t") + line("no-fault\t", fp),
}


@pytest.mark.parametrize("how", SAVED_AGAIN)
def test_a_run_and_the_page_read_the_same(show, caplog, how):
    file = write("d.tsv", SAVED_AGAIN[how](check().findings[0].fingerprint))
    assert (check(decisions=file).summary["dismissed"], caplog.messages) == (1, [])
    page = show(check())
    load(page, file, "d.tsv: 1 new, 0 with different decisions.")
    assert pressed(page) == ["No fault"]


def test_different_decisions_leave_the_finding_open_and_both_are_shown(show, caplog):
    [finding] = check().findings
    both = HEAD + line("no-fault", finding.fingerprint) + line("done", finding.fingerprint)
    report = check(decisions=write("d.tsv", both))
    assert [each.decisions for each in report.findings] == [("done", "no-fault")]
    assert "lines 2, 3: different decisions" in caplog.text
    assert "Done / No fault" in report.write()
    page = show(report)
    expect(page.get_by_text("Editors disagree: Done / No fault")).to_be_visible()
    page.get_by_role("button", name="No fault").click()
    assert check(decisions=saved(page, "Save decisions")).summary["dismissed"] == 1


def test_no_fingerprint_looks_like_a_number():
    records = [subject(heading=f"Wort {n}", gnd=gnd_number(n)) for n in range(20)]
    suggestions = read("".join(records)).suggest(dumps=dumps(stw=[f"Wort {n}" for n in range(20)]))
    assert {each.fingerprint[0] for each in (*suggestions, *check().findings)} == {"f"}


def test_the_file_is_never_overwritten_by_a_result(cli):
    arguments = write("r.pica3", subject()), "--decisions", decided("done"), "-o", "decisions.tsv"
    assert "also an input" in cli("suggest", *arguments).error()


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_file_that_windows_saved_or_that_was_joined(encoding):
    text = decided("no-fault", *check().findings).read_text().replace("\t\t", "\tÄ\t", 1)
    file = write("decisions.tsv", (text * 2).replace("\n", "\r\n").encode(encoding))
    assert check(decisions=file).summary["dismissed"] == 1


def test_stored_decisions_and_a_stored_snapshot_in_format_2_still_hold(caplog):
    """These files are never written anew: they stand for what users have on their disks."""
    Path("home/snapshots").mkdir(parents=True)
    shutil.copy(STORED / "snapshot-2.sqlite", "home/snapshots/agrovoc.sqlite")
    concordance = crosswalk.read(STORED / "records-2.pica3")
    assert rules(concordance.check(offline=True)) == ["link-doubtful", "record-id-missing"]
    assert sorted(each.label for each in concordance.suggest()) == ["Cytometry", "drilling"]
    file = STORED / "decisions-1.tsv"
    assert rules(concordance.check(offline=True, decisions=file)) == ["record-id-missing"]
    assert [each.label for each in concordance.suggest(decisions=file)] == ["Cytometry"]
    assert [message for message in caplog.messages if "days old" not in message] == []


def saved(page, button):
    with page.expect_download() as download:
        page.get_by_role("button", name=button).click()
    return write(download.value.suggested_filename, Path(download.value.path()).read_bytes())


def load(page, file, message=""):
    with page.expect_file_chooser() as chooser:
        page.get_by_role("button", name="Load decisions").click()
    chooser.value.set_files(file)
    expect(page.locator("#message")).to_contain_text(message or Path(file).name)


def pressed(page):
    return page.locator('.choices [aria-pressed="true"]').all_inner_texts()


def test_the_round_trip_by_keyboard(show, samples):
    concordance = crosswalk.read(samples.records)
    page = show(concordance.check(dumps=samples.dumps, offline=True))
    for key in "jdjnjnnjn":  # The second n takes its decision back.
        page.keyboard.press(key)
    page.reload()
    assert pressed(page) == ["Done", "No fault", "No fault"]
    expect(page.locator("#progress")).to_have_text("Decided: 3 of 7")
    page.get_by_label("Search").press_sequentially("jd")
    page.get_by_role("button", name="Reset").click()
    page.get_by_label("Decision").select_option("undecided")
    assert page.locator("#findings strong").all_inner_texts() == ["Meer"]

    page = show(concordance.suggest(dumps=samples.dumps))
    page.get_by_role("button", name="Reject").press("Enter")
    file = saved(page, "Save decisions")
    assert [row.split("\t")[:4] for row in file.read_text("utf-8").splitlines()[2:]] == [
        ["no-fault", "", "Grenzausgleich", "target-deprecated"],
        ["no-fault", "4060485-8", "Toskana", "link-doubtful"],
        ["rejected", "4062199-6", "Usbekistan", "suggestion"],
        ["done", "4326500-5", "Mangostane", "label-mismatch"],
    ]
    assert concordance.suggest(dumps=samples.dumps, decisions=file) == []
    later = concordance.check(dumps=samples.dumps, offline=True, decisions=file)
    assert (later.summary["dismissed"], len(later.findings)) == (2, 5)

    # A colleague's browser knows nothing, and must lose nothing of the file.
    page.evaluate("localStorage.clear()")
    before, page = file.read_bytes(), show(later)
    assert pressed(page) == ["Done"]
    assert saved(page, "Save decisions").read_bytes() == before
    page.get_by_role("button", name="Done", pressed=True).click()
    page.reload()
    assert b"Mangostane" not in saved(page, "Save decisions").read_bytes()


def test_accepted_fields_are_pica3_that_we_read(show):
    records = subject(heading="Kakao") + subject(gnd=gnd_number(1)) + "005 Tg1\n151 =Sylt <img>\n"
    vocabularies = dumps(stw=["Kakao", "Meer", "Sylt img"], thesoz=["Kakao"])
    suggestions = read(records).suggest(dumps=vocabularies)
    page = show(suggestions)
    for heading in ("Kakao", "Sylt"):
        for button in page.locator("tbody", has_text=heading).get_by_text("Accept").all():
            button.click()
    accepted = crosswalk.read(saved(page, "Save accepted fields")).mappings
    assert sorted((m.gnd or m.heading, m.target) for m in accepted) == sorted(
        (s.gnd or s.heading, s.target) for s in suggestions if s.heading != "Meer"
    )
    assert len(accepted) == 3
    assert page.locator("img").count() == 0
    assert "\t'=Sylt <img>\t" in saved(page, "Save decisions").read_text("utf-8")
    page.set_viewport_size({"width": 375, "height": 700})
    assert page.evaluate("document.documentElement.scrollWidth") == 375


def test_a_browser_that_keeps_nothing_says_so(show, samples):
    page = show(crosswalk.read(samples.records).suggest(dumps=samples.dumps))
    page.evaluate("() => { Storage.prototype.setItem = () => { throw new Error('full') } }")
    page.get_by_role("button", name="Accept", exact=True).click()
    expect(page.get_by_text("does not keep decisions")).to_be_visible()
    assert "accepted\t" in saved(page, "Save decisions").read_text("utf-8")


def test_an_editor_chooses_the_relation_and_it_outlasts_the_run(show):
    def suggest(**options):
        return read(subject()).suggest(dumps=dumps(stw=["Meer"]), **options)

    page = show(suggest())
    for key in "j4a":
        page.keyboard.press(key)
    page = show(suggest(decisions=saved(page, "Save decisions")))
    assert saved(page, "Save accepted fields").read_text().strip().endswith("$2stw$4ftae")
    page.get_by_label("Relation").select_option("ftai")
    page.reload()
    assert page.locator("code").inner_text().endswith("$4ftai")


def test_what_an_earlier_release_left_in_the_browser_is_offered(show):
    [finding] = check().findings
    page = show(check())
    key = f"gnd-crosswalk {page.evaluate('decisionFile.scope')} {finding.fingerprint}"
    page.evaluate(
        "([k, v]) => localStorage.setItem(k, v)", [key, line("done", finding.fingerprint)]
    )
    page.reload()
    assert pressed(page) == []
    page.get_by_role("button", name="Restore them").click()
    page.reload()
    assert (pressed(page), page.locator("#message").inner_text()) == (["Done"], "")

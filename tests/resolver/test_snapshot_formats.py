"""What a snapshot stores beside its facts, and that each released format does the same job."""

import json
import shutil
import sqlite3
from contextlib import closing
from pathlib import Path

import pytest

from crosswalk.resolver.facts import FactKind
from crosswalk.resolver.snapshots.file import FORMAT_VERSION
from tests.support import PREFIXES, ROOT, link, read, subject, uri, write

# A concept in each stored snapshot, and another ID.
STORED = {
    1: ("stw", "11801-4", "Agrarpolitik", "10000-1"),
    2: ("agrovoc", "8024", "Tuscany", "99"),
    3: ("lcsh", "sh85000001", "Stored", "sh85000099"),
    4: ("lcsh", "sh85000001", "Stored", "sh85000099"),
    5: ("lcsh", "sh85000001", "Stored", "sh85000099"),
}


def check(code, id, text):
    language = "$Leng%%" if code == "agrovoc" else ""  # Its links are German unless they say so.
    return read(subject(link(code, id, language + text))).check(offline=True)


@pytest.mark.parametrize("version", range(1, FORMAT_VERSION + 1))
def test_every_format_verifies_and_finds_a_concept_by_its_folded_label(version):
    code, id, label, other = STORED[version]
    stored = ROOT / "tests" / "stored" / f"snapshot-{version}.sqlite"
    Path("home/snapshots").mkdir(parents=True)
    copy = Path(shutil.copy(stored, f"home/snapshots/{code}.sqlite"))
    assert check(code, id, label).summary["agrees"] == 1

    [finding] = check(code, other, label.upper()).findings
    assert finding.rule == "target-missing"
    assert [uri(code, id) in line for line in finding.fix_candidates] == [True]
    assert copy.read_bytes() == stored.read_bytes()
    with closing(sqlite3.connect(copy)) as snapshot:
        assert snapshot.execute("PRAGMA user_version").fetchone() == (version,)


@pytest.mark.parametrize(("label", "text"), [("Œufs", "Oeufs"), ("Hawaiʻi", "Hawai'i")])
def test_format_4_is_searched_by_todays_folding(label, text):
    """Format 4 left ligatures and modifier letters in its folded labels."""
    Path("home/snapshots").mkdir(parents=True)
    copy = shutil.copy(ROOT / "tests/stored/snapshot-4.sqlite", "home/snapshots/lcsh.sqlite")
    with closing(sqlite3.connect(copy)) as snapshot, snapshot:
        snapshot.execute("INSERT INTO fact VALUES ('sh85000050', 1, ?, 'en')", [label])
        folded = json.dumps([[label.lower()], ["sh85000050"]])
        snapshot.execute("INSERT INTO folded VALUES (?, ?)", [len(label), folded])
    [finding] = check("lcsh", "sh85000099", text).findings
    assert [uri("lcsh", "sh85000050") in line for line in finding.fix_candidates] == [True]


def test_scope_notes_and_definitions_are_stored_and_are_no_labels(cli):
    dump = """
        lcsh:sh85000001 skos:prefLabel "Sleds"@en ; skos:scopeNote "Not sleighs."@en ;
            skos:definition [ <http://www.w3.org/1999/02/22-rdf-syntax-ns#value> "Runners"@en ] .
    """
    cli("snapshot", "add", "lcsh", write("lcsh.ttl", PREFIXES + dump))
    with closing(sqlite3.connect("home/snapshots/lcsh.sqlite")) as snapshot:
        assert snapshot.execute("SELECT * FROM note ORDER BY kind").fetchall() == [
            ("sh85000001", FactKind.SCOPE_NOTE, "Not sleighs.", "en"),
            ("sh85000001", FactKind.DEFINITION, "Runners", "en"),
        ]
    report = check("lcsh", "sh85000001", "Runners")
    assert [finding.rule for finding in report.findings] == ["label-mismatch"]

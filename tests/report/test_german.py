"""With --lang de, all that an editor sees is German."""

import re

import pytest

from crosswalk.checks.rules.catalogue import RULES
from tests.support import subject, write
from tests.support.dumps import dumps

ENGLISH = re.compile(r"\b(?:the|and|of|not|records?|links?|line|snapshot|dump|findings?)\b", re.I)


def test_every_rule_has_a_title_of_its_own():
    assert len({rule.german_title for rule in RULES.values()}) == len(RULES)


@pytest.mark.parametrize("command", ["audit", "check", "suggest"])
def test_no_english_word_is_printed(cli, samples, command):
    text = "Notizen\n" + samples.records.read_text("utf-8")
    options = [f"--dump={code}={path}" for code, path in samples.dumps.items()]
    options += {"audit": ["--suggest", "-o", "aus"], "check": ["--all"], "suggest": []}[command]
    result = cli(
        command, write("a", text.encode("cp1252", "ignore")), "--offline", "--lang=de", *options
    )
    printed = re.sub(r"\S*[/-]\S*", "", result.out + result.err)  # Paths, URIs and options.
    assert ENGLISH.findall(printed) == []
    assert "Datensätze" in result.err and "Windows-1252 gelesen" in result.err
    assert ("aus/suggestions.html" in result.err) == (command == "audit")


def test_evidence_is_a_chain_and_a_share_has_a_comma(cli):
    files = dumps(stw=['"Kakao"@de, "Cocoa"@en'], agrovoc=["cocoa"])
    options = (f"--dump={code}={path}" for code, path in files.items())
    out = cli("suggest", write("a", subject(heading="Kakao")), "--lang=de", *options).out
    assert "„Kakao“ = STW „Kakao“ = AGROVOC „cocoa“\n" in out
    assert re.search(r"^0,\d\d  4038301-5", out, re.M)

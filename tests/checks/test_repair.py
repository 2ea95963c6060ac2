"""Pasting any fix clears its finding, raises no new one, and keeps every other subfield."""

import re
from collections import Counter

import pytest
from hypothesis import HealthCheck, example, given, settings
from hypothesis import strategies as st

import crosswalk
from tests.support import PREFIXES, REGISTRY, gnd_number, link, read, stw_id, subject, uri, write

WORDS = ["Harbour", "Harbours", "Timber--Trade", "Zinc (Metal)", "Orchard", "Glacier--Maps--Maps"]
CONCEPTS = [
    (code, id, word)
    for number, word in enumerate(WORDS)
    for code, id in (
        ("lcsh", f"sh8500000{number}"),
        ("stw", stw_id(number)),
        ("ram", f"1190000{number}"),
    )
]
TARGETS = PREFIXES + "".join(
    f'<{uri(code, id)}> skos:prefLabel "{word}"@{tag} ; skos:altLabel "Old {word}"@{tag} .\n'
    for code, id, word in CONCEPTS
    for tag in [REGISTRY[code].default_language]
)


def setting(code, value):
    return lambda field, other: re.sub(rf"\${code}[^$%]*", lambda _: value(other), field, count=1)


def retext(change):
    return lambda field, other: re.sub(r"(?<=!1!)[^$]+", lambda m: change(m[0], other), field)


# Each fault, and the subfields that mending it may touch.
FAULTS = {
    "wrong URI": (setting("u", lambda other: f"$u{uri(*other[:2])}"), "u"),
    "broken URI": (lambda field, _: field.replace("$uhttp://", "$u", 1), "u"),
    "wrong $0": (setting("0", lambda o: f"$0{REGISTRY[o[0]].ids.recorded(o[1])}"), "0"),
    "wrong $2": (setting("2", lambda other: f"$2{other[0]}"), "2"),
    "wrong $S": (setting("S", lambda other: f"$S{REGISTRY[other[0]].agency}"), "S"),
    "no $S": (setting("S", lambda _: ""), "S"),
    "no $2": (setting("2", lambda _: ""), "2"),
    "no $4": (setting("4", lambda _: ""), "4"),
    "$4 in capitals": (lambda field, _: field.replace("$4fta", "$4FTA"), "4"),
    "no $L": (lambda field, _: re.sub(r"\$L\w+%%", "", field), "L"),
    "wrong $L": (lambda field, _: field.replace("$Lfre", "$Lfra"), "L"),
    "typo": (retext(lambda text, _: text[:2] + text[3:]), "a"),
    "capitals": (retext(lambda text, _: text.upper()), "a"),
    "variant": (retext(lambda text, _: f"Old {text}"), "a"),
    "other text": (retext(lambda _, other: other[2].partition("--")[0]), "a"),
}
EXTRAS = ["", "$vUS-$$ 5", "$5DE-101$va$va", "$uhttp://www.wikidata.org/entity/Q1"]
CASES = st.tuples(
    st.sampled_from(CONCEPTS),
    st.sampled_from(CONCEPTS),
    st.lists(st.sampled_from(list(FAULTS)), min_size=1, max_size=3, unique=True),
    st.sampled_from(EXTRAS),
    st.booleans(),
)


def subfields(field):
    preamble, _, rest = field[4:].rpartition("%%")
    marked = preamble + rest.replace("$$", "¤").replace("!1!", "$91$a")
    return Counter(marked.split("$")[1:])


def findings_by_record(fields, headings):
    records = (
        subject(f, heading=h, gnd=gnd_number(n))
        for n, (f, h) in enumerate(zip(fields, headings, strict=True))
    )
    dumps = dict.fromkeys(("lcsh", "stw", "ram"), write("targets.ttl", TARGETS))
    findings = read("".join(records)).check(dumps=dumps, offline=True).findings
    return [[f for f in findings if f.gnd == gnd_number(n)] for n in range(len(fields))]


@pytest.mark.slow
@settings(derandomize=True, max_examples=40, deadline=None, suppress_health_check=list(HealthCheck))
@given(st.lists(CASES, min_size=30, max_size=30))
@example([(CONCEPTS[0], CONCEPTS[7], [fault], "", False) for fault in FAULTS])
def test_any_fix_can_be_pasted(cases):
    fields, headings = [], []
    for (code, id, word), other, faults, extra, is_heading in cases:
        field = link(code, id, "!1!" + word.replace("--", "$x"), "ftai") + extra
        for fault in faults:
            field = FAULTS[fault][0](field, other)
        fields.append(field)
        headings.append(word if is_heading else "Egal")
    found = findings_by_record(fields, headings)
    fixed = [(n, finding) for n, own in enumerate(found) for finding in own if finding.fix]
    if not fixed:
        return
    after = findings_by_record([f.fix for _, f in fixed], [headings[n] for n, _ in fixed])
    for (n, finding), left in zip(fixed, after, strict=True):
        (code, id, _), _, faults, *_ = cases[n]
        assert {f.rule for f in left} <= {f.rule for f in found[n]} - {finding.rule}, fields[n]
        if len(faults) == 1:
            [mapping] = crosswalk.read(write("fix", subject(finding.fix))).mappings
            assert mapping.target == uri(code, id), fields[n]
        # Several faults together can make another link look like the one meant.
        may_change = FAULTS[faults[0]][1] if len(faults) == 1 else "LaxuS024"
        lost = subfields(fields[n]) - subfields(finding.fix)
        assert [each for each in lost if each[0] not in may_change or "wikidata" in each] == []

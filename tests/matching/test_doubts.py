"""The rule link-doubtful."""

import pytest

from tests.support import gnd_number, outcomes, read, rules, subject
from tests.support.dumps import GND, dumps, linked, target

DOLPHIN = linked("agrovoc", 1, "Tursiops").replace("750 ", "750 $Leng%%")


def check(*records, options=None, ignore=(), **vocabularies):
    concordance = read("".join(records), **options or {})
    return concordance.check(dumps=dumps(**vocabularies), offline=True, ignore=ignore)


def doubted(report):
    return [(f.recorded, f.found) for f in report.findings if f.rule == "link-doubtful"]


def test_the_alternative_is_a_candidate_with_its_evidence_and_the_link_still_agrees():
    agrovoc = ["Tursiops", "Tuscany"]
    report = check(subject("450 Tuscany", DOLPHIN, heading="Toskana"), agrovoc=agrovoc)
    [finding] = report.findings
    right = linked("agrovoc", 2, "$Leng%%Tuscany")
    assert (finding.rule, finding.severity, finding.fix) == ("link-doubtful", "warning", None)
    assert (finding.fix_candidates, outcomes(report)) == ((right,), ["agrees"])
    said = "The variant “Tuscany” matches the label “Tuscany” in AGROVOC (en)."
    assert (finding.evidence, finding.as_json()["evidence"]) == ((said,), [said])
    assert "Abweichende Benennung „Tuscany“ = AGROVOC „Tuscany“" in report.write(lang="de")
    assert all(said in report.write(to=to) for to in ("text", "csv", "html"))
    assert rules(check(subject("450 Tuscany", right, heading="Toskana"), agrovoc=agrovoc)) == []


@pytest.mark.parametrize(
    ("fields", "vocabularies", "evidence"),
    [
        pytest.param(
            [linked("lcsh", 1, "Boring")],
            {"agrovoc": ["Tursiops", "boring"], "lcsh": ["Boring"]},
            "The linked concept “Boring” of LCSH matches",
            id="a sibling's label",
        ),
        pytest.param(
            [linked("lcsh", 1, "Boring")],
            {"agrovoc": ["Tursiops", "boring"]},
            "The linked concept “Boring” of LCSH matches",
            id="a sibling's text, where its vocabulary is not at hand",
        ),
        pytest.param(
            [linked("ram", 1, "Forage")],
            {"agrovoc": ["Tursiops", f'"drilling"@en ; skos:closeMatch <{target("ram", 1)}>']},
            "AGROVOC has a mapping between",
            id="it maps to a sibling",
        ),
        pytest.param(
            [linked("ram", 1, "Forage")],
            {
                "agrovoc": ["Tursiops", "drilling"],
                "ram": [f'"Forage"@fr ; skos:exactMatch <{target("agrovoc", 2)}>'],
            },
            "RAMEAU has a mapping between",
            id="a sibling maps to it",
        ),
        pytest.param(
            [],
            {"agrovoc": ["Tursiops", f'"drilling"@en ; skos:closeMatch <{GND}4038301-5>']},
            "AGROVOC maps “drilling” to GND 4038301-5.",
            id="it maps back",
        ),
        pytest.param(
            ["039 gnd/4000001-1"],
            {"agrovoc": ["Tursiops", f'"drilling"@en ; skos:exactMatch <{GND}4000001-1>']},
            "AGROVOC maps “drilling” to GND 4000001-1.",
            id="it maps to a former number",
        ),
        pytest.param(
            [],
            {"agrovoc": ["Tursiops", "drilling"], "stw": ['"Bohren"@de, "Drilling"@en']},
            "in STW (de). That concept's label “Drilling” matches",
            id="a bridge",
        ),
    ],
)
def test_each_kind_of_evidence_makes_an_alternative(fields, vocabularies, evidence):
    report = check(subject(DOLPHIN, *fields, heading="Bohren"), **vocabularies)
    [finding] = report.findings
    assert finding.target == target("agrovoc", 1)
    assert target("agrovoc", 2) in finding.fix_candidates[0]
    assert evidence in finding.evidence[0]


def test_french_forage_is_not_english_forage():
    record = subject(DOLPHIN, linked("ram", 1, "Forage"), heading="Bohren")
    assert rules(check(record, agrovoc=["Tursiops", "forage"], ram=["Forage"])) == []


@pytest.mark.parametrize(
    ("heading", "fields", "lcsh"),
    [
        pytest.param("Trehalose", [], ["Mycoses"], id="no alternative"),
        pytest.param("Trehalose", ["450 Mycose"], ["Mycoses", "Trehalose"], id="a variant"),
        pytest.param("Trehalose", [], ["Trehalose in art", "Trehalose"], id="a shared word"),
        pytest.param(
            "Trehalose",
            [],
            ["Sugars", f'"Trehalose"@en ; skos:broader <{target("lcsh", 1)}>'],
            id="the alternative's broader term",
        ),
        pytest.param(
            "Trehalose",
            ["550 !...!Disaccharide$4obal"],
            [f'"Mycoses"@en ; skos:broader <{target("lcsh", 3)}>', "Trehalose", "Disaccharides"],
            id="a shared broader term",
        ),
        pytest.param(
            "Trehalose",
            [linked("lcsh", 2, "Trehalose")],
            ["Mycoses", "Trehalose"],
            id="the alternative is linked too",
        ),
        pytest.param(
            "Trehalose",
            [],
            ["Mycoses", '"Trehalose"@en ; owl:deprecated true'],
            id="a dead alternative",
        ),
        pytest.param("Hut", [], ["Headgear", "Huts"], id="a short false friend"),
        pytest.param("Container$gInformatik", [], ["Sandboxes", "Container"], id="a homonym"),
        pytest.param("Rathaus", [], ["City halls", "Rathaus (Zurich, Switzerland)"], id="a name"),
        pytest.param("Angeln", [], ["Fishing", "Angeln (Germany)"], id="without its qualifier"),
        pytest.param(
            "Detektiv",
            [linked("lcsh", 3, "Policemen")],
            ["Private investigators", "Detectives", "Policemen"],
            id="one of several targets",
        ),
    ],
)
def test_no_doubt(heading, fields, lcsh):
    text = lcsh[0].split('"')[1] if '"' in lcsh[0] else lcsh[0]
    record = subject(linked("lcsh", 1, text), *fields, heading=heading)
    report = check(record, lcsh=lcsh)
    assert (doubted(report), outcomes(report)[0]) == ([], "agrees")


def test_a_member_of_an_or_group_is_not_doubted():
    group = [linked("lcsh", 1, "Lakes", "ftao"), linked("lcsh", 2, "Rivers", "ftao")]
    record = subject("450 Inland waters", *group, heading="Binnengewässer")
    assert rules(check(record, lcsh=["Lakes", "Rivers", "Inland waters"])) == []


def test_a_wrong_link_casts_no_doubt_on_its_siblings():
    record = subject("450 Tuscany", DOLPHIN, linked("lcsh", 1, "Etruria"), heading="Toskana")
    report = check(record, agrovoc=["Tursiops", "Tuscany"], lcsh=["Etruria", "Tursiops"])
    assert doubted(report) == [("Tursiops", "Tuscany")]


def test_a_sibling_with_a_wrong_id_is_no_witness():
    record = subject(DOLPHIN, linked("lcsh", 1, "Bottlenose dolphins"), heading="Tümmler")
    assert doubted(check(record, agrovoc=["Tursiops", "boring"], lcsh=["Boring"])) == []


def test_an_alternative_that_another_record_links_is_most_likely_that():
    records = [
        subject(linked("lcsh", 1, "Church management"), heading="Kybernetik"),
        subject(linked("lcsh", 2, "Cybernetics"), heading="Kybernetik", gnd=gnd_number(1)),
    ]
    lcsh = ["Church management", "Cybernetics"]
    assert [len(doubted(check(*some, lcsh=lcsh))) for some in (records, records[:1])] == [0, 1]


def test_links_into_other_vocabularies_stay_evidence_when_one_is_checked():
    record = subject(DOLPHIN, linked("lcsh", 1, "Boring"), heading="Bohren")
    options = {"vocabularies": "agrovoc"}
    report = check(record, options=options, agrovoc=["Tursiops", "boring"], lcsh=["Boring"])
    assert (doubted(report), len(report.verdicts)) == ([("Tursiops", "boring")], 1)


def test_a_typo_in_a_doubtful_link_gets_no_fix():
    record = subject("450 Tuscany", DOLPHIN.replace("Tursiops", "Tursiop"), heading="Toskana")
    [finding] = check(record, agrovoc=["Tursiops", "Tuscany"]).findings
    assert (finding.rule, finding.merged, finding.fix) == (
        "label-mismatch",
        ("link-doubtful",),
        None,
    )
    assert finding.fix_candidates == (linked("agrovoc", 2, "$Leng%%Tuscany"), DOLPHIN)
    assert finding.evidence


def test_persons_are_not_matched():
    field = linked("naf", 1, "Twain, Mark", tag="700")
    record = f"005 Tp1\n035 gnd/118624822\n100 Clemens, Samuel\n{field}\n"
    report = check(record, options={"all_types": True}, naf=["Twain, Mark", "Clemens, Samuel"])
    assert (doubted(report), outcomes(report)) == ([], ["agrees"])

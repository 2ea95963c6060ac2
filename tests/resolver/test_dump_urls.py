"""The newest of the yearly dumps is taken, and a URL that keeps to one version proves nothing."""

import time
from datetime import UTC, datetime

import pytest

import crosswalk
from tests.support import PREFIXES, REGISTRY, link, read, subject, uri, write
from tests.support.audits import packed
from tests.support.dumps import linked, target
from tests.support.publishers import PAGE

MESH, YEAR, DAY = REGISTRY["mesh"], datetime.now(UTC).year, 86_400
ID = "D009369"
RECORD = subject(link("mesh", ID, "Neoplasms"))


def offer_year(publishers, year, label=None):
    rdf = f'<http://id.nlm.nih.gov/mesh/{year}/{ID}> rdfs:label "{label or year}"@en .'
    return publishers.offer(MESH.dump_of(year), packed(PREFIXES + rdf))


def offer_frozen(publishers):
    rdf = f'<{uri("mesh", ID)}> rdfs:label "frozen"@en .'
    return publishers.offer(MESH.dump, packed(PREFIXES + rdf))


def audit():
    """With suggestions, an audit prefers a snapshot."""
    plans = []
    report = read(RECORD).audit("out", suggest=True, confirm_minutes=0, show_plan=plans.append)
    return plans[0][0], report


def label():
    return crosswalk.resolve(f"mesh:{ID}", offline=True).preferred[0].text


def doctors_row(cli, code):
    rows = cli("doctor", f"--vocabulary={code}", "--to=json").json()
    return next(row for row in rows if row["kind"] == "dump")


@pytest.mark.slow
@pytest.mark.parametrize("ahead", [[1, 0], [0, -1], [-2, -3], []], ids=str)
def test_audit_plan_and_doctor_take_the_newest_year(cli, publishers, ahead):
    files = [offer_year(publishers, YEAR + n) for n in ahead] + [offer_frozen(publishers)]
    plan, _ = audit()
    assert label() == (str(YEAR + ahead[0]) if ahead else "frozen")
    assert [file.sent for file in files] == [plan.bytes] + [0] * len(ahead)
    row = doctors_row(cli, "mesh")
    assert (row["url"], row["ok"]) == (MESH.dump_of(YEAR + ahead[0]) if ahead else MESH.dump, True)
    is_old = not ahead or ahead[0] < 0
    assert ["keeps to one version" in text for text in (plan.remark, row["detail"])] == [is_old] * 2


def test_an_error_page_is_no_dump(cli, publishers):
    publishers.on("nlmpubs", lambda exchange: exchange.reply(200, PAGE, "text/html"))
    offer_year(publishers, YEAR)
    assert (cli("snapshot", "add", "mesh").status, label()) == (0, str(YEAR))


def test_a_snapshot_moves_on_to_a_new_year_and_never_back(cli, publishers):
    offer_frozen(publishers)
    cli("snapshot", "add", "mesh")
    for year in (YEAR - 1, YEAR):
        offer_year(publishers, year)
        assert (cli("snapshot", "update").status, label()) == (0, str(year))
    publishers.on(f"mesh{YEAR}", lambda exchange: exchange.reply(404))
    assert (cli("snapshot", "update").status, label()) == (3, str(YEAR))


def test_a_dump_in_the_settings_is_taken_as_it_is(cli, publishers):
    offer_year(publishers, YEAR)
    offer_frozen(publishers)
    config = write("c.toml", f'[vocabularies.mesh]\ndump = "{MESH.dump}"')
    cli("snapshot", "add", "mesh", "--config", config)
    assert label() == "frozen"


@pytest.mark.parametrize("url", ["https://example.org/all.nt", "example.org/{year}.nt"])
def test_a_bad_yearly_dump_is_named(cli, url):
    config = write("c.toml", f'[vocabularies.mesh]\nyearly_dump = "{url}"')
    assert "mesh.yearly_dump" in cli("snapshot", "list", "--config", config).error()


@pytest.mark.parametrize(
    ("ahead", "days_old", "gives_fix"), [(0, 200, True), (-1, 200, False), (-2, 0, False)]
)
def test_only_this_years_dump_stays_current(cli, publishers, ahead, days_old, gives_fix):
    offer_year(publishers, YEAR + ahead, "NEOPLASMS").modified = time.time() - days_old * DAY
    cli("snapshot", "add", "mesh")
    [finding] = read(RECORD).check(offline=True).findings
    assert bool(finding.fix) == gives_fix


@pytest.mark.parametrize(
    ("code", "url", "days_old", "gives_fix"),
    [
        ("stw", None, 200, True),
        ("stw", None, 800, False),
        ("stw", "https://zbw.eu/stw/version/9.16/download/stw.ttl.zip", 200, False),
        ("stw", "https://zbw.eu/stw/version/9.16/download/stw.ttl.zip", 20, True),
        ("thesoz", None, 200, False),
        ("mesh", None, 200, False),
    ],
)
def test_an_unchanged_url_does_not_make_every_dump_current(
    cli, publishers, code, url, days_old, gives_fix
):
    concept = uri("mesh", ID) if code == "mesh" else target(code, 1)
    rdf = f'{PREFIXES}<{concept}> skos:prefLabel "WORD" .'
    publishers.offer(url or REGISTRY[code].dump, rdf.encode()).modified = (
        time.time() - days_old * DAY
    )
    assert cli("snapshot", "add", code, *filter(None, [url])).status == 0
    field = link(code, ID, "Word") if code == "mesh" else linked(code, 1, "Word")
    report = read(subject(field)).check(offline=True)
    assert bool(report.findings[0].fix) == gives_fix
    assert ("look for a newer dump" in report.write()) != gives_fix

"""Which way an audit takes to each vocabulary, and what it does when one fails."""

import threading
from pathlib import Path

import pytest

import crosswalk
from tests.runs.test_audit import AUDIT
from tests.support import PREFIXES, REGISTRY, link, read, rules, subjects, write
from tests.support.audits import SINGLE_CONCEPT, id_of, label_of, last_report, packed
from tests.support.publishers import PAGE
from tests.support.servers import put_graph


def down(exchange):
    exchange.reply(403)


def links_into(code, count):
    return read(subjects(link(code, id_of(code, n), label_of(code, n)) for n in range(count)))


def pretend_large(publishers, code):
    """Its size is only asked for."""
    publishers.on(
        REGISTRY[code].dump.rpartition("/")[2],
        lambda exchange: exchange.reply(200, Content_Length=4 * 10**8),
    )


def test_the_plan_has_sizes_and_times_and_fetches_only_the_input(cli, world):
    result = cli("audit", "gnd:subjects", "--plan")
    assert result.out.splitlines()[1].split()[:4] == ["lcsh", "300", "300", "snapshot"]
    assert "kB  1 second" in result.out
    assert (world.bytes_sent(), list(Path().glob("home/snapshots/*"))) == (
        len(world.dumps["gnd"].content),
        [],
    )


@pytest.mark.parametrize(
    ("code", "count", "way", "requests"),
    [("lcsh", 3, "single requests", 3), ("lcsh", 300, "snapshot", 0), ("stw", 300, "SPARQL", 2)],
)
def test_the_cheapest_way_is_taken(world, code, count, way, requests):
    pretend_large(world.publishers, code)
    [step] = links_into(code, count).plan()
    assert (step.way, step.requests) == (way, requests)


def error_page(exchange):
    exchange.reply(200, PAGE, "text/html")


@pytest.mark.parametrize("failure", [down, error_page])
def test_a_dump_that_is_down_is_not_planned(world, failure):
    world.publishers.on("skosrdf|stw.ttl.zip", failure)
    steps = crosswalk.read("gnd:subjects").plan()
    assert [(x.way, x.requests, x.fallbacks) for x in steps] == [
        ("single requests", 300, ()),
        ("SPARQL", 2, ("single requests",)),
    ]
    assert all("its dump does not answer now" in step.remark for step in steps)


def test_a_plan_promises_no_more_requests_than_the_time_limit_allows(publishers):
    [step] = links_into("lcsh", 2000).plan()
    assert (step.way, step.requests, step.seconds) == ("single requests", 528, 3701)
    assert "time for only about 528 targets" in step.remark


def test_a_snapshot_whose_dump_is_down_is_planned_as_it_is(cli, world):
    cli("snapshot", "add", "lcsh")
    world.publishers.on("skosrdf", down)
    plan = links_into("lcsh", 3).plan()
    assert [(x.way, x.bytes, x.seconds, x.fallbacks) for x in plan] == [("snapshot", 0, 0, ())]
    assert "Nothing is to be fetched" in str(plan)


def test_a_snapshot_has_the_publishers_mappings(cli, world):
    statement = f"stw:{id_of('stw', 0)} skos:exactMatch <http://d-nb.info/gnd/4038301-5> ."
    world.publishers.offer(*REGISTRY["stw"].mappings, packed(PREFIXES + statement))
    assert "without it" not in cli(*AUDIT).err
    concept = crosswalk.resolve(f"stw:{id_of('stw', 0)}", offline=True)
    assert len(concept.gnd_matches) == 1


def test_a_snapshot_that_was_added_by_hand_is_not_replaced(cli, world):
    cli("snapshot", "add", "stw", write("own.gz", world.dumps["stw"].content))
    before = Path("home/snapshots/stw.sqlite").read_bytes()
    assert "added by hand" in cli(*AUDIT).out
    assert (Path("home/snapshots/stw.sqlite").read_bytes(), world.dumps["stw"].sent) == (before, 0)


def test_after_a_dump_comes_sparql(cli, world, oxigraph):
    world.dumps["stw"].breaks_at, world.publishers.sparql = 500, oxigraph
    put_graph(oxigraph, world.publishers.turtle())
    assert cli(*AUDIT).status == 0
    report = last_report()
    assert (report["summary"]["agrees"], world.publishers.asked(SINGLE_CONCEPT)) == (600, [])
    assert "No snapshot of STW could be made" in report["setbacks"][0]


@pytest.mark.parametrize(("code", "service"), [("stw", "sparql"), ("lcsh", SINGLE_CONCEPT)])
def test_after_a_service_comes_the_dump(world, code, service):
    dump = world.dumps[code]
    world.publishers.on(
        REGISTRY[code].dump.rpartition("/")[2],
        lambda e: e.reply(200, Content_Length=10**8) if e.command == "HEAD" else dump(e),
    )
    world.publishers.on(service, down)
    report = links_into(code, 100 if code == "stw" else 5).audit("out")
    assert (report.summary["unverified"], report.exit_status()) == (0, 0)
    assert "so its dump was tried" in report.write()


@pytest.mark.slow
def test_a_dump_broken_off_and_its_service_down(cli, world):
    world.relabel("stw", 1, "Neu")
    world.dumps["lcsh"].breaks_at = 500
    world.publishers.on(r"id\.loc\.gov/authorities/", down)
    result = cli(*AUDIT)
    assert (result.status, "Unverified (HTTP 403): 300" in result.out) == (3, True)
    assert last_report()["summary"]["by_vocabulary"] == {
        "lcsh": {"agrees": 0, "disagrees": 0, "unverified": 300},
        "stw": {"agrees": 299, "disagrees": 1, "unverified": 0},
    }
    world.dumps["lcsh"].breaks_at = None
    assert (cli(*AUDIT).status, last_report()["summary"]["unverified"]) == (0, 0)
    assert world.dumps["lcsh"].sent == len(world.dumps["lcsh"].content)


@pytest.mark.slow
def test_a_snapshot_that_cannot_be_renewed_is_used_and_that_is_said(cli, world):
    cli(*AUDIT)
    world.publishers.on("skosrdf", down)
    result = cli(*AUDIT)
    assert (result.status, last_report()["summary"]["agrees"]) == (3, 600)
    assert "could not be renewed, and may be out of date" in result.out


def test_the_publisher_has_the_last_word(world):
    world.publish("lcsh", {1: "Stale", 2: None})
    report = crosswalk.read("gnd:subjects").audit("out")
    assert (report.summary["agrees"], report.summary["unconfirmed"]) == (600, {})
    first, second = world.publishers.asked(SINGLE_CONCEPT)
    assert ("sh85000002" in first, "sh85000001" in second) == (True, True)


def test_when_time_is_up_a_whole_snapshot_is_believed_and_that_is_said(world):
    world.publish("lcsh", {1: "Another", 2: None})
    report = crosswalk.read("gnd:subjects").audit("out", confirm_minutes=0)
    assert (rules(report), report.is_complete) == (["label-mismatch", "target-missing"], True)
    assert "Targets in LCSH that were not confirmed online: 2" in report.write()
    assert world.publishers.asked(SINGLE_CONCEPT) == []


@pytest.mark.slow
def test_a_service_that_hangs_is_not_waited_for(world):
    world.publish("lcsh", dict.fromkeys(range(20)))
    over = threading.Event()
    world.publishers.on(SINGLE_CONCEPT, lambda exchange: over.wait(60))
    report = crosswalk.read("gnd:subjects").audit("out", confirm_minutes=0.01)
    over.set()
    assert report.summary["unconfirmed"] == {"lcsh": 20}
    assert len(world.publishers.asked(SINGLE_CONCEPT)) <= 1


@pytest.mark.slow
@pytest.mark.parametrize("source", ["by hand", "of no stated length"])
def test_a_snapshot_that_may_be_partial_is_not_believed(cli, world, source):
    part = f'{PREFIXES}lcsh:sh85000000 skos:prefLabel "lcsh 0"@en .\n'
    if source == "by hand":
        cli("snapshot", "add", "lcsh", write("part.ttl", part))
    else:
        world.publishers.on("skosrdf", lambda e: e.reply(200, part, Content_Length=None))
    result = cli(*AUDIT, "--confirm-minutes=0")
    summary = last_report()["summary"]
    assert (summary["disagrees"], summary["unverified"]) == (0, 299)
    assert "not known to have come whole" in result.out


def test_a_snapshot_is_not_believed_for_a_download_that_it_was_not_made_from(cli, world):
    cli("snapshot", "add", "lcsh")
    cli(
        "snapshot",
        "add",
        "lcsh",
        write("part.ttl", PREFIXES + 'lcsh:sh85000000 skos:prefLabel "x" .'),
    )
    cli(*AUDIT, "--confirm-minutes=0")
    assert last_report()["summary"]["unverified"] == 300


NO_DUMPS = [PAGE.encode(), b"Back soon", packed(PREFIXES), packed(PREFIXES + "stw:10000-1 a ; ; [")]


@pytest.mark.slow
@pytest.mark.parametrize("bad", NO_DUMPS, ids=["page", "text", "no concept", "broken"])
def test_a_bad_dump_does_not_replace_the_good_one(cli, world, bad):
    world.publish("stw", {1: None})
    cli(*AUDIT, "--confirm-minutes=0")
    good, world.dumps["stw"].content = world.dumps["stw"].content, bad
    assert cli(*AUDIT, "--confirm-minutes=0").status == 3
    assert [each["rule"] for each in last_report()["findings"]] == ["target-missing"]
    assert good in [path.read_bytes() for path in Path("home").rglob("*.kept")]


@pytest.mark.parametrize("bad", NO_DUMPS, ids=["page", "text", "no concept", "broken"])
def test_a_bad_mapping_file_is_left_out(cli, world, bad):
    world.publishers.offer(*REGISTRY["stw"].mappings, bad)
    result = cli("snapshot", "add", "stw")
    assert (result.status, "going on without it" in result.err) == (0, True)


def names(publishers, count):
    ids = [f"n{79_000_000 + n}" for n in range(count)]
    for id in ids:
        publishers.add("naf", id, f"Name {id}")
    return read(subjects(link("naf", id, f"Name {id}") for id in ids))


def downloads_begun(publishers, size, head=200):
    begun = []

    def answer(exchange):
        if exchange.command == "HEAD" or exchange.headers["Range"]:
            return exchange.reply(head, Content_Length=size if head == 200 else 0)
        begun.append(exchange.path)
        return exchange.reply(200, Content_Length=size)

    publishers.on(r"names\.skosrdf", answer)
    return begun


@pytest.mark.slow
@pytest.mark.parametrize(
    ("count", "head", "megabytes"),
    [(20, 200, 500), (20, 200, 3000), (373, 200, 500), (15, 403, 500)],
)
def test_a_huge_dump_is_not_fetched_for_a_few_names(publishers, count, head, megabytes):
    concordance = names(publishers, count)
    begun = downloads_begun(publishers, 2_600_000_000, head)
    publishers.on("n79000007", down)
    plans = []
    report = concordance.audit("out", max_download=megabytes, show_plan=plans.append)
    assert (plans[0][0].way, begun, report.summary["unverified"]) == ("single requests", [], 1)
    assert ("2.6 GB is not fetched unless --max-download" in str(plans[0])) == (megabytes == 500)


def test_the_option_allows_a_huge_dump(publishers):
    downloads_begun(publishers, 2_600_000_000)
    assert names(publishers, 373).plan(max_download=3000)[0].way == "snapshot"


@pytest.mark.slow
def test_the_limit_holds_for_the_input_and_for_a_server_that_states_no_size(cli, world):
    assert "--max-download" in cli(*AUDIT, "--max-download=0.001").error()
    huge = world.dumps["stw"].content + bytes(200_000)
    world.publishers.on("stw.ttl.zip", lambda e: e.reply(200, huge, Content_Length=None))
    config = write("c.toml", "[vocabularies.stw]\ndump_mb = 0.01")
    cli(*AUDIT, "--max-download=0.1", "--config", config)
    assert "a download of over 100 kB" in last_report()["setbacks"][0]


@pytest.mark.slow
def test_a_snapshot_whose_new_dump_is_too_large_is_used_as_it_is(cli, world):
    cli(*AUDIT)
    pretend_large(world.publishers, "lcsh")
    result = cli(*AUDIT, "--max-download=300")
    assert (result.status, "400.0 MB is not fetched" in result.out) == (0, True)


def test_a_vocabulary_without_a_snapshot_gets_its_planned_time(publishers, monkeypatch):
    monkeypatch.setattr("crosswalk.runs.audit.fetching.SPARE_SECONDS", 0)
    assert names(publishers, 5).audit("out").summary["agrees"] == 5

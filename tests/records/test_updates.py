"""Staying current: updates, and results of SRU and OAI-PMH that have several pages."""

from urllib.parse import parse_qs, urlsplit

import pytest

import crosswalk
from tests.support import gnd_number, link, stw_id, subject, write
from tests.support.forms import example, in_form
from tests.support.linked import LINKED

OAI = "https://services.dnb.de/oai/repository?verb=ListRecords&metadataPrefix=MARC21-xml&from=2026"
SRU = "https://services.dnb.de/sru/authorities?query=x&recordSchema=MARC21-xml"


def record(number, *targets, head=""):
    links = (link("stw", stw_id(each), "Wort") for each in targets)
    return head + subject(*links, gnd=gnd_number(number))


def targets(*inputs, updates=(), **options):
    files = [write(f"{n}.txt", each) for n, each in enumerate((*inputs, *updates))]
    concordance = crosswalk.read(*files[: len(inputs)], updates=files[len(inputs) :], **options)
    return [int(each.target[-4:-2]) for each in concordance.mappings]


def test_without_an_update_inputs_merge():
    assert targets(record(1, 1), record(1, 2)) == [1, 2]


@pytest.mark.parametrize("jobs", [1, 2])
def test_the_last_record_counts(jobs):
    base = record(1, 1) + record(2, 2) + record(3, 3) + record(4, 4)
    first = record(1, 11) + record(2) + record(3, 13) + record(3, 23) + record(5, 5)
    second = record(1, 21) + record(5) + "010 d\n"
    assert targets(base, updates=[first, second], jobs=jobs) == [21, 23, 4]


def test_a_record_comes_back_after_its_deletion():
    assert targets(record(1, 1), updates=[record(1) + "010 d\n", record(1, 2)]) == [2]


def test_oai_deletes_by_the_ppn_alone():
    identifier = "<identifier>oai:dnb.de/authorities/040011569</identifier>"
    header = f'<header status="deleted">{identifier}</header>'
    deletion = f"<OAI-PMH><ListRecords><record>{header}</record></ListRecords></OAI-PMH>"
    base = record(1, 1, head="SET: S1 [1] TTL: 1 PPN: 040011569\n") + record(2, 2)
    assert targets(base, updates=[deletion]) == [2]


def test_the_same_ppn_in_another_catalogue_is_another_record():
    head = "SET: S1 [1] TTL: 1 PPN: 040011569\n"
    assert targets(record(1, 1, head=head), updates=[record(2, 2, head=head)]) == [1, 2]


def test_a_concordance_record_supersedes_only_itself():
    def concordance_record(ppn, target):
        head = f"SET: S1 [1] TTL: 1 PPN: {ppn}\n005 Tc\n190 $5{gnd_number(1)}\n"
        return f"{head}{link('stw', stw_id(target), 'Wort')}\n"

    base = record(1, 1) + concordance_record("111", 2) + concordance_record("222", 3)
    assert targets(base, updates=[concordance_record("222", 4)]) == [1, 2, 4]


def test_a_file_of_mappings_as_an_update():
    assert targets(record(1, 11) + record(4, 4), updates=[LINKED["SSSOM"]]) == [1, 2, 3, 4]


def test_the_commands(cli):
    old, update = write("old.pica3", record(1, 1)), write("new.pica3", record(1, 2))
    assert (
        "1 record superseded by an update"
        in cli("check", old, "--update", update, "--no-resolve").err
    )
    assert "1 added, 1 removed" in cli("diff", old, old, "--update", update).out
    assert (
        "also an input" in cli("export", old, "--update", update, "-o", update, "--to=csv").error()
    )
    assert "read twice" in cli("export", old, "--update", "-").error()


def page(kind, number, onward):
    marc = in_form("MARCXML", [example(number)]).decode()
    marc = marc[marc.index("<record") : marc.index("</record>") + 9]
    if kind == "OAI":
        token = f'<resumptionToken cursor="0">{onward or ""}</resumptionToken>'
        body = f"<record><header/><metadata>{marc}</metadata></record>{token}"
        return f"<OAI-PMH><ListRecords>{body}</ListRecords></OAI-PMH>"
    body = f"<records><record><recordData>{marc}</recordData></record></records>"
    position = f"<nextRecordPosition>{onward}</nextRecordPosition>" if onward else ""
    total = "<numberOfRecords>3</numberOfRecords>"
    return f"<searchRetrieveResponse>{total}{body}{position}</searchRetrieveResponse>"


def serve(publishers, pages):
    """By token or position. A number is a status."""
    queries = []

    def reply(exchange):
        queries.append(parse_qs(urlsplit(exchange.path).query))
        [key] = queries[-1].get("resumptionToken") or queries[-1].get("startRecord") or [None]
        content = pages[key]
        exchange.reply(*([content] if isinstance(content, int) else [200, content]))

    publishers.on("services.dnb.de", reply)
    return queries


def test_oai_is_followed_with_the_token_alone_and_the_login(cli, publishers):
    pages = {None: page("OAI", 1, "a&amp;b"), "a&b": page("OAI", 2, "c"), "c": page("OAI", 3, None)}
    queries = serve(publishers, pages)
    result = cli("export", OAI + "&accessToken=s3cr3t-token")
    assert (result.status, result.err[:10]) == (0, "3 records,")
    assert queries[1] == {
        "verb": ["ListRecords"],
        "resumptionToken": ["a&b"],
        "accessToken": ["s3cr3t-token"],
    }


def test_sru_is_followed_to_its_last_record_and_fetched_once(publishers):
    queries = serve(
        publishers, {None: page("SRU", 1, 2), "2": page("SRU", 2, 3), "3": page("SRU", 3, 4)}
    )
    concordance = crosswalk.read(SRU)
    assert concordance.export() == concordance.export()
    assert (concordance.tally.records, len(queries), queries[2]["query"]) == (3, 3, ["x"])


@pytest.mark.parametrize(
    ("second", "cause", "records"),
    [
        (404, "page 2: cannot be fetched", 1),
        ("<html>Maintenance</html>", "page 2: no GND records", 1),
        ('<OAI-PMH><error code="badResumptionToken"/></OAI-PMH>', "badResumptionToken", 1),
        (page("OAI", 2, "a")[:-200], "page 2", 1),
        (page("OAI", 2, "a"), "page 3: the service's token for this page repeats", 2),
    ],
    ids=range(5),
)
def test_a_page_that_fails_or_repeats_gives_status_3(cli, publishers, second, cause, records):
    queries = serve(publishers, {None: page("OAI", 1, "a"), "a": second})
    result = cli("export", OAI)
    assert (result.status, cause in result.err, len(queries)) == (3, True, 2), result
    assert f"\n{records} record" in result.err


def test_an_update_in_which_nothing_has_changed_is_no_error(cli, publishers):
    serve(publishers, {None: '<OAI-PMH><error code="noRecordsMatch"/></OAI-PMH>'})
    result = cli("export", write("old.pica3", record(1, 1)), "--update", OAI)
    assert (result.status, "no record has changed" in result.err) == (0, True)
    assert "noRecordsMatch" in cli("export", OAI).error()

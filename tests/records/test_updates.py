"""Staying current: updates, and results of SRU and OAI-PMH that have several pages."""

import json
from urllib.parse import parse_qs, urlsplit

import pytest

import crosswalk
from tests.support import SKOS, gnd_number, link, stw_id, subject, uri, write
from tests.support.forms import example, in_form
from tests.support.linked import GND, LINKED
from tests.support.servers import http_server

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


def test_a_file_of_mappings_as_an_update_only_adds():
    assert targets(record(1, 11) + record(4, 4), updates=[LINKED["SSSOM"]]) == [1, 11, 2, 3, 4]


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


DNB = "https://d-nb.info/standards/elementset/dnb#"
NO_MATCH = '<OAI-PMH><error code="noRecordsMatch"/></OAI-PMH>'


def rdf(number, *stw, heading="Wort"):
    links = "".join(f'<s:closeMatch rdf:resource="{uri("stw", stw_id(n))}"/>' for n in stw)
    name = f"<g:preferredNameForTheSubjectHeading>{heading}</g:preferredNameForTheSubjectHeading>"
    return (
        f'<rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#" xmlns:s="{SKOS}" '
        'xmlns:g="https://d-nb.info/standards/elementset/gnd#">'
        f'<rdf:Description rdf:about="{GND}{gnd_number(number)}">{name}{links}</rdf:Description>'
        "</rdf:RDF>"
    )


def oai(*entries, token=""):
    """Each entry is a PPN with its metadata, or with None if it is deleted."""
    deleted = ' status="deleted"'
    body = "".join(
        f"<record><header{'' if data else deleted}>"
        f"<identifier>oai:dnb.de/authorities/{ppn}</identifier></header>"
        f"{f'<metadata>{data}</metadata>' if data else ''}</record>"
        for ppn, data in entries
    )
    return f"<OAI-PMH><ListRecords>{body}{token}</ListRecords></OAI-PMH>"


@pytest.mark.parametrize("jobs", [1, 2])
def test_an_update_in_rdf_is_taken_record_by_record(jobs):
    base = record(1, 1) + record(2, 2) + record(3, 3) + record(4, 4)
    update = oai(
        ("11", rdf(1, 11, heading="Alt")),
        ("22", rdf(2)),
        ("33", rdf(3, 13)),
        ("11", rdf(1, 21, heading="Neu")),
        ("33", None),
        ("55", None),
        ("55", rdf(5, 5)),
    )
    concordance = crosswalk.read(write("a", base), updates=[write("b", update)], jobs=jobs)
    found = [(each.heading, each.target[-4:-2]) for each in concordance.mappings]
    assert found == [("Neu", "21"), ("Meer", "04"), ("Wort", "05")]
    assert concordance.tally.left_out["deleted"] == 1


def test_the_last_version_counts_in_lobids_lines():
    def line(target):
        own = {"id": GND + gnd_number(1), "gndIdentifier": gnd_number(1)}
        return json.dumps(own | {"closeMatch": [{"id": uri("stw", stw_id(target))}]}) + "\n"

    assert targets(record(1, 1), updates=[line(2) + line(3)]) == [3]


def test_the_dnbs_file_of_redirects_and_deletions():
    one, two, three = (GND + gnd_number(n) for n in (1, 2, 3))
    nodes = [
        {"@id": one, f"{DNB}canonicalUri": [{"@value": three}]},
        {"@id": two, "@type": [f"{DNB}DeletedResource"]},
    ]
    base = write("a", record(1, 1) + record(2, 2) + record(3, 3))
    concordance = crosswalk.read(base, updates=[write("b", json.dumps(nodes))])
    assert [each.concept for each in concordance.mappings] == [three]
    assert +concordance.tally.left_out == {"superseded": 2, "redirected": 1, "deleted": 1}
    match = f"<{SKOS}closeMatch> <{uri('stw', stw_id(9))}>"
    assert targets(f"<{three}> <{DNB}canonicalUri> <{three}> ; {match} .") == [9]


def test_a_deletion_that_matches_nothing_is_counted_as_that(cli):
    unlinked = write("b", "002@ \x1f0Ts1\x1e003@ \x1f004000158X\x1e041A \x1faWort\x1e\n")
    deletions = write("c", oai(("040011569", None), ("040011569", None), ("04000158X", None)))
    result = cli("export", write("a", rdf(2, 2)), unlinked, "--update", deletions)
    assert (result.status, "matches 1 deletion, such as PPN 040011569" in result.err) == (0, True)
    assert "1 deleted record, 1 deletion matching no record" in result.err


@pytest.mark.parametrize(
    "update",
    [
        NO_MATCH,
        oai(),
        "<searchRetrieveResponse><numberOfRecords>0</numberOfRecords></searchRetrieveResponse>",
        "<collection/>",
        "[]",
        '{"@context": {}, "@graph": []}',
        '{"@context": "https://lobid.org/gnd/context.jsonld", "totalItems": 0, "member": []}',
        '<rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#"/>',
        "@prefix a: <http://example.org/> .",
        "subject_id\tpredicate_id\tobject_id\n",
    ],
)
def test_any_empty_list_is_an_update_but_no_input(cli, update):
    result = cli("export", write("a", record(1, 1)), "--update", write("b", update))
    assert (result.status, "b: no record has changed" in result.err) == (0, True), result
    assert cli("export", "b").error().startswith("crosswalk: error: b: ")


def test_a_file_of_something_else_is_no_update(cli):
    for update in ("", "<http://example.org/a> <http://example.org/b> <http://example.org/c> ."):
        assert cli("export", write("a", record(1, 1)), "--update", write("b", update)).status == 2


def oai_page(number, total, cursor, onward=""):
    token = f'<resumptionToken completeListSize="{total}" cursor="{cursor}">{onward}'
    return oai((number, rdf(number, number)), token=f"{token}</resumptionToken>")


@pytest.mark.parametrize(
    ("url", "pages", "shortfall"),
    [
        (OAI, {None: oai_page(1, 1, 0, "a"), "a": NO_MATCH}, None),
        (OAI, {None: oai_page(1, 2, 0, "a"), "a": NO_MATCH}, "1 of the 2"),
        (OAI, {None: oai_page(1, 9, 0, "a"), "a": oai_page(2, 2, 1)}, None),
        (OAI, {None: oai_page(1, 3, 0, "a"), "a": oai_page(2, 3, 2)}, "2 of the 3"),
        (SRU, {None: page("SRU", 1, 2), "2": page("SRU", 2, None)}, "2 of the 3"),
        (
            SRU,
            {None: json.dumps(json.loads(LINKED["lobid search"]) | {"totalItems": 7})},
            "3 of the 7",
        ),
    ],
    ids=["empty last page", "ends early", "estimate revised", "gap", "SRU", "lobid"],
)
def test_a_result_is_whole_only_with_all_that_was_announced(cli, publishers, url, pages, shortfall):
    serve(publishers, pages)
    result = cli("export", url)
    assert result.status == (3 if shortfall else 0), result
    assert not shortfall or f"only {shortfall} records" in result.err


def test_saved_pages(cli):
    first, last = write("p1", oai_page(1, 2, 0, "a")), write("p2", oai_page(2, 2, 1))
    for files in ([first], [last], [last, first]):
        result = cli("export", *files)
        assert (result.status, "one page of a longer result" in result.err) == (0, True)
    assert cli("export", write("short", page("SRU", 1, None))).status == 3
    assert cli("export", *(write(f"s{n}", page("SRU", n, n + 1)) for n in (1, 2, 3))).status == 0


@pytest.mark.parametrize(("total", "status"), [(3, 0), (4, 3)])
def test_a_link_header_is_followed(cli, total, status):
    lines = LINKED["JSKOS lines"].splitlines()

    def reply(exchange):
        offset = int(exchange.path.rpartition("=")[2])
        onward = f'</mappings?offset={offset + 1}>; rel="next"' if offset < 2 else None
        exchange.reply(200, f"[{lines[offset]}]", Link=onward, X_Total_Count=total)

    with http_server(reply) as url:
        result = cli("export", f"{url}/mappings?offset=0")
    assert (result.status, "3 records, 3 links" in result.err) == (status, True), result

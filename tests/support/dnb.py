"""The DNB on loopback: its records, their two dumps, and its services for OAI-PMH and SRU."""

import re
import time
from dataclasses import dataclass, field, replace
from datetime import UTC, datetime, timedelta
from urllib.parse import parse_qsl, urlsplit
from xml.sax.saxutils import escape

from crosswalk.text.languages import bibliographic_code
from tests.support import REGISTRY, gnd_number, uri
from tests.support.audits import GND_DUMPS, packed

OAI, SRU, DUMPS = r"services\.dnb\.de/oai/", r"services\.dnb\.de/sru/", r"data\.dnb\.de/"
SETS = {"authorities:sachbegriff": "subjects", "authorities:geografikum": "places"}
DAY = 86400


def utc(seconds):
    return f"{datetime.fromtimestamp(seconds, UTC):%Y-%m-%dT%H:%M:%SZ}"


def seconds(text):
    return datetime.fromisoformat(text).timestamp()


def datafield(tag, *subfields):
    inner = "".join(f'<subfield code="{x[0]}">{escape(x[1:])}</subfield>' for x in subfields)
    return f'<datafield tag="{tag}" ind1=" " ind2=" ">{inner}</datafield>'


def marc_link(code, id, text, symbol="EQ", agency_prefix=""):
    """The subfields of a faultless link, each with its code first."""
    vocabulary = REGISTRY[code]
    identifier = f"0({agency_prefix}{vocabulary.agency}){vocabulary.ids.recorded(id)}"
    language = vocabulary.default_language
    further = [f"9L:{bibliographic_code(language)}"] if language != "de" else []
    return f"a{text}", identifier, f"0{uri(code, id)}", f"2{code}", f"4{symbol}", *further


@dataclass(frozen=True)
class DnbRecord:
    number: int
    heading: str
    links: tuple = ()
    dump: str = "subjects"
    changed: float = field(default_factory=time.time)
    former: tuple = ()  # The numbers of the records that were redirected to it.
    # How it has ended: "682", "leader", "header", or "undelivered" if OAI-PMH does not say so.
    ending: str | None = None

    @property
    def ppn(self):
        return f"{900_000_000 + self.number}"

    @property
    def xml(self):
        in_berlin = datetime.fromtimestamp(self.changed, UTC) + timedelta(hours=1)
        kind, tag = ("s", "50") if self.dump == "subjects" else ("g", "51")
        fields = [
            f"<leader>00000{'d' if self.ending == 'leader' else 'n'}z  a2200000nc 4500</leader>",
            f'<controlfield tag="001">{self.ppn}</controlfield>',
            f'<controlfield tag="005">{in_berlin:%Y%m%d%H%M%S}.0</controlfield>',
            datafield("035", f"a(DE-588){gnd_number(self.number)}"),
            *(datafield("035", f"z(DE-588){gnd_number(each)}") for each in self.former),
            datafield("075", f"b{kind}", "2gndgen"),
            datafield(f"1{tag}", f"a{self.heading}"),
            *([datafield("682", "iUmlenkung", "0(DE-101)1")] if self.ending == "682" else []),
            *(datafield(f"7{tag}", *each) for each in self.links),
        ]
        return f'<record xmlns="http://www.loc.gov/MARC21/slim">{"".join(fields)}</record>\n'

    @property
    def in_oai(self):
        identifier = f"<identifier>oai:dnb.de/authorities/{self.ppn}</identifier>"
        if self.ending == "header":
            return f'<record><header status="deleted">{identifier}</header></record>'
        return f"<record><header>{identifier}</header><metadata>{self.xml}</metadata></record>"


def collection(records):
    return f"<collection>\n{''.join(each.xml for each in records)}</collection>\n"


class Dnb:
    """`fault` may answer a request for a harvest in place of the service, by returning True."""

    def __init__(self, publishers):
        self.publishers, self.records = publishers, {}
        self.dumps = {name: publishers.offer(urls[0], b"") for name, urls in GND_DUMPS.items()}
        self.page_size, self.fault = 50, lambda exchange, period, offset: False
        self.periods, self.searches = [], []  # What was asked for.
        self._results = []
        self.restore()

    def restore(self):
        """Undo `publishers.on` for the two services."""
        self.publishers.on(OAI, self._harvest)
        self.publishers.on(SRU, self._search)

    def add(self, number, heading, *links, **more):
        self.records[number] = DnbRecord(number, heading, links, **{"changed": time.time()} | more)

    def change(self, number, **changes):
        self.records[number] = replace(self.records[number], **{"changed": time.time()} | changes)

    def change_concordance(self, number, *links):
        """Change a record's links, but not its datestamp."""
        self.records[number] = replace(self.records[number], links=links)

    def redirect(self, number, to, ending="682"):
        self.change(number, ending=ending)
        self.change(to, former=(*self.records[to].former, number))

    def living(self):
        return [record for record in self.records.values() if not record.ending]

    def publish(self, arrange=list):
        for name, file in self.dumps.items():
            file.content = packed(collection(arrange(x for x in self.living() if x.dump == name)))

    def _harvest(self, exchange):
        query = dict(parse_qsl(urlsplit(exchange.path).query))
        if token := query.get("resumptionToken"):
            assert query.keys() == {"verb", "resumptionToken"}
            index, offset = map(int, token.split("/"))
        else:
            assert (query["verb"], query["metadataPrefix"]) == ("ListRecords", "MARC21-xml")
            name, start, end = SETS[query["set"]], seconds(query["from"]), seconds(query["until"])
            own = (x for x in self.records.values() if x.dump == name and x.ending != "undelivered")
            self.periods.append((name, start, end))
            found = [x for x in own if start <= int(x.changed) <= end]
            self._results.append((self.periods[-1], found))
            index, offset = len(self._results) - 1, 0
        (period, found), after = self._results[index], offset + self.page_size
        if self.fault(exchange, period, offset):
            return
        token = f"{index}/{after}" if after < len(found) else ""
        records = "".join(each.in_oai for each in found[offset:after])
        onward = f'<resumptionToken completeListSize="{len(found)}">{token}</resumptionToken>'
        listed = f"<ListRecords>{records}{onward if token or offset else ''}</ListRecords>"
        oai_reply(exchange, listed if found else '<error code="noRecordsMatch"/>')

    def _search(self, exchange):
        query = dict(parse_qsl(urlsplit(exchange.path).query))
        assert (query["operation"], query["recordSchema"]) == ("searchRetrieve", "MARC21-xml")
        numbers = [re.fullmatch("nid=(.+)", each)[1] for each in query["query"].split(" or ")]
        start = int(query.get("startRecord", 1))
        self.searches += [numbers] if start == 1 else []
        found = [x for x in self.living() if {*map(gnd_number, (x.number, *x.former))} & {*numbers}]
        after = start + min(self.page_size, int(query.get("maximumRecords", 10)))
        records = "".join(
            f"<record><recordData>{each.xml}</recordData></record>"
            for each in found[start - 1 : after - 1]
        )
        onward = f"<nextRecordPosition>{after}</nextRecordPosition>" if after <= len(found) else ""
        total = f"<numberOfRecords>{len(found)}</numberOfRecords>"
        body = f"{total}<records>{records}</records>{onward}"
        exchange.reply(200, f"<searchRetrieveResponse>{body}</searchRetrieveResponse>", "text/xml")


def oai_reply(exchange, body):
    date = f"<responseDate>{utc(time.time())}</responseDate>"
    exchange.reply(200, f"<OAI-PMH>{date}{body}</OAI-PMH>", "text/xml")

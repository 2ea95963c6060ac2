"""A DNB on loopback that serves a corpus as its two dumps, by OAI-PMH and by SRU."""

from __future__ import annotations

import mmap
import re
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import UTC, datetime, timedelta
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qsl, urlsplit

from isal import igzip

from benchmarks.corpus import Corpus

CHANGED_SHARE = 0.01  # Of the records, since the dumps.
PAGE = 50
_RECORD = re.compile(rb"<record .*?\(DE-588\)([^<]+)<.*?</record>\n", re.DOTALL)


class Dnb(ThreadingHTTPServer):
    """Two fifths of the records stand in the dump of subjects, as in the real GND."""

    def __init__(self, corpus: Corpus) -> None:
        super().__init__(("127.0.0.1", 0), _Handler)
        with corpus.file("xml").open("rb") as file:
            self._xml = mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ)
        self._spans = {found[1].decode(): found.span() for found in _RECORD.finditer(self._xml)}
        numbers, self.dumps = list(self._spans), {}
        cut = len(numbers) * 2 // 5
        for name, own in (("sachbegriff", numbers[:cut]), ("geografikum", numbers[cut:])):
            self.dumps[name] = corpus.folder / f"{name}.xml.gz"
            with igzip.open(self.dumps[name], "wb") as dump:
                dump.write(b'<collection xmlns="http://www.loc.gov/MARC21/slim">\n')
                dump.writelines(map(self.record, own))
                dump.write(b"</collection>\n")
        self.changed = numbers[: cut : round(cut / (CHANGED_SHARE * len(numbers)))]
        self.changed_at = f"{datetime.now(UTC) - timedelta(days=10):%Y-%m-%dT%H:%M:%SZ}"

    def record(self, number: str) -> bytes:
        start, end = self._spans[number]
        return self._xml[start:end]

    def harvest(self, query: dict[str, str]) -> bytes:
        start = int(query.get("resumptionToken", 0))
        if not start and not (
            "sachbegriff" in query["set"] and query["from"] <= self.changed_at <= query["until"]
        ):
            return b'<OAI-PMH><error code="noRecordsMatch"/></OAI-PMH>'
        records = map(self.record, self.changed[start : start + PAGE])
        page = b"".join(b"<record><header/><metadata>%b</metadata></record>" % x for x in records)
        if start + PAGE < len(self.changed):
            page += b"<resumptionToken>%d</resumptionToken>" % (start + PAGE)
        return b"<OAI-PMH><ListRecords>%b</ListRecords></OAI-PMH>" % page

    def search(self, query: dict[str, str]) -> bytes:
        records = map(self.record, re.findall(r"nid=(\S+)", query["query"]))
        wrapped = b"".join(b"<record><recordData>%b</recordData></record>" % x for x in records)
        return b"<searchRetrieveResponse><records>%b</records></searchRetrieveResponse>" % wrapped


class _Handler(BaseHTTPRequestHandler):
    server: Dnb

    def do_GET(self) -> None:
        url = urlsplit(self.path)
        query, status = dict(parse_qsl(url.query)), 200
        if "/oai/" in url.path:
            body = self.server.harvest(query)
        elif "/sru/" in url.path:
            body = self.server.search(query)
        elif self.headers["If-None-Match"]:
            status, body = 304, b""
        else:
            body = next(x for name, x in self.server.dumps.items() if name in url.path).read_bytes()
        self.send_response(status)
        self.send_header("ETag", '"1"')
        self.send_header("Content-Length", str(len(body)))
        self.end_headers()
        self.wfile.write(body)

    def log_message(self, *arguments: object) -> None:
        """Print nothing."""


@contextmanager
def serving(corpus: Corpus) -> Iterator[str]:
    """The value for CROSSWALK_MIRROR."""
    with Dnb(corpus) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        try:
            yield f"http://127.0.0.1:{server.server_port}"
        finally:
            server.shutdown()

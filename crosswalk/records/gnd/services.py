"""Requests to the DNB's OAI-PMH and SRU services, and the records in their replies."""

from __future__ import annotations

import io
import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from datetime import datetime
from typing import NamedTuple
from urllib.parse import parse_qsl, urlencode, urlsplit

from crosswalk.files.archives import HEAD, Member
from crosswalk.net import failure
from crosswalk.net.client import HttpClient, Request, host_of
from crosswalk.net.failure import ServiceError
from crosswalk.records.detection import open_records
from crosswalk.records.packed import PackedRecord, pack
from crosswalk.records.pages import element_text, next_page
from crosswalk.records.raw import (
    DamagedRecordError,
    EmptyResultError,
    ResultPage,
    UnusableFileError,
)
from crosswalk.records.result_count import ResultPageCounter
from crosswalk.text.wording import Text, timestamp

OAI_SETS = {"subjects": "authorities:sachbegriff", "places": "authorities:geografikum"}
_SCHEMA = "MARC21-xml"
_PPN = re.compile(rb'tag="001">(\w{1,20})<')

_NO_REPLY = Text(
    "no whole reply of OAI-PMH or SRU", "keine vollständige Antwort nach OAI-PMH oder SRU"
)
_ENDLESS = Text("the next page repeats an earlier one", "die nächste Seite wiederholt eine frühere")


class FetchedPage(NamedTuple):
    """The records in one reply."""

    records: list[PackedRecord]
    damage: list[tuple[str, str]]  # For each unreadable record, its PPN or "?", and the cause.
    time: str  # When it was asked for.
    service_time: datetime | None  # When it was sent, by the service's own clock.


def changed_records(
    http: HttpClient, oai_url: str, dump: str, start: datetime, end: datetime
) -> Iterator[FetchedPage]:
    """The subjects or places that were last changed in a period, both ends included."""
    query = {"verb": "ListRecords", "metadataPrefix": _SCHEMA, "set": OAI_SETS[dump]}
    period = {"from": timestamp(start), "until": timestamp(end)}
    return _pages(http, _with_query(oai_url, query | period))


def records_by_number(
    http: HttpClient, sru_url: str, numbers: Sequence[str]
) -> Iterator[FetchedPage]:
    """The records that have, or have had, one of some GND numbers."""
    query = {"version": "1.1", "operation": "searchRetrieve", "recordSchema": _SCHEMA}
    query |= {"maximumRecords": "100", "query": " or ".join(f"nid={each}" for each in numbers)}
    return _pages(http, _with_query(sru_url, query))


def _with_query(url: str, query: Mapping[str, str]) -> str:
    parts = urlsplit(url)
    return parts._replace(query=urlencode({**dict(parse_qsl(parts.query)), **query})).geturl()


def _pages(http: HttpClient, first_url: str) -> Iterator[FetchedPage]:
    """Each page of a result. Raises `ServiceError` as soon as the result cannot be whole."""
    url: str | None = first_url
    host, asked, counter = host_of(first_url), set(), ResultPageCounter()
    while url:
        if url in asked:
            raise ServiceError(host, _ENDLESS)
        asked.add(url)
        time, reply = timestamp(), http.fetch(Request(url))
        if reply.status != 200:
            raise failure.for_status(host, reply.status)
        head, tail = reply.content[:HEAD], reply.content[-HEAD:]
        page = FetchedPage([], [], time, _response_date(head))
        counter.add(_read_into(page, reply.content, host), is_in_order=True)
        yield page
        url = next_page(url, head, tail)
    if shortfall := counter.close():
        raise ServiceError(host, Text.verbatim(shortfall))


def _response_date(head: bytes) -> datetime | None:
    with suppress(ValueError):
        return datetime.strptime(element_text(b"responseDate", head), "%Y-%m-%dT%H:%M:%S%z")
    return None


def _read_into(page: FetchedPage, content: bytes, host: str) -> ResultPage:
    """Add a reply's records to a page, and return what the reply says about its result."""
    about, notices = None, list[Text]()
    try:
        syntax, blocks = open_records(
            Member(host, io.BytesIO(content)), "marcxml", None, notices.append
        )
        for _, frame in syntax.frames(blocks, notices.append):
            if isinstance(frame, ResultPage):
                about = frame
            elif isinstance(frame, bytes | DamagedRecordError):
                if isinstance(record := pack(syntax, frame), PackedRecord):
                    page.records.append(record)
                else:
                    ppn = isinstance(frame, bytes) and _PPN.search(frame)
                    page.damage.append((ppn[1].decode() if ppn else "?", str(record)))
    except EmptyResultError:
        pass
    except UnusableFileError as error:
        raise ServiceError(host, Text.verbatim(str(error))) from None
    if about is None:
        raise ServiceError(host, _NO_REPLY)
    return about

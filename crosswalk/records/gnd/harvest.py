"""Harvests what has changed, a period at a time, and shortens the periods that fail."""

from __future__ import annotations

import math
from datetime import UTC, datetime, timedelta

from crosswalk.display.progress import progress_bars
from crosswalk.net import failure
from crosswalk.net.client import HttpClient
from crosswalk.net.failure import ServiceError
from crosswalk.records.gnd.changes import ChangeStore
from crosswalk.records.gnd.services import changed_records
from crosswalk.text.wording import Text, timestamp

LONGEST_PERIOD = timedelta(days=30)
SHORTEST_PERIOD = timedelta(seconds=2)
# A record can appear at the service later than its datestamp says.
OVERLAP_OF_RUNS = timedelta(days=1)
OVERLAP_OF_PERIODS = timedelta(minutes=1)

_DAYS = Text("harvesting gnd:{dump}, days", "Änderungen an gnd:{dump} abrufen, Tage")
_RECORDS = Text("changed records", "geänderte Datensätze")


def harvest(http: HttpClient, url: str, dump: str, since: str, changes: ChangeStore) -> None:
    """Store the changes to the "subjects" or "places" from a time on. Raises `ServiceError`.

    Each page is stored as it comes, and each whole period moves the time of the last harvest.
    """
    start = first = datetime.fromisoformat(since) - OVERLAP_OF_RUNS
    now = datetime.fromisoformat(timestamp())
    length, failures, has_just_failed, count = LONGEST_PERIOD, 0, False, 0
    with progress_bars() as show:
        while start < now:
            end, pages = min(start + length, now), 0
            whole_until = end
            show(_DAYS.format(dump=dump), (start - first).days, (now - first).days)
            try:
                for page in changed_records(http, url, dump, start, end):
                    changes.add(page, dump)
                    pages, count = pages + 1, count + len(page.records)
                    show(_RECORDS, count, None)
                    if page.service_time and page.service_time > first:  # Our clock may be ahead.
                        whole_until = min(whole_until, page.service_time)
            except ServiceError as error:
                if end - start <= SHORTEST_PERIOD or not _may_pass_when_shorter(error, pages > 0):
                    raise
                # Ever faster, so that a service which is down costs only a few requests.
                failures += 1
                length, has_just_failed = max((end - start) / 2**failures, SHORTEST_PERIOD), True
                continue
            changes.set_harvested(dump, timestamp(whole_until))
            start = end if end == now else end - min(OVERLAP_OF_PERIODS, length / 4)
            length = length if has_just_failed else min(2 * length, LONGEST_PERIOD)
            failures, has_just_failed = 0, False


def fewest_requests(since: str) -> int:
    """How many requests a harvest takes if no period has a second page."""
    span = datetime.now(UTC) - datetime.fromisoformat(since) + OVERLAP_OF_RUNS
    return math.ceil(span / LONGEST_PERIOD)


def _may_pass_when_shorter(error: ServiceError, is_later_page: bool) -> bool:
    """Whether a failure may be due to the size of a result, as an expired token is."""
    if error.host_is_down:
        return error.cause == failure.TIMEOUT
    is_refusal = 400 <= error.status < 500 and error.status not in (408, 413)
    return is_later_page or not is_refusal

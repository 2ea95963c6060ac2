"""Which URL has a vocabulary's newest dump, and which URLs will never have a newer one."""

from __future__ import annotations

import re
from contextlib import closing
from datetime import UTC, datetime
from urllib.parse import urlsplit

from crosswalk.net.failure import ServiceError
from crosswalk.resolver.snapshots.file import SnapshotInfo
from crosswalk.settings import Settings
from crosswalk.text.wording import Text
from crosswalk.vocabularies.iri import is_url
from crosswalk.vocabularies.registry import Vocabulary

YEARS_BACK = 3

FIXED_URL = Text(
    "its dump's URL keeps to one version, so the publisher may have a newer one",
    "Die Adresse des Gesamtabzugs gilt nur für eine Version; womöglich gibt es eine neuere",
)

# A year, a date, a number such as Zenodo's, or a release such as 9.16 or v2.
_VERSION_IN_PATH = re.compile(r"\d{4}|\d\.\d|[/_.-]v\d", re.ASCII)


def newest_dump_url(
    vocabulary: Vocabulary, settings: Settings, old: SnapshotInfo | None = None
) -> str:
    """The newest yearly dump that exists, or else `dump`. It is never older than `old`'s."""
    from crosswalk.net.client import HttpClient
    from crosswalk.net.download import FileVersion, size_to_fetch

    if not vocabulary.yearly_dump:
        return vocabulary.dump
    this_year = datetime.now(UTC).year
    old_year = vocabulary.year_of_dump(old.files[0].source) if old else None
    with closing(HttpClient(settings)) as http:
        # The next year's dump comes out before that year begins.
        for year in range(this_year + 1, old_year or this_year - YEARS_BACK - 1, -1):
            try:
                size_to_fetch(http, vocabulary.dump_of(year), FileVersion())
                return vocabulary.dump_of(year)
            except ServiceError as error:
                if error.host_is_down:
                    break
    return vocabulary.dump_of(old_year) if old_year else vocabulary.dump


def is_fixed(url: str, vocabulary: Vocabulary) -> bool:
    """Whether a URL keeps to one version, so that an unchanged file there may be out of date."""
    if year := vocabulary.year_of_dump(url):
        return year < datetime.now(UTC).year
    if vocabulary.yearly_dump and url == vocabulary.dump:
        return True
    return is_url(url) and bool(_VERSION_IN_PATH.search(urlsplit(url).path))

"""Fetches a URL and, if it is one page of a result, the further pages."""

from __future__ import annotations

import html
import os
import re
import tempfile
from contextlib import closing
from pathlib import Path
from urllib.parse import parse_qsl, urlencode, urljoin, urlsplit

from crosswalk.errors import InputError
from crosswalk.files.archives import HEAD, members
from crosswalk.net.client import HttpClient
from crosswalk.net.download import Download, FileVersion
from crosswalk.records.syntaxes.xml_envelope import as_number, is_next_position
from crosswalk.settings import Settings
from crosswalk.text.wording import Text

MAX_PAGES = 100_000

_REPLY = re.compile(rb"<(?:[\w.-]++:)?(?:OAI-PMH|searchRetrieveResponse)[\s>]")
_VALUE = rb"<(?:[\w.-]++:)?%b(?:\s[^<>]*+)?(?<!/)>\s*+(?:<!\[CDATA\[)?([^<]*?)(?:\]\]>\s*+)?</"
# A resumption token stands for all of these.
_OAI_ARGUMENTS = ("metadataPrefix", "from", "until", "set", "resumptionToken")


class ResultPages:
    """The downloaded pages of one URL, in a folder that is deleted with this object."""

    def __init__(self, url: str, name: str, settings: Settings) -> None:
        self._folder = tempfile.TemporaryDirectory(prefix="crosswalk-")
        self.paths: dict[str, Path] = {}  # By the name that messages use.
        self.failure: Text | None = None  # Why the last page was not reached.
        self.total: int | None = None  # The number of records, if a header announced it.
        asked: set[str] = set()
        next_url: str | None = url
        with closing(HttpClient(settings, [url])) as http:
            while next_url:
                number = len(self.paths) + 1
                page = f"{name}, page {number}" if self.paths else name
                if next_url in asked or number > MAX_PAGES:
                    reason = "repeats an earlier one" if next_url in asked else "is past the limit"
                    self.failure = Text.verbatim(
                        f"{page}: the service's token for this page {reason}"
                    )
                    break
                asked.add(next_url)
                path = Path(self._folder.name, str(number))
                try:
                    with path.open("wb") as file:
                        received = Download(next_url, file, page).run(http, unless=FileVersion())
                except InputError as error:
                    if not self.paths:
                        raise
                    self.failure = error.text
                    break
                self.paths[page] = path
                assert received
                self.total = as_number(received.total_count) or self.total
                next_url = next_page(next_url, *_ends(path)) or _joined(next_url, received.next_url)


def _joined(url: str, link: str) -> str:
    try:
        return link and urljoin(url, link)
    except ValueError:
        return link  # Fetching the link will say what is wrong.


def next_page(url: str, head: bytes, tail: bytes) -> str | None:
    """The URL of the page after a reply of OAI-PMH or SRU, from its first and last bytes."""
    if not _REPLY.search(head):
        return None
    parts = urlsplit(url)
    query = parse_qsl(parts.query, keep_blank_values=True)
    if token := element_text(b"resumptionToken", tail):
        query = [pair for pair in query if pair[0] not in _OAI_ARGUMENTS]
        query.append(("resumptionToken", token))
    elif position := element_text(b"nextRecordPosition", tail):
        if not is_next_position(position, as_number(element_text(b"numberOfRecords", head))):
            return None
        query = [*(pair for pair in query if pair[0] != "startRecord"), ("startRecord", position)]
    else:
        return None
    return parts._replace(query=urlencode(query)).geturl()


def _ends(path: Path) -> tuple[bytes, bytes]:
    """The first and last bytes of a reply, also if it is packed. Empty for any other file."""
    with path.open("rb") as file:
        try:
            for member in members(os.fspath(path), file):
                tail = b""
                for block in member.blocks() if _REPLY.search(member.head) else ():
                    tail = (tail + block)[-HEAD:]
                return member.head, tail
        except InputError:
            pass  # Reading the file will say what is wrong.
    return b"", b""


def element_text(name: bytes, text: bytes) -> str:
    """The text of the last element with this name in a piece of XML."""
    values = re.findall(_VALUE % name, text)
    return html.unescape(values[-1].decode(errors="replace")).strip() if values else ""

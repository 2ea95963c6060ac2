"""What every syntax delivers: tags and subfields, with no meaning yet."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from typing import NamedTuple
from unicodedata import normalize

from crosswalk.model import NeededParts, Subfields
from crosswalk.text.wording import Text

MAX_RECORD = 8 << 20
FILLER = b"\r\n \t\x1a\0"  # At the end of a file, these are no start of a record.

# Subfields travel as they do in ISO 2709 and PICA+: each is this mark, a code and a value.
MARK = "\x1f"

# The ways in which a record ends.
DELETED, REDIRECTED = "deleted", "redirected"

_DOLLAR = re.compile(r"\$(\$|(?=[A-Za-z0-9]))")


class DamagedRecordError(Exception):
    """One record cannot be read. The next may be fine."""


class UnusableFileError(Exception):
    """Nothing more can be read from this file."""


class NotRecordsError(UnusableFileError):
    """A file of another kind."""


class EmptyResultError(NotRecordsError):
    """A sound list that has no records. That is no fault in an update or a last page."""


class RawRecord(NamedTuple):
    """A record's fields as pairs of tag and content. MARC's leader is the field "LDR"."""

    dialect: str
    fields: list[tuple[str, str]]

    def only(self, tags: frozenset[str]) -> RawRecord:
        return self._replace(fields=[(tag, content) for tag, content in self.fields if tag in tags])


class LinkedConcept(NamedTuple):
    """What linked data says about one GND concept. Labels are by language tag."""

    concept: str
    labels: dict[str, str]
    # Predicate, target, its labels, and the line if that is known.
    mappings: list[tuple[str, str | None, dict[str, str], int | None]]
    facts: list[tuple[str, str, str, dict[str, str]]]  # About what, value, language, its labels.
    ppn: str | None = None  # From the header that OAI-PMH gives it.
    ending: str | None = None  # DELETED or REDIRECTED
    is_whole: bool = False  # Whether this is the GND's record, with all the links that it has.


class ResultPage(NamedTuple):
    """What a service says about the result that a file is a page of."""

    records: int
    total: int | None = None
    offset: int | None = None  # How many records the pages before it have.
    onward: str = ""  # How to get the rest, if there is any.


# One record's bytes, or why there are none, and the line it starts on if lines mean anything.
# Or else a count of what belongs to no record, by the reason for leaving it out, or a page's end.
Frame = tuple[int | None, bytes | DamagedRecordError | Counter[str] | ResultPage]
# A record's number in its file, the line that it starts on, and its bytes or why there are none.
NumberedFrame = tuple[int, int | None, bytes | DamagedRecordError]
Notify = Callable[[Text], None]


class Syntax(NamedTuple):
    """A way to write records down.

    `frames` cuts a file into its records, and `parse` gives those fields of one record that have
    a wanted tag.

    `is_unwanted` lets a record be passed over as bytes. It may say yes only for a sound authority
    record that is neither deleted nor redirected and has no link field. If `unlinked` is needed, it
    must also say no for subjects and places. To say no is always safe.

    `in_encoding` is for a syntax that counts bytes, and so cannot be given recoded text.

    `for_file` is for a syntax that also reads a file beside the one with this path.
    """

    description: str
    frames: Callable[[Iterable[bytes], Notify], Iterator[Frame]]
    parse: Callable[[bytes, frozenset[str]], RawRecord | LinkedConcept]
    is_unwanted: Callable[[bytes, NeededParts], bool] | None = None
    in_encoding: Callable[[str], Syntax] | None = None
    for_file: Callable[[Path], Syntax] | None = None
    has_records: bool = True  # False for linked data, whose statements come in any order.


def split_subfields(content: str) -> Subfields:
    """Codes and values in NFC, with any run of white space as one blank, and none empty."""
    subfields = []
    for part in content.split(MARK)[1:]:
        if not part.isascii():
            part = normalize("NFC", part)
        value = part[1:]
        if " " in value or not value.isprintable():
            value = " ".join(value.split())
        if value:
            subfields.append((part[0], value))
    return subfields


def join_subfields(subfields: Iterable[tuple[str, str]]) -> str:
    return "".join([f"{MARK}{code}{value}" for code, value in subfields])


def tidy(value: str) -> str:
    return " ".join(value.split())


def from_dollars(text: str) -> str:
    """Turn `$a` into a subfield mark and `$$` into a dollar sign."""
    return _DOLLAR.sub(lambda match: match[1] or MARK, text)


def decode(frame: bytes, encoding: str = "utf-8") -> str:
    try:
        return frame.decode(encoding)
    except UnicodeDecodeError as error:
        before = frame[max(0, error.start - 20) : error.start].decode(errors="ignore")
        raise DamagedRecordError(f"a byte after {before!r} is not valid text") from None


def is_utf8(frame: bytes) -> bool:
    try:
        frame.decode()
    except UnicodeDecodeError:
        return False
    return True


def require_within_limit(size: int) -> None:
    if size > MAX_RECORD:
        raise UnusableFileError(f"a record is longer than the limit of {MAX_RECORD >> 20} MiB")


def split_at(blocks: Iterable[bytes], terminator: bytes) -> Iterator[tuple[bytes, bool]]:
    """The pieces between one-byte terminators, and whether each had one: the last may not."""
    rest = b""
    for block in blocks:
        # On pieces as long as records, `find` is several times as fast as `split`.
        start, end = 0, block.find(terminator)
        require_within_limit(len(rest) + (end if end >= 0 else len(block)))
        while end >= 0:
            yield rest + block[start:end], True
            rest, start = b"", end + 1
            end = block.find(terminator, start)
        rest += block[start:]
    if rest.strip(FILLER):
        yield rest, False


def cut_off() -> DamagedRecordError:
    return DamagedRecordError("the record has no end mark, so the file seems to be cut off")


def excerpt(text: str) -> str:
    return repr(text if len(text) <= 40 else text[:40] + "…")

"""MARC 21 in ISO 2709, in UTF-8 or MARC-8."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from functools import lru_cache
from itertools import compress

from crosswalk.records.marc import TAGS
from crosswalk.records.raw import (
    MARK,
    DamagedRecordError,
    Frame,
    Notify,
    RawRecord,
    Syntax,
    cut_off,
    decode,
    is_utf8,
    split_at,
)

LEADER, ENTRY = 24, 12
FIELD_END, RECORD_END = b"\x1e", b"\x1d"

_LEADER = re.compile(rb"\d{5}[a-z]{2}[ a-z]{3}22\d{5}...4500")
_TAG = re.compile(r"(...).{9}", re.DOTALL)
_HEADING_ENTRY = re.compile(rb"(?:.{12})*?15")
_WANTED = frozenset(TAGS)
_SUBJECT_OR_PLACE = re.compile(rb"\x1fb[sg][\x1e\x1f]")


def frames(blocks: Iterable[bytes], notify: Notify) -> Iterator[Frame]:
    for piece, is_whole in split_at(blocks, RECORD_END):
        if piece[:5] != b"%05d" % (len(piece) + 1):
            piece = piece.removeprefix(b"\xef\xbb\xbf").lstrip(b"\r\n\0")
            # A record that has lost its end must not take the next one with it.
            while piece[:5] != b"%05d" % (len(piece) + 1) and (next := _LEADER.search(piece, 1)):
                yield None, DamagedRecordError("the record has no end")
                piece = piece[next.start() :]
        yield None, piece if is_whole else cut_off()


def parse(frame: bytes) -> RawRecord:
    base = _base_address(frame)
    directory, data = frame[LEADER : base - 1], frame[base:]
    if not _tiles(directory, len(data)):
        data = b"".join(_listed_fields(frame, base))
    # A blank in leader/09 announces MARC-8, but many UTF-8 files have one too.
    is_marc8 = frame[9:10] != b"a" and (b"\x1b" in data or not is_utf8(data))
    contents = map(_from_marc8, data.split(FIELD_END)) if is_marc8 else decode(data).split("\x1e")
    tags = _TAG.findall(directory.decode())
    wanted = compress(zip(tags, contents, strict=False), map(_WANTED.__contains__, tags))
    return RawRecord("marc", [("LDR", frame[:LEADER].decode("latin-1")), *wanted])


def is_linkless(frame: bytes, with_headings: bool) -> bool:
    directory = frame[LEADER : frame.find(FIELD_END)]
    # All link fields have a tag that starts with 7, and 682 marks a redirect.
    if b"7" in directory[::ENTRY] or b"682" in directory or frame[5:7] not in (b"nz", b"cz"):
        return False
    if with_headings and (_HEADING_ENTRY.match(directory) or _SUBJECT_OR_PLACE.search(frame)):
        return False
    try:
        size = len(frame) - _base_address(frame)
    except DamagedRecordError:
        return False
    return _tiles(directory, size) and is_utf8(frame) and b"\x1b" not in frame


def _base_address(frame: bytes) -> int:
    """Where the fields start, once leader, directory and terminators are seen to agree."""
    length, address = frame[:5], frame[12:17]
    if not (length.isdigit() and address.isdigit()):
        raise DamagedRecordError("the leader has no record length or no base address")
    # A title record is passed over anyway, so its stated length need not be right.
    if int(length) != len(frame) + 1 and frame[6:7] == b"z":
        raise DamagedRecordError(f"the leader says {int(length)} bytes, not {len(frame) + 1}")
    base = int(address)
    entries, leftover = divmod(base - LEADER - 1, ENTRY)
    if leftover or entries < 1 or frame.find(FIELD_END) != base - 1:
        raise DamagedRecordError("the directory does not end where the leader says")
    if frame.count(FIELD_END, base) != entries or not frame.endswith(FIELD_END):
        raise DamagedRecordError("the directory does not list the fields that are there")
    return base


def _tiles(directory: bytes, size: int) -> bool:
    """Whether each field starts where the one before it ends, and the last ends at `size`.

    A loop over the entries would cost more than all else in passing over a record. Read as one
    hexadecimal number, the directory is a row of 48-bit lanes, "TTTLLLLSSSSS", and each
    operation below works on all of them at once.
    """
    if not directory.isdigit():
        return False
    lanes = int(directory, 16)
    one_digit, two_digits, five_digits = _masks(len(directory) // ENTRY)
    # From decimal to binary, for start and length together: they lie 20 bits apart.
    values = (
        (lanes & two_digits)
        + (lanes >> 4 & two_digits) * 10
        + (lanes >> 8 & two_digits) * 100
        + (lanes >> 12 & two_digits) * 1000
        + (lanes >> 16 & one_digit) * 10000
    )
    starts, lengths = values & five_digits, values >> 20 & five_digits
    return starts + lengths == (starts << 48) + size


@lru_cache(maxsize=256)
def _masks(entries: int) -> tuple[int, ...]:
    return tuple(
        int(lane * entries, 16) for lane in ("00000000000F", "000000F0000F", "0000000FFFFF")
    )


def _listed_fields(frame: bytes, base: int) -> Iterator[bytes]:
    """For the rare record with letters in its tags, or with fields stored out of order."""
    starts = set()
    for position in range(LEADER, base - 1, ENTRY):
        entry = frame[position : position + ENTRY]
        if entry[:3].isalnum() and entry[3:].isdigit():
            start = base + int(entry[7:])
            end = frame.find(FIELD_END, start) + 1
            is_field = frame[start - 1 : start] == FIELD_END and end == start + int(entry[3:7])
            if is_field and start not in starts:
                starts.add(start)
                yield frame[start:end]
                continue
        raise DamagedRecordError(f"the directory entry {entry.decode('latin-1')!r} fits no field")


def _from_marc8(data: bytes) -> str:
    import contextlib
    import io

    from pymarc.marc8 import marc8_to_unicode

    # pymarc turns an unknown character into a blank, and tells only standard error.
    with contextlib.redirect_stderr(io.StringIO()) as complaints:
        try:
            # It also drops the non-sorting marks, which is all that we would do with them.
            text = MARK.join(marc8_to_unicode(part) for part in data.split(MARK.encode()))
        except (UnicodeDecodeError, IndexError):
            complaints.write("undecodable")
    if complaints.getvalue():
        raise DamagedRecordError("the text is neither valid UTF-8 nor valid MARC-8")
    return text


SYNTAX = Syntax("MARC 21 (ISO 2709)", frames, parse, is_linkless)

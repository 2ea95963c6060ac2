"""MARC 21 in ISO 2709, in UTF-8, MARC-8, or a code page that the user names."""

from __future__ import annotations

import re
import struct
from binascii import unhexlify
from collections.abc import Iterable, Iterator
from functools import cache, lru_cache, partial
from itertools import compress
from typing import Any

from crosswalk.model import NeededParts
from crosswalk.records.raw import (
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
from crosswalk.records.syntaxes.marc8 import decode_marc8, resolve_references
from crosswalk.text.wording import Text

LEADER, ENTRY = 24, 12  # In bytes. An entry of the directory is a tag, a length and a start.
FIELD_END, RECORD_END = b"\x1e", b"\x1d"
ESCAPE = 0x1B  # The byte with which MARC-8 changes to another character set.

_LEADER = re.compile(rb"\d{5}[a-z]{2}[ a-z]{3}22\d{5}...4500")
_LINK_DIGIT = ord("7")  # The tag of every link field starts with it.
_SOME_ENTRIES = b"(?:%b)+?" % (b"." * ENTRY)  # What follows is the tag of a later entry.
# 880 may stand for a link, 682 marks a redirect, and a second 001 means records run together.
_NOTABLE_ENTRY = re.compile(_SOME_ENTRIES + b"(?:880|682|001)")
_HEADING_ENTRY = re.compile(_SOME_ENTRIES + b"15")
_SUBJECT_OR_PLACE = re.compile(rb"\x1fb[sg][\x1e\x1f]")


def frames(blocks: Iterable[bytes], notify: Notify, tell_of_marc8: bool = True) -> Iterator[Frame]:
    """Cut ISO 2709 into records. MARC-8 gets a notice, as it may really be Latin-1."""
    for piece, is_whole in split_at(blocks, RECORD_END):
        if not _has_stated_length(piece):
            piece, start = piece.removeprefix(b"\xef\xbb\xbf").lstrip(b"\r\n\0"), 0
            # A record that has lost its end must not take the next one with it.
            while not _has_stated_length(piece, start) and (
                leader := _LEADER.search(piece, start + 1)
            ):
                yield None, DamagedRecordError("the record has no end")
                start = leader.start()
            piece = piece[start:]
        if tell_of_marc8 and is_whole and _claims_marc8(piece) and not is_utf8(piece):
            notify(
                Text(
                    "read as MARC-8, as its leaders say; if accents are wrong, use --encoding",
                    "laut Satzkennung als MARC-8 gelesen; bei falschen Akzenten hilft --encoding",
                )
            )
            tell_of_marc8 = False
        yield None, piece if is_whole else cut_off()


def _has_stated_length(piece: bytes, start: int = 0) -> bool:
    return piece.startswith(b"%05d" % (len(piece) - start + 1), start)


def _claims_marc8(frame: bytes) -> bool:
    return frame[9:10] != b"a"  # The leader's character coding; "a" is Unicode.


def parse(frame: bytes, tags: frozenset[str], encoding: str | None = None) -> RawRecord:
    base = _base_address(frame)
    directory, data = frame[LEADER : base - 1], frame[base:]
    if not _is_contiguous(directory, len(data)):
        data = b"".join(_listed_fields(frame, base))
    if encoding or not _claims_marc8(frame):
        text = decode(data, encoding or "utf-8")
    else:
        text = resolve_references(_from_marc8(data))
    listed = struct.unpack("3s9x" * (len(directory) // ENTRY), directory)  # Each entry's tag.
    wanted = list(map(_by_bytes(tags).get, listed))
    fields: Iterable[Any] = compress(zip(wanted, text.split("\x1e"), strict=False), wanted)
    return RawRecord("marc", [("LDR", frame[:LEADER].decode("latin-1")), *fields])


@cache
def _by_bytes(tags: frozenset[str]) -> dict[bytes, str]:
    return {tag.encode(): tag for tag in tags}


def is_unwanted(frame: bytes, need: NeededParts) -> bool:
    directory = frame[LEADER : frame.find(FIELD_END)]
    if _LINK_DIGIT in directory[::ENTRY]:
        return False
    if need.unlinked and (_HEADING_ENTRY.match(directory) or _SUBJECT_OR_PLACE.search(frame)):
        return False
    # Only a new or corrected authority record that starts as usual.
    if (
        frame[5:7] not in (b"nz", b"cz")
        or directory[:3] != b"001"
        or _NOTABLE_ENTRY.match(directory)
    ):
        return False
    try:
        size = len(frame) - _base_address(frame)
    except DamagedRecordError:
        return False
    return _is_contiguous(directory, size) and is_utf8(frame) and ESCAPE not in frame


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


def _is_contiguous(directory: bytes, size: int) -> bool:
    """Whether each field starts where the one before it ends, and the last ends at `size`.

    A loop over the entries would cost more than all else in passing over a record. Read as one
    hexadecimal number, the directory is a row of 48-bit lanes, "TTTLLLLSSSSS", and each
    operation below works on all of them at once.
    """
    if not directory.isdigit():
        return False
    lanes = int.from_bytes(unhexlify(directory))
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
    # Shifted by one lane, each start lies where the end of the field before it does.
    return starts + lengths == (starts << 48) + size


@lru_cache(maxsize=256)
def _masks(entries: int) -> tuple[int, ...]:
    return tuple(
        int(lane * entries, 16) for lane in ("00000000000F", "000000F0000F", "0000000FFFFF")
    )


def _listed_fields(frame: bytes, base: int) -> Iterator[bytes]:
    """The fields by the directory, for a record with letters in its tags or fields out of order."""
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
    if ESCAPE not in data and is_utf8(data):  # Many UTF-8 files announce MARC-8.
        return data.decode()
    try:
        return "\x1e".join(map(decode_marc8, data.split(FIELD_END)))
    except ValueError as error:
        raise DamagedRecordError(
            f"the text is neither UTF-8 nor MARC-8 ({error}); try --encoding cp1252"
        ) from None


def _in_encoding(encoding: str) -> Syntax:
    silent_frames = partial(frames, tell_of_marc8=False)
    return Syntax(SYNTAX.description, silent_frames, partial(parse, encoding=encoding))


SYNTAX = Syntax("MARC 21 (ISO 2709)", frames, parse, is_unwanted, _in_encoding)

"""A syntax of our own, for records that were parsed once and must be quick to read again.

A frame is a JSON list: whether the record is sound and has no link, its dialect, and then the tag
and content of each field that any reader needs.
"""

from __future__ import annotations

import json
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import chain
from typing import NamedTuple

from crosswalk.model import NeededParts
from crosswalk.records import marc, pica
from crosswalk.records.interpreter import as_pica
from crosswalk.records.pica import PicaRecord
from crosswalk.records.raw import (
    DamagedRecordError,
    Frame,
    Notify,
    NumberedFrame,
    RawRecord,
    Syntax,
    split_at,
)
from crosswalk.text.wording import Text

_ALL_PARTS = NeededParts._make(True for _ in NeededParts._fields)
TAGS = marc.tags_for(_ALL_PARTS) | pica.tags_for(_ALL_PARTS)
_IDENTIFYING = NeededParts(fields=True, revision=True)
_IDENTIFYING_TAGS = marc.tags_for(_IDENTIFYING) | pica.tags_for(_IDENTIFYING)
SKIPPED = b"[true]"  # In place of the frame of a record that is only to be counted.

_encode = json.JSONEncoder(separators=(",", ":"), check_circular=False).encode
_decode = json.JSONDecoder().raw_decode


# Whether an unlinked record of a dump need not be read, by its place there, PPN and GND number.
Skip = Callable[[int, bytes, bytes], bool]


class PackedRecord(NamedTuple):
    """A record's frame, and what identifies it."""

    frame: bytes
    parsed: PicaRecord | None  # None if it is no authority record.


class PackedFile(NamedTuple):
    """Packed records, under the name that their locations have."""

    name: str
    frames: Iterator[NumberedFrame]
    notices: Sequence[Text]


def pack(syntax: Syntax, frame: bytes | DamagedRecordError) -> PackedRecord | DamagedRecordError:
    """Parse a frame of a syntax that has records, and write it in ours."""
    if isinstance(frame, DamagedRecordError):
        return frame
    try:
        raw = syntax.parse(frame, TAGS)
        assert isinstance(raw, RawRecord)
        parsed = as_pica(raw.only(_IDENTIFYING_TAGS), _IDENTIFYING)
    except DamagedRecordError as error:
        return error
    assert isinstance(parsed, PicaRecord | None)
    has_no_link = bool(
        parsed and parsed.is_authority and not (parsed.links or parsed.gnd_sides or parsed.ending)
    )
    values = [has_no_link, raw.dialect, *chain.from_iterable(raw.fields)]
    return PackedRecord(_encode(values).encode(), parsed)


def is_unlinked(frame: bytes) -> bool:
    return frame.startswith(b"[true")


def _frames(blocks: Iterable[bytes], notify: Notify) -> Iterator[Frame]:
    return ((None, frame) for frame, _ in split_at(blocks, b"\n"))


def _parse(frame: bytes, tags: frozenset[str]) -> RawRecord:
    values, _ = _decode(frame.decode())
    fields = zip(values[2::2], values[3::2], strict=True)
    return RawRecord(values[1], [field for field in fields if field[0] in tags])


def _is_unwanted(frame: bytes, need: NeededParts) -> bool:
    return frame == SKIPPED or (not need.unlinked and is_unlinked(frame))


SYNTAX = Syntax("records", _frames, _parse, _is_unwanted)

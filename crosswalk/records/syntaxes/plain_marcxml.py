"""MARCXML as the DNB writes it, read without an XML parser, which takes twice as long.

The pattern fits only records that are well formed and have no prefix, entity or comment.
"""

from __future__ import annotations

import re

from crosswalk.records.raw import MARK, RawRecord

_SPACE = r"[ \t\r\n]*+"
_TEXT = r"[^<>&\x00-\x1f\ufffe\uffff]*+"
_TAG, _INDICATORS = r' tag="[0-9]{3}"', r' ind1="[0-9 ]" ind2="[0-9 ]"'
_RECORD = re.compile(
    rf"""<_[^<>]*+><record(?: xmlns="http://www\.loc\.gov/MARC21/slim")?(?: type="Authority")?>"""
    rf"{_SPACE}<leader>(?P<leader>{_TEXT})</leader>{_SPACE}"
    rf"(?P<controls>(?:<controlfield{_TAG}>{_TEXT}</controlfield>{_SPACE})*+)"
    rf"(?P<data>(?:<datafield(?:{_TAG}{_INDICATORS}|{_INDICATORS}{_TAG})>{_SPACE}"
    rf'(?:<subfield code="[0-9A-Za-z]">{_TEXT}</subfield>{_SPACE})*+</datafield>{_SPACE})*+)'
    r"</record></_>"
)
_CONTROL_FIELD = re.compile(r'tag="(...)">([^<]*+)')
_SUBFIELD_END = re.compile(rf"</subfield>{_SPACE}")
_DATA_FIELD = re.compile(r'<datafield [^t]*+tag="(...)[^<\x1f]*+([^<]*+)')


def parse_if_plain(frame: bytes, tags: frozenset[str]) -> RawRecord | None:
    """The wanted fields of a frame, or None if it needs a parser."""
    try:
        record = _RECORD.fullmatch(frame.decode())
    except UnicodeDecodeError:
        return None
    if not record:
        return None
    # No text has a ">", so only markup is replaced. A subfield is left as its mark, code and text.
    data = _SUBFIELD_END.sub("", record["data"]).replace('<subfield code="', MARK).replace('">', "")
    fields = [("LDR", record["leader"]), *_CONTROL_FIELD.findall(record["controls"])]
    return RawRecord("marc", fields + _DATA_FIELD.findall(data)).only(tags)

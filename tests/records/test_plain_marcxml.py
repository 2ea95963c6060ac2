"""The reader for plain MARCXML gives what the XML parser gives, or leaves the record to it."""

import os
import random

import pytest

from crosswalk.records.packed import TAGS
from crosswalk.records.raw import DamagedRecordError, split_subfields
from crosswalk.records.syntaxes.plain_marcxml import parse_if_plain
from crosswalk.records.syntaxes.xml import parse_any

RECORD = """<_><record type="Authority">
  <leader>00000nz  a2200000nc 4500</leader>
  <controlfield tag="001">040383016</controlfield>
  <datafield tag="150" ind1=" " ind2=" "><subfield code="a">Meer "groß"</subfield></datafield>
  <datafield ind1=" " ind2="7" tag="750">
    <subfield code="a">Océan</subfield>\r\n\t<subfield code="2">ram</subfield>
  </datafield>
  <datafield tag="670" ind1=" " ind2=" "><subfield code="a">Not wanted</subfield></datafield>
  <datafield tag="450" ind1=" " ind2=" "></datafield>
</record></_>"""
PIECES = [
    *"<>&\"' \t\r\n\x00\x1f\x7f\x85\ufffe\udc80/=x0",
    *("]]>", "&amp;", "&#152;", "<!-- -->", '">', '<subfield code="b">', "</subfield>"),
    *(' tag="100"', ' ind1="1"', "<leader></leader>", "</datafield>", "m:"),
]


def meaning(record):
    return record.dialect, [(x, split_subfields(y) or y.strip()) for x, y in record.fields]


def test_a_record_as_the_dnb_writes_it_needs_no_parser():
    assert parse_if_plain(RECORD.encode(), TAGS).fields == [
        ("LDR", "00000nz  a2200000nc 4500"),
        ("001", "040383016"),
        ("150", '\x1faMeer "groß"'),
        ("750", "\x1faOcéan\x1f2ram"),
        ("450", ""),
    ]


@pytest.mark.parametrize("seed", range(int(os.environ.get("FUZZ_ROUNDS", 2))))
def test_whatever_it_accepts_is_well_formed_and_read_alike(seed):
    chance, accepted = random.Random(seed), 0
    for _ in range(5000):
        at = chance.randrange(len("<_>"), len(RECORD))
        text = RECORD[:at] + chance.choice(PIECES) + RECORD[at + chance.choice([0, 0, 1, 9]) :]
        frame = text.encode(errors="surrogateescape")
        if plain := parse_if_plain(frame, TAGS):
            accepted += 1
            try:
                assert meaning(plain) == meaning(parse_any(frame, TAGS)), text
            except DamagedRecordError as error:
                pytest.fail(f"{error}: {text!r}")
    assert accepted > 100

"""PICA3, the form that cataloguers type, and the Aleph form, which differs only in its codes."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from itertools import takewhile

from crosswalk.records import marc
from crosswalk.records.pica import HEADING_TAGS, LINK_TAGS
from crosswalk.records.raw import (
    MARK,
    DamagedRecordError,
    Frame,
    Notify,
    RawRecord,
    Syntax,
    UnusableFileError,
    decode,
    excerpt,
    from_dollars,
    join_subfields,
)
from crosswalk.records.syntaxes.lines import DOWNLOAD_HEADER, LineCollector, numbered_lines

_HEADINGS = {tag.value: pica for pica, tag in HEADING_TAGS.items()}
_LINKS = {tag.value: pica for pica, tag in LINK_TAGS.items()}
_NAMED = _HEADINGS | _LINKS | {"190": "039A", "682": "039I"}
_TERMS = {"450": "041@", "451": "065@", "550": "041R", "551": "065R"}
_NUMBER_TAGS = {"035": "007K", "039": "007N"}
# Fields of which we need one value: their PICA+ tag, and the code that PICA3 leaves out.
_SIMPLE = {
    "002": ("001B", "0"),
    "005": ("002@", "0"),
    "006": ("003U", "a"),
    "008": ("004B", "a"),
    "010": ("008@", "a"),
    "065": ("042A", "a"),
    "677": ("050H", "a"),
    "679": ("050H", "a"),
    "680": ("050D", "a"),
    "797": ("003@", "0"),
}

_FIELD = re.compile(rf"(\d{{3}})(?:\s+|(?<=75[01])(?=\$[TUL]|!\S+!))(.*)|({'|'.join(_NAMED)})")
_GND_NUMBER = re.compile(r"(?:gnd/|\$a\s*\(DE-588\))\s*([^\s$]+)")
# What may stand before the text of a field: "$T01$UCyrl$Lrus%%", and then "!PPN!".
_PREAMBLE = re.compile(r"((?:\x1f[TUL][^\x1f%]*)*%%)?[^\S\x1f]*(?:!([^!\x1f]*)!)?")
_PROSE = re.compile(r"(?:^|\s)\$\w[\s,.:]|^PICA[3+]$")  # A sentence about subfields, or a caption.
# Signs that a line without a tag belongs to a link.
_SOURCE = re.compile(r"\$2\w")
_PART_OF_LINK = re.compile(r"\$u\s*https?:|\$F\s*\(")
_ID = re.compile(r"\$0\S")
_IDENTIFIER = re.compile(r"\$u\s*https?:|\$S\w+\$0")
_ONCE_ONLY = re.compile(r"\$[024]")  # If a wrapped line repeats one, it is another link.
_MARKDOWN = re.compile(r"\*\*|\\(?=\$)|<(https?:[^<>]*)>")
# WinIBW shows field 002, the last change, in a line above the record.
_LAST_CHANGE = re.compile(r"nderung:\s*(\S+(?:\s+[\d:]{8})?)")
_NUMBERS = ("006", "035")
# How far back to look for the subfield in which a wrapped line goes on.
_TAIL = 1000


class _RecordBoundaries:
    """Tells from the tags where a record starts, as a blank line does not."""

    def __init__(self) -> None:
        self.tags: set[str] = set()
        self.has_header = False
        self._number_precedes_type = False
        self._has_passed_number_on = self._has_link_below_heading = False

    def start(self, *tags: str, has_header: bool = False) -> None:
        if self._has_passed_number_on and self.tags.isdisjoint(_HEADINGS):
            raise UnusableFileError(
                "there is no telling whether a GND number belongs to the heading above or below "
                "it; put 035 above its heading, or start each record with 005"
            )
        self.tags, self.has_header = set(tags), has_header
        self._has_link_below_heading = False

    def lines_kept(self, tag: str, lines: list[str]) -> int | None:
        """How many lines above a field go with the record that it starts, if it starts one."""
        if not self._starts_record(tag):
            self._number_precedes_type |= tag == "005" and not self.tags.isdisjoint(_NUMBERS)
            self._has_link_below_heading |= tag in _LINKS and not self.tags.isdisjoint(_HEADINGS)
            self.tags.add(tag)
            return None
        kept = _trailing_numbers(lines) if tag in _HEADINGS else []
        self.start(tag, *kept)
        self._has_passed_number_on |= bool(kept)
        return len(kept)

    def _starts_record(self, tag: str) -> bool:
        has_heading = not self.tags.isdisjoint(_HEADINGS)
        has_body = has_heading or not self.tags.isdisjoint(_LINKS)
        if tag == "005":
            return tag in self.tags or (has_body and not self.has_header)
        if tag in _HEADINGS and has_heading and self._has_link_below_heading:
            return True
        if self.has_header:
            return False
        if tag in _NUMBERS:
            return has_body and (tag in self.tags or self._number_precedes_type)
        return tag in _HEADINGS and has_heading and "005" not in self.tags


def _trailing_numbers(lines: list[str]) -> list[str]:
    """The number fields at the end of these lines, which belong to the heading that follows."""
    tags = [line[:3] for line in takewhile(lambda line: line.startswith("0"), reversed(lines))]
    return tags if any(tag in _NUMBERS for tag in tags) else []


def frames(blocks: Iterable[bytes], notify: Notify) -> Iterator[Frame]:
    """Cut PICA3 into records. In a frame, a tab marks a wrapped line, and "?" a tagless link."""
    record, boundaries = LineCollector(), _RecordBoundaries()
    after_gap, last_change = True, None
    for number, line in numbered_lines(blocks):
        if "**" in line and (line.startswith("**") or "\\$" in line):
            line = _MARKDOWN.sub(r"\1", line)
        if header := DOWNLOAD_HEADER.match(line):
            yield from record.flush()
            record.add(number, f"797 {header[1]}")
            boundaries.start(has_header=True)
        elif line.startswith("Eingabe:"):
            last_change = _LAST_CHANGE.search(line)
        elif (field := _FIELD.fullmatch(line)) and not _is_wrapped_number(line, record.lines):
            if (kept := boundaries.lines_kept(field[1] or field[3], record.lines)) is not None:
                yield from record.flush(kept)
            if last_change:
                record.add(number, f"002 {last_change[1]}")
                last_change = None
            record.add(number, line)
        elif line and boundaries.tags and _continues(record.lines, line, after_gap):
            record.add(number, f"\t{line}")
        elif line:
            if _is_part_of_link(line):  # A link whose tag is garbled.
                record.add(number, f"?{line}")
            else:
                record.pass_over(number)
                line = ""
        after_gap = not line
    boundaries.start()
    yield from record.finish(notify)


def _is_part_of_link(line: str) -> bool:
    return _PART_OF_LINK.search(line) is not None or _has_source_after(_ID, line)


def _is_link_alone(line: str) -> bool:
    """Whether the line holds something that no field but a link can."""
    return "$4fta" in line or _has_source_after(_IDENTIFIER, line)


def _has_source_after(pattern: re.Pattern[str], line: str) -> bool:
    match = pattern.search(line)
    return match is not None and _SOURCE.search(line, match.end()) is not None


def _is_wrapped_number(line: str, lines: list[str]) -> bool:
    """Whether a number only looks like a tag, as in "747 (Jets)$u…" below "750 Boeing"."""
    return bool(lines) and line[:3] not in _LINKS and _is_link_alone(line)


def _continues(lines: list[str], line: str, after_gap: bool) -> bool:
    """Whether a line is the wrapped rest of the field above it, and not a remark or caption."""
    last = lines[-1][-_TAIL:]
    if last in _NAMED or last.endswith(("$", "%%", "!")):
        return True
    if _is_part_of_link(line) or _is_link_alone(line):
        return True
    if _PROSE.search(line):
        return not after_gap and line.startswith("$") and " $" in last  # Aleph's spacing.
    if after_gap:
        return re.search(r"\w\$\w|^\$\w\S*$", line) is not None
    if line.startswith("$"):
        return True
    above = "".join(each[-_TAIL:] for each in lines[-8:]).replace("\t", "")
    code = _open_subfield(above)
    if code == "4":
        return not re.search(r"\$4\s*fta\w$", above[-20:])
    if code == "2" and "$" not in line:
        return re.fullmatch("[a-z]+", line) is not None
    if code in "uS05" and "$" not in line:  # The rest of a code or URI is no phrase and no rule.
        return len(line.split()) == 1 and re.search(r"\w", line) is not None
    return True


def _open_subfield(text: str) -> str:
    """The code of the subfield in which a piece of PICA3 ends."""
    codes = re.findall(r"\$(\w)|%%|!", text[-_TAIL:])
    return (codes[-1] if codes else "") or "a"


def _unwrap(text: str) -> Iterator[str]:
    """Each field on one line. Wrapped text is joined with a blank; a URI, ID or code without."""
    for field in re.split(r"\n(?!\t)", text):
        first, *continuations = field.split("\n\t")
        yield _join(first, continuations) if continuations else first


def _join(first: str, continuations: list[str]) -> str:
    parts, tail, codes = [first], first[-_TAIL:], set(_ONCE_ONLY.findall(first))
    for rest in continuations:
        is_repeat = not codes.isdisjoint(_ONCE_ONLY.findall(rest))
        if is_repeat or (first[:3] not in _LINKS and _is_link_alone(rest)):
            raise DamagedRecordError(f"{excerpt(rest)} has no valid tag")
        is_in_text = _open_subfield(tail) in "agxyzv" and not re.search(r"[$%]$|\w-$", tail[-2:])
        is_in_number = tail.count("!") == 1 and re.search(r"(?:%%|^\d{3} )![\dX.]*$", tail)
        parts.append(f" {rest}" if is_in_text and not is_in_number else rest)
        codes.update(_ONCE_ONLY.findall(tail[-1:] + parts[-1]))
        tail = (tail + parts[-1])[-_TAIL:]
    return "".join(parts)


def parse(frame: bytes, tags: frozenset[str]) -> RawRecord:
    fields = []
    for line in _unwrap(decode(frame)):
        if not (field := _FIELD.fullmatch(line)):
            raise DamagedRecordError(f"{excerpt(line[1:])} has no valid tag")
        tag, text = field[1] or field[3], field[2] or ""
        if tag in _NAMED:
            fields.append((_NAMED[tag], _content(tag, text)))
        elif _TERMS.get(tag) in tags:
            fields.append((_TERMS[tag], _content(tag, text)))
        elif tag in _SIMPLE:
            pica_tag, code = _SIMPLE[tag]
            fields.append((pica_tag, MARK + code + from_dollars(text)))
        elif tag in _NUMBER_TAGS and (number := _GND_NUMBER.match(text)):
            fields.append((_NUMBER_TAGS[tag], join_subfields([("a", "gnd"), ("0", number[1])])))
    return RawRecord("pica", fields).only(tags)


def _content(tag: str, text: str) -> str:
    content = from_dollars(text) if "$" in text else text.replace("ƒ", MARK)
    if marc.is_aleph(content):
        return join_subfields(marc.recode(tag, content))
    preamble = _PREAMBLE.match(content)
    assert preamble  # The pattern matches the empty text too.
    codes = (preamble[1] or "").removesuffix("%%")
    number = "" if preamble[2] is None else f"{MARK}9{preamble[2].replace('…', '...')}"
    return f"{codes}{number}{MARK}a{content[preamble.end() :]}"


SYNTAX = Syntax("PICA3", frames, parse)

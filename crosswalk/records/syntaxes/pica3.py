"""PICA3, the form that cataloguers type, and the Aleph form, which differs only in its codes."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator

from crosswalk.records import marc
from crosswalk.records.pica import HEADING_TAGS, LINK_TAGS
from crosswalk.records.raw import (
    MARK,
    DamagedRecordError,
    Frame,
    Notify,
    RawRecord,
    Syntax,
    decode,
    excerpt,
    from_dollars,
    join_subfields,
)
from crosswalk.records.syntaxes.lines import DOWNLOAD_HEADER, Gatherer, numbered_lines

_HEADINGS = {pica3: pica for pica, pica3 in HEADING_TAGS.items()}
_LINKS = {pica3: pica for pica, pica3 in LINK_TAGS.items()}
_NAMED = _HEADINGS | _LINKS | {"190": "039A", "682": "039I"}
# Fields of which we need one value: their PICA+ tag, and the code that PICA3 leaves out.
_SIMPLE = {
    "005": ("002@", "0"),
    "006": ("003U", "a"),
    "008": ("004B", "a"),
    "010": ("008@", "a"),
    "797": ("003@", "0"),
}

_FIELD = re.compile(rf"(\d{{3}})(?:\s+|(?<=75[01])(?=\$[TUL]|!\S+!))(.*)|({'|'.join(_NAMED)})")
_GND_NUMBER = re.compile(r"(?:gnd/|\$a\s*\(DE-588\))\s*([^\s$]+)")
_PREAMBLE = re.compile(r"((?:\x1f[TUL][^\x1f%]*)*%%)?[^\S\x1f]*(?:!([^!\x1f]*)!)?")
# Signs of a sentence about subfields, of a piece of a link, and of what only a link can hold.
_PROSE = re.compile(r"(?:^|\s)\$\w[\s,.:]|^PICA[3+]$")
_PART_OF_LINK = re.compile(r"\$u\s*https?:|\$0\S.*\$2\w|\$F\s*\(")
_LINK_ALONE = re.compile(r"\$4fta|\$u\s*https?:.*\$2\w|\$S\w+\$0.*\$2\w")
_ONCE_ONLY = re.compile(r"\$[024]")


def frames(blocks: Iterable[bytes], notify: Notify) -> Iterator[Frame]:
    """In a frame, a tab marks a wrapped line, and a question mark a link that has no tag."""
    record = Gatherer()
    tags: set[str] = set()
    has_header, after_gap = False, True
    for number, line in numbered_lines(blocks):
        if "**" in line and (line.startswith("**") or "\\$" in line):  # Pasted Markdown.
            line = re.sub(r"\*\*|\\(?=\$)|<(https?:[^>]*)>", r"\1", line)
        if header := DOWNLOAD_HEADER.match(line):
            yield from record.flush()
            record.add(number, f"797 {header[1]}")
            tags, has_header = set(), True
        elif (field := _FIELD.fullmatch(line)) and not _is_wrapped_number(line, record.lines):
            tag = field[1] or field[3]
            if _starts_record(tag, tags, has_header, after_gap):
                yield from record.flush()
                tags, has_header = set(), False
            tags.add(tag)
            record.add(number, line)
        elif line and tags and _continues(record.lines, line, after_gap):
            record.add(number, f"\t{line}")
        elif line and not line.startswith("Eingabe:"):
            if _PART_OF_LINK.search(line):  # A link whose tag is garbled.
                record.add(number, f"?{line}")
            else:
                record.pass_over(number)
                line = ""
        after_gap = not line
    yield from record.finish(notify)


def _starts_record(tag: str, tags: set[str], has_header: bool, after_gap: bool) -> bool:
    has_heading = not tags.isdisjoint(_HEADINGS)
    if tag == "005":
        return tag in tags or (not has_header and (has_heading or not tags.isdisjoint(_LINKS)))
    if has_header or not has_heading:
        return False
    if tag in ("006", "035"):  # The number may stand above all else in its record.
        return tag in tags or (after_gap and "005" not in tags)
    return tag in _HEADINGS and "005" not in tags


def _is_wrapped_number(line: str, lines: list[str]) -> bool:
    """As in "750 Boeing", "747 (Jet transports)$u…": no field but a link holds such things."""
    return bool(lines) and line[:3] not in _LINKS and _LINK_ALONE.search(line) is not None


def _continues(lines: list[str], line: str, after_gap: bool) -> bool:
    """Whether a line is the wrapped rest of the field above it, and not a remark or caption."""
    last = lines[-1]
    if last in _NAMED or last.endswith(("$", "%%", "!")):
        return True
    if _PART_OF_LINK.search(line) or _LINK_ALONE.search(line):
        return True
    if _PROSE.search(line):
        return not after_gap and line.startswith("$") and " $" in last  # Aleph's spacing.
    if after_gap:
        return re.search(r"\w\$\w|^\$\w\S*$", line) is not None
    if line.startswith("$"):
        return True
    code = _open_subfield("".join(lines[-8:]))
    if code == "4":
        return not re.search(r"\$4\s*fta\w$", "".join(lines[-2:]).replace("\t", ""))
    if code in "uS025" and "$" not in line:  # The rest of a code or URI is no phrase and no rule.
        return re.fullmatch(r"[a-z]+" if code == "2" else r"\S*\w\S*", line) is not None
    return True


def _open_subfield(text: str) -> str:
    """The code of the subfield in which a piece of PICA3 ends."""
    codes = re.findall(r"\$\t?(\w)|%\t?%|!", text[-2000:])
    return (codes[-1] if codes else "") or "a"


def _unwrap(text: str) -> Iterator[str]:
    """A line breaks text at a blank, but a URI, an ID or a code anywhere."""
    for field in re.split(r"\n(?!\t)", text):
        line, *continuations = field.split("\n\t")
        for rest in continuations:
            repeats = set(_ONCE_ONLY.findall(line)) & set(_ONCE_ONLY.findall(rest))
            if repeats or (line[:3] not in _LINKS and _LINK_ALONE.search(rest)):
                raise DamagedRecordError(f"{excerpt(rest)} has no valid tag")
            is_in_text = _open_subfield(line) in "agxyzv" and not re.search(r"[$%]$|\w-$", line)
            is_in_number = line.count("!") == 1 and re.search(r"(?:%%|^\d{3} )![\dX.]*$", line)
            line += f" {rest}" if is_in_text and not is_in_number else rest
        yield line


def parse(frame: bytes) -> RawRecord:
    fields = []
    for line in _unwrap(decode(frame)):
        if not (field := _FIELD.fullmatch(line)):
            raise DamagedRecordError(f"{excerpt(line[1:])} has no valid tag")
        tag, text = field[1] or field[3], field[2] or ""
        if tag in _NAMED:
            fields.append((_NAMED[tag], _content(tag, text)))
        elif tag in _SIMPLE:
            pica_tag, code = _SIMPLE[tag]
            fields.append((pica_tag, MARK + code + from_dollars(text)))
        elif tag == "035" and (number := _GND_NUMBER.match(text)):
            fields.append(("007K", join_subfields([("a", "gnd"), ("0", number[1])])))
    return RawRecord("pica", fields)


def _content(tag: str, text: str) -> str:
    content = from_dollars(text) if "$" in text else text.replace("ƒ", MARK)
    if marc.is_aleph(content):
        return join_subfields(marc.recode(tag, content))
    preamble = _PREAMBLE.match(content)
    assert preamble  # All of it is optional.
    codes = (preamble[1] or "").removesuffix("%%")
    number = "" if preamble[2] is None else f"{MARK}9{preamble[2].replace('…', '...')}"
    return f"{codes}{number}{MARK}a{content[preamble.end() :]}"


SYNTAX = Syntax("PICA3", frames, parse)

"""What a file is, told from how it starts."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from contextlib import suppress

from crosswalk.errors import InputError
from crosswalk.files.archives import Member, OfficeDocumentError, members, open_file
from crosswalk.rdf.signatures import INDENT, WEB_IRI, ntriples, turtle
from crosswalk.records import decoding
from crosswalk.records.raw import (
    EmptyResultError,
    Notify,
    NotRecordsError,
    Syntax,
    UnusableFileError,
)
from crosswalk.records.syntaxes import syntax_named

_JSON = r"\A\s*+[\[{](?s:.*?)"
_PICA_TAG = r"\d{3}[A-Z@](?:/\d{1,3})?"
_MARC_MARK = r"(?:\$\$?|[‡ǂ|▼])"
# What may be a tag with its indicators. In PICA3, "150 42$gZahl" has the heading "42".
_INDICATORS = r"[017]\d\d[^\S\n]++[\d_#\\] ?[\d_#\\]?[^\S\n]*+"
# For each syntax with a field a line, the lines that none of the others can explain.
_OWN_LINES = {
    "aleph-sequential": r"\d{9}\s\w{3}.{0,2}\s+[A-Z]\s",
    "pica-plain": rf"(?=0){_PICA_TAG}\s++[$ƒ]\w",
    "mrk": (
        r"=(?:LDR|\d{3})\s|LDR\s|(?i:leader):?\s++[\W\d_]{0,5}[a-z]z|(?:000\s++)?\d{5}[a-z]z.{17}\n"
        rf"|035\s++{_MARC_MARK}a ?\(DE-|{_INDICATORS}(?={_MARC_MARK}\w).*?{_MARC_MARK}a"
        rf"|[017]\d\d[^\S\n]++(?:[_\\] ?[\d_\\]|\d ?[_\\]|##)(?:\s|{_MARC_MARK})"
    ),
    "pica3": (
        r"\**+(?:005\**+\s++T[a-z]|035\s++gnd/|006\s++https?://d-nb"
        r"|\d{3}[^\S\n]*+(?:(?:[$ƒ][TUL]\w++)++%%|![\dX.]++!))"
    ),
}
_DOUBTFUL = "doubtful"

# The first that fits decides. Patterns are compiled only as far as they are tried.
_SIGNATURES = (
    ("pica-import", r"\x1d[ \t\n]*+\x1e\d{3}[A-Z@]|\A[ \t\n]*+\x1e\d{3}[A-Z@].*+\n\x1e"),
    ("pica-binary", rf"(?:\A|\x1e)(?>[^\x1e]*?{_PICA_TAG} \x1f)[^\x1e]*+\x1e\x1d"),
    ("pica", rf"{_PICA_TAG} \x1f"),
    ("marc", r"\d{9}\x1e|\A\d{5}[a-z]{2}.{3}22\d{5}.{7}\d{12}"),
    ("rdfxml", r"\A\s*+<(?s:.*?)(?:metadata|recordData)>\s*+<(?:\w++:)?RDF\s"),
    ("marcxml", r"<(?:[\w.-]+:)?(?:OAI-PMH|searchRetrieveResponse|leader|datafield|subf)[\s>/]"),
    ("marc-json", r'"(?:leader|subfields)"\s*:|\[\s*"\d{3}[A-Z@]"\s*,'),
    ("rdfxml", r"\A\s*+<(?s:.*?)<(?:\w++:)?RDF\s|\A\s*+<(?:\w++:)?RDF\s"),
    ("lobid", rf'{_JSON}(?:"gndIdentifier"\s*+:|lobid\.org/gnd/context)'),
    ("jskos", rf'{_JSON}"member(?:Set|List|Choice)"\s*+:'),
    ("jsonld", rf'{_JSON}"@(?:context|id|graph)"\s*+:'),
    (
        "sssom",
        r'(?mi)\A"?# ?mapping_set_id:|^"?# ?curie_map:|^(?=.*?\bsubject_id\b).*?\bpredicate_id\b',
    ),
    ("turtle", turtle(WEB_IRI)),
    ("ntriples", ntriples(WEB_IRI)),
    *((name, rf"{INDENT}(?:{line})") for name, line in _OWN_LINES.items()),
    ("mrk", rf"{INDENT}1\d\d\s++(?:\$\$|[‡ǂ|▼])[a-z]"),
    ("pica3", rf"{INDENT}\**+75[01]\b.*[$ƒ](?:[uSF]|4fta)"),  # MARC's links have none of these.
    ("mrk", rf"{INDENT}{_INDICATORS}.*[‡ǂ▼][a-z0-9]"),
    # PICA3 marks no text with $a, and has neither a URI nor an agency in $0.
    ("mrk", rf"{INDENT}75[01][^\S\n]++(?=\$)(?=.*?\$a).*?\$0 ?(?:https?:|\()"),
    (_DOUBTFUL, rf"{INDENT}{_INDICATORS}(?:.*[^\S\n])?{_MARC_MARK}[a-z0-9]"),
    ("pica3", rf"{INDENT}\**+75[01]\b(?:.*+\s*+|.*)[$ƒ]\w"),
    # A heading alone could be a line of a letter, so there must be nothing but fields.
    ("pica3", r"\A(?=(?s:.*?)(?m:^)15[01]\s)(?:\s*+\d{3}\s.*+)++\s*+\Z"),
)
# Formats that only programs write, and always in UTF-8. Guessing would hide damage.
_ALWAYS_UTF8 = ("pica", "pica-binary", "pica-import", "ntriples", "jsonld")

# Of Windows-1252, only the ƒ and the no-break space matter to a signature.
_FOR_DETECTION = (("\udc83", "ƒ"), ("\udca0", " "), ("\r\n", "\n"), ("\r", "\n"), ("\ufeff", ""))

_EMPTY_LIST = "an empty list of records"
_OTHER_FILES = (
    ("empty", r"\A\s*\Z"),
    ("a PDF document; copy the records out as text", r"\A%PDF"),
    ("an RTF document; save it as plain text first", r"\A\{\\rtf"),
    ("an HTML page", r"(?is)\A\s*<.{0,500}\bhtml\b"),
    (_EMPTY_LIST, r"\A\s*\[\s*\]|<(?:\w+:)?collection\b[^<>]*(?:/>|>\s*</)"),
    ("the metadata of SSSOM, which is read with the table beside it", r"(?m)^curie_map:"),
    ("XML, but not MARCXML, PICA XML or RDF", r"\A\s*<[?!\w]"),
    (
        "JSON, but not PICA JSON, MARC-in-JSON, JSON-LD, JSKOS or that of lobid",
        r"\A\s*[\[{]\s*[\[{\"\]}]",
    ),
    ("title records in PICA3", r"(?m)^(?:0500\s+[A-Z]|4000\s)"),
    ("a spreadsheet (CSV)", r"\A(?:[^;\n]*+;.*+\n.*;|[^\t\n]*+\t.*+\n.*\t|(?>.*?,\S).*+\n.*,)"),
)


def open_records(
    member: Member, name: str | None, encoding: str | None, notify: Notify
) -> tuple[Syntax, Iterable[bytes]]:
    """A file's syntax, and its bytes as that syntax wants them."""
    marked = encoding or decoding.marked_encoding(member.head)
    is_detected = not name
    name = name or _detect(member, marked)
    syntax = syntax_named(name)
    if syntax.in_encoding:
        if marked and marked.startswith(("utf-16", "utf-32")):
            raise UnusableFileError(f"{syntax.description} cannot be in {marked}")
        return syntax.in_encoding(encoding) if encoding else syntax, member.blocks()
    if marked or name in _ALWAYS_UTF8:
        blocks = decoding.to_utf8(member.blocks(), marked or "utf-8")
    else:
        blocks = decoding.guess_to_utf8(member.blocks(), notify)
    text = decoding.with_line_feeds(blocks, member.head)
    # The readers of mrk and pica3 accept almost any line, and would not report a foreign one.
    return syntax, _in_one_syntax(text, name) if is_detected and name in ("mrk", "pica3") else text


def syntaxes_in(path: str, name: str | None, encoding: str | None) -> Iterator[Syntax | None]:
    """The syntax of each file at a path that is no mere document. None for a damaged one."""
    try:
        with open_file(path) as file:
            for member in members(path, file):
                with suppress(NotRecordsError):
                    yield open_records(member, name, encoding, lambda _: None)[0]
    except OfficeDocumentError:
        return
    except (InputError, UnusableFileError):
        yield None


def _detect(member: Member, encoding: str | None) -> str:
    head = member.head.decode(encoding or "utf-8", "replace" if encoding else "surrogateescape")
    for old, new in _FOR_DETECTION:
        head = head.replace(old, new)
    for name, signature in _SIGNATURES:
        if not (found := re.search(signature, head)):
            continue
        if name == _DOUBTFUL:
            line = head.count("\n", 0, found.start()) + 1
            raise UnusableFileError(
                f"line {line} may be PICA3, or MARC with indicators; "
                "say which with --from pica3 or --from mrk"
            )
        if lines_above := head[: head.rfind("\n", 0, found.start()) + 1]:
            line = lines_above.count("\n") + 1
            _refuse_foreign_lines(lines_above, name, own_lines=f"line {line} is")
        return name
    member.require_sound_head()
    raise _what_else(member.head, head)


def _in_one_syntax(blocks: Iterable[bytes], name: str) -> Iterator[bytes]:
    """Pass the blocks on, and refuse the file at the first line of another syntax."""
    line, unfinished = 1, b""
    for block in blocks:
        text = unfinished + block
        _refuse_foreign_lines(text.decode(errors="replace").replace("\ufeff", ""), name, line)
        line, unfinished = line + block.count(b"\n"), text.rpartition(b"\n")[2][:1000]
        yield block


def _refuse_foreign_lines(
    text: str, name: str, first_line: int = 1, own_lines: str = "others are"
) -> None:
    others = {other: line for other, line in _OWN_LINES.items() if other != name}
    choices = "|".join(f"({line})" for line in others.values())
    if found := re.search(rf"{INDENT}(?=[\w=*])(?:{choices})", text):
        other = list(others)[(found.lastindex or 1) - 1]
        line = first_line + text.count("\n", 0, found.start())
        raise UnusableFileError(
            f"line {line} is {syntax_named(other).description}, but {own_lines} "
            f"{syntax_named(name).description}; split the file, or say what it is with "
            f"--from {other} or --from {name}"
        )


def _what_else(data: bytes, text: str) -> NotRecordsError:
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        kind = "a spreadsheet or document of Microsoft Office"
    elif re.search(r"[\x00-\x08]", text) and not text.startswith("%PDF"):
        kind = "binary data of unknown kind"
    else:
        kinds = (kind for kind, sign in _OTHER_FILES if re.search(sign, text[:4096]))
        kind = next(kinds, "ordinary text, such as a letter or notes")
    error = EmptyResultError if kind == _EMPTY_LIST else NotRecordsError
    return error(f"no GND records: this seems to be {kind}")

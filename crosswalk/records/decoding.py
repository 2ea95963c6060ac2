"""Text as people save it, turned into UTF-8 with line feeds."""

from __future__ import annotations

import codecs
import re
from collections.abc import Iterable, Iterator
from itertools import chain

from crosswalk.errors import SettingsError
from crosswalk.records.raw import Notify, UnusableFileError
from crosswalk.text.wording import Text

_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
_DECLARATION = re.compile(rb"\s*<\?xml[^>]*encoding=[\"']([\w.:-]+)")

# A byte that cannot be decoded becomes one that is no UTF-8, and so damages its own record alone.
_KEEP_DAMAGE = "crosswalk.keep_damage"
codecs.register_error(_KEEP_DAMAGE, lambda error: ("\udcff", getattr(error, "end", 0)))


def text_codec(name: str) -> str:
    try:
        b"a".decode(name, "ignore")
        return codecs.lookup(name).name
    except (LookupError, ValueError):
        raise SettingsError(f"unknown encoding {name!r}") from None


def marked_encoding(head: bytes) -> str | None:
    """The encoding that a file itself gives away."""
    for mark, encoding in _BYTE_ORDER_MARKS.items():
        if head.startswith(mark):
            return encoding
    even, odd = head[:400:2].count(0), head[1:400:2].count(0)
    if max(even, odd) > len(head[:400]) / 4 > 8 * min(even, odd):
        return "utf-16-be" if even > odd else "utf-16-le"
    if declared := _DECLARATION.match(head):
        try:
            encoding = text_codec(declared[1].decode())
        except SettingsError as error:
            raise UnusableFileError(f"the XML declares an {error}") from None
        # We could read the declaration as ASCII, so a claim of UTF-16 is a leftover.
        return None if encoding.startswith(("utf-16", "utf-32")) else encoding
    return None


def to_utf8(blocks: Iterable[bytes], encoding: str) -> Iterator[bytes]:
    remaining = iter(blocks)
    if encoding in ("utf-8", "utf-8-sig"):  # A bad byte is left for its record to report.
        if first := next(remaining, b"").removeprefix(codecs.BOM_UTF8):
            yield first
        yield from remaining
        return
    decoder = codecs.getincrementaldecoder(encoding)(_KEEP_DAMAGE)
    try:
        for block in chain(remaining, [b""]):
            if text := decoder.decode(block, final=not block):
                yield text.encode(errors="surrogateescape")
    except UnicodeError as error:
        raise UnusableFileError(f"the text is not {encoding} ({error}); see --encoding") from None


def guess_to_utf8(blocks: Iterable[bytes], notify: Notify) -> Iterator[bytes]:
    """Recode from UTF-8 or Windows-1252, as the first block that is not ASCII suggests."""
    remaining = iter(blocks)
    for block in remaining:
        if block.isascii():
            yield block
            continue
        text = codecs.getincrementaldecoder("utf-8")("replace").decode(block)
        invalid = text.count("\ufffd")
        valid = len(text) - len(text.encode("ascii", "ignore")) - invalid
        if invalid > valid:
            # Umlauts where DOS or the old Mac has them, and none where Windows does.
            if re.search(rb"[a-z][\x80\x81\x84\x8a\x94\x9a\x9f][a-z]{2}", block) and not re.search(
                rb"[\xe4\xf6\xfc\xe9\x83]", block
            ):
                raise UnusableFileError(
                    "the text is in an old code page; name it with --encoding, "
                    "for example cp850 or mac-roman"
                )
            notify(
                Text(
                    "not UTF-8, so read as Windows-1252; if that is wrong, use --encoding",
                    "kein UTF-8, daher als Windows-1252 gelesen; falls falsch, hilft --encoding",
                )
            )
        yield from to_utf8(chain([block], remaining), "cp1252" if invalid > valid else "utf-8")


def with_line_feeds(blocks: Iterable[bytes], head: bytes) -> Iterable[bytes]:
    """The blocks with line feeds, where an old Mac has ended lines with carriage returns."""
    if b"\r" in head and b"\n" not in head:
        return (block.replace(b"\r", b"\n") for block in blocks)
    return blocks

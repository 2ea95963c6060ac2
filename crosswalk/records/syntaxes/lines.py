"""What the syntaxes with a field a line have in common."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator

from crosswalk.records.raw import FILLER, Frame, Notify, require_within_limit
from crosswalk.text.wording import Text

# WinIBW puts this line above each record of a download.
DOWNLOAD_HEADER = re.compile(r"SET:.*?PPN:\s*(\S+)")
# The line ends of word processors and old Macs.
_OTHER_LINE_ENDS = re.compile("[\r\v\f\u2028\u2029]")


def numbered_lines(blocks: Iterable[bytes]) -> Iterator[tuple[int, str]]:
    """Each line with its number. Bytes that are no UTF-8 stay, and damage only their record."""
    for number, line in enumerate(split_lines(blocks), 1):
        # Files that were joined together have byte-order marks in the middle.
        text = line.decode(errors="surrogateescape").replace("\ufeff", "").strip()
        for part in [text] if text.isprintable() else _OTHER_LINE_ENDS.split(text):
            yield number, part.strip()


def split_lines(blocks: Iterable[bytes]) -> Iterator[bytes]:
    """Cut blocks into lines. `split_at` is made for long pieces, and is slow on short ones."""
    rest = b""
    for block in blocks:
        lines = block.split(b"\n")
        lines[0] = rest + lines[0]
        require_within_limit(len(lines[0]))
        rest = lines.pop()
        yield from lines
    if rest.strip(FILLER):
        yield rest


class LineCollector:
    """Collects the lines of one record after another, and notes those that belong to none."""

    def __init__(self) -> None:
        self.lines: list[str] = []
        self._numbers: list[int] = []
        self._size = self._strays = self._first_stray = 0

    def add(self, number: int, line: str) -> None:
        self._size += len(line) + 64  # A short line costs more memory than its text.
        require_within_limit(self._size)
        self.lines.append(line)
        self._numbers.append(number)

    def pass_over(self, number: int) -> None:
        self._strays += 1
        self._first_stray = self._first_stray or number

    def flush(self, keep: int = 0) -> Iterator[Frame]:
        """The record so far. Its last `keep` lines start the next one."""
        end = len(self.lines) - keep
        if end:
            yield self._numbers[0], "\n".join(self.lines[:end]).encode(errors="surrogateescape")
        self.lines, self._numbers, self._size = self.lines[end:], self._numbers[end:], 0

    def finish(self, notify: Notify) -> Iterator[Frame]:
        yield from self.flush()
        if self._strays:
            lines = Text("line(s) of other text", "[Zeile|Zeilen] mit anderem Text").counted(
                self._strays
            )
            notice = Text(
                "passed over {lines}, starting at line {first}",
                "{lines} übergangen, ab Zeile {first}",
            )
            notify(notice.format(lines=lines, first=self._first_stray))

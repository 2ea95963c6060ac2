"""Which of a dump's unlinked records a check has found faultless, so that the next can skip them.

Most records have no link. Their faults depend only on the record and on this package's code.
"""

from __future__ import annotations

import hashlib
import zlib
from collections.abc import Iterable
from contextlib import suppress
from functools import cache
from pathlib import Path

from crosswalk.errors import OutputError
from crosswalk.files.output import whole_file


class FaultlessRecords:
    """The numbers of records in their dump. A file for another dump or other code is ignored."""

    def __init__(self, path: Path, records_sha256: str) -> None:
        self._path, self._key = path, f"{records_sha256} {_code_sha256()}\n".encode()
        stored = b""
        with suppress(OSError, zlib.error):
            stored = zlib.decompress(path.read_bytes())
        self._flags = bytearray(stored[len(self._key) :] if stored.startswith(self._key) else b"")
        self._has_grown = False

    def __contains__(self, number: int) -> bool:
        return number < len(self._flags) and bool(self._flags[number])

    def add(self, numbers: Iterable[int]) -> None:
        for number in numbers:
            self._flags.extend(bytes(max(0, number + 1 - len(self._flags))))
            self._has_grown |= not self._flags[number]
            self._flags[number] = True

    def save(self) -> None:
        if self._has_grown:
            with suppress(OutputError), whole_file(self._path) as file:  # A home may be read-only.
                file.write(zlib.compress(self._key + self._flags))


@cache
def _code_sha256() -> str:
    """A checksum of the package, whose version stays the same from one commit to the next."""
    modules = sorted(Path(__file__).parents[2].rglob("*.py"))
    return hashlib.sha256(b"".join(path.read_bytes() for path in modules)).hexdigest()

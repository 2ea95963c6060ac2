"""Compression and archives, told from the content, for records and for dumps alike."""

from __future__ import annotations

import io
from collections.abc import Callable, Iterator
from contextlib import ExitStack
from datetime import UTC, datetime
from os import PathLike
from pathlib import Path
from typing import IO, Any, Protocol, cast

from crosswalk.errors import InputError
from crosswalk.text.wording import timestamp

BLOCK = 1 << 20
HEAD = 1 << 16
MAX_NESTING = 4
MAX_DECOMPRESSOR_MEMORY = 128 << 20


class Readable(Protocol):
    """Any stream of bytes."""

    def read(self, size: int, /) -> bytes: ...


class BrokenStreamError(InputError):
    """The bytes stop making sense part of the way through. What came before is good."""

    def __init__(self, name: str, cause: Exception) -> None:
        detail = getattr(cause, "strerror", None) or str(cause) or "it ends too early"
        super().__init__(f"{name}: cut off or damaged: {detail}")


class OfficeDocumentError(InputError):
    """A zip file that is no archive."""


class Member:
    """One unpacked file, with its first bytes in `head`."""

    def __init__(self, name: str, stream: Readable) -> None:
        self.name = name
        self._stream = stream
        self._failure: BrokenStreamError | None = None
        self.head = self._unread = self._fill(HEAD)

    def _fill(self, size: int) -> bytes:
        # In small steps, because a decompressor that fails drops what it had unpacked so far.
        read = getattr(self._stream, "read1", self._stream.read)
        parts = []
        while size > 0 and not self._failure:
            try:
                part = read(size)
            except BrokenStreamError as error:
                self._failure = error
            except Exception as error:  # Every decompressor has error classes of its own.
                self._failure = BrokenStreamError(self.name, error)
            else:
                if not part:
                    break
                parts.append(part)
                size -= len(part)
        return b"".join(parts)

    def read(self, size: int = BLOCK, /) -> bytes:
        data, self._unread = self._unread[:size], self._unread[size:]
        data += self._fill(size - len(data))
        if size and not data and self._failure:
            raise self._failure
        return data

    def blocks(self, size: int = BLOCK) -> Iterator[bytes]:
        return iter(lambda: self.read(size), b"")

    def require_sound_head(self) -> None:
        """Raises if the stream broke, which may be why `head` makes no sense."""
        if self._failure:
            raise self._failure


def members(name: str, stream: Readable, depth: int = 0) -> Iterator[Member]:
    """The files in a stream, through gzip, bzip2, xz, zip and tar. Read each before the next."""
    member = Member(name, stream)
    head = member.head
    if depth > MAX_NESTING:
        raise InputError(f"{name}: archives are nested more than {MAX_NESTING} deep")
    if head.startswith(b"\x1f\x8b"):
        from isal.igzip_lib import DECOMP_GZIP, IgzipDecompressor

        unpacked = _Decompressed(member, lambda: IgzipDecompressor(DECOMP_GZIP))
        yield from members(name, unpacked, depth + 1)
    elif head.startswith(b"BZh") and head[4:10] in (b"1AY&SY", b"\x17rE8P\x90"):
        from bz2 import BZ2Decompressor

        yield from members(name, _Decompressed(member, BZ2Decompressor), depth + 1)
    elif head.startswith(b"\xfd7zXZ\0"):
        from lzma import LZMADecompressor

        unpacked = _Decompressed(member, lambda: LZMADecompressor(memlimit=MAX_DECOMPRESSOR_MEMORY))
        yield from members(name, unpacked, depth + 1)
    elif head.startswith((b"PK\3\4", b"PK\5\6")):
        yield from _zip_members(member, stream if depth == 0 else None, depth + 1)
    elif head[257:262] == b"ustar":
        yield from _tar_members(member, depth + 1)
    else:
        yield member


def is_packed(head: bytes) -> bool:
    """Whether a file is compressed, so that a missing end shows when it is read."""
    return head.startswith((b"\x1f\x8b", b"BZh", b"\xfd7zXZ\0", b"PK\3\4"))


def open_file(path: str | PathLike[str]) -> io.BufferedReader:
    try:
        return Path(path).open("rb")
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}") from None


def files_below(folder: Path) -> list[str]:
    """The files in a folder and below. Links to folders are followed, but none twice."""
    entered = set()

    def walk(folder: Path) -> Iterator[str]:
        entered.add(folder.resolve())
        for path in sorted(each for each in folder.iterdir() if not is_clutter(each.name)):
            if not path.is_dir():
                yield str(path)
            elif path.resolve() not in entered:
                yield from walk(path)

    try:
        return sorted(walk(folder))
    except OSError as error:
        raise InputError(f"{error.filename}: {error.strerror}") from None


def last_modified(path: str | PathLike[str]) -> str:
    return timestamp(datetime.fromtimestamp(Path(path).stat().st_mtime, UTC))


def is_clutter(path: str) -> bool:
    """Whether a file is one that operating systems and editors leave about."""
    return any(part.startswith((".", "__MACOSX")) and part != "." for part in path.split("/"))


class _Decompressed:
    """One or more joined streams.

    The libraries' own file classes drop what they have unpacked when the end is missing, and
    take no memory limit, though an xz header can ask for gigabytes.
    """

    def __init__(self, packed: Member, start: Callable[[], Any]) -> None:
        self._packed, self._start = packed, start
        self._decompressor = start()

    def read(self, size: int, /) -> bytes:
        while True:
            packed = b""
            if self._decompressor.eof:
                packed = self._decompressor.unused_data
                packed += self._packed.read(HEAD) if len(packed) < HEAD else b""
                if not (packed := packed.lstrip(b"\0\r\n")):
                    return b""
                self._decompressor = self._start()
            elif self._decompressor.needs_input and not (packed := self._packed.read(HEAD)):
                raise EOFError
            data: bytes = self._decompressor.decompress(packed, size)
            if data:
                return data


def _zip_members(archive: Member, original: Readable | None, depth: int) -> Iterator[Member]:
    import shutil
    import tempfile
    import zipfile

    with ExitStack() as stack:
        if isinstance(original, io.BufferedReader) and original.seekable():
            file: IO[bytes] = original
        else:  # The directory of a zip file is at its end.
            file = stack.enter_context(tempfile.TemporaryFile())
            shutil.copyfileobj(archive, file)
        try:
            opened = stack.enter_context(zipfile.ZipFile(file))
            if document := _office_document(opened.namelist()):
                raise OfficeDocumentError(f"{archive.name}: this seems to be {document}")
            for entry in opened.infolist():
                if not entry.is_dir() and not is_clutter(entry.filename):
                    with opened.open(entry) as stream:
                        yield from members(f"{archive.name}/{entry.filename}", stream, depth)
        except (zipfile.BadZipFile, RuntimeError, OSError, ValueError, IndexError) as error:
            raise BrokenStreamError(archive.name, error) from None


def _office_document(names: list[str]) -> str | None:
    if "xl/workbook.xml" in names:
        return "a spreadsheet (Excel)"
    if "word/document.xml" in names:
        return "a Word document; save it as plain text first"
    if "mimetype" in names and "content.xml" in names:
        return "a spreadsheet or text document (OpenDocument)"
    return None


def _tar_members(archive: Member, depth: int) -> Iterator[Member]:
    import tarfile

    try:
        with tarfile.open(fileobj=cast("IO[bytes]", archive), mode="r|") as opened:
            for entry in opened:
                stream = opened.extractfile(entry) if entry.isfile() else None
                if stream and not is_clutter(entry.name):
                    yield from members(f"{archive.name}/{entry.name}", stream, depth)
            # tarfile takes a missing or garbled header for the end. A real end is two zero blocks.
            if opened.fileobj.read(tarfile.BLOCKSIZE) != bytes(tarfile.BLOCKSIZE):
                raise tarfile.ReadError("the archive has no proper end")
    except tarfile.TarError as error:
        raise BrokenStreamError(archive.name, error) from None
    for _ in archive.blocks():  # Only at the very end does gzip compare its checksum.
        pass


def read_whole(path: str | PathLike[str]) -> bytes:
    """A small file's content, unpacked if it is packed."""
    with open_file(path) as file:
        return b"".join(block for member in members(str(path), file) for block in member.blocks())

"""Where results go: a file that appears whole or not at all, or a stream."""

from __future__ import annotations

import glob
import io
import os
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import IO, Any, cast

from crosswalk.errors import OutputError, SettingsError

Output = str | os.PathLike[str] | IO[Any] | None


def choose_format(to: str | None, output: Output, suffixes: Mapping[str, tuple[str, ...]]) -> str:
    """The format asked for, else the one that the file's name implies, else the first."""
    if to is not None:
        if to not in suffixes:
            raise SettingsError(f"unknown format {to!r}; choose from {', '.join(suffixes)}")
        return to
    if isinstance(output, str | os.PathLike):
        name = Path(output).name.lower().removesuffix(".gz")
        for format, endings in suffixes.items():
            if name.endswith(endings):
                return format
        if "." in name:
            formats = ", ".join(suffixes)
            raise SettingsError(f"{output}: the name implies no format; add --to with {formats}")
    return next(iter(suffixes))


def write_output(
    output: Output, write: Callable[[IO[bytes]], None], *, is_binary: bool = False
) -> str | None:
    """Let `write` fill a file or a stream. With no output, return what it wrote as text."""
    if isinstance(output, str | os.PathLike):
        with whole_file(Path(output)) as file:
            write(file)
        return None
    if output is not None and not isinstance(output, io.TextIOBase):
        write(output)
        output.flush()
        return None
    if is_binary:
        raise SettingsError("this format is not text, and needs a file to be written to")
    buffer = io.BytesIO()
    write(buffer)
    if output is None:
        return buffer.getvalue().decode()
    output.write(buffer.getvalue().decode())
    return None


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """A scratch path that takes the place of `path` if the block succeeds."""
    path = path.resolve()
    scratch = path.with_name(f".{path.name}.{os.urandom(4).hex()}.part")
    try:
        yield scratch
        if path.exists():
            scratch.chmod(path.stat().st_mode)
        scratch.replace(path)
    finally:
        scratch.unlink(missing_ok=True)


def remove_leftovers(path: Path) -> None:
    """Removes what a killed `replacing` has left. No other process may be writing the file."""
    path = path.resolve()
    for leftover in path.parent.glob(f".{glob.escape(path.name)}.*.part"):
        leftover.unlink()


@contextmanager
def whole_file(path: Path) -> Iterator[IO[bytes]]:
    try:
        if path.exists() and not path.is_file():  # A device or a pipe cannot be replaced.
            with path.open("wb") as file:
                yield file
            return
        with replacing(path) as scratch, scratch.open("xb") as file:
            if path.suffix == ".gz":
                import gzip

                with gzip.GzipFile("", "wb", 6, file, mtime=0) as packed:
                    yield cast("IO[bytes]", packed)
            else:
                yield file
    except BrokenPipeError:
        raise
    except OSError as error:
        raise OutputError(f"cannot write {path}: {error.strerror or error}") from None


@contextmanager
def as_text(stream: IO[bytes]) -> Iterator[IO[str]]:
    """Write text to a binary stream, and leave the stream open."""
    text = io.TextIOWrapper(stream, encoding="utf-8", errors="backslashreplace", newline="")
    try:
        yield text
    finally:
        text.detach()

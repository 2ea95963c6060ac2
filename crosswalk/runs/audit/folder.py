"""The folder of an audit, whose last results stay whole until all new ones are written."""

from __future__ import annotations

import errno
import logging
import os
import tempfile
from collections.abc import Callable, Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import IO

from filelock import FileLock, Timeout

from crosswalk.errors import OutputError
from crosswalk.files.output import remove_leftovers, whole_file
from crosswalk.records.reader import Reader
from crosswalk.text.wording import Text

BASELINE, DECISIONS, MAPPINGS = "report.json", "decisions.tsv", "mappings.ttl"
LOCK = ".audit.lock"
REPORT_FORMATS = ("html", "xlsx", "json")
RESULTS = (
    MAPPINGS,
    *(f"{name}.{to}" for name in ("report", "suggestions") for to in REPORT_FORMATS),
)

Writer = Callable[[IO[bytes]], object]

log = logging.getLogger("crosswalk")


class AuditFolder:
    """The files of an audit: the last results, and the editors' decisions."""

    def __init__(self, path: Path) -> None:
        self._path = path

    @property
    def baseline(self) -> Path | None:
        return self._if_there(BASELINE)

    @property
    def decisions(self) -> Path | None:
        for other in sorted(self._path.glob("decisions?*.tsv")):  # A browser numbers its downloads.
            notice = Text(
                "{other} is not read; only {own} is", "Gelesen wird nur {own}, nicht {other}"
            )
            log.warning(notice.format(other=other, own=DECISIONS))
        return self._if_there(DECISIONS)

    def publish(self, writers: Mapping[str, Writer]) -> None:
        """Write the results by file name. All are written before the first replaces an old one.

        A workbook may have been opened meanwhile, so it goes first. The baseline goes last, so that
        nothing is known before it was shown.
        """
        with ExitStack() as stack:  # The stack replaces the files in reverse order.
            for name in sorted(
                writers, key=lambda name: (name != BASELINE, name.endswith(".xlsx"))
            ):
                file = stack.enter_context(whole_file(self._path / name))
                writers[name](file)
                file.flush()

    def _if_there(self, name: str) -> Path | None:
        return self._path / name if (self._path / name).exists() else None


@contextmanager
def audit_folder(path: Path, reader: Reader) -> Iterator[AuditFolder]:
    """Make an audit's folder and lock it. Raises now if the results could not be written."""
    _refuse_if_read(path, reader)
    with ExitStack() as stack:
        try:
            path.mkdir(parents=True, exist_ok=True)
            # In the folder, and open to all users, so that any other audit meets it.
            stack.enter_context(FileLock(path / LOCK, timeout=0, mode=0o666))
            stack.callback(_remove_lock, path / LOCK)
            tempfile.TemporaryFile(dir=path).close()
            for name in RESULTS:
                _refuse_if_open(path / name)
                remove_leftovers(path / name)
        except Timeout:
            raise OutputError(f"another audit is at work in {path}") from None
        except FileExistsError as error:
            raise OutputError(f"cannot write into {error.filename}: it is no folder") from None
        except OSError as error:
            raise OutputError(f"cannot write {error.filename or path}: {error.strerror}") from None
        yield AuditFolder(path)


def _remove_lock(path: Path) -> None:
    with suppress(OSError):  # Windows deletes no open file. There, releasing the lock does it.
        path.unlink()


def _refuse_if_read(path: Path, reader: Reader) -> None:
    for source in reader.sources:
        if source.is_folder and path.resolve().is_relative_to(Path(source.name).resolve()):
            raise OutputError(
                f"cannot write into {path}: it would be read as part of {source.name}"
            )
    for name in RESULTS:
        if (path / name).is_dir():
            raise OutputError(f"cannot write {path / name}: it is a folder")
        reader.refuse_as_output(path / name)


def _refuse_if_open(path: Path) -> None:
    """Raise if a file is open, since Windows could not replace it. Excel leaves a mark."""
    mark = path.with_name(f"~${path.name}")
    if mark.exists():
        raise OutputError(f"cannot write {path}: it is open in Excel; close it, or delete {mark}")
    if path.is_file():
        try:
            path.open("r+b").close()
        except OSError as error:
            # Elsewhere, a colleague's file can be replaced without the right to write it.
            if os.name == "nt" or error.errno != errno.EACCES:
                raise OutputError(f"cannot write {path}: {error.strerror}; is it open?") from None

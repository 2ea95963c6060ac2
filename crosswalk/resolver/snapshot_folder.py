"""The folder of snapshots: adding, listing and removing them."""

from __future__ import annotations

import hashlib
import logging
import os
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, closing
from datetime import UTC, datetime
from pathlib import Path

from crosswalk.display.progress import ShowProgress, progress_bars
from crosswalk.errors import InputError, OutputError
from crosswalk.files.archives import members, open_file
from crosswalk.files.output import replacing
from crosswalk.resolver.dump import Piece, read_dump
from crosswalk.resolver.snapshot import About, DumpFile, Snapshot, build
from crosswalk.settings import Settings, StrPath
from crosswalk.text.redaction import conceal
from crosswalk.text.wording import counted, timestamp
from crosswalk.vocabularies.iri import is_url
from crosswalk.vocabularies.registry import Vocabulary

log = logging.getLogger("crosswalk")


def snapshot_path(settings: Settings, code: str) -> Path:
    return settings.folder("snapshots") / f"{settings.registry[code].code}.sqlite"


def add(settings: Settings, code: str, dumps: Sequence[StrPath] = (), jobs: int = 1) -> About:
    """Import dumps, or with none the registry's, in place of the vocabulary's old snapshot."""
    from filelock import FileLock

    vocabulary, path = settings.registry[code], snapshot_path(settings, code)
    if not dumps and not vocabulary.dump:
        raise InputError(
            f"{vocabulary.name} has no dump at a stable URL; "
            f"get it from the publisher, then run: crosswalk snapshot add {code} FILE"
        )
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with FileLock(path.with_suffix(".lock")):
            for leftover in path.parent.glob(f".{path.name}.*.part"):  # Of a killed import.
                leftover.unlink()
            with replacing(path) as scratch:
                return import_dumps(scratch, vocabulary, dumps or [vocabulary.dump], settings, jobs)
    except OSError as error:
        raise OutputError(f"cannot write {path}: {error.strerror or error}") from None


def listing(settings: Settings) -> list[About]:
    abouts = []
    for path in sorted(settings.folder("snapshots").glob("*.sqlite")):
        try:
            with closing(Snapshot(path)) as snapshot:
                abouts.append(snapshot.about)
        except InputError as error:
            log.warning("%s", error)
    return abouts


def remove(settings: Settings, code: str) -> None:
    try:
        snapshot_path(settings, code).unlink()
    except FileNotFoundError:
        raise InputError(f"there is no snapshot of {code}") from None


def import_dumps(
    path: Path, vocabulary: Vocabulary, dumps: Sequence[StrPath], settings: Settings, jobs: int
) -> About:
    with ExitStack() as stack:
        local = [
            (conceal(os.fspath(dump)), _on_disk(dump, settings, stack))
            for dump in dict.fromkeys(dumps)
        ]
        files = [_describe(name, file) for name, file in local]
        show = stack.enter_context(progress_bars(in_bytes=True))
        pieces = (p for name, file in local for p in _read(name, file, vocabulary, jobs, show))
        about = About(vocabulary.code, files, timestamp(), 0, 0, 0)
        about = build(path, pieces, about, settings.registry)
    names = ", ".join(name for name, _ in local)
    if not about.concepts:
        raise _no_concept(names, vocabulary)
    if about.malformed:
        log.warning("%s: skipped %s", names, counted(about.malformed, "malformed line(s)"))
    return about


def _on_disk(dump: StrPath, settings: Settings, stack: ExitStack) -> Path:
    if not is_url(dump):
        return Path(dump)
    from crosswalk.net.download import downloaded

    return stack.enter_context(downloaded(str(dump), settings))


def _describe(name: str, path: Path) -> DumpFile:
    with open_file(path) as file:
        if not file.seekable():
            raise InputError(f"{name}: a dump must be a file, not a pipe")
        checksum = hashlib.file_digest(file, "sha256").hexdigest()
    return DumpFile(name, timestamp(datetime.fromtimestamp(path.stat().st_mtime, UTC)), checksum)


def _read(
    name: str, path: Path, vocabulary: Vocabulary, jobs: int, show: ShowProgress
) -> Iterator[Piece]:
    is_relevant, size = False, path.stat().st_size
    with open_file(path) as file:
        for piece in read_dump(members(name, file), vocabulary, jobs):
            is_relevant = is_relevant or any(piece.extract)
            show(f"reading {Path(name).name}", file.tell(), size)
            yield piece
    if not is_relevant:
        raise _no_concept(name, vocabulary)


def _no_concept(name: str, vocabulary: Vocabulary) -> InputError:
    return InputError(
        f"{name}: no concept of {vocabulary.name} in it; "
        f"expected RDF with labels for subjects like {vocabulary.uri}"
    )

"""The folder of snapshots: adding, renewing, listing and removing them."""

from __future__ import annotations

import logging
from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager
from pathlib import Path

from crosswalk.display.progress import ShowProgress, progress_bars
from crosswalk.errors import InputError, OutputError
from crosswalk.files.archives import members, open_file
from crosswalk.files.output import remove_leftovers, replacing
from crosswalk.resolver.snapshots import dump_files
from crosswalk.resolver.snapshots.dump import DumpChunk, read_dump
from crosswalk.resolver.snapshots.dump_files import LocalDump
from crosswalk.resolver.snapshots.file import Snapshot, SnapshotInfo, build
from crosswalk.settings import Settings, StrPath
from crosswalk.text.wording import counted, timestamp
from crosswalk.vocabularies.registry import Vocabulary

log = logging.getLogger("crosswalk")


def snapshot_path(settings: Settings, code: str) -> Path:
    return settings.folder("snapshots") / f"{settings.registry[code].code}.sqlite"


def existing_path(settings: Settings, code: str) -> Path:
    if not (path := snapshot_path(settings, code)).exists():
        raise _no_snapshot(code)
    return path


def add(
    settings: Settings, code: str, dumps: Sequence[StrPath] = (), jobs: int = 1
) -> SnapshotInfo:
    """Import dumps, or with none the registry's, in place of the vocabulary's old snapshot."""
    vocabulary, path = settings.registry[code], snapshot_path(settings, code)
    with _locked(path):
        files = dump_files.local_dumps(dumps, settings) or dump_files.from_publisher(
            vocabulary, settings
        )
        with replacing(path) as scratch:
            return import_dumps(scratch, vocabulary, files, settings, jobs)


def update(settings: Settings, code: str, jobs: int = 1) -> SnapshotInfo | None:
    """Import a snapshot's files again if they have changed. None if they have not."""
    vocabulary, path = settings.registry[code], existing_path(settings, code)
    with _locked(path):
        with closing(Snapshot(path)) as old:
            has_index = old.index.is_stored
        files = dump_files.current_files(old.info, settings)
        if has_index and {f.sha256 for f in old.info.files} == {f.file.sha256 for f in files}:
            return None
        with replacing(path) as scratch:
            return import_dumps(scratch, vocabulary, files, settings, jobs)


def info(settings: Settings, code: str) -> SnapshotInfo | None:
    if not (path := snapshot_path(settings, code)).exists():
        return None
    with closing(Snapshot(path)) as snapshot:
        return snapshot.info


def codes(settings: Settings) -> list[str]:
    return sorted(path.stem for path in settings.folder("snapshots").glob("*.sqlite"))


def listing(settings: Settings) -> list[SnapshotInfo]:
    infos = []
    for code in codes(settings):
        try:
            with closing(Snapshot(settings.folder("snapshots") / f"{code}.sqlite")) as snapshot:
                infos.append(snapshot.info)
        except InputError as error:
            log.warning("%s", error)
    return infos


def remove(settings: Settings, code: str) -> None:
    try:
        snapshot_path(settings, code).unlink()
    except FileNotFoundError:
        raise _no_snapshot(code) from None


def import_dumps(
    path: Path, vocabulary: Vocabulary, files: list[LocalDump], settings: Settings, jobs: int
) -> SnapshotInfo:
    with progress_bars(in_bytes=True) as show:
        chunks = (chunk for each in files for chunk in _read(each, vocabulary, jobs, show))
        info = SnapshotInfo(vocabulary.code, [each.file for each in files], timestamp(), 0, 0, 0)
        info = build(path, chunks, info, settings.registry)
    names = ", ".join(file.source for file in info.files)
    if not info.concepts:
        raise _no_concept(names, vocabulary)
    if info.malformed:
        log.warning("%s: skipped %s", names, counted(info.malformed, "malformed line(s)"))
    return info


@contextmanager
def _locked(path: Path) -> Iterator[None]:
    from filelock import FileLock

    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with FileLock(path.with_suffix(".lock")):
            remove_leftovers(path)
            yield
    except OSError as error:
        raise OutputError(f"cannot write {path}: {error.strerror or error}") from None


def _read(
    dump: LocalDump, vocabulary: Vocabulary, jobs: int, show: ShowProgress
) -> Iterator[DumpChunk]:
    is_relevant, name, size = False, dump.file.source, dump.path.stat().st_size
    try:
        with open_file(dump.path) as file:
            for chunk in read_dump(members(name, file), vocabulary, jobs):
                is_relevant = is_relevant or any(chunk.extract)
                show(f"reading {Path(name).name}", file.tell(), size)
                yield chunk
        if not is_relevant:
            raise _no_concept(name, vocabulary)
    except InputError:
        if dump.cache:  # It may have been damaged on the way, which the server cannot know.
            dump.cache.discard()
        raise


def _no_snapshot(code: str) -> InputError:
    return InputError(f"there is no snapshot of {code}")


def _no_concept(name: str, vocabulary: Vocabulary) -> InputError:
    return InputError(
        f"{name}: no concept of {vocabulary.name} in it; "
        f"expected RDF with labels for subjects like {vocabulary.uri}"
    )

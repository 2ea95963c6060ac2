"""The folder of snapshots: adding, renewing, listing and removing them."""

from __future__ import annotations

import logging
from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager
from pathlib import Path

from crosswalk.display.progress import ShowProgress, progress_bars
from crosswalk.errors import InputError, OutputError
from crosswalk.files.archives import members, open_file
from crosswalk.files.output import replacing, sweep
from crosswalk.resolver import dump_files
from crosswalk.resolver.dump import Piece, read_dump
from crosswalk.resolver.dump_files import OnDisk
from crosswalk.resolver.snapshot import About, Snapshot, build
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


def add(settings: Settings, code: str, dumps: Sequence[StrPath] = (), jobs: int = 1) -> About:
    """Import dumps, or with none the registry's, in place of the vocabulary's old snapshot."""
    vocabulary, path = settings.registry[code], snapshot_path(settings, code)
    with _locked(path):
        files = dump_files.on_disk(dumps, settings) or dump_files.from_publisher(
            vocabulary, settings
        )
        with replacing(path) as scratch:
            return import_dumps(scratch, vocabulary, files, settings, jobs)


def update(settings: Settings, code: str, jobs: int = 1) -> About | None:
    """Import a snapshot's files again if they have changed. None if they have not."""
    vocabulary, path = settings.registry[code], existing_path(settings, code)
    with _locked(path):
        with closing(Snapshot(path)) as old:
            has_index = old.index.is_stored
        files = dump_files.once_more(old.about, settings)
        if has_index and {f.sha256 for f in old.about.files} == {f.file.sha256 for f in files}:
            return None
        with replacing(path) as scratch:
            return import_dumps(scratch, vocabulary, files, settings, jobs)


def about(settings: Settings, code: str) -> About | None:
    if not (path := snapshot_path(settings, code)).exists():
        return None
    with closing(Snapshot(path)) as snapshot:
        return snapshot.about


def codes(settings: Settings) -> list[str]:
    return sorted(path.stem for path in settings.folder("snapshots").glob("*.sqlite"))


def listing(settings: Settings) -> list[About]:
    abouts = []
    for code in codes(settings):
        try:
            with closing(Snapshot(settings.folder("snapshots") / f"{code}.sqlite")) as snapshot:
                abouts.append(snapshot.about)
        except InputError as error:
            log.warning("%s", error)
    return abouts


def remove(settings: Settings, code: str) -> None:
    try:
        snapshot_path(settings, code).unlink()
    except FileNotFoundError:
        raise _no_snapshot(code) from None


def import_dumps(
    path: Path, vocabulary: Vocabulary, files: list[OnDisk], settings: Settings, jobs: int
) -> About:
    with progress_bars(in_bytes=True) as show:
        pieces = (piece for each in files for piece in _read(each, vocabulary, jobs, show))
        about = About(vocabulary.code, [each.file for each in files], timestamp(), 0, 0, 0)
        about = build(path, pieces, about, settings.registry)
    names = ", ".join(file.source for file in about.files)
    if not about.concepts:
        raise _no_concept(names, vocabulary)
    if about.malformed:
        log.warning("%s: skipped %s", names, counted(about.malformed, "malformed line(s)"))
    return about


@contextmanager
def _locked(path: Path) -> Iterator[None]:
    from filelock import FileLock

    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with FileLock(path.with_suffix(".lock")):
            sweep(path)
            yield
    except OSError as error:
        raise OutputError(f"cannot write {path}: {error.strerror or error}") from None


def _read(dump: OnDisk, vocabulary: Vocabulary, jobs: int, show: ShowProgress) -> Iterator[Piece]:
    is_relevant, name, size = False, dump.file.source, dump.path.stat().st_size
    try:
        with open_file(dump.path) as file:
            for piece in read_dump(members(name, file), vocabulary, jobs):
                is_relevant = is_relevant or any(piece.extract)
                show(f"reading {Path(name).name}", file.tell(), size)
                yield piece
        if not is_relevant:
            raise _no_concept(name, vocabulary)
    except InputError:
        if dump.slot:  # It may have been damaged on the way, which the server cannot know.
            dump.slot.discard()
        raise


def _no_snapshot(code: str) -> InputError:
    return InputError(f"there is no snapshot of {code}")


def _no_concept(name: str, vocabulary: Vocabulary) -> InputError:
    return InputError(
        f"{name}: no concept of {vocabulary.name} in it; "
        f"expected RDF with labels for subjects like {vocabulary.uri}"
    )

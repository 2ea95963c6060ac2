"""The folder of snapshots: adding, renewing, listing and removing them."""

from __future__ import annotations

import logging
from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager
from pathlib import Path

from crosswalk.arguments import StrPath
from crosswalk.display.progress import ShowProgress, progress_bars
from crosswalk.errors import InputError, OutputError
from crosswalk.files.archives import Member, members, open_file
from crosswalk.files.dates import is_in_future
from crosswalk.files.output import remove_leftovers, replacing
from crosswalk.resolver.snapshots.dump import DumpChunk, no_concept, read_dump
from crosswalk.resolver.snapshots.dump_files import DumpFetcher, LocalDump, follows_registry
from crosswalk.resolver.snapshots.file import FORMAT_VERSION, Snapshot, SnapshotInfo, build
from crosswalk.settings import Settings
from crosswalk.text.wording import Text, timestamp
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
    """Replace a vocabulary's snapshot by one of the named dumps, or else of the registry's."""
    fetcher, path = (
        DumpFetcher(settings.registry[code], settings, jobs),
        snapshot_path(settings, code),
    )
    with _locked(path):
        files = fetcher.named(dumps) if dumps else fetcher.from_registry()
        with replacing(path) as scratch:
            return import_dumps(scratch, fetcher, files, from_registry=not dumps)


def update(settings: Settings, code: str, jobs: int = 1) -> SnapshotInfo | None:
    """Import a snapshot's files again. Return None if that would change nothing."""
    fetcher, path = (
        DumpFetcher(settings.registry[code], settings, jobs),
        existing_path(settings, code),
    )
    with _locked(path):
        with closing(Snapshot(path)) as old:
            may_stay = old.version == FORMAT_VERSION and not is_in_future(old.info.added)
        from_registry = follows_registry(old.info, fetcher.vocabulary)
        if from_registry:
            files = fetcher.from_registry(old.info)
        else:
            files = [*map(fetcher.again, old.info.files)]
        before = {(file.source, file.sha256) for file in old.info.files}
        if may_stay and before == {(each.file.source, each.file.sha256) for each in files}:
            return None
        with replacing(path) as scratch:
            return import_dumps(scratch, fetcher, files, from_registry=from_registry)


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
    path: Path, fetcher: DumpFetcher, files: list[LocalDump], *, from_registry: bool = False
) -> SnapshotInfo:
    vocabulary, settings, jobs = fetcher
    with progress_bars(in_bytes=True) as show:
        chunks = (chunk for each in files for chunk in _read(each, vocabulary, jobs, show))
        info = SnapshotInfo(vocabulary.code, [each.file for each in files], timestamp(), 0, 0, 0)
        info = build(path, chunks, info._replace(from_registry=from_registry), settings.registry)
    if not info.concepts:
        raise no_concept(info.sources, vocabulary)
    if info.malformed:
        lines = Text("malformed line(s)", "fehlerhafte [Zeile|Zeilen]").counted(info.malformed)
        notice = Text("{name}: skipped {lines}", "{name}: {lines} übergangen")
        log.warning(notice.format(name=info.sources, lines=lines))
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
    name, size = dump.file.source, sum(path.stat().st_size for path in dump.paths)
    title = Text("reading {name}", "{name} einlesen").format(name=Path(name).name)
    done, file = 0, None

    def files() -> Iterator[Member]:
        nonlocal done, file
        for path in dump.paths:
            with open_file(path) as file:
                yield from members(str(path) if len(dump.paths) > 1 else name, file)
            done, file = done + path.stat().st_size, None

    for chunk in read_dump(name, files(), vocabulary, jobs):
        show(title, done + (file.tell() if file else 0), size)
        yield chunk


def _no_snapshot(code: str) -> InputError:
    return InputError(f"there is no snapshot of {code}")

"""The functions of the public API."""

from __future__ import annotations

from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING

from crosswalk.arguments import StrPath, as_paths, checked
from crosswalk.concordance import Concordance, changes_between
from crosswalk.errors import InputError, SettingsError
from crosswalk.records.decoding import text_codec
from crosswalk.records.interpreter import Interpreter
from crosswalk.records.reader import Reader
from crosswalk.records.sources import InputSource
from crosswalk.records.syntaxes import SYNTAXES
from crosswalk.settings import load_settings
from crosswalk.vocabularies.iri import as_namespace

if TYPE_CHECKING:
    from crosswalk.display.table import Table
    from crosswalk.mapping.diff import Change
    from crosswalk.report.report import Report
    from crosswalk.resolver.concept import Concept
    from crosswalk.resolver.lookup import Dumps


@checked
def read(
    *inputs: StrPath | Iterable[StrPath],
    vocabularies: Iterable[str] = (),
    all_types: bool = False,
    syntax: str | None = None,
    encoding: str | None = None,
    offline: bool = False,
    config: StrPath | None = None,
    jobs: int = 1,
    updates: StrPath | Iterable[StrPath] = (),
) -> Concordance:
    """The concordance in files, folders, URLs, "-" for standard input, or at the DNB.

    There, "gnd:subjects" and "gnd:places" name the dumps, and "gnd:4053309-8" one record.
    Syntax, compression and encoding are detected. `jobs` above 1 starts worker processes.
    `updates` are laid over the inputs in order: a record in them supersedes all earlier copies.
    """
    settings = load_settings(config)
    names = [name for each in inputs for name in as_paths(each)]
    if not names:
        raise InputError("no input was named")
    if syntax and syntax not in SYNTAXES:
        raise SettingsError(f"unknown syntax {syntax!r}; choose from {', '.join(SYNTAXES)}")
    if names.count("-") > 1:
        raise InputError("standard input can be read only once")
    sources = [InputSource(name, settings) for name in names]
    for name in as_paths(updates):
        if name == "-":
            raise InputError("an update is read twice, and so cannot be standard input")
        sources.append(InputSource(name, settings, is_update=True))
    if offline:
        for source in sources:
            source.require_local()
    codes = vocabularies.split(",") if isinstance(vocabularies, str) else vocabularies
    wanted = frozenset(code.strip().lower() for code in codes)
    interpreter = Interpreter(settings.registry, all_types, wanted, as_namespace(settings.base))
    reader = Reader(sources, interpreter, syntax, encoding and text_codec(encoding), int(jobs))
    return Concordance(reader, settings, offline=offline)


@checked
def diff(
    old: Concordance | StrPath | Iterable[StrPath], new: Concordance | StrPath | Iterable[StrPath]
) -> Table[Change]:
    """The links that were added, removed, retyped or relabelled. Paths are read first."""
    return changes_between(*(x if isinstance(x, Concordance) else read(x) for x in (old, new)))


@checked
def read_report(path: StrPath, *, config: StrPath | None = None) -> Report:
    """The `Report` in a JSON file that `check` or `audit` has written, or in an audit's folder."""
    from crosswalk.report.stored_report import stored_report
    from crosswalk.runs.audit.folder import BASELINE

    file = Path(path, BASELINE) if Path(path).is_dir() else path
    return stored_report(file, load_settings(config).registry)


@checked
def resolve(
    uri: str,
    *,
    dumps: Dumps | None = None,
    offline: bool = False,
    refresh: bool = False,
    config: StrPath | None = None,
) -> Concept:
    """What the publisher says about a target, named by any form of its URI or as "stw:19071-3".

    Raises `TargetMissingError` if there is none, and `ResolveError` if that cannot be told.
    """
    from crosswalk.resolver.lookup import open_resolver
    from crosswalk.resolver.policy import LookupPolicy

    settings = load_settings(config)
    target = settings.registry.require(str(uri))
    with open_resolver(settings, LookupPolicy(offline, refresh), dumps) as resolver:
        concept = resolver.look_up([target]).concept(target.uri)
        return resolver.snapshot_search().with_notes(concept)

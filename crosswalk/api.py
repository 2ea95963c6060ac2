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
    """Return the `Concordance` of some records, which are read when one of its methods is called.

    Args:
        inputs: Files, folders, URLs, or "-" for standard input. "gnd:current" is today's
            subjects and places, "gnd:subjects" and "gnd:places" are the DNB's dumps, and
            "gnd:4053309-8" is one record.
        vocabularies: The source codes, such as "lcsh", of the only links to read.
        all_types: Whether to read the fields 700 to 730 too.
        syntax, encoding: Such as "pica3" and "cp850". By default, both are detected.
        offline: Whether to keep this call and all methods off the network.
        config: A file of settings.
        jobs: How many processes to use.
        updates: Inputs whose records replace the older copies in the inputs before them.

    Raises:
        InputError: An input does not exist, or cannot be had offline.
        SettingsError: An argument or the settings are wrong.

    >>> crosswalk.read("records.pica3", vocabularies=["stw"]).mappings[0].vocabulary
    'stw'
    """
    settings = load_settings(config)
    names = [name for each in inputs for name in as_paths(each)]
    if not names:
        raise InputError("no input was named")
    if syntax and syntax not in SYNTAXES:
        raise SettingsError(f"unknown syntax {syntax!r}; choose from {', '.join(SYNTAXES)}")
    if names.count("-") > 1:
        raise InputError("standard input can be read only once")
    sources = [InputSource(name, settings, int(jobs)) for name in names]
    for name in as_paths(updates):
        if name == "-":
            raise InputError("an update is read twice, and so cannot be standard input")
        sources.append(InputSource(name, settings, int(jobs), is_update=True))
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
    """Compare the links of `old` and `new`, each of which is a `Concordance` or inputs for `read`.

    Returns a `Change` for each link that was added, removed, retyped or relabelled. Raises
    `InputError` if an input cannot be read.

    >>> crosswalk.diff("records.pica3", "meer.txt")[0].kind
    'removed'
    """
    return changes_between(*(x if isinstance(x, Concordance) else read(x) for x in (old, new)))


@checked
def read_report(path: StrPath, *, config: StrPath | None = None) -> Report:
    """Return the `Report` in a JSON file of any release, or in the folder of an audit.

    `path` names that file or folder, and `config` a file of settings. Raises `InputError` if the
    file is no report, or has a wrong value.

    >>> crosswalk.read("meer.txt").check(resolve=False).write("report.json")
    >>> crosswalk.read_report("report.json").summary["links"]
    2
    """
    from crosswalk.report.report import Report
    from crosswalk.report.stored_report import read_json
    from crosswalk.runs.audit.folder import BASELINE

    file = Path(path, BASELINE) if Path(path).is_dir() else path
    return read_json(file, load_settings(config).registry, Report)


@checked
def resolve(
    uri: str,
    *,
    dumps: Dumps | None = None,
    offline: bool = False,
    refresh: bool = False,
    config: StrPath | None = None,
) -> Concept:
    """Return the `Concept` that a publisher has for one target.

    Args:
        uri: The target's URI in any form that the GND records, or as short as "stw:19071-3".
        dumps, offline, refresh: As in `Concordance.check`.
        config: A file of settings.

    Raises:
        TargetMissingError: The publisher has no such concept.
        ResolveError: The target could not be verified, and may still exist.
        SettingsError: The URI belongs to no known vocabulary.

    >>> crosswalk.resolve("stw:10697-6", dumps={"stw": "targets/stw.ttl"}, offline=True).deprecated
    True
    """
    from crosswalk.resolver.lookup import open_resolver
    from crosswalk.resolver.policy import LookupPolicy

    settings = load_settings(config)
    target = settings.registry.require(str(uri))
    with open_resolver(settings, LookupPolicy(offline, refresh), dumps) as resolver:
        concept = resolver.look_up([target]).concept(target.uri)
        return resolver.snapshot_search().with_notes(concept)

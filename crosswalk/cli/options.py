"""Options that several commands share."""

from __future__ import annotations

import logging
import os
import sys
from collections.abc import Callable, Iterable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar

import click

from crosswalk.display.terminal import set_language
from crosswalk.errors import OutputError
from crosswalk.text.wording import LANGUAGES

if TYPE_CHECKING:
    from crosswalk.concordance import Concordance
    from crosswalk.files.output import Output
    from crosswalk.settings import Settings

READABLE_LENGTH = 30
# For the shell to complete. It is not checked here, as it may also be a URL.
PATH = click.Path(readable=False)

F = TypeVar("F", bound=Callable[..., Any])


def _together(*options: Callable[[Any], Any]) -> Callable[[F], F]:
    def decorate(command: F) -> F:
        for option in reversed(options):
            command = option(command)
        return command

    return decorate


def _remember(context: click.Context, option: click.Parameter, value: object) -> None:
    if value:
        context.meta[f"crosswalk.{option.name}"] = value


def remembered(name: str) -> Any:
    """The value of an option that commands pass on without looking at it."""
    return click.get_current_context().meta.get(f"crosswalk.{name}")


def _passed_on(*names: str, **attributes: Any) -> Callable[[F], F]:
    return click.option(*names, expose_value=False, callback=_remember, **attributes)


def comma_separated(values: Iterable[str]) -> list[str]:
    return [item.strip() for value in values for item in value.split(",") if item.strip()]


def _dumps(_: click.Context, __: click.Parameter, values: tuple[str, ...]) -> dict[str, list[str]]:
    dumps: dict[str, list[str]] = {}
    for value in values:
        code, _equals, file = value.partition("=")
        if not code or not file:
            raise click.BadParameter(f"{value!r} is not VOCAB=FILE, as in stw=stw.ttl.zip")
        dumps.setdefault(code.lower(), []).append(os.path.expanduser(file))  # noqa: PTH111
    return dumps


def _language(_: click.Context, __: click.Parameter, lang: str) -> str:
    set_language(lang)
    return lang


def _log_option(name: str, level: int, help: str) -> Callable[[F], F]:
    def set_level(_: click.Context, __: click.Parameter, is_given: bool) -> None:
        if is_given:
            logging.getLogger("crosswalk").setLevel(level)

    return click.option(name, is_flag=True, expose_value=False, callback=set_level, help=help)


common_options = _together(
    _passed_on("--config", metavar="FILE", type=PATH, help="Settings in TOML."),
    _log_option("--verbose", logging.DEBUG, "Log each request with its status and time."),
    _log_option("--quiet", logging.ERROR, "Print only results and errors."),
)
jobs_option = _passed_on(
    "--jobs", type=click.IntRange(1, 64), metavar="N", help="Processes [default: up to 4]."
)
source_options = _together(
    _passed_on(
        "--update",
        multiple=True,
        metavar="FILE",
        type=PATH,
        help="Newer records, which supersede others.",
    ),
    _passed_on("--from", "syntax", metavar="SYNTAX", help="Skip detection, as in pica3 or marc."),
    _passed_on("--encoding", metavar="NAME", help="The encoding of text input, as in cp850."),
    jobs_option,
    common_options,
)


offline_input_option = _passed_on(
    "--offline", is_flag=True, help="Read the GND from its local copy."
)


def vocabulary_option(help: str) -> Callable[[F], F]:
    return _passed_on("--vocabulary", multiple=True, metavar="CODES", help=help)


reading_options = _together(
    vocabulary_option("Only links to these, as in lcsh,stw."),
    _passed_on("--all-types", is_flag=True, help="Also read the fields 700, 710, 711 and 730."),
    source_options,
)
profile_option = click.option(
    "--profile", default="default", metavar="NAME", help="default, dnb or a file."
)
mapping_options = _together(
    profile_option,
    click.option("--keep-uris", is_flag=True, help="Write targets as recorded, not canonical."),
    click.option("--provenance", is_flag=True, help="Add what each link recorded, and VoID."),
    click.option("--labels", is_flag=True, help="Add the targets' labels as recorded."),
    click.option("--thesaurus", is_flag=True, help="Add all concepts, variants and relations."),
    click.option("--title", metavar="TEXT", help="Of the mapping set or thesaurus."),
    click.option("--set-version", "--version", "version", metavar="TEXT", help="Its version."),
    click.option("--date", metavar="YYYY-MM-DD", help="Its date."),
    click.option("--base", metavar="IRI", help="Where IRIs are minted for what has none."),
)
dump_option = click.option(
    "--dump",
    "dumps",
    multiple=True,
    metavar="VOCAB=FILE",
    callback=_dumps,
    help="Use a publisher's dump for this run.",
)
decisions_option = click.option(
    "--decisions", metavar="FILE", type=PATH, help="Leave out what was dismissed on the HTML page."
)
lang_option = click.option(
    "--lang",
    type=click.Choice(LANGUAGES),
    default="en",
    callback=_language,
    help="The language of the report and of the notices.",
)
offline_option = click.option(
    "--offline", is_flag=True, help="Use only dumps, snapshots and the cache."
)
ignore_option = click.option(
    "--ignore", multiple=True, metavar="RULE", help="Leave out this rule's findings."
)
fail_on_option = click.option(
    "--fail-on",
    type=click.Choice(["error", "warning", "info", "never"]),
    default="error",
    show_default=True,
    help="The severity that gives exit status 1.",
)
resolver_options = _together(
    dump_option,
    offline_option,
    click.option("--refresh", is_flag=True, help="Ignore the cache."),
)
text_or_json = click.option(
    "--to", type=click.Choice(["text", "json"]), default="text", help="The format."
)


def output_options(formats: Mapping[str, object]) -> Callable[[F], F]:
    return _together(
        click.option(
            "-o", "--output", metavar="FILE", type=PATH, help="Write here, not to standard output."
        ),
        click.option(
            "--to", type=click.Choice(list(formats)), help="The format [default: by the name]."
        ),
    )


def destination(output: str | None, *inputs: Concordance, others: Iterable[str] = ()) -> Output:
    """Where a result goes, checked before hours of work. `others` are further files read."""
    from crosswalk.concordance import refuse_as_output

    if output in (None, "-"):
        sys.stdout.flush()
        return sys.stdout.buffer
    path = Path(str(output))
    if path.is_dir() or not path.parent.is_dir():
        reason = "it is a folder" if path.is_dir() else "its folder does not exist"
        raise OutputError(f"cannot write {path}: {reason}")
    for concordance in inputs:
        refuse_as_output(path, concordance)
    config = remembered("config") or os.environ.get("CROSSWALK_CONFIG")
    for other in map(Path, filter(None, (*others, config))):
        if path.is_file() and other.exists() and path.samefile(other):
            raise OutputError(f"cannot write {path}: it is also an input")
    return path


def report_destination(
    output: str | None,
    to: str | None,
    formats: Mapping[str, tuple[str, ...]],
    concordance: Concordance,
    options: Mapping[str, Any],
) -> tuple[Output, str, int | None]:
    """Where a report goes, its format, and for a terminal how many entries to show."""
    from crosswalk.files.output import choose_format

    dumps = [file for files in options["dumps"].values() for file in files]
    target = destination(output, concordance, others=[*dumps, options["decisions"]])
    to = choose_format(to, target, formats)
    is_terminal = target is sys.stdout.buffer and sys.stdout.isatty()
    if to == "xlsx" and is_terminal:
        raise click.UsageError("xlsx needs a file: add -o report.xlsx")
    return target, to, READABLE_LENGTH if is_terminal else None


def jobs() -> int:
    from crosswalk.files.workers import default_jobs

    return remembered("jobs") or default_jobs()


def settings() -> Settings:
    from crosswalk.settings import load_settings

    return load_settings(remembered("config"))


def read(*inputs: str, is_updated: bool = True, offline: bool = False) -> Concordance:
    from crosswalk.api import read as read_inputs

    return read_inputs(
        *inputs,
        vocabularies=comma_separated(remembered("vocabulary") or ()),
        all_types=bool(remembered("all_types")),
        syntax=remembered("syntax"),
        encoding=remembered("encoding"),
        offline=offline or bool(remembered("offline")),
        config=remembered("config"),
        jobs=jobs(),
        updates=(is_updated and remembered("update")) or (),
    )

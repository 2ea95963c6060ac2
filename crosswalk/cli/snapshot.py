from __future__ import annotations

from typing import TYPE_CHECKING

import click

from crosswalk.cli import options
from crosswalk.cli.console import DONE, IN_PART, say, say_error, show
from crosswalk.errors import InputError, SettingsError
from crosswalk.text.wording import columns, counted

if TYPE_CHECKING:
    from crosswalk.resolver.snapshots.file import SnapshotInfo

_NONE = "There are no snapshots. `crosswalk snapshot add stw` makes one."


@click.group("snapshot")
def command() -> None:
    """Keep whole vocabularies locally, for checks in minutes."""


@command.command()
@click.argument("vocabulary", metavar="VOCAB")
@click.argument("dumps", metavar="[FILE|URL]...", type=options.PATH, nargs=-1)
@options.jobs_option
@options.common_options
def add(vocabulary: str, dumps: tuple[str, ...]) -> None:
    """Import a publisher's dump; with none named, download it."""
    from crosswalk.resolver.snapshots import folder as snapshot_folder

    info = snapshot_folder.add(options.settings(), vocabulary, dumps, options.jobs())
    say(f"{info.vocabulary}: {_contents(info)}")


@command.command()
@click.argument("vocabularies", metavar="[VOCAB]...", nargs=-1)
@options.jobs_option
@options.common_options
def update(vocabularies: tuple[str, ...]) -> int:
    """Renew the snapshots whose files have changed.

    One that cannot be renewed stays as it is, and the exit status is 3.
    """
    from crosswalk.resolver.snapshots import folder as snapshot_folder
    from crosswalk.resolver.snapshots.dump_files import SourceLostError

    settings, status = options.settings(), DONE
    named = [settings.registry[code].code for code in vocabularies]
    for code in named:  # A wrong call is refused before anything is fetched.
        snapshot_folder.existing_path(settings, code)
    wanted = named or snapshot_folder.codes(settings)
    if not wanted:
        say(_NONE)
    for code in wanted:
        try:
            info = snapshot_folder.update(settings, code, options.jobs())
            say(f"{code}: renewed; {_contents(info)}" if info else f"{code}: unchanged")
        except SourceLostError as error:
            say(f"{code}: left as it is, since {error}; use `crosswalk snapshot add {code} FILE`")
        except (InputError, SettingsError) as error:
            say_error(f"{code}: not renewed: {error}")
            status = IN_PART
    return status


def _contents(info: SnapshotInfo) -> str:
    return f"{counted(info.concepts, 'concept(s)')}, {info.deprecated:,} of them deprecated"


@command.command("list")
@options.text_or_json
@options.common_options
def list_(to: str) -> None:
    """Show the snapshots, with source, date and checksum."""
    from crosswalk.resolver.snapshots import folder as snapshot_folder
    from crosswalk.text.escaping import json_lines

    infos = snapshot_folder.listing(options.settings())
    if to == "json":
        show(json_lines([info.as_json() for info in infos]))
    elif infos:
        titles = [
            "vocabulary",
            "concepts",
            "deprecated",
            "malformed",
            "dated",
            "added",
            "sha256",
            "source",
        ]
        rows = [
            [
                info.vocabulary,
                *(f"{count:,}" for count in (info.concepts, info.deprecated, info.malformed)),
                file.date[:10],
                info.added[:10],
                file.sha256[:12],
                file.source,
            ]
            for info in infos
            for file in info.files
        ]
        show(columns([titles, *rows], range(1, 4)))
    else:
        say(_NONE)


@command.command()
@click.argument("vocabulary", metavar="VOCAB")
@options.common_options
def remove(vocabulary: str) -> None:
    """Delete a snapshot."""
    from crosswalk.resolver.snapshots import folder as snapshot_folder

    snapshot_folder.remove(options.settings(), vocabulary)

from __future__ import annotations

import click

from crosswalk.cli import options
from crosswalk.cli.console import say, show
from crosswalk.text.wording import columns, counted


@click.group("snapshot")
def command() -> None:
    """Keep whole vocabularies locally, for checks in minutes."""


@command.command()
@click.argument("vocabulary", metavar="VOCAB")
@click.argument("dumps", metavar="[FILE|URL]...", nargs=-1)
@options.jobs_option
@options.config_option
def add(vocabulary: str, dumps: tuple[str, ...]) -> None:
    """Import a publisher's dump; with none named, download it."""
    from crosswalk.resolver import snapshot_folder

    about = snapshot_folder.add(options.settings(), vocabulary, dumps, options.jobs())
    concepts = counted(about.concepts, "concept(s)")
    say(f"{about.vocabulary}: {concepts}, {about.deprecated:,} of them deprecated")


@command.command("list")
@options.text_or_json
@options.config_option
def list_(to: str) -> None:
    """Show the snapshots, with source, date and checksum."""
    from crosswalk.resolver import snapshot_folder
    from crosswalk.text.escaping import json_lines

    abouts = snapshot_folder.listing(options.settings())
    if to == "json":
        show(json_lines([about.as_json() for about in abouts]))
    elif abouts:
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
                about.vocabulary,
                *(f"{count:,}" for count in (about.concepts, about.deprecated, about.malformed)),
                file.date[:10],
                about.added[:10],
                file.sha256[:12],
                file.source,
            ]
            for about in abouts
            for file in about.files
        ]
        show(columns([titles, *rows], range(1, 4)))
    else:
        say("There are no snapshots. `crosswalk snapshot add stw` makes one.")


@command.command()
@click.argument("vocabulary", metavar="VOCAB")
@options.config_option
def remove(vocabulary: str) -> None:
    """Delete a snapshot."""
    from crosswalk.resolver import snapshot_folder

    snapshot_folder.remove(options.settings(), vocabulary)

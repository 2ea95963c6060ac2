from __future__ import annotations

from typing import Any

import click

from crosswalk.cli import options
from crosswalk.cli.check import closing_line
from crosswalk.cli.console import DONE, IN_PART, say
from crosswalk.matching import DEFAULT_CONFIDENCE
from crosswalk.report.writers import SUGGESTION_FORMATS
from crosswalk.text.wording import Text


@click.command("suggest")
@click.argument("inputs", metavar="INPUT...", type=options.PATH, nargs=-1, required=True)
@options.output_options(SUGGESTION_FORMATS)
@options.vocabulary_option("Suggest into these [default: all with a snapshot or dump].")
@options.dump_option
@click.option(
    "--min-confidence",
    type=click.FloatRange(0, 1),
    default=DEFAULT_CONFIDENCE,
    show_default=True,
    metavar="SHARE",
    help="Leave out kinds of evidence that were right less often.",
)
@options.decisions_option
@options.offline_input_option
@options.lang_option
@click.option("--all", "show_all", is_flag=True, help="As text, list every suggestion.")
@options.source_options
def command(
    inputs: tuple[str, ...],
    output: str | None,
    to: str | None,
    lang: str,
    show_all: bool,
    **searching: Any,
) -> int:
    """Suggest links that the records lack, from snapshots and dumps.

    An INPUT is a file of records or mappings, a folder, gnd:current, gnd:subjects, gnd:places, or
    - for standard input.
    """
    concordance = options.read(*inputs)
    destination, to, limit = options.report_destination(
        output, to, SUGGESTION_FORMATS, concordance, searching
    )
    suggestions = concordance.suggest(**searching)
    suggestions.write(destination, to=to, lang=lang, limit=None if show_all else limit)
    count = Text("suggestion(s)", "[Vorschlag|Vorschläge]").counted(len(suggestions))
    say(closing_line(suggestions.tally, [count], suggestions.summary["dismissed"]))
    return DONE if suggestions.tally.is_complete else IN_PART

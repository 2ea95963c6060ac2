from __future__ import annotations

from typing import TYPE_CHECKING, Any

import click

from crosswalk.cli import options
from crosswalk.cli.console import say
from crosswalk.report.writers import FINDING_FORMATS
from crosswalk.text.wording import Text

if TYPE_CHECKING:
    from crosswalk.records.tally import Tally
    from crosswalk.report.report import Report


@click.command("check")
@click.argument("inputs", metavar="INPUT...", type=options.PATH, nargs=-1, required=True)
@options.output_options(FINDING_FORMATS)
@options.resolver_options
@click.option("--no-resolve", is_flag=True, help="Check the records alone, not their targets.")
@options.ignore_option
@click.option("--baseline", metavar="REPORT.json", help="Report only what is new against this.")
@options.decisions_option
@options.fail_on_option
@options.lang_option
@click.option("--all", "show_all", is_flag=True, help="As text, list every finding, infos too.")
@options.reading_options
def command(
    inputs: tuple[str, ...],
    output: str | None,
    to: str | None,
    no_resolve: bool,
    ignore: tuple[str, ...],
    fail_on: str,
    lang: str,
    show_all: bool,
    **checking: Any,
) -> int:
    """Check the links against the rules and their targets.

    An INPUT is a file of records or mappings, a folder, a URL, gnd:current for today's GND, the
    dump gnd:subjects or gnd:places, a record such as gnd:4053309-8, or - for standard input.
    """
    concordance = options.read(*inputs, offline=checking["offline"])
    destination, to, limit = options.report_destination(
        output, to, FINDING_FORMATS, concordance, checking
    )
    report = concordance.check(
        resolve=not no_resolve, ignore=options.comma_separated(ignore), **checking
    )
    limit = None if show_all else limit
    report.write(destination, to=to, lang=lang, limit=limit, infos=show_all or fail_on == "info")
    say(totals(report))
    return report.exit_status(fail_on)


def totals(report: Report) -> Text:
    nouns = {
        "error": Text("error(s)", "Fehler"),
        "warning": Text("warning(s)", "[Warnung|Warnungen]"),
        "info": Text("info", "[Hinweis|Hinweise]"),
    }
    counts = [noun.counted(report.summary["by_severity"][key]) for key, noun in nouns.items()]
    return closing_line(report.tally, counts, report.summary["dismissed"])


def closing_line(tally: Tally, counts: list[Text], dismissed: int) -> Text:
    rest = [Text("dismissed", "verworfen").counted(dismissed)] if dismissed else []
    return Text.joined([tally.text, Text.joined(counts + rest)], Text("; ", "; "))

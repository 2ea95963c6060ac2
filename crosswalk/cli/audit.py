from __future__ import annotations

import sys
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from crosswalk.cli import options
from crosswalk.cli.check import totals
from crosswalk.cli.console import DONE, IN_PART, say, show
from crosswalk.display.terminal import is_quiet
from crosswalk.runs import CONFIRM_MINUTES, MAX_DOWNLOAD_MB
from crosswalk.text.wording import Text

if TYPE_CHECKING:
    from crosswalk.runs.audit.plan import Plan

_OPEN = {
    "report.html": Text(
        "Open {path} in a browser to work through the findings.",
        "Die Befunde lassen sich im Browser bearbeiten: {path}",
    ),
    "suggestions.html": Text(
        "Open {path} to work through the suggestions.", "Die Vorschläge ebenso: {path}"
    ),
}
_OUT_OF_TIME = Text(
    "The time ran out with {count} not confirmed. "
    "The next audit begins with those; --confirm-minutes gives more time.",
    "Die Zeit reichte nicht, um {count} online zu bestätigen. "
    "Der nächste Lauf beginnt damit; --confirm-minutes verlängert die Frist.",
)


@click.command("audit")
@click.argument("inputs", metavar="[INPUT]...", type=options.PATH, nargs=-1)
@click.option(
    "-o", "--output", metavar="DIR", type=options.PATH, help="The folder for the results."
)
@click.option("--plan", "only_plan", is_flag=True, help="Show the plan, and stop there.")
@click.option(
    "--confirm-minutes",
    type=click.FloatRange(0, 1_000_000),
    default=CONFIRM_MINUTES,
    show_default=True,
    metavar="N",
    help="How long to confirm what a snapshot calls missing or different.",
)
@click.option(
    "--max-download",
    type=click.FloatRange(0, 1_000_000),
    default=MAX_DOWNLOAD_MB,
    show_default=True,
    metavar="MB",
    help="Start no larger download.",
)
@click.option("--baseline", metavar="REPORT.json", help="Tell what is new against this report.")
@click.option("--suggest", is_flag=True, help="Also suggest links that the records lack.")
@options.dump_option
@options.offline_option
@options.ignore_option
@options.fail_on_option
@options.lang_option
@options.profile_option
@options.reading_options
def command(
    inputs: tuple[str, ...],
    output: str | None,
    only_plan: bool,
    baseline: str | None,
    ignore: tuple[str, ...],
    fail_on: str,
    lang: str,
    profile: str,
    **planning: Any,
) -> int:
    """Fetch, check and export in one go.

    With no INPUT, it takes gnd:current, today's subjects and places. DIR gets report.html,
    report.json, report.xlsx and mappings.ttl. The last report there is the default baseline, and a
    decisions.tsv there is applied.
    """
    from crosswalk.records.gnd import CURRENT

    if not (output or only_plan):
        raise click.UsageError("Missing option '-o' / '--output'.")
    concordance = options.read(*inputs or [CURRENT], offline=planning["offline"])
    if only_plan or not output:
        plan = concordance.plan(**planning)
        plan.lang = lang
        _show(plan)
        return DONE if concordance.tally.is_complete else IN_PART
    rules = options.comma_separated(ignore)
    report = concordance.audit(
        output,
        ignore=rules,
        baseline=baseline,
        lang=lang,
        profile=profile,
        show_plan=(lambda _: None) if is_quiet() else _show,
        **planning,
    )
    if not is_quiet():
        report.write(sys.stdout.buffer, lang=lang, limit=0)
    say(totals(report))
    for name in report.pages:
        say(_OPEN[name].format(path=Path(output, name)))
    if left := report.summary["out_of_time"]:
        say(_OUT_OF_TIME.format(count=Text("target(s)", "[Ziel|Ziele]").counted(left)))
    return report.exit_status(fail_on)


def _show(plan: Plan) -> None:
    show([*str(plan).splitlines(), ""])

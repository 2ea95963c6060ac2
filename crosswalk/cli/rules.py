from __future__ import annotations

import click

from crosswalk.cli import options
from crosswalk.cli.console import show
from crosswalk.text.wording import LANGUAGES


@click.command("rules")
@click.argument("name", metavar="[RULE]", required=False)
@click.option(
    "--to", type=click.Choice(["text", "json", "markdown"]), default="text", help="The format."
)
@click.option("--lang", type=click.Choice(LANGUAGES), default="en", help="The language.")
@options.common_options
def command(name: str | None, to: str, lang: str) -> None:
    """Explain the rules, and name the cataloguing rule behind each."""
    from crosswalk.checks.rules.catalogue import RULES, RuleSettings, rule_named
    from crosswalk.report.rules import describe_rules

    severity = RuleSettings.of(options.settings().severities).severities
    rules = [rule_named(name)] if name else RULES.values()
    show(describe_rules([rule._replace(severity=severity[rule.name]) for rule in rules], to, lang))

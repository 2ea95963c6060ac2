"""All rules, family by family, and the user's settings for them."""

from __future__ import annotations

from collections.abc import Iterable
from difflib import get_close_matches
from typing import NamedTuple

from crosswalk.checks.rules import concordance, field, identity, language, record, target
from crosswalk.checks.rules.rule import SEVERITIES, Rule
from crosswalk.errors import SettingsError

FAMILIES = (
    record.family,
    field.family,
    language.family,
    identity.family,
    target.family,
    concordance.family,
)
RULES = {rule.name: rule for family in FAMILIES for rule in family.rules}


def rule_named(name: str) -> Rule:
    if name not in RULES:
        guess = "".join(f"did you mean {match}? " for match in get_close_matches(name, RULES, 1))
        raise SettingsError(f"unknown rule {name!r}; {guess}`crosswalk rules` lists them")
    return RULES[name]


def rule_title(name: str, lang: str) -> str:
    """What a report calls a rule. A stored report may name one that this release lacks."""
    return RULES[name].title(lang) if name in RULES else name


class RuleSettings(NamedTuple):
    """Each rule's severity, the rules that the user ignores, and what editors have dismissed."""

    severities: dict[str, str]
    ignored: set[str]
    dismissed: frozenset[str] = frozenset()  # The fingerprints of single keys.

    @staticmethod
    def of(overrides: dict[str, str], ignore: Iterable[str] = ()) -> RuleSettings:
        """Check the names of the rules. `overrides` are the `[severities]` of the settings."""
        ignored = {rule_named(x).name for x in ([ignore] if isinstance(ignore, str) else ignore)}
        for name, severity in overrides.items():
            rule_named(name)
            if severity not in SEVERITIES:
                raise SettingsError(f"severities.{name} must be one of {', '.join(SEVERITIES)}")
        defaults = {rule.name: rule.severity for rule in RULES.values()}
        return RuleSettings(defaults | overrides, ignored)

    def rank(self, rule: str) -> int:
        """A number for the severity of a rule. The gravest is lowest."""
        return SEVERITIES.index(self.severities[rule])

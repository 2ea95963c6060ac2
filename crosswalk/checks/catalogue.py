"""All rules, family by family."""

from __future__ import annotations

from collections.abc import Iterable
from difflib import get_close_matches

from crosswalk.checks.rule import SEVERITIES, Rule
from crosswalk.checks.rules import field, identity, language, pairs, record, target
from crosswalk.errors import SettingsError

FAMILIES = (
    record.family,
    field.family,
    language.family,
    identity.family,
    target.family,
    pairs.family,
)
RULES = {rule.name: rule for family in FAMILIES for rule in family.rules}


def rule_named(name: str) -> Rule:
    if name not in RULES:
        guess = "".join(f"did you mean {match}? " for match in get_close_matches(name, RULES, 1))
        raise SettingsError(f"unknown rule {name!r}; {guess}`crosswalk rules` lists them")
    return RULES[name]


def rule_names(names: Iterable[str]) -> set[str]:
    return {rule_named(name).name for name in names}


def severities(overrides: dict[str, str]) -> dict[str, str]:
    """Each rule's severity, with the user's `[severities]` laid over the defaults."""
    for name in rule_names(overrides):
        if overrides[name] not in SEVERITIES:
            raise SettingsError(f"severities.{name} must be one of {', '.join(SEVERITIES)}")
    return {rule.name: rule.severity for rule in RULES.values()} | overrides

"""One cause gives one finding: which of a field's faults stands for which others."""

from __future__ import annotations

from collections.abc import Iterable

from crosswalk.checks.catalogue import RULES
from crosswalk.checks.diagnosis import Diagnosis
from crosswalk.checks.rule import SEVERITIES, Fault

# Where the identifiers are at odds, the first of these that applies says so.
_DISPUTES = (
    "uri-invalid",
    "id-mismatch",
    "source-mismatch",
    "agency-mismatch",
    "target-underivable",
)
_STANDS_FOR = {
    "id-mismatch": ("source-mismatch", "agency-mismatch"),
    "source-mismatch": ("agency-mismatch",),
    "target-missing": ("id-check-digit",),
    "label-language": ("language-missing",),
}


def merged(faults: list[Fault], diagnosis: Diagnosis | None) -> list[Fault]:
    if len(faults) < 2:
        return faults
    by_rule = {fault.rule: fault for fault in faults}
    if spare := next((fault for fault in faults if fault.deletes), None):
        return _absorb(faults, spare, faults)
    if diagnosis and diagnosis.is_displaced:
        # What is said about the recorded target is moot if that may not be the one meant.
        moot = [fault for fault in faults if _is_about_target(fault)]
        disputes = (by_rule[rule] for rule in _DISPUTES if rule in by_rule)
        lead = next(disputes, None) or gravest(f for f in moot if RULES[f.rule].family == "target")
        faults = _absorb(faults, lead, moot) if lead else faults
    for rule, others in _STANDS_FOR.items():
        if lead := next((fault for fault in faults if fault.rule == rule), None):
            faults = _absorb(faults, lead, [fault for fault in faults if fault.rule in others])
    return faults


def gravest(faults: Iterable[Fault]) -> Fault | None:
    return min(faults, key=lambda each: SEVERITIES.index(RULES[each.rule].severity), default=None)


def _is_about_target(fault: Fault) -> bool:
    rule = RULES[fault.rule]
    return rule.follows_target or rule.uses_target


def _absorb(faults: list[Fault], lead: Fault, parts: list[Fault]) -> list[Fault]:
    parts = [part for part in parts if part is not lead]
    whole = lead._replace(parts=(*lead.parts, *parts))
    return [whole if fault is lead else fault for fault in faults if fault not in parts]

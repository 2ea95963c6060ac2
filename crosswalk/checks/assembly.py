"""Cases to findings: one for each cause, each with a fix that mends its whole field."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator

from crosswalk.checks.catalogue import RULES
from crosswalk.checks.field import lacks_separator
from crosswalk.checks.finding import Finding
from crosswalk.checks.fix import corrected, entitled
from crosswalk.checks.rule import Case, Edit
from crosswalk.checks.verification import Verification
from crosswalk.checks.view import Record

# The first rule is left out where the second has found the same cause.
_SAME_CAUSE = {"id-check-digit": "target-missing", "language-missing": "label-language"}


def assemble(
    records: list[Record], cases: list[Case], verification: Verification, severities: dict[str, str]
) -> Iterator[Finding]:
    """In the order of the input."""
    by_record: dict[int, dict[int, list[Case]]] = defaultdict(lambda: defaultdict(list))
    for case in cases:
        by_record[id(case.record)][id(case.field)].append(case)
    for record in records:
        seen = set()
        for own in by_record.get(id(record), {}).values():
            rules = {case.rule for case in own}
            own = [_informed(c, verification) for c in own if _SAME_CAUSE.get(c.rule) not in rules]
            for case in own:
                finding = _finding(case, own, verification, severities[case.rule])
                # A concordance record has its one link twice, in two languages.
                is_about_text = finding.rule.startswith(("label-", "language-", "script-"))
                key = finding.rule, finding.target, finding.fix, is_about_text and finding.recorded
                if record.type != "c" or key not in seen:
                    seen.add(key)
                    yield finding


def _informed(case: Case, verification: Verification) -> Case:
    """What the target says can settle a fix that the record alone leaves open."""
    link, problem = case.field, case.problem
    if case.rule in ("id-mismatch", "text-missing") and link:
        comparison = verification.comparison(link, verification.answer(link).concept)
        if comparison and case.rule == "text-missing":
            problem = problem._replace(edits=tuple({"text": text} for text in comparison.labels))
        elif comparison and comparison.fit == "agrees":  # So the URI is right, and $0 is not.
            problem = problem._replace(edits=problem.edits[:1])
    return case._replace(problem=problem)


def _finding(
    case: Case, siblings: list[Case], verification: Verification, severity: str
) -> Finding:
    record, field, problem = case.record, case.field, case.problem
    finding = Finding(
        case.rule,
        severity,
        problem.message,
        record.gnd,
        record.ppn,
        record.heading,
        str(field.tag) if field else None,
        recorded=problem.recorded,
        found=problem.found,
        successors=problem.successors,
        location=record.location,
    )
    if not field or field.tag < "700":
        return finding
    # Every fix of a field has all its certain edits, so that pasting one does not undo another.
    certain: Edit = {}
    for sibling in siblings:
        if len(sibling.problem.edits) == 1 and not (len(problem.edits) > 1 and _is_target(sibling)):
            certain |= sibling.problem.edits[0]
    edits = [certain] if len(problem.edits) == 1 else [certain | edit for edit in problem.edits]
    # The guide for the sister fields is not at hand, so we do not write them.
    is_writable = field.tag >= "750" and not lacks_separator(field)
    fixes = tuple(corrected(field, edit) for edit in edits) if is_writable else ()
    answer = verification.answer(field)
    is_from_target = RULES[case.rule].uses_target
    return finding._replace(
        vocabulary=field.vocabulary,
        target=field.target.uri if field.target else None,
        fix=fixes[0] if len(fixes) == 1 else None,
        fix_candidates=fixes if len(fixes) > 1 else (),
        fix_by=entitled(record, field) if fixes else None,
        source=answer.source if is_from_target else None,
        as_of=answer.as_of if is_from_target else None,
    )


def _is_target(case: Case) -> bool:
    return RULES[case.rule].family == "target"

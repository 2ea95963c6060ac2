"""Follows a plan up to the check: makes the snapshots, and falls back where one fails."""

from __future__ import annotations

import logging
from collections.abc import Iterator
from contextlib import closing

from crosswalk.errors import InputError
from crosswalk.report.model import FetchFailure
from crosswalk.resolver.concept import anything
from crosswalk.resolver.live.publishers import Publishers, Unanswered
from crosswalk.resolver.policy import LookupPolicy
from crosswalk.resolver.snapshots import folder as snapshot_folder
from crosswalk.resolver.stored_answers import StoredAnswers, in_order_of_asking
from crosswalk.runs.audit.planner import SINGLY, SNAPSHOT, SPARQL, VocabularyPlan, by_requests
from crosswalk.settings import Settings
from crosswalk.text.wording import Text

# The time for requests beyond the plan. After a dump has failed, they could else take days.
SPARE_SECONDS = 3600
# After single requests have failed, a dump is fetched if it takes no longer for each open target.
SECONDS_FOR_A_TARGET = 60

_NO_SNAPSHOT = Text(
    "No snapshot of {name} could be made: {cause}",
    "Von {name} ließ sich keine lokale Kopie anlegen: {cause}",
)
_NOT_RENEWED = Text(
    "The snapshot of {name} could not be renewed, and may be out of date: {cause}",
    "Die lokale Kopie von {name} ließ sich nicht erneuern und ist womöglich veraltet: {cause}",
)
_SERVICE_FAILED = Text(
    "Asking {name} failed, so its dump was tried: {cause}",
    "{name} ließ sich nicht abfragen, daher wird auf den Gesamtabzug ausgewichen: {cause}",
)
_KNOWS_TOO_FEW = Text(
    "its endpoint left too many targets open", "der SPARQL-Endpunkt kannte zu viele Ziele nicht"
)

log = logging.getLogger("crosswalk")


def fetch_snapshots(
    plans: list[VocabularyPlan], settings: Settings, jobs: int
) -> list[FetchFailure]:
    """Make or renew the snapshots that the plans call for, and return what failed."""
    failures = []
    for failure in _fetch_all(plans, settings, jobs):
        log.warning(failure.note)
        failures.append(failure)
    return failures


def time_limits(
    plans: list[VocabularyPlan], settings: Settings, confirm_seconds: float
) -> dict[str, float]:
    """By vocabulary, the seconds for which the check may ask the publisher."""
    seconds = {vocabulary.code: float(SPARE_SECONDS) for vocabulary in settings.registry}
    for plan in plans:
        code = plan.vocabulary.code
        is_ready = (
            plan.methods[0].is_ready or snapshot_folder.snapshot_path(settings, code).exists()
        )
        seconds[code] = confirm_seconds if is_ready else seconds_to_ask(plan)
    return seconds


def seconds_to_ask(plan: VocabularyPlan) -> float:
    """For how long a publisher may be asked if its vocabulary has no snapshot."""
    return SPARE_SECONDS + (plan.method(SPARQL) or plan.methods[0]).seconds


def _fetch_all(
    plans: list[VocabularyPlan], settings: Settings, jobs: int
) -> Iterator[FetchFailure]:
    with_fallback = []
    for plan in plans:
        if plan.methods[0].name != SNAPSHOT:
            with_fallback += [plan] if plan.method(SNAPSHOT) else []
        elif not plan.methods[0].is_ready:
            yield from _snapshot(plan, settings, jobs)
    for plan, cause in _failed_services(with_fallback, settings) if with_fallback else ():
        yield FetchFailure(_SERVICE_FAILED.format(name=plan.vocabulary.name, cause=cause))
        yield from _snapshot(plan, settings, jobs)


def _snapshot(plan: VocabularyPlan, settings: Settings, jobs: int) -> Iterator[FetchFailure]:
    code, name = plan.vocabulary.code, plan.vocabulary.name
    exists = snapshot_folder.snapshot_path(settings, code).exists()
    try:
        (snapshot_folder.update if exists else snapshot_folder.add)(settings, code, jobs=jobs)
    except InputError as error:
        note = _NOT_RENEWED if exists else _NO_SNAPSHOT
        yield FetchFailure(note.format(name=name, cause=error), leaves_old_snapshot=exists)


def _failed_services(
    plans: list[VocabularyPlan], settings: Settings
) -> list[tuple[VocabularyPlan, Text]]:
    """The plans whose service fails, with causes. Asks early, so that a dump can step in."""
    by_code = {plan.vocabulary.code: plan for plan in plans}
    causes, singly = {}, {}
    spare = time_limits(plans, settings, 0)
    with closing(Publishers(settings, LookupPolicy(time_limits=spare))) as publishers:
        wanted = {code: _to_ask(plan, publishers) for code, plan in by_code.items()}
        for code, rest in publishers.try_endpoints(wanted).items():
            if _is_cheaper_singly(by_code[code], rest):
                singly[code] = [rest.ids]
            elif rest.ids:
                causes[code] = (
                    rest.error.cause.at(rest.error.host) if rest.error else _KNOWS_TOO_FEW
                )
        for code, answers in publishers.ask(singly).items():
            failed = [x.reason.at(x.host) for x in answers.values() if x.host and x.reason]
            if failed and _dump_seconds(by_code[code]) <= len(failed) * SECONDS_FOR_A_TARGET:
                causes[code] = failed[-1]
        if publishers.interrupted:
            raise KeyboardInterrupt
    return [(plan, causes[code]) for code, plan in by_code.items() if code in causes]


def _to_ask(plan: VocabularyPlan, publishers: Publishers) -> list[list[str]]:
    code = plan.vocabulary.code
    stored = {id: StoredAnswers(None, publishers.cached(code, id)) for id in plan.ids}
    return in_order_of_asking({id: x for id, x in stored.items() if x.needs_asking(anything)})


def _is_cheaper_singly(plan: VocabularyPlan, rest: Unanswered) -> bool:
    seconds = by_requests(SINGLY, plan.vocabulary, len(rest.ids)).seconds
    return bool(plan.method(SINGLY)) and seconds <= _dump_seconds(plan)


def _dump_seconds(plan: VocabularyPlan) -> float:
    snapshot = plan.method(SNAPSHOT)
    assert snapshot
    return snapshot.seconds

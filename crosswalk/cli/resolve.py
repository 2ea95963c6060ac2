from __future__ import annotations

from typing import TYPE_CHECKING, Any

import click

from crosswalk.cli import options
from crosswalk.cli.console import DONE, FINDINGS, IN_PART, show
from crosswalk.errors import ResolveError, TargetMissingError
from crosswalk.text.wording import columns

if TYPE_CHECKING:
    from crosswalk.resolver.answers import Answers


@click.command("resolve")
@click.argument("uris", metavar="URI...", nargs=-1, required=True)
@options.text_or_json
@options.resolver_options
@options.common_options
def command(uris: tuple[str, ...], to: str, **resolving: Any) -> int:
    """Show what a target's publisher says about it.

    A URI may have any form that the GND records, or be as short as stw:19071-3.
    """
    from crosswalk.resolver.lookup import open_resolver
    from crosswalk.resolver.policy import LookupPolicy
    from crosswalk.text.escaping import json_lines

    settings = options.settings()
    targets = [settings.registry.require(uri) for uri in uris]
    policy = LookupPolicy(resolving["offline"], resolving["refresh"])
    with open_resolver(settings, policy, resolving["dumps"], options.jobs()) as resolver:
        answers = resolver.look_up(targets)
    results = [_result(answers, target.uri) for target in targets]
    if to == "json":
        show(json_lines([data for data, _ in results]))
    else:
        show(line for _, lines in results for line in lines)
    statuses = {data["status"] for data, _ in results}
    has_failed = any(answers[target.uri].reason for target in targets)
    return FINDINGS if "missing" in statuses else IN_PART if has_failed else DONE


def _result(answers: Answers, uri: str) -> tuple[dict[str, Any], list[str]]:
    """The answer about one target, as JSON and as lines of text."""
    try:
        concept = answers.concept(uri)
    except (TargetMissingError, ResolveError) as error:
        message = str(error)
        return {"uri": uri, "status": answers[uri].status, "message": message}, [message]
    facts = columns([list(fact) for fact in concept.facts()])
    return {"status": "found", **concept.as_json()}, [uri, *(f"  {line}" for line in facts)]

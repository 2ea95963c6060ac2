"""What came of looking targets up."""

from __future__ import annotations

import logging
from collections.abc import Mapping
from dataclasses import dataclass, field, replace

from crosswalk.errors import ResolveError, TargetMissingError
from crosswalk.resolver.concept import Answer, Concept, Successor
from crosswalk.resolver.stored_answers import OFFLINE
from crosswalk.vocabularies.registry import Registry

log = logging.getLogger("crosswalk")


@dataclass(frozen=True)
class Answers:
    """The answer for each target, by its canonical URI."""

    by_uri: Mapping[str, Answer]
    registry: Registry
    _from_snapshots: Mapping[str, Answer] = field(default_factory=dict)

    def __getitem__(self, uri: str) -> Answer:
        return self.by_uri.get(uri) or self._from_snapshots.get(uri, OFFLINE)

    def with_snapshot_answers(self, others: Mapping[str, Answer]) -> Answers:
        """A copy that uses the snapshots' answers for the targets that were not looked up."""
        return replace(self, _from_snapshots=others)

    def living_successors(self, concept: Concept) -> list[Successor]:
        """The ends of the chains that start at a deprecated or moved concept."""
        ends, seen, queue = [], {concept.uri}, list(concept.successors)
        for uri in queue:
            answer = self.by_uri.get(uri)
            if uri in seen or not (target := self.registry.from_uri(uri)):
                continue
            seen.add(uri)
            if answer and answer.concept and not answer.concept.is_living:
                queue += answer.concept.successors
            # A snapshot that lacks a successor may be partial.
            elif not answer or answer.status != "missing" or not answer.is_from_publisher:
                ends.append(Successor(target, answer.concept if answer else None))
        return ends

    def concept(self, uri: str) -> Concept:
        """The concept at a URI, with its living successors. Raises if none was found."""
        answer = self.by_uri[uri]
        cause = ": ".join(filter(None, (answer.host, answer.reason and answer.reason.en)))
        if answer.status == "unverified":
            raise ResolveError(f"{uri} could not be verified: {cause}")
        if answer.is_unconfirmed:
            log.warning("%s: %s; the answer of %s is given", uri, cause, str(answer.as_of)[:10])
        if not answer.concept:
            raise TargetMissingError(f"{uri} is not known to {answer.source}")
        successors = self.living_successors(answer.concept)
        return answer.concept._replace(successors=tuple(s.target.uri for s in successors))

"""What came of looking targets up."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

from crosswalk.errors import ResolveError, TargetMissingError
from crosswalk.resolver.concept import Answer, Concept, Successor, unverified
from crosswalk.text.wording import Text
from crosswalk.vocabularies.registry import Registry

OFFLINE = unverified(Text("offline, with no snapshot or dump", "offline, ohne Snapshot oder Dump"))


@dataclass(frozen=True)
class Answers:
    """The answer for each target, by its canonical URI."""

    by_uri: Mapping[str, Answer]
    registry: Registry
    is_offline: bool = True  # Then "missing" rests on a snapshot, which may be partial.
    unconfirmed: frozenset[str] = frozenset()  # For these URIs, it does so online too.
    _from_snapshots: Mapping[str, Answer] = field(default_factory=dict)

    def __getitem__(self, uri: str) -> Answer:
        return self.by_uri.get(uri) or self._from_snapshots.get(uri, OFFLINE)

    def with_snapshot_answers(self, others: Mapping[str, Answer]) -> Answers:
        """With the snapshots' answers for the targets that were not looked up."""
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
            elif not answer or answer.status != "missing" or not self._is_confirmed(uri):
                ends.append(Successor(target, answer.concept if answer else None))
        return ends

    def _is_confirmed(self, uri: str) -> bool:
        return not self.is_offline and uri not in self.unconfirmed

    def concept(self, uri: str) -> Concept:
        """With its living successors. Raises if there is no concept."""
        answer = self.by_uri[uri]
        if answer.concept:
            successors = self.living_successors(answer.concept)
            return answer.concept._replace(successors=tuple(s.target.uri for s in successors))
        if answer.reason:
            cause = ": ".join(filter(None, (answer.host, answer.reason.en)))
            raise ResolveError(f"{uri} could not be verified: {cause}")
        raise TargetMissingError(f"{uri} is not known to {answer.source}")

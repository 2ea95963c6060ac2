"""Plain label equality, against which the matching is held."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable

from crosswalk.model import Record
from crosswalk.resolver.snapshots.search import SnapshotSearch


class Plain:
    """A record's names, and its targets' preferred labels, against all preferred labels."""

    def __init__(self, snapshots: SnapshotSearch, ids: dict[str, Iterable[str]]) -> None:
        self._labels: dict[str, list[str]] = {}
        self._uris: dict[tuple[str, str], set[str]] = defaultdict(set)
        for code, some in ids.items():
            for concept in filter(None, (snapshots.concept(code, id) for id in some)):
                self._labels[concept.uri] = [label.text.casefold() for label in concept.preferred]
                for text in self._labels[concept.uri]:
                    self._uris[code, text].add(concept.uri)

    def matches(self, record: Record, code: str) -> list[str]:
        names = [name.casefold() for name in (record.heading or "", *record.variants)]
        for link in record.links:
            if link.target and link.vocabulary != code:
                names += self._labels.get(link.target.uri, [])
        return list(dict.fromkeys(u for n in names for u in sorted(self._uris.get((code, n), ()))))

    def doubts(self, records: list[Record]) -> dict[tuple[str, str], str]:
        """The best alternative, by a record's identity and the doubted target."""
        result = {}
        for record in records:
            own = {link.target.uri: str(link.vocabulary) for link in record.links if link.target}
            for uri, code in own.items():
                matches = self.matches(record, code)
                if uri not in matches and (
                    alternatives := [each for each in matches if each not in own]
                ):
                    result[record.identity, uri] = alternatives[0]
        return result

    def suggestions(self, records: list[Record], code: str) -> list[tuple[str, str]]:
        """A concept goes to the first record that names it."""
        first: dict[str, str] = {}
        for record in records:
            for uri in self.matches(record, code)[:1]:
                first.setdefault(uri, record.identity)
        return [(identity, uri) for uri, identity in first.items()]

"""One export: what its writer is given. Every RDF syntax writes exactly the same statements."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial

from crosswalk.mapping.describe import Description
from crosswalk.mapping.provenance import Linksets, Provenance
from crosswalk.mapping.spool import Spool
from crosswalk.mapping.statements import Node, concept_node
from crosswalk.rdf.namespaces import PREFIXES
from crosswalk.records.tally import Tally
from crosswalk.vocabularies.registry import Registry

Render = Callable[[list[Node]], str]


@dataclass
class Export:
    """The descriptions to write, and the settings that a writer needs for them."""

    descriptions: Spool
    registry: Registry
    namespace: str
    base: str
    predicates: dict[str, str]
    provenance: bool
    _triples: int | None = None

    def tally(self) -> Tally:
        """What has been read and written so far."""
        return self.descriptions.tally() + Tally(triples=self._triples)

    def prefixes(self) -> dict[str, str]:
        """The namespaces that this export is likely to use, by prefix."""
        names = ["dcterms", "rdf", "void", "xsd"] if self.provenance else []
        names += [
            name
            for name, namespace in PREFIXES.items()
            if any(predicate.startswith(namespace) for predicate in self.predicates.values())
        ]
        targets = {
            vocabulary.code: vocabulary.namespace
            for vocabulary in self.registry
            if vocabulary.code in self.descriptions.vocabularies
        }
        own = {name: PREFIXES[name] for name in (*names, "gnd", "skos")} | {"xw": self.namespace}
        return dict(sorted((targets | own).items()))

    def rendered(self, render: Render) -> Iterator[str]:
        """All statements, a batch of subjects at a time. `render` may run in another process."""
        provenance = Provenance(self.namespace, self.base) if self.provenance else None
        self._triples = 0
        linksets: Linksets = Counter()
        for text, triples, counts in self.descriptions.map(partial(_render, render, provenance)):
            self._triples += triples
            linksets += counts
            yield text
        if provenance:
            nodes = list(provenance.void(linksets, self.registry))
            self._triples += _count(nodes)
            yield render(nodes)


def _render(
    render: Render, provenance: Provenance | None, descriptions: list[Description]
) -> tuple[str, int, Linksets]:
    nodes = []
    linksets: Linksets = Counter()
    for description in descriptions:
        nodes.append(concept_node(description))
        if provenance:
            nodes += provenance.links(description)
            linksets.update((m.vocabulary or "other", m.predicate) for m in description.mappings)
    return render(nodes), _count(nodes), linksets


def _count(nodes: list[Node]) -> int:
    return sum(len(properties) for _, properties in nodes)

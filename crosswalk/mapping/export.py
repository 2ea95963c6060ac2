"""One export: what its writer is given. Every RDF syntax writes exactly the same statements."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING

from crosswalk.mapping.describe import Description
from crosswalk.mapping.namespaces import PREFIXES
from crosswalk.mapping.spool import Spool
from crosswalk.mapping.statements import Node, concept_node
from crosswalk.registry import Registry

if TYPE_CHECKING:
    from crosswalk.mapping.provenance import Linksets, Provenance

Render = Callable[[list[Node]], str]


@dataclass(frozen=True)
class Export:
    """What a writer is given."""

    descriptions: Spool
    registry: Registry
    namespace: str
    base: str
    predicates: dict[str, str]
    provenance: bool

    def prefixes(self) -> dict[str, str]:
        """Those that this export is likely to use."""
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
        provenance = None
        if self.provenance:
            from crosswalk.mapping.provenance import Provenance

            provenance = Provenance(self.namespace, self.base)
        tally = self.descriptions.tally
        tally.triples = 0
        linksets: Linksets = Counter()
        for text, triples, counts in self.descriptions.map(partial(_render, render, provenance)):
            tally.triples += triples
            linksets += counts
            yield text
        if provenance:
            nodes = list(provenance.void(linksets, self.registry))
            tally.triples += _count(nodes)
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

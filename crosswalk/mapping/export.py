"""One export: what its writer is given. Every RDF syntax writes exactly the same statements."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import chain, islice
from typing import NamedTuple

from crosswalk.files.scratch import scratch_database
from crosswalk.mapping.describe import Describer, Description
from crosswalk.mapping.hierarchy import ThesaurusHierarchy
from crosswalk.mapping.options import ExportOptions, SetMetadata
from crosswalk.mapping.profile import load_profile
from crosswalk.mapping.provenance import Linksets, Provenance
from crosswalk.mapping.spool import DescriptionSpool
from crosswalk.mapping.statements import Node, concept_node, scheme_nodes
from crosswalk.mapping.target_labels import LabelRow, TargetLabelStore, label_rows
from crosswalk.rdf.namespaces import PREFIXES
from crosswalk.records.reader import Reader
from crosswalk.records.tally import Tally
from crosswalk.settings import Settings, require_iri
from crosswalk.vocabularies.iri import as_namespace
from crosswalk.vocabularies.registry import Registry

Render = Callable[[list[Node]], str]

NODES_AT_A_TIME = 2000


@dataclass
class Export:
    """The descriptions to write, and the settings that a writer needs for them."""

    descriptions: DescriptionSpool
    registry: Registry
    namespace: str
    base: str
    predicates: dict[str, str]
    options: ExportOptions
    metadata: SetMetadata
    _triples: int | None = None
    _related_ancestors: int = 0

    def tally(self) -> Tally:
        """What has been read and written so far."""
        return self.descriptions.tally() + Tally(
            triples=self._triples, left_out=Counter(related_ancestors=self._related_ancestors)
        )

    def prefixes(self) -> dict[str, str]:
        """The namespaces that this export is likely to use, by prefix."""
        names = ["dcterms", "rdf", "void", "xsd"] if self.options.provenance else []
        names += ["dcterms", "owl"] if self.options.thesaurus else []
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

    def sources(self) -> dict[str, str]:
        """The IRI of each known vocabulary that the mappings lead to, by source code."""
        used = (each for each in self.registry if each.code in self.descriptions.vocabularies)
        return {each.code: each.scheme or each.namespace for each in used}

    def rendered(self, render: Render) -> Iterator[str]:
        """All statements, a batch of subjects at a time. `render` may run in another process."""
        options, scheme = self.options, f"{self.base}scheme"
        provenance = Provenance(self.namespace, self.base) if options.provenance else None
        hierarchy = ThesaurusHierarchy(self.descriptions if options.thesaurus else ())
        registry = self.registry if options.labels else None
        renderer = _Renderer(render, scheme, hierarchy.forbidden, provenance, registry)
        self._triples, self._related_ancestors = 0, hierarchy.left_out
        linksets: Linksets = Counter()
        with scratch_database() as database:
            labels = TargetLabelStore(database)
            for text, triples, counts, rows in self.descriptions.map(renderer.batch):
                self._triples += triples
                linksets += counts
                labels.add(rows)
                yield from [text] if triples else []
            further = chain(
                provenance.void(linksets, self.registry) if provenance else (),
                labels.nodes(),
                scheme_nodes(scheme, self.metadata, hierarchy.top_concepts())
                if options.thesaurus
                else (),
            )
            while nodes := list(islice(further, NODES_AT_A_TIME)):
                self._triples += _count(nodes)
                yield render(nodes)


@contextmanager
def exporting(
    reader: Reader, settings: Settings, options: ExportOptions, *, is_rdf: bool
) -> Iterator[Export]:
    """Read the input into an `Export`, which can be written until the `with` block ends."""
    metadata = options.metadata(settings)
    base = as_namespace(require_iri(options.base, "--base") if options.base else settings.base)
    predicates = load_profile(options.profile, settings.namespace)
    pairs_only = is_rdf and not (options.provenance or options.labels)
    describer = Describer(
        predicates, base, options.keep_uris, options.provenance, pairs_only, options.thesaurus
    )
    with scratch_database() as database:
        spool = DescriptionSpool(database, reader, describer)
        yield Export(
            spool, settings.registry, settings.namespace, base, predicates, options, metadata
        )


class _Renderer(NamedTuple):
    """What a worker needs to write a batch of descriptions as RDF."""

    render: Render
    scheme: str
    forbidden: frozenset[tuple[str, str]]
    provenance: Provenance | None
    registry: Registry | None  # If the targets' labels are wanted.

    def batch(self, descriptions: list[Description]) -> tuple[str, int, Linksets, list[LabelRow]]:
        nodes, rows = [], []
        linksets: Linksets = Counter()
        for description in descriptions:
            nodes.append(concept_node(description, self.scheme, self.forbidden))
            if self.provenance:
                nodes += self.provenance.links(description)
                linksets.update(
                    (m.vocabulary or "other", m.predicate) for m in description.mappings
                )
            if self.registry:
                rows += list(label_rows(description, self.registry))
        nodes = [(subject, properties) for subject, properties in nodes if properties]
        return self.render(nodes), _count(nodes), linksets, rows


def _count(nodes: list[Node]) -> int:
    return sum(len(properties) for _, properties in nodes)

"""One export: what its writer is given. Every RDF syntax writes exactly the same statements."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import chain, islice
from typing import NamedTuple

from crosswalk.files.scratch import scratch_database
from crosswalk.mapping.appendix import Appendix, Notes, label_notes, member_notes
from crosswalk.mapping.describe import Describer, Description
from crosswalk.mapping.options import About, Options
from crosswalk.mapping.profile import load_profile
from crosswalk.mapping.provenance import Linksets, Provenance
from crosswalk.mapping.spool import Spool, spooled
from crosswalk.mapping.statements import Node, concept_node, scheme_node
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

    descriptions: Spool
    registry: Registry
    namespace: str
    base: str
    predicates: dict[str, str]
    options: Options
    about: About
    _triples: int | None = None

    def tally(self) -> Tally:
        """What has been read and written so far."""
        return self.descriptions.tally() + Tally(triples=self._triples)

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
        renderer = _Renderer(render, scheme, provenance, self.registry if options.labels else None)
        self._triples = 0
        linksets: Linksets = Counter()
        with scratch_database() as database:
            appendix = Appendix(database)
            for text, triples, counts, notes in self.descriptions.map(renderer.batch):
                self._triples += triples
                linksets += counts
                appendix.add(notes)
                yield from [text] if triples else []
            further = chain(
                provenance.void(linksets, self.registry) if provenance else (),
                appendix.labels(),
                [scheme_node(scheme, self.about)] if options.thesaurus else (),
                appendix.top_concepts(scheme),
            )
            while nodes := list(islice(further, NODES_AT_A_TIME)):
                self._triples += _count(nodes)
                yield render(nodes)


@contextmanager
def exporting(
    reader: Reader, settings: Settings, options: Options, *, is_rdf: bool
) -> Iterator[Export]:
    """Reads the input. The export can be written until the block ends."""
    about = options.about(settings)
    base = as_namespace(require_iri(options.base, "--base") if options.base else settings.base)
    predicates = load_profile(options.profile, settings.namespace)
    pairs_only = is_rdf and not (options.provenance or options.labels)
    describer = Describer(
        predicates, base, options.keep_uris, options.provenance, pairs_only, options.thesaurus
    )
    with spooled(reader, describer) as spool:
        yield Export(spool, settings.registry, settings.namespace, base, predicates, options, about)


class _Renderer(NamedTuple):
    render: Render
    scheme: str
    provenance: Provenance | None
    registry: Registry | None  # If the targets' labels are wanted.

    def batch(self, descriptions: list[Description]) -> tuple[str, int, Linksets, Notes]:
        nodes, notes = [], Notes([], [])
        linksets: Linksets = Counter()
        for description in descriptions:
            nodes.append(concept_node(description, self.scheme))
            if self.provenance:
                nodes += self.provenance.links(description)
                linksets.update(
                    (m.vocabulary or "other", m.predicate) for m in description.mappings
                )
            if self.registry:
                notes.labels.extend(label_notes(description, self.registry))
            if description.terms:
                notes.members.extend(member_notes(description))
        nodes = [(subject, properties) for subject, properties in nodes if properties]
        return self.render(nodes), _count(nodes), linksets, notes


def _count(nodes: list[Node]) -> int:
    return sum(len(properties) for _, properties in nodes)

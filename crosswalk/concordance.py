"""The links of some GND records, and everything that can be done with them."""

from __future__ import annotations

import os
from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, nullcontext
from dataclasses import replace
from functools import cached_property, partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from crosswalk.display.extra import require
from crosswalk.display.table import Table
from crosswalk.errors import SettingsError
from crosswalk.files.output import Output, choose_format, deliver
from crosswalk.mapping import writers
from crosswalk.mapping.describe import Describer
from crosswalk.mapping.diff import Change, changes
from crosswalk.mapping.export import Export
from crosswalk.mapping.options import Options
from crosswalk.mapping.profile import load_profile
from crosswalk.mapping.spool import spooled
from crosswalk.matching import DEFAULT_CONFIDENCE
from crosswalk.model import RELATIONS, Mapping, Record
from crosswalk.records.reader import Reader
from crosswalk.records.tally import Tally
from crosswalk.settings import Settings, StrPath, require_iri
from crosswalk.vocabularies.iri import as_namespace

if TYPE_CHECKING:
    import pandas
    import rdflib
    from matplotlib.figure import Figure

    from crosswalk.explore.index import Index, Translation
    from crosswalk.report.report import Report
    from crosswalk.report.suggestions import Suggestions
    from crosswalk.resolver.lookup import Dumps, Resolver

_AS_IT_IS = Options()


class Concordance:
    """Made by `crosswalk.read`.

    `export`, `check`, `suggest` and `load` read the input anew each time. The methods for exploring
    read it once and keep the mappings in memory. `tally` counts what the latest pass saw.
    """

    def __init__(self, reader: Reader, settings: Settings, *, offline: bool = False) -> None:
        self.tally = Tally()
        self._reader, self._settings, self._offline = reader, settings, offline

    def export(
        self,
        output: Output = None,
        *,
        to: str | None = None,
        profile: StrPath = "default",
        keep_uris: bool = False,
        provenance: bool = False,
        base: str | None = None,
        labels: bool = False,
        thesaurus: bool = False,
        title: str | None = None,
        version: str | None = None,
        date: str | None = None,
    ) -> str | None:
        """Write the mappings to a path or stream; with neither, return them as text."""
        format = choose_format(to, output, writers.FORMATS)
        if isinstance(output, str | os.PathLike):
            self._reader.refuse_as_output(Path(output))
        options = Options(
            profile, keep_uris, provenance, base, labels, thesaurus, title, version, date
        )
        is_rdf = format in writers.RDF_FORMATS
        with self._export(options.fitted_to(format, is_rdf=is_rdf), is_rdf=is_rdf) as export:
            return deliver(output, partial(writers.write, format, export))

    def to_graph(
        self,
        *,
        profile: StrPath = "default",
        keep_uris: bool = False,
        provenance: bool = False,
        base: str | None = None,
        labels: bool = False,
        thesaurus: bool = False,
        title: str | None = None,
        version: str | None = None,
        date: str | None = None,
    ) -> rdflib.Graph:
        """The triples of `export`, in memory."""
        import rdflib

        options = Options(
            profile, keep_uris, provenance, base, labels, thesaurus, title, version, date
        )
        turtle = self.export(**options._asdict())
        return rdflib.Graph(bind_namespaces="core").parse(data=turtle, format="turtle")

    def check(
        self,
        *,
        dumps: Dumps | None = None,
        offline: bool = False,
        resolve: bool = True,
        refresh: bool = False,
        ignore: Iterable[str] = (),
        baseline: StrPath | None = None,
        decisions: StrPath | None = None,
    ) -> Report:
        """Apply all rules. `dumps` maps a source code to one or more files of its publisher."""
        from crosswalk.checks import catalogue
        from crosswalk.checks.reporting import Policy
        from crosswalk.report.baseline import Baseline
        from crosswalk.report.decisions import read_decisions
        from crosswalk.runs.check import check

        reader, registry = self._reader, self._settings.registry
        if offline:
            for source in reader.sources:
                source.require_local()
        ignored = catalogue.rule_names([ignore] if isinstance(ignore, str) else ignore)
        policy = Policy(catalogue.severities(self._settings.severities), ignored)
        earlier = Baseline(baseline, registry) if baseline else None
        decided = read_decisions(decisions)
        with self._resolver(dumps, offline, refresh) if resolve else nullcontext() as resolver:
            report = check(reader, resolver, policy, earlier, decided)
        self.tally = report.tally
        return report

    def suggest(
        self,
        *,
        dumps: Dumps | None = None,
        min_confidence: float = DEFAULT_CONFIDENCE,
        decisions: StrPath | None = None,
    ) -> Suggestions:
        """Links that the records lack, from snapshots and dumps alone. It opens no socket."""
        from crosswalk.matching.pooling import pooled
        from crosswalk.matching.proposals import propose
        from crosswalk.matching.suggestion import suggestion
        from crosswalk.report.decisions import read_decisions
        from crosswalk.report.suggestions import Search, Suggestions

        if not 0 <= min_confidence <= 1:
            raise SettingsError(f"the confidence must be between 0 and 1, not {min_confidence}")
        reader, registry, decided = self._reader, self._settings.registry, read_decisions(decisions)
        for source in reader.sources:
            source.require_local()
        with self._resolver(dumps, offline=True, refresh=False) as resolver:
            shelf = resolver.shelf()
            vocabularies = shelf.require(reader.interpreter.vocabularies)
            origins = {each.code: resolver.origin(each.code) for each in vocabularies}
            proposals = propose(pooled(self._essentials()), shelf, vocabularies, reader.jobs)
        likely = [each for each in proposals if each.best.confidence >= min_confidence]
        found = [suggestion(each, registry) for each in likely]
        kept = [each for each in found if not decided.dismisses(each.fingerprint)]
        search = Search(
            inputs=[source.name for source in reader.sources],
            settings=self._settings,
            origins=origins,
            min_confidence=min_confidence,
            unlikely=len(proposals) - len(likely),
            decisions=decided,
            dismissed=len(found) - len(kept),
        )
        return Suggestions(sorted(kept, key=lambda each: -each.confidence), self.tally, search)

    def load(
        self,
        *,
        endpoint: str | None = None,
        store: StrPath | None = None,
        graph: str | None = None,
        query_endpoint: str | None = None,
        allow_partial: bool = False,
        profile: StrPath = "default",
        keep_uris: bool = False,
        provenance: bool = False,
        base: str | None = None,
        labels: bool = False,
        thesaurus: bool = False,
        title: str | None = None,
        version: str | None = None,
        date: str | None = None,
    ) -> int:
        """Replace one named graph, and return how many triples the store counts in it."""
        from crosswalk.store.load import default_graph, load

        graph = require_iri(graph or default_graph(self._settings), "the graph")
        options = Options(
            profile, keep_uris, provenance, base, labels, thesaurus, title, version, date
        )
        export = self._export(options.fitted_to("ntriples", is_rdf=True), is_rdf=True)
        return load(export, graph, endpoint, query_endpoint, store, allow_partial)

    @cached_property
    def mappings(self) -> Table[Mapping]:
        """Every mapping once, with the predicates of the default profile."""
        with self._export() as export:
            rows = [mapping for each in export.descriptions for mapping in each.mappings]
        return Table(rows, Mapping._fields)

    def to_frame(self) -> pandas.DataFrame:
        """The mappings, one to a row."""
        require("pandas")
        return self.mappings.to_frame()

    def find(self, query: str) -> Table[Mapping]:
        """The mappings with this GND number, target or label, or else with part of a label."""
        return Table(self._index.find(query), Mapping._fields)

    def translate(self, uri: str, *, to: str) -> Table[Translation]:
        """From a target or GND concept into another vocabulary, the strongest match first."""
        from crosswalk.explore.index import Translation

        return Table(self._index.translate(uri, to), Translation._fields)

    def query(self, sparql: str) -> Table[tuple[Any, ...]]:
        """Run a SELECT or ASK query on the exported graph. Its prefixes need no declaration."""
        from crosswalk.explore.sparql import query

        return query(self._graph, sparql, self._settings)

    def plot_coverage(self) -> Figure:
        """Mappings by vocabulary and relation."""
        require("matplotlib")
        from crosswalk.explore.plots import coverage

        return coverage(self.mappings, self._settings.registry)

    def plot_overlap(self) -> Figure:
        """For each two vocabularies, how many GND concepts are mapped to both."""
        require("matplotlib")
        from crosswalk.explore.plots import overlap

        return overlap(self.mappings, self._settings.registry)

    def plot_neighbourhood(self, concept: str) -> Figure:
        """One concept, as `find` takes it, with its targets and the concepts that share them."""
        require("matplotlib")
        from crosswalk.explore.plots import neighbourhood

        return neighbourhood(self._index.concept(concept), self.mappings, self._settings.registry)

    def __repr__(self) -> str:
        return f"<Concordance of {', '.join(source.name for source in self._reader.sources)}>"

    def _repr_html_(self) -> str:
        counts = Counter((m.vocabulary or "?", m.relation) for m in self.mappings)
        codes = sorted({code for code, _ in counts})
        relations = dict.fromkeys([*RELATIONS, *sorted(relation for _, relation in counts)])
        rows = [(code, *(counts[code, relation] for relation in relations)) for code in codes]
        return Table(rows, ("vocabulary", *relations), str(self.tally))._repr_html_()

    @contextmanager
    def _export(self, options: Options = _AS_IT_IS, *, is_rdf: bool = False) -> Iterator[Export]:
        settings, about = self._settings, options.about(self._settings)
        base = as_namespace(require_iri(options.base, "--base") if options.base else settings.base)
        predicates = load_profile(options.profile, settings.namespace)
        pairs_only = is_rdf and not (options.provenance or options.labels)
        describer = Describer(
            predicates, base, options.keep_uris, options.provenance, pairs_only, options.thesaurus
        )
        with spooled(self._reader, describer) as spool:
            registry, namespace = settings.registry, settings.namespace
            export = Export(spool, registry, namespace, base, predicates, options, about)
            try:
                yield export
            finally:
                self.tally = export.tally()

    def _essentials(self) -> list[Record]:
        """With all their links: those into other vocabularies than the wanted are evidence."""
        from crosswalk.matching.pooling import NEED, essentials

        interpreter = replace(self._reader.interpreter, vocabularies=frozenset())
        records, total = [], Tally()
        for batch, tally in replace(self._reader, interpreter=interpreter).map(essentials, NEED):
            records += batch
            total += tally
        self.tally = total
        return records

    def _resolver(self, dumps: Dumps | None, offline: bool, refresh: bool) -> Resolver:
        from crosswalk.resolver.lookup import Resolver

        offline, jobs = offline or self._offline, self._reader.jobs
        return Resolver(self._settings, dumps, offline=offline, refresh=refresh, jobs=jobs)

    @cached_property
    def _index(self) -> Index:
        from crosswalk.explore.index import Index

        return Index(self.mappings, self._settings.registry)

    @cached_property
    def _graph(self) -> rdflib.Graph:
        return self.to_graph()


def diff(old: Concordance, new: Concordance) -> Table[Change]:
    """The links that were added, removed, retyped or relabelled."""
    with old._export() as before, new._export() as after:
        return Table(changes(before.descriptions, after.descriptions), Change._fields)


def refuse_as_output(path: Path, concordance: Concordance) -> None:
    """Raises if writing to the path would destroy records that the concordance reads."""
    concordance._reader.refuse_as_output(path)

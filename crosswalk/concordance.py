"""The links of some GND records, and everything that can be done with them."""

from __future__ import annotations

import math
import os
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from dataclasses import replace
from functools import cached_property, partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from crosswalk.arguments import StrPath, checked
from crosswalk.display.table import Table, require_extra
from crosswalk.errors import SettingsError
from crosswalk.files.output import Output, choose_format, write_output
from crosswalk.mapping import writers
from crosswalk.mapping.diff import Change, changes
from crosswalk.mapping.export import Export, exporting
from crosswalk.mapping.options import ExportOptions
from crosswalk.matching import DEFAULT_CONFIDENCE
from crosswalk.model import RELATIONS, Mapping
from crosswalk.records.reader import Reader
from crosswalk.records.tally import Tally
from crosswalk.runs import CONFIRM_MINUTES, MAX_DOWNLOAD_MB
from crosswalk.settings import Settings, require_iri

if TYPE_CHECKING:
    import pandas
    import rdflib
    from matplotlib.figure import Figure

    from crosswalk.explore.coverage import CoverageRow, RecordRow
    from crosswalk.explore.index import LoadedMappings, MappingIndex, TranslatedValue, Translation
    from crosswalk.explore.sparql import QueryRunner
    from crosswalk.report.report import Report
    from crosswalk.report.suggestions import Suggestions
    from crosswalk.resolver.lookup import Dumps, Resolver
    from crosswalk.runs.audit import Audit
    from crosswalk.runs.audit.plan import Plan

_DEFAULT_OPTIONS = ExportOptions()


class Concordance:
    """The links in some input, as `crosswalk.read` gives them.

    `export`, `check`, `suggest`, `audit` and `load` read the input anew each time. The methods for
    exploring read it once and keep the mappings in memory. `tally` counts what the latest pass saw.

    Every method raises `InputError` if the input cannot be read, and `SettingsError` if an argument
    is wrong.
    """

    def __init__(self, reader: Reader, settings: Settings, *, offline: bool = False) -> None:
        self.tally = Tally()
        self._reader, self._settings, self._offline = reader, settings, offline

    @checked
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
        """Write the links as SKOS mappings. With no `output`, return them as text.

        Args:
            output: A path or an open file.
            to: The format, such as "sssom". By default it follows the file's name, or is "turtle".
            profile: The predicate of each relation code: "default", "dnb" or a file.
            keep_uris: Whether to write the targets' URIs as recorded, and not canonical.
            provenance: Whether to add what each link recorded, and VoID.
            base: The IRI under which IRIs are minted for what has none.
            labels: Whether to add the targets' labels as recorded.
            thesaurus: Whether to add all concepts, with their variants and relations.
            title, version, date: What describes the set of mappings. A date is "YYYY-MM-DD".

        Raises:
            OutputError: The file cannot be written, or is also an input.

        >>> "skos:relatedMatch lcsh:sh85093871" in crosswalk.read("meer.txt").export()
        True
        """
        format = choose_format(to, output, writers.FORMATS)
        if isinstance(output, str | os.PathLike):
            self._reader.refuse_as_output(Path(output))
        options = ExportOptions(
            profile, keep_uris, provenance, base, labels, thesaurus, title, version, date
        )
        is_rdf = format in writers.RDF_FORMATS
        with self._export(options.fitted_to(format, is_rdf=is_rdf), is_rdf=is_rdf) as export:
            return write_output(output, partial(writers.write, format, export))

    @checked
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
        """Return the triples of `export` as an `rdflib.Graph`. The arguments are those of `export`.

        >>> len(crosswalk.read("meer.txt").to_graph())
        4
        """
        import rdflib

        options = ExportOptions(
            profile, keep_uris, provenance, base, labels, thesaurus, title, version, date
        )
        turtle = self.export(**options._asdict())
        return rdflib.Graph(bind_namespaces="core").parse(data=turtle, format="turtle")

    @checked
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
        """Apply all rules to the links and their targets, and return the `Report`.

        Args:
            dumps: For each source code, one or more of its publisher's files to use in this run.
            offline: Whether to use only dumps, snapshots and the cache.
            resolve: Whether to look the targets up at all.
            refresh: Whether to ask the publishers again about what is in the cache.
            ignore: The names of the rules whose findings are left out.
            baseline: An earlier JSON report. Only what is new against it is listed.
            decisions: A file of decisions. What it dismisses is left out.

        Raises:
            InputError: A dump, the baseline or the decisions cannot be read. A publisher that fails
                raises nothing, but leaves its links unverified.

        >>> concordance = crosswalk.read("records.pica3", vocabularies=["agrovoc"])
        >>> report = concordance.check(dumps={"agrovoc": "targets/agrovoc.ttl"}, offline=True)
        >>> report.findings[0].message
        'AGROVOC calls the target “mangosteens”, not “mangosteen”.'
        """
        from crosswalk.checks.rules.catalogue import RuleSettings
        from crosswalk.report.baseline import Baseline
        from crosswalk.report.decision_file import read_decisions
        from crosswalk.runs.check import check

        self._require_local(offline)
        rule_settings = RuleSettings.of(self._settings.severities, ignore)
        earlier = Baseline(baseline, self._settings.registry)
        decided = read_decisions(decisions)
        with self._resolver(dumps, offline, refresh) if resolve else nullcontext() as resolver:
            report = check(self._reader, resolver, rule_settings, earlier, decided)
        self.tally = report.tally
        return report

    @checked
    def suggest(
        self,
        *,
        dumps: Dumps | None = None,
        min_confidence: float = DEFAULT_CONFIDENCE,
        decisions: StrPath | None = None,
    ) -> Suggestions:
        """Return `Suggestions` for the links that the records lack. No publisher is asked.

        Args:
            dumps: As in `check`. Snapshots are searched too.
            min_confidence: The share, from 0 to 1, below which a suggestion is left out.
            decisions: A file of decisions. What it rejects is left out.

        Raises:
            SettingsError: A vocabulary to suggest into has no snapshot or dump.

        >>> samples = crosswalk.write_samples("samples")
        >>> crosswalk.read(samples.records).suggest(dumps=samples.dumps)[0].label
        'Uzbekistan'
        """
        from crosswalk.report.decision_file import read_decisions
        from crosswalk.runs.suggest import suggest

        if not 0 <= min_confidence <= 1:
            raise SettingsError(f"the confidence must be between 0 and 1, not {min_confidence}")
        decided = read_decisions(decisions)
        for source in self._reader.sources:
            if not source.is_gnd:
                source.require_local()
        with self._resolver(dumps, offline=True, refresh=False) as resolver:
            suggestions = suggest(self._reader, resolver, self._settings, min_confidence, decided)
        self.tally = suggestions.tally
        return suggestions

    @checked
    def plan(
        self,
        *,
        dumps: Dumps | None = None,
        offline: bool = False,
        suggest: bool = False,
        confirm_minutes: float = CONFIRM_MINUTES,
        max_download: float = MAX_DOWNLOAD_MB,
    ) -> Plan:
        """Return the `Plan` of an audit with these arguments, which `audit` explains.

        Nothing is downloaded but the input, and nothing is harvested.
        """
        plan = self._audit(dumps, offline, suggest, confirm_minutes, max_download).plan()
        self.tally = plan.tally
        return plan

    @checked
    def audit(
        self,
        folder: StrPath,
        *,
        dumps: Dumps | None = None,
        offline: bool = False,
        suggest: bool = False,
        confirm_minutes: float = CONFIRM_MINUTES,
        max_download: float = MAX_DOWNLOAD_MB,
        ignore: Iterable[str] = (),
        baseline: StrPath | None = None,
        lang: str = "en",
        profile: StrPath = "default",
        show_plan: Callable[[Plan], object] = print,
    ) -> Report:
        """Fetch what is needed, check, write the reports and mappings, and return the `Report`.

        Args:
            folder: Where the results go. Its `decisions.tsv` is applied.
            dumps, offline, ignore: As in `check`.
            suggest: Whether to write suggestions too.
            confirm_minutes: How long to ask publishers about what a snapshot calls wrong.
            max_download: The size in megabytes above which no download is started.
            baseline: The JSON report that tells what is new. By default, the last in the folder.
            lang: The language of the reports, "en" or "de".
            profile: As in `export`.
            show_plan: A function that is given the `Plan` before the targets are fetched.

        Raises:
            OutputError: The folder cannot be written, or another audit is at work in it.

        >>> crosswalk.read("meer.txt").audit("audit", offline=True, show_plan=repr).pages
        ('report.html',)
        """
        from crosswalk.checks.rules.catalogue import RuleSettings

        audit = self._audit(dumps, offline, suggest, confirm_minutes, max_download)
        report = audit.run(
            Path(folder),
            baseline,
            RuleSettings.of(self._settings.severities, ignore),
            lang,
            profile,
            show_plan,
        )
        self.tally = report.tally
        return report

    @checked
    def load(
        self,
        *,
        endpoint: str | None = None,
        store: StrPath | None = None,
        graph: str | None = None,
        query_endpoint: str | None = None,
        allow_partial: bool = False,
        dry_run: bool = False,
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
        """Replace one named graph with the mappings, and return the store's count of its triples.

        Afterwards, `tally.triples_before` is the old count. The arguments from `profile` on are
        those of `export`.

        Args:
            endpoint, store: A Graph Store URL, or else the folder of an embedded Oxigraph store.
            graph: The IRI of the graph.
            query_endpoint: The URL for queries, if it cannot be derived from `endpoint`.
            allow_partial: Whether to load even if damaged records were skipped.
            dry_run: Whether to write nothing, and return the count that there would be.

        Raises:
            OutputError: The store cannot be reached, or refuses the triples.

        >>> crosswalk.read("meer.txt").load(store="db")
        4
        """
        from crosswalk.store.load import default_graph, load

        graph = require_iri(graph or default_graph(self._settings), "the graph")
        options = ExportOptions(
            profile, keep_uris, provenance, base, labels, thesaurus, title, version, date
        )
        export = self._export(options.fitted_to("ntriples", is_rdf=True), is_rdf=True)
        before, after = load(
            export,
            graph,
            endpoint,
            query_endpoint,
            store,
            allow_partial=allow_partial,
            dry_run=dry_run,
        )
        self.tally += Tally(triples_before=before)
        return after

    @cached_property
    def mappings(self) -> Table[Mapping]:
        """Every mapping once, with the predicates of the default profile."""
        return self._loaded.mappings

    def to_frame(self) -> pandas.DataFrame:
        """Return the `mappings` as a data frame. Raises `MissingExtraError` without pandas."""
        require_extra("pandas")
        return self.mappings.to_frame()

    @cached_property
    def records(self) -> Table[RecordRow]:
        """Every subject and place, linked or not."""
        from crosswalk.explore.coverage import record_table

        return record_table(self._loaded.reader, self.mappings)

    @checked
    def coverage(self, by: str = "category", *, per_vocabulary: bool = True) -> Table[CoverageRow]:
        """Return the share of records that have a link, for each group of records.

        `by` is "category" for the main groups of subject categories, or "type". With
        `per_vocabulary`, a group has a row for each vocabulary, and else one for links into any.
        """
        from crosswalk.explore.coverage import coverage

        return coverage(self.records, by, into_any=not per_vocabulary, into_each=per_vocabulary)

    @checked
    def find(self, query: str, *, source_vocabulary: str | None = None) -> Table[Mapping]:
        """Return the mappings that have `query` as GND number, target or label, or else in a label.

        `source_vocabulary` is the source code of a bare ID that could belong to several.

        >>> [mapping.label for mapping in crosswalk.read("meer.txt").find("sh85093871")]
        ['Ocean']
        """
        return Table(self._index.find(query, source_vocabulary), Mapping._fields)

    @checked
    def translate(
        self, uri: str, *, to: str, source_vocabulary: str | None = None
    ) -> Table[Translation]:
        """Return a concept's equivalents in another vocabulary, the strongest match first.

        `uri` is the URI or ID of a target or GND concept, and `to` a source code or "gnd".
        `source_vocabulary` is as in `find`.

        >>> crosswalk.read("records.pica3").translate("sh85093871", to="ram")[0].label
        'Mer'
        """
        from crosswalk.explore.index import Translation

        return Table(self._index.translate(uri, to, source_vocabulary), Translation._fields)

    @checked
    def translate_all(
        self, values: Iterable[object], *, to: str, source_vocabulary: str | None = None
    ) -> Table[TranslatedValue]:
        """Return the rows of `translate` for each distinct one of `values`, with that as `source`.

        A value that has no translation keeps a row with no target. `to` and `source_vocabulary` are
        as in `translate`.
        """
        from crosswalk.explore.index import TranslatedValue

        rows = self._index.translate_all(values, to, source_vocabulary)
        return Table(rows, TranslatedValue._fields)

    @checked
    def query(self, sparql: str) -> Table[tuple[Any, ...]]:
        """Run a SELECT or ASK query on the exported graph, and return its rows.

        `sparql` is the query, whose prefixes need no declaration, or the name of a bundled one.

        >>> crosswalk.read("meer.txt").query("SELECT (COUNT(*) AS ?n) { ?s skos:exactMatch ?o }")
        [(1,)]
        """
        return self._queries.run(sparql)

    @checked
    def plot_coverage(self, by: str | None = None) -> Figure:
        """Return a figure of the mappings by vocabulary and relation.

        With `by`, it is a heat map of `coverage`. Raises `MissingExtraError` without matplotlib.
        """
        require_extra("matplotlib")
        from crosswalk.explore.coverage import coverage
        from crosswalk.explore.plots import coverage_heat_map, relations

        if by is None:
            return relations(self.mappings, self._settings.registry)
        rows = coverage(self.records, by, into_any=True, into_each=True)
        return coverage_heat_map(rows, self._settings.registry)

    def plot_overlap(self) -> Figure:
        """Return a figure of how many GND concepts are mapped to each two vocabularies.

        Raises `MissingExtraError` without matplotlib.
        """
        require_extra("matplotlib")
        from crosswalk.explore.plots import overlap

        return overlap(self.mappings, self._settings.registry)

    @checked
    def plot_neighbourhood(self, concept: str) -> Figure:
        """Return a figure of one concept, its targets, and the concepts that share those.

        `concept` is a query for `find`. Raises `InputError` unless that names just one concept, and
        `MissingExtraError` without matplotlib.
        """
        require_extra("matplotlib")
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
    def _export(
        self,
        options: ExportOptions = _DEFAULT_OPTIONS,
        *,
        is_rdf: bool = False,
        reader: Reader | None = None,
    ) -> Iterator[Export]:
        with exporting(reader or self._reader, self._settings, options, is_rdf=is_rdf) as export:
            try:
                yield export
            finally:
                self.tally = export.tally()

    def _audit(
        self, dumps: Dumps | None, offline: bool, suggest: bool, minutes: float, megabytes: float
    ) -> Audit:
        from crosswalk.runs.audit import Audit

        self._require_local(offline)
        offline = offline or self._offline
        if not 0 <= megabytes < math.inf:
            raise SettingsError(f"the largest download must be 0 MB or more, not {megabytes}")
        settings = replace(self._settings, max_download=round(megabytes * 1e6))
        return Audit(self._reader, settings, dumps or {}, offline, suggest, minutes)

    def _require_local(self, offline: bool) -> None:
        for source in self._reader.sources if offline else ():
            source.require_local()

    def _resolver(
        self, dumps: Dumps | None, offline: bool, refresh: bool
    ) -> AbstractContextManager[Resolver]:
        from crosswalk.resolver.lookup import open_resolver
        from crosswalk.resolver.policy import LookupPolicy

        policy = LookupPolicy(offline or self._offline, refresh)
        return open_resolver(self._settings, policy, dumps, self._reader.jobs)

    @cached_property
    def _index(self) -> MappingIndex:
        from crosswalk.explore.index import MappingIndex

        return MappingIndex(self.mappings, self._settings.registry)

    @cached_property
    def _loaded(self) -> LoadedMappings:
        from crosswalk.explore.index import load_mappings

        reader = self._reader.spooled(is_parsed=False)
        with self._export(reader=reader) as export:
            return load_mappings(export, reader)

    @cached_property
    def _queries(self) -> QueryRunner:
        from crosswalk.explore.sparql import QueryRunner

        self.tally = self._loaded.tally
        return QueryRunner(self._loaded.ntriples, self._settings, offline=self._offline)


def changes_between(old: Concordance, new: Concordance) -> Table[Change]:
    with old._export() as before, new._export() as after:
        found = changes(before.descriptions, after.descriptions, after.namespace)
        return Table(found, Change._fields)


def refuse_as_output(path: Path, concordance: Concordance) -> None:
    """Raises if writing to the path would destroy records that the concordance reads."""
    concordance._reader.refuse_as_output(path)

"""Runs crosswalk and its peers side by side, checks their results, and prints ratios."""

from __future__ import annotations

import argparse
import compileall
import json
import os
import shutil
import subprocess
import sys
import tempfile
from collections import Counter
from collections.abc import Iterator
from functools import cache, partial
from pathlib import Path

from pyoxigraph import NamedNode, RdfFormat, parse

import crosswalk
from benchmarks.corpus import Corpus, Link, generate, target_triples
from benchmarks.dnb import serving
from benchmarks.measure import Job, Measurement, Row, WrongResultError, against, in_turn, measure

CROSSWALK = (sys.executable, "-m", "crosswalk")
BASELINE = (sys.executable, Path(__file__).with_name("baseline.py"))
EXPLORING = (sys.executable, Path(__file__).with_name("exploring.py"))
VOCABULARIES = ("lcsh", "ram", "stw", "thesoz", "agrovoc")
FORMATS = {"mrc": "ISO 2709", "xml": "MARCXML", "dat": "PICA+"}
ONE_RECORD = """005 Ts1
150 Information Retrieval
750 $Leng%%{text}$uhttp://id.loc.gov/authorities/subjects/sh85066148$SDLC$0sh85066148$2lcsh$4ftae
"""


class Benchmark:
    """Each public method is a section. Sizes are multiples of `records`."""

    def __init__(
        self, folder: Path, options: argparse.Namespace, command=CROSSWALK, home: Path | None = None
    ) -> None:
        self._folder, self._records, self._options = folder, options.records, options
        self._crosswalk, self._home = command, home or folder / "home"
        self._output = folder / "output.ttl"
        self._corpus = cache(self._generate)

    def export(self) -> Iterator[Row]:
        """Export, against the baseline on the same file. PICA+ is held against ISO 2709."""
        corpus = self._corpus(1)
        for suffix, name in FORMATS.items():
            file = corpus.file(suffix)
            jobs: dict[str, Job] = {
                f"baseline, {name}": partial(self._baseline, corpus, suffix.replace("dat", "mrc")),
                f"crosswalk, {name}": partial(self._export, corpus, suffix),
                f"crosswalk --jobs 1, {name}": partial(self._export, corpus, suffix, "--jobs", "1"),
            }
            if suffix != "dat" and shutil.which("yaz-marcdump"):
                yaz = ["yaz-marcdump", "-n", "-i", "marcxml" if suffix == "xml" else "marc", file]
                jobs[f"yaz-marcdump -n (only parses), {name}"] = partial(measure, yaz)
            if suffix == "xml" and self._options.mc2skos:
                peer = [self._options.mc2skos, "--scheme", "gnd", file, self._output]
                jobs[f"mc2skos (converts whole records), {name}"] = partial(measure, peer)
            yield from in_turn(jobs)

    def large(self) -> Iterator[Row]:
        """Ten times as many records, in turn with the baseline's conversion of them."""
        corpus = self._corpus(10)
        self._add_snapshots(corpus)
        yield from self._in_turn_on_iso_2709(corpus)
        yield from in_turn(
            {
                "baseline, MARCXML": partial(self._baseline, corpus, "xml"),
                "export, MARCXML": partial(self._export, corpus, "xml"),
            }
        )

    def persons(self) -> Iterator[Row]:
        """Ten times as many records, 95% of them persons with no link, as in the whole GND."""
        corpus = self._corpus(10, 0.95)
        self._add_snapshots(corpus)
        yield from self._in_turn_on_iso_2709(corpus)

    def earlier(self) -> Iterator[Row]:
        """Ten times as many records, in turn with the checkout in --earlier."""
        if not (earlier := self._earlier()):
            return
        corpus = self._corpus(10)
        runs = {
            "snapshot add, five dumps": partial(Benchmark._add_snapshots, corpus=corpus),
            "check --offline": partial(Benchmark._check, corpus=corpus),
        }
        for suffix, name in FORMATS.items():
            runs[f"export, {name}"] = partial(Benchmark._export, corpus=corpus, suffix=suffix)
        for name, run in runs.items():
            jobs = {f"earlier: {name}": partial(run, earlier), name: partial(run, self)}
            yield from in_turn(jobs, rounds=7 if name.startswith("check") else 3)

    def audit(self) -> Iterator[Row]:
        """The default audit of ten times as many records. Memory is that of the largest process."""
        corpus = self._corpus(10)
        releases = {"earlier: ": self._earlier(), "": self}
        releases = {prefix: release for prefix, release in releases.items() if release}
        for release in releases.values():
            Benchmark._add_snapshots(release, corpus)
        with serving(corpus) as mirror:
            for name in ("first", "later"):
                audit = partial(
                    Benchmark._audit, corpus=corpus, mirror=mirror, is_first=name == "first"
                )
                jobs = {f"{x}{name} audit": partial(audit, each) for x, each in releases.items()}
                yield from in_turn(jobs, self._options.rounds)
        size = sum(path.stat().st_size for path in (self._home / "gnd").iterdir())
        yield f"the local copy has {size / 1e6:.0f} MB", Measurement(0, 0), None

    def typo(self) -> Iterator[Row]:
        """One record with a typo and without, against the LCSH dump in --lcsh."""
        if not self._options.lcsh:
            return
        measure([*CROSSWALK, "snapshot", "add", "lcsh", self._options.lcsh])
        yield from in_turn(
            {
                "with a typo": partial(self._check_one_link, "Information retreival", 1),
                "without": partial(self._check_one_link, "Information retrieval", 0),
            },
            rounds=9,
        )

    def explore(self) -> Iterator[Row]:
        """Reading ten times as many records and two queries, against doing that by hand."""
        command = (*EXPLORING, self._corpus(10).file("mrc"))
        answers = [subprocess.check_output([*command, way]) for way in ("hand", "query")]
        _require(*answers, "rows")
        yield from in_turn(
            {
                "export, load Oxigraph and query it": partial(measure, [*command, "hand"]),
                "Concordance.query": partial(measure, [*command, "query"]),
            }
        )

    def scale(self) -> Iterator[Row]:
        """Ten times the input. The ratio is how many times as long it takes."""
        runs = {
            "export": lambda corpus: self._export(corpus, "mrc"),
            "check": self._add_snapshots_and_check,
            "diff": lambda c: measure([*CROSSWALK, "diff", c.file("mrc"), c.file("dat")]),
            "load --store": lambda c: measure(
                [*CROSSWALK, "load", c.file("mrc"), "--store", c.folder / "store"]
            ),
            "snapshot add": lambda c: measure(
                [*CROSSWALK, "snapshot", "add", "ram", c.dump("ram")]
            ),
        }
        for name, run in runs.items():
            small, large = run(self._corpus(1)), run(self._corpus(10))
            yield f"{name}, small", small, None
            yield f"{name}, ten times that", large, large.seconds / small.seconds

    def memory(self) -> Iterator[Row]:
        """Export and check at a hundred times the size."""
        corpus = self._corpus(100)
        yield f"export, {corpus.records:,} records", self._export(corpus, "mrc"), None
        yield f"check, {corpus.records:,} records", self._add_snapshots_and_check(corpus), None

    def snapshot(self) -> Iterator[Row]:
        """Importing a dump, against rdflib merely parsing it."""
        for triples in (25 * self._records, 500 * self._records):
            dump = self._dump(triples)
            ours = measure([*CROSSWALK, "snapshot", "add", "lcsh", dump])
            listing = subprocess.check_output([*CROSSWALK, "snapshot", "list", "--to", "json"])
            concepts = {about["vocabulary"]: about["concepts"] for about in json.loads(listing)}
            _require(concepts["lcsh"], triples // 10, "concepts in the snapshot")
            peer = None
            if triples < 100 * self._records:
                script = "import rdflib, sys; rdflib.Graph().parse(sys.argv[1])"
                peer = measure([sys.executable, "-c", script, dump])
                yield against(peer, f"rdflib, {triples:,} triples", peer)
            yield against(peer, f"snapshot add, {triples:,} triples", ours)
            dump.unlink()

    def startup(self) -> Iterator[Row]:
        """The time to the first word of help."""
        yield from in_turn(
            {
                "import rdflib": partial(measure, [sys.executable, "-c", "import rdflib"]),
                "crosswalk --help": partial(measure, [*CROSSWALK, "--help"]),
            },
            rounds=9,
        )

    def _earlier(self) -> Benchmark | None:
        if not (checkout := self._options.earlier):
            return None
        home = self._folder / "earlier"  # Its snapshots have its own format.
        command = "env", "-C", checkout, f"CROSSWALK_HOME={home}", *CROSSWALK
        return Benchmark(self._folder, self._options, command, home)

    def _generate(self, times: int, persons: float = 0) -> Corpus:
        suffixes = ("mrc", "nt") if times == 100 else (*FORMATS, "nt")
        return generate(
            self._folder / f"{times}-{persons}", times * self._records, suffixes, persons
        )

    def _dump(self, triples: int) -> Path:
        path = self._folder / "dump.nt"
        with path.open("w", encoding="utf-8") as file:
            for number in range(triples // 10):
                link = Link("lcsh", f"sh{85_000_000 + number}", f"Heading {number}", "ftaa", None)
                file.writelines(target_triples(link))
        return path

    def _in_turn_on_iso_2709(self, corpus: Corpus) -> Iterator[Row]:
        return in_turn(
            {
                "baseline, ISO 2709": partial(self._baseline, corpus, "mrc"),
                "export, ISO 2709": partial(self._export, corpus, "mrc"),
                "export, PICA+": partial(self._export, corpus, "dat"),
                "check --offline, five snapshots": partial(self._check, corpus),
            }
        )

    def _baseline(self, corpus: Corpus, suffix: str) -> Measurement:
        result = measure([*BASELINE, corpus.file(suffix), self._output])
        self._require_mappings(corpus)
        return result

    def _export(self, corpus: Corpus, suffix: str, *options: str) -> Measurement:
        result = measure(
            [*self._crosswalk, "export", corpus.file(suffix), "-o", self._output, *options]
        )
        self._require_mappings(corpus)
        return result

    def _add_snapshots(self, corpus: Corpus) -> Measurement:
        add = (*self._crosswalk, "snapshot", "add")
        runs = [measure([*add, code, corpus.dump(code)]) for code in VOCABULARIES]
        return Measurement(sum(run.seconds for run in runs), max(run.megabytes for run in runs))

    def _add_snapshots_and_check(self, corpus: Corpus) -> Measurement:
        self._add_snapshots(corpus)
        return self._check(corpus)

    def _check(self, corpus: Corpus) -> Measurement:
        result, summary = self._check_file(corpus.file("mrc"))
        _require_findings(summary, corpus)
        return result

    def _audit(self, corpus: Corpus, mirror: str, is_first: bool) -> Measurement:
        """A first audit has only the snapshots, and a later one all that the last has left."""
        results, config = self._home / "audit", self._folder / "audit.toml"
        for name in ("audit", "cache", "gnd") if is_first else ():
            shutil.rmtree(self._home / name, ignore_errors=True)
        only_snapshot = '[vocabularies.{}]\nroutes = []\nsparql = ""\n'
        config.write_text("".join(map(only_snapshot.format, VOCABULARIES)))
        options = "-o", results, "--config", config, "--fail-on", "never"
        command = "env", f"CROSSWALK_MIRROR={mirror}", *self._crosswalk, "audit", *options
        result = measure(command, of_largest_process=True)
        report = json.loads((results / "report.json").read_bytes())
        _require_findings(report["summary"], corpus)
        _require(report["setbacks"], [], "setbacks")
        (results / "mappings.ttl").replace(self._output)
        self._require_mappings(corpus)
        return result

    def _check_one_link(self, text: str, faults: int) -> Measurement:
        record = self._folder / "record.pica3"
        record.write_text(ONE_RECORD.format(text=text))
        result, summary = self._check_file(record)
        _require((summary["disagrees"], summary["agrees"]), (faults, 1 - faults), "verdicts")
        return result

    def _check_file(self, file: Path) -> tuple[Measurement, dict]:
        report = self._folder / "report.json"
        options = ("--offline", "--fail-on", "never", "-o", report)
        result = measure([*self._crosswalk, "check", file, *options])
        return result, json.loads(report.read_bytes())["summary"]

    def _require_mappings(self, corpus: Corpus) -> None:
        hashes = [
            hash((quad.subject.value, quad.predicate.value, quad.object.value))
            for quad in parse(path=self._output, format=RdfFormat.TURTLE)
            if quad.predicate.value.endswith("Match") and isinstance(quad.object, NamedNode)
        ]
        _require((len(hashes), sum(hashes)), (corpus.mappings, corpus.checksum), "mappings")
        self._output.unlink()


def _require_findings(summary: dict, corpus: Corpus) -> None:
    found = Counter(summary["by_rule"])
    del found["exact-multiple"]  # Chance puts two exact links into one vocabulary.
    _require(found, corpus.faults, "findings")
    _require(summary["agrees"], corpus.mappings - corpus.faults.total(), "links that agree")


def _require(found: object, expected: object, what: str) -> None:
    if found != expected:
        raise WrongResultError(f"{what}: expected {expected}, found {found}")


def main() -> None:
    sections = [name for name in vars(Benchmark) if not name.startswith("_")]
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("sections", nargs="*", help=f"any of {', '.join(sections)}; default: all")
    parser.add_argument("--records", type=int, default=20_000, help="the smallest corpus")
    parser.add_argument("--rounds", type=int, default=3, help="how often an audit runs")
    parser.add_argument("--mc2skos", metavar="PATH", help="an mc2skos to run as well")
    parser.add_argument("--earlier", metavar="PATH", help="a checkout to compare with")
    parser.add_argument("--lcsh", metavar="FILE", help="a real dump of LCSH")
    arguments = parser.parse_args()
    if unknown := set(arguments.sections) - set(sections):
        parser.error(f"unknown section {unknown.pop()}")
    # An installed package has its bytecode, as the peers do. A checkout may not.
    compileall.compile_dir(Path(crosswalk.__file__).parent, quiet=1)
    if arguments.earlier:
        compileall.compile_dir(Path(arguments.earlier, "crosswalk"), quiet=1)
    with tempfile.TemporaryDirectory(prefix="crosswalk-benchmark-") as folder:
        os.environ["CROSSWALK_HOME"] = str(Path(folder, "home"))
        benchmark = Benchmark(Path(folder), arguments)
        for name in arguments.sections or sections:
            section = getattr(benchmark, name)
            print(
                f"\n{name}: {section.__doc__}\n\n| | seconds | ratio | peak MB |\n|---|--:|--:|--:|"
            )
            for title, own, times in section():
                ratio = f"{times:.2f}" if times else ""
                memory = f"{own.megabytes:.0f}" if own.seconds > 1 else ""  # Else too few samples.
                print(f"| {title} | {own.seconds:.2f} | {ratio} | {memory} |", flush=True)


if __name__ == "__main__":
    main()

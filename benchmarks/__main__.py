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
from functools import cache
from pathlib import Path

from pyoxigraph import NamedNode, RdfFormat, parse

import crosswalk
from benchmarks.corpus import Corpus, Link, generate, target_triples
from benchmarks.measure import Measurement, WrongResultError, measure

CROSSWALK = (sys.executable, "-m", "crosswalk")
BASELINE = (sys.executable, Path(__file__).with_name("baseline.py"))
VOCABULARIES = ("lcsh", "ram", "stw", "thesoz", "agrovoc")
FORMATS = {"mrc": "ISO 2709", "xml": "MARCXML", "dat": "PICA+"}

# What was run, how it did, and the ratio of two times.
Row = tuple[str, Measurement, float | None]


def against(peer: Measurement | None, title: str, own: Measurement) -> Row:
    return title, own, peer.seconds / own.seconds if peer else None


class Benchmark:
    """Each public method is a section. Sizes are multiples of `records`."""

    def __init__(self, folder: Path, records: int, mc2skos: str | None) -> None:
        self._folder, self._records, self._mc2skos = folder, records, mc2skos
        self._output = folder / "output.ttl"
        self._corpus = cache(self._generate)
        self._baseline = cache(self._run_baseline)

    def export(self) -> Iterator[Row]:
        """Export, against the baseline on the same file. PICA+ is held against ISO 2709."""
        corpus = self._corpus(1)
        for suffix, name in FORMATS.items():
            baseline, file = self._baseline(1, suffix.replace("dat", "mrc")), corpus.file(suffix)
            if suffix != "dat":
                yield against(baseline, f"baseline, {name}", baseline)
            yield against(baseline, f"crosswalk, {name}", self._export(corpus, suffix, repeats=5))
            alone = self._export(corpus, suffix, "--jobs", "1", repeats=5)
            yield against(baseline, f"crosswalk --jobs 1, {name}", alone)
            if suffix != "dat" and shutil.which("yaz-marcdump"):
                syntax = "marcxml" if suffix == "xml" else "marc"
                yaz = measure(["yaz-marcdump", "-n", "-i", syntax, file], 3)
                yield against(baseline, f"yaz-marcdump -n (only parses), {name}", yaz)
            if suffix == "xml" and self._mc2skos:
                peer = measure([self._mc2skos, "--scheme", "gnd", file, self._output])
                yield against(baseline, f"mc2skos (converts whole records), {name}", peer)

    def large(self) -> Iterator[Row]:
        """Ten times as many records, against the baseline's conversion of them."""
        corpus, baseline = self._corpus(10), self._baseline(10, "mrc")
        yield against(baseline, "baseline, ISO 2709", baseline)
        for suffix in ("mrc", "dat"):
            yield against(baseline, f"export, {FORMATS[suffix]}", self._export(corpus, suffix))
        yield against(baseline, "check --offline, five snapshots", self._check(corpus))

    def persons(self) -> Iterator[Row]:
        """Ten times as many records, 95% of them persons with no link, as in the whole GND."""
        corpus, baseline = self._corpus(10, 0.95), self._baseline(10, "mrc", 0.95)
        yield against(baseline, "baseline, ISO 2709", baseline)
        for suffix in ("mrc", "dat"):
            yield against(baseline, f"export, {FORMATS[suffix]}", self._export(corpus, suffix))
        yield against(baseline, "check --offline, ISO 2709", self._check(corpus))

    def scale(self) -> Iterator[Row]:
        """Ten times the input. The ratio is how many times as long it takes."""
        runs = {
            "export": lambda corpus: self._export(corpus, "mrc"),
            "check": self._check,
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
        """Export at ten and at a hundred times the size."""
        for times in (10, 100):
            corpus = self._corpus(times)
            yield f"export, {corpus.records:,} records", self._export(corpus, "mrc"), None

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
        peer = measure([sys.executable, "-c", "import rdflib"], 10)
        yield against(peer, "import rdflib", peer)
        yield against(peer, "crosswalk --help", measure([*CROSSWALK, "--help"], 10))

    def _generate(self, times: int, persons: float = 0) -> Corpus:
        suffixes = {1: (*FORMATS, "nt"), 10: ("mrc", "dat", "nt"), 100: ("mrc",)}[times]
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

    def _run_baseline(self, times: int, suffix: str, *persons: float) -> Measurement:
        corpus = self._corpus(times, *persons)
        result = measure([*BASELINE, corpus.file(suffix), self._output], 5 if times == 1 else 1)
        self._require_mappings(corpus)
        return result

    def _export(self, corpus: Corpus, suffix: str, *options: str, repeats: int = 1) -> Measurement:
        command = [*CROSSWALK, "export", corpus.file(suffix), "-o", self._output, *options]
        result = measure(command, repeats)
        self._require_mappings(corpus)
        return result

    def _check(self, corpus: Corpus) -> Measurement:
        for code in VOCABULARIES:
            measure([*CROSSWALK, "snapshot", "add", code, corpus.dump(code)])
        report = self._folder / "report.json"
        options = ("--offline", "--fail-on", "never", "-o", report)
        result = measure([*CROSSWALK, "check", corpus.file("mrc"), *options])
        summary = json.loads(report.read_bytes())["summary"]
        found = Counter(summary["by_rule"])
        # Chance puts two exact links into one vocabulary, and makes a heading another's label.
        del found["exact-multiple"], found["link-doubtful"]
        _require(found, corpus.faults, "findings")
        _require(summary["agrees"], corpus.mappings - corpus.faults.total(), "links that agree")
        return result

    def _require_mappings(self, corpus: Corpus) -> None:
        hashes = [
            hash((quad.subject.value, quad.predicate.value, quad.object.value))
            for quad in parse(path=self._output, format=RdfFormat.TURTLE)
            if quad.predicate.value.endswith("Match") and isinstance(quad.object, NamedNode)
        ]
        _require((len(hashes), sum(hashes)), (corpus.mappings, corpus.checksum), "mappings")
        self._output.unlink()


def _require(found: object, expected: object, what: str) -> None:
    if found != expected:
        raise WrongResultError(f"{what}: expected {expected}, found {found}")


def main() -> None:
    sections = [name for name in vars(Benchmark) if not name.startswith("_")]
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("sections", nargs="*", help=f"any of {', '.join(sections)}; default: all")
    parser.add_argument("--records", type=int, default=20_000, help="the smallest corpus")
    parser.add_argument("--mc2skos", metavar="PATH", help="an mc2skos to run as well")
    arguments = parser.parse_args()
    if unknown := set(arguments.sections) - set(sections):
        parser.error(f"unknown section {unknown.pop()}")
    # An installed package has its bytecode, as the peers do. A checkout may not.
    compileall.compile_dir(Path(crosswalk.__file__).parent, quiet=1)
    with tempfile.TemporaryDirectory(prefix="crosswalk-benchmark-") as folder:
        os.environ["CROSSWALK_HOME"] = str(Path(folder, "home"))
        benchmark = Benchmark(Path(folder), arguments.records, arguments.mc2skos)
        for name in arguments.sections or sections:
            section = getattr(benchmark, name)
            print(
                f"\n{name}: {section.__doc__}\n\n| | seconds | ratio | peak MB |\n|---|--:|--:|--:|"
            )
            for title, own, times in section():
                ratio = f"{times:.1f}" if times else ""
                memory = (
                    f"{own.megabytes:.0f}" if own.seconds > 0.3 else ""
                )  # Else too few samples.
                print(f"| {title} | {own.seconds:.2f} | {ratio} | {memory} |", flush=True)


if __name__ == "__main__":
    main()

"""Measures doubts and suggestions on real records, beside plain label equality.

The records are split in two by their GND number. One half is for tuning and for the table of
precision, and the other is reported.
"""

from __future__ import annotations

import argparse
import csv
import gzip
import random
import zlib
from collections import Counter, defaultdict
from collections.abc import Callable, Collection, Iterator
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import crosswalk
from benchmarks.editing import RecordEditor, parse_dumps, record_editor
from benchmarks.plain import Plain
from crosswalk.matching import DEFAULT_CONFIDENCE
from crosswalk.matching.best_candidates import BestCandidate, best_candidates
from crosswalk.matching.doubts import doubts, unsupported_links
from crosswalk.matching.explanations import usual_label
from crosswalk.matching.records import linked_targets, merged_by_concept
from crosswalk.matching.scoring import PRECISION_FILE, Support
from crosswalk.model import EXACT, Link, Record
from crosswalk.resolver.lookup import Resolver, open_resolver
from crosswalk.resolver.policy import LookupPolicy
from crosswalk.runs.suggest import read_for_matching
from crosswalk.settings import load_settings

JOBS = 2
SWAP_ROUNDS = 10
SAMPLE_SIZE = 40
# Suggestions for records with no link, as --sample drew them, with a model's verdicts.
UNLINKED_SAMPLE = Path(__file__).with_name("unlinked-sample.tsv")

Pair = tuple[str, str]  # A record's identity and a target's URI.
Doubter = Callable[[list[Record]], dict[Pair, str]]


def is_for_tuning(identity: str) -> bool:
    return zlib.crc32(identity.encode()) % 2 == 0


def read(path: Path) -> list[Record]:
    records, _ = read_for_matching(crosswalk.read(path, jobs=JOBS)._reader)  # noqa: SLF001
    return merged_by_concept(records)


def column(concordance: Path, index: int) -> set[str]:
    """Of a gzipped file with the columns fromNotation;toNotation;type."""
    with gzip.open(concordance, "rt", encoding="utf-8") as lines:
        return {line.split(";")[index] for line in lines}


def rows_of(path: Path, delimiter: str = "\t") -> list[dict[str, str]]:
    with (gzip.open if path.suffix == ".gz" else open)(path, "rt", encoding="utf-8") as file:
        return list(csv.DictReader(file, delimiter=delimiter, quoting=csv.QUOTE_NONE))


def share(kept: Collection[object], of: Collection[object]) -> str:
    return f"{len(kept) / len(of):.1%}, {len(kept):,} of {len(of):,}"


class Task(NamedTuple):
    """To find a vocabulary's links again. A suggestion counts only where the links are complete."""

    records: list[Record]
    code: str
    is_judged: Callable[[Pair], bool]

    @property
    def truth(self) -> set[Pair]:
        links = ((r.identity, link) for r in self.records for link in r.links)
        return {(id, x.target.uri) for id, x in links if x.target and x.vocabulary == self.code}

    @property
    def unlinked(self) -> list[Record]:
        return [
            replace(record, links=[link for link in record.links if link.vocabulary != self.code])
            for record in self.records
        ]


class Bench:
    def __init__(self, editor: RecordEditor, resolver: Resolver) -> None:
        self.editor, self.snapshots = editor, resolver.snapshot_search()
        self._resolver = resolver

    def plain(self) -> Plain:
        return Plain(
            self.snapshots, {v.code: self.editor.ids(v.code) for v in self.snapshots.vocabularies}
        )

    def doubts(self, records: list[Record]) -> dict[Pair, str]:
        found = doubts(
            records,
            unsupported_links(records, self.snapshots),
            self.snapshots,
            linked_targets(records),
        )
        return {(each.record, each.target): each.alternatives[0].concept.uri for each in found}

    def candidates(self, task: Task) -> Iterator[tuple[Pair, BestCandidate]]:
        vocabularies = [self.editor.registry[task.code]]
        for each in best_candidates(
            task.unlinked, self._resolver.snapshot_search(), vocabularies, JOBS
        ):
            yield (each.record.identity, each.best.concept.uri), each

    def suggestions(self, task: Task) -> list[Pair]:
        return [
            p for p, each in self.candidates(task) if each.best.confidence >= DEFAULT_CONFIDENCE
        ]

    def into_all(self, records: list[Record]) -> dict[Pair, BestCandidate]:
        found = best_candidates(records, self.snapshots, self.snapshots.vocabularies, JOBS)
        return {(each.record.identity, each.best.concept.uri): each for each in found}

    def too_wide(self, records: list[Record], added: set[Pair]) -> set[Pair]:
        """What a check calls `relation-doubtful` in STW, with these pairs added as exact."""
        targets: dict[str, set[str]] = defaultdict(set)
        for identity, uri in added | Task(records, "stw", bool).truth:
            targets[identity].add(uri)
        lines = []
        for record in (each for each in records if each.identity in targets):
            lines += ["005 Ts1", f"035 gnd/{record.gnd}", f"150 {record.heading}"]
            for target in map(self.editor.registry.require, sorted(targets[record.identity])):
                if concept := self.editor.concept(target):
                    label, _ = usual_label(concept, self.editor.registry)
                    lines.append(f"750 {label}$u{target.uri}$SZBW$0{target.id}$2stw$4{EXACT}")
        path = self.editor.folder / "exact.pica3"
        path.write_text("\n".join(lines), encoding="utf-8")
        findings = crosswalk.read(path, jobs=JOBS).check(offline=True).findings
        return {(x.gnd, x.target) for x in findings if x.rule == "relation-doubtful"}

    def at_hand(self, record: Record) -> list[Link]:
        return [
            link
            for link in record.links
            if link.target
            and link.target.vocabulary in self.snapshots
            and self.snapshots.concept(str(link.target.vocabulary), str(link.target.id))
        ]

    def doubted(self, records: list[Record], doubter: Doubter) -> tuple[int, int]:
        """How many of the reported half's links are, and how many there are."""
        reported = (record for record in records if not is_for_tuning(record.identity))
        links = {(r.identity, x.target.uri) for r in reported for x in self.at_hand(r) if x.target}
        return len(links & doubter(records).keys()), len(links)

    def swapped(self, records: list[Record], doubter: Doubter) -> Counter[str]:
        """One link in each record leads to a random concept, and has that concept's label."""
        counts: Counter[str] = Counter()
        for seed in range(SWAP_ROUNDS):
            chance, changed, originals = random.Random(seed), [], {}
            for record in records:
                if links := self.at_hand(record):
                    old = chance.choice(links)
                    new = self._random_link(old, chance)
                    record = replace(record, links=[new if x is old else x for x in record.links])
                    if not is_for_tuning(record.identity):
                        originals[record.identity, new.target.uri] = old.target.uri
                changed.append(record)
            alternatives = doubter(changed)
            counts["swapped"] += len(originals)
            counts["caught"] += len(originals.keys() & alternatives.keys())
            counts["right"] += len(originals.items() & alternatives.items())
        return counts

    def _random_link(self, old: Link, chance: random.Random) -> Link:
        code, concept = str(old.vocabulary), None
        while not concept or concept.id == old.target.id:
            concept = self.snapshots.concept(code, chance.choice(self.editor.ids(code)))
        label, _ = usual_label(concept, self.editor.registry)
        return replace(old, target=self.editor.registry[code].target(concept.id), label=label)

    def tasks_of(self, records: list[Record]) -> Iterator[Task]:
        """For each vocabulary: the records whose link into it is at hand."""
        for code in (vocabulary.code for vocabulary in self.snapshots.vocabularies):
            linked = {r.identity for r in records for x in self.at_hand(r) if x.vocabulary == code}
            yield Task(records, code, lambda pair, linked=linked: pair[0] in linked)


def score(task: Task, suggestions: list[Pair]) -> tuple[int, float, float]:
    """For the reported half: how many are right, the precision, and F1."""
    made = {pair for pair in suggestions if task.is_judged(pair) and not is_for_tuning(pair[0])}
    truth = {pair for pair in task.truth if not is_for_tuning(pair[0])}
    right = len(made & truth)
    return right, right / len(made), 2 * right / (len(made) + len(truth))


def print_sample(bench: Bench, records: list[Record]) -> None:
    """For each kind, some of the uncontested suggestions for records with no link, at random."""
    by_kind = defaultdict(list)
    for (identity, uri), (record, best, _) in sorted(bench.into_all(records).items()):
        if best.is_unlinked and best.support is not Support.CONTESTED and is_for_tuning(identity):
            label, _ = usual_label(best.concept, bench.editor.registry)
            by_kind[best.kind].append((identity, record.heading, uri, label, ""))
    print("gnd\theading\ttarget\tlabel\tverdict")
    for _, rows in sorted(by_kind.items()):
        for row in random.Random(0).sample(rows, min(SAMPLE_SIZE, len(rows))):
            print(*row, sep="\t")


def calibrate(bench: Bench, tasks: list[Task], records: list[Record]) -> None:
    made: Counter[str] = Counter()
    right: Counter[str] = Counter()
    for task in tasks:
        truth = task.truth
        for pair, candidate in bench.candidates(task):
            if task.is_judged(pair) and is_for_tuning(pair[0]):
                made[candidate.best.basis] += 1
                right[candidate.best.basis] += pair in truth
    candidates = bench.into_all(records)
    for row in rows_of(UNLINKED_SAMPLE):
        each = candidates.get((row["gnd"], row["target"]))
        if each and each.best.support is not Support.CONTESTED:
            made[each.best.basis_if_unlinked] += 1
            right[each.best.basis_if_unlinked] += row["verdict"] == "right"  # Not "unclear".
    rows = [
        f'"{basis}" = {{ right = {right[basis]}, of = {made[basis]} }}' for basis in sorted(made)
    ]
    head = (
        "# Written by `python -m benchmarks.matching --calibrate`. docs/matching.md has the method."
    )
    PRECISION_FILE.write_text("\n".join([head, *rows, ""]), encoding="utf-8")


def report(bench: Bench, variants: list[Record], headings: list[Record], tasks: list[Task]) -> None:
    plain = bench.plain()
    doubters = (plain.doubts, bench.doubts)

    def row(title: str, *cells: str) -> None:
        print(f"| {title} | {' | '.join(cells)} |", flush=True)

    row("", "plain", "crosswalk")
    row("---", "--:", "--:")
    for title, records in (("Records with variants", variants), ("Headings alone", headings)):
        counts = (bench.doubted(records, doubter) for doubter in doubters)
        row(f"{title}: real links doubted", *(f"{n / of:.2%}, {n} of {of:,}" for n, of in counts))
    swaps = [bench.swapped(variants, doubter) for doubter in doubters]
    row("Swapped links caught", *(f"{n['caught'] / n['swapped']:.1%}" for n in swaps))
    row("Of those, with the right alternative", *(f"{n['right'] / n['caught']:.1%}" for n in swaps))
    for task in tasks:
        both = (plain.suggestions(task.unlinked, task.code), bench.suggestions(task))
        cells = ("{:,} right, precision {:.2f}, F1 {:.2f}".format(*score(task, x)) for x in both)
        row(f"Suggestions into {task.code}", *cells)


def report_relations(bench: Bench, headings: list[Record], concordance: Path) -> None:
    """For both halves, as nothing in this rule is fitted to either."""
    exact, numbers = Task(headings, "stw", bool).truth, {record.gnd for record in headings}
    narrower = {
        (row["toNotation"], bench.editor.registry["stw"].target(row["fromNotation"]).uri)
        for row in rows_of(concordance, ";")
        if row["type"] == "narrow" and row["toNotation"] in numbers
    }
    among, alone = bench.too_wide(headings, narrower), bench.too_wide(headings, set())
    for title, flagged, pairs in (
        ("narrower pairs, recorded as exact", among, narrower),
        ("exact links among those", among, exact),
        ("exact links alone", alone, exact),
    ):
        print(f"| The ZBW's {title}: flagged | | {share(flagged & pairs, pairs)} |", flush=True)


def report_labelled(bench: Bench, headings: list[Record], folder: Path) -> None:
    """How many of an earlier release's doubts and suggestions are still made."""
    doubted = {(gnd, bench.editor.registry.require(uri).id) for gnd, uri in bench.doubts(headings)}
    candidates = bench.into_all(headings).items()
    suggested = {pair for pair, each in candidates if each.best.confidence >= DEFAULT_CONFIDENCE}
    groups = defaultdict(list)
    for row in rows_of(folder / "doubts.tsv"):
        title = "false alarms" if row["verdict"] == "false_alarm" else "useful doubts"
        groups[title].append((row["gnd"], row["target_id"]) in doubted)
    for row in rows_of(folder / "suggestions.tsv"):
        if row["verdict"] == "wrong" or row["sample"] == "random":
            groups[f"{row['verdict']} suggestions"].append((row["gnd"], row["target"]) in suggested)
    for title, are_kept in groups.items():
        print(f"| Labelled {title} kept | | {share([x for x in are_kept if x], are_kept)} |")


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.matching", description=__doc__)
    parser.add_argument("dumps", nargs="+", metavar="VOCAB=FILE")
    for name, about in {
        "--variants": "records that have variants",
        "--headings": "all subjects, with links to LCSH and STW",
        "--stw-gnd": "the ZBW's concordance, for the descriptors that it covers",
        "--gnd-lcsh": "the DNB's concordance, for the records that it covers",
    }.items():
        parser.add_argument(name, type=Path, required=True, help=about)
    parser.add_argument("--labelled", type=Path, help="a folder of doubts.tsv and suggestions.tsv")
    for name, about in {
        "--calibrate": "write the table of precision instead, with the variants of these records",
        "--sample": "with these records too, draw suggestions to be labelled instead",
    }.items():
        parser.add_argument(name, type=Path, metavar="RECORDS", help=about)
    arguments = parser.parse_args()
    with (
        record_editor(parse_dumps(arguments.dumps)) as editor,
        open_resolver(load_settings(), LookupPolicy()) as resolver,
    ):
        bench = Bench(editor, resolver)
        headings = read(arguments.headings)
        if further := arguments.calibrate or arguments.sample:
            headings = merged_by_concept([*read(further), *headings])
        descriptors, numbers = column(arguments.stw_gnd, 0), column(arguments.gnd_lcsh, 0)
        tasks = [
            Task(headings, "stw", lambda pair: pair[1].rpartition("/")[2] in descriptors),
            Task(headings, "lcsh", lambda pair: pair[0] in numbers),
        ]
        if arguments.sample:
            print_sample(bench, headings)
        elif arguments.calibrate:
            others = [x for x in bench.tasks_of(headings) if x.code not in ("stw", "lcsh")]
            calibrate(bench, [*tasks, *(task for task in others if task.truth)], headings)
        else:
            report(bench, read(arguments.variants), headings, tasks)
            report_relations(bench, headings, arguments.stw_gnd)
            if arguments.labelled:
                report_labelled(bench, headings, arguments.labelled)


if __name__ == "__main__":
    main()

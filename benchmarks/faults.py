"""Plants one fault in each real record, and counts what a check makes of it.

python -m benchmarks.faults RECORDS.xml.gz lcsh=FILE stw=FILE ...

The check runs with the files as snapshots, and with none against publishers on loopback that say
the same. Beside the records, it takes places that are made from the labels of LCSH.
"""

from __future__ import annotations

import json
import os
import random
import re
import string
import sys
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator
from copy import deepcopy
from pathlib import Path
from typing import NamedTuple
from unittest.mock import patch

import pymarc

import crosswalk
from benchmarks.editing import RecordEditor, link_fields, parse_dumps, record_editor, target_of
from crosswalk import Finding
from crosswalk.model import Target
from crosswalk.text.normalising import without_qualifier
from tests.support import gnd_number
from tests.support.publishers import Publishers

PLACES = 390
# Faults in most links at once would make the dump suspect, so a third of them is checked at a time.
SHARES = 3
MODES = ("with snapshots", "without")

_PLACE = re.compile(r"[^-]+ (?:River|Island|Lake|Mountains|Valley) \([^()]+\)")


class Site(NamedTuple):
    """A sound link, and the wrong concept to confuse its target with."""

    field: pymarc.Field
    target: Target
    wrong: Target
    chance: random.Random
    editor: RecordEditor


def wrong_uri(site: Site) -> None:
    site.editor.set_uri(site.field, site.wrong)


def wrong_id(site: Site) -> None:
    site.editor.set_id(site.field, site.wrong)


def wrong_source(site: Site) -> None:
    others = [each.code for each in site.editor.registry if each.code != site.target.vocabulary]
    site.field["2"] = site.chance.choice(others)


def typo(site: Site) -> None:
    """A letter is dropped, added, replaced, or swapped with the next."""
    text = mistyped = site.field["a"]
    while mistyped.lower() == text.lower():
        at = site.chance.choice([i for i, letter in enumerate(text) if letter.isalpha()])
        before, letter, after = text[:at], text[at], text[at + 1 :]
        other = site.chance.choice(string.ascii_lowercase)
        middle = site.chance.choice(
            [after, other + letter + after, other + after, after[:1] + letter + after[1:]]
        )
        mistyped = (before + middle).strip()
    site.field["a"] = mistyped


def other_text(site: Site) -> None:
    site.editor.set_label(site.field, site.editor.labels(site.wrong.vocabulary).get(site.wrong, ""))


def both_wrong(site: Site) -> None:
    wrong_uri(site)
    wrong_id(site)


def both_wrong_and_typo(site: Site) -> None:
    both_wrong(site)
    typo(site)


def nearest_label(site: Site) -> None:
    both_wrong(site._replace(wrong=site.editor.nearest(site.target)))


def other_qualifier(site: Site) -> None:
    both_wrong(site._replace(wrong=site.chance.choice(site.editor.homonyms(site.target))))


KINDS: dict[str, Callable[[Site], None]] = {
    "wrong URI": wrong_uri,
    "wrong $0": wrong_id,
    "wrong $2": wrong_source,
    "typo": typo,
    "another concept's text": other_text,
    "URI and $0 wrong": both_wrong,
    "URI and $0 wrong, and a typo": both_wrong_and_typo,
    "URI and $0 of the nearest label": nearest_label,
    "URI and $0 of another qualifier": other_qualifier,
}
COLUMNS = ("planted", "found", "one finding", "restored", "first candidate", "wrong fix")

Records = list[pymarc.Record]
Results = dict[tuple[str, str, str], Counter[str]]  # By records, mode and kind of fault.


def run(path: Path, dumps: dict[str, list[str]], seed: int = 1) -> Results:
    results = {}
    with record_editor(dumps) as editor, Publishers() as publishers:
        checker = Checker(editor, publishers, list(dumps))
        inputs = {"subjects": editor.read(path), "places": list(_places(editor, seed))}
        for name, records in inputs.items():
            before = {mode: checker.check(records, mode) for mode in MODES}
            report = before[MODES[0]]
            sound = {(v.gnd, v.target) for v in report.verdicts if v.outcome == "agrees"}
            sound -= {(finding.gnd, finding.target) for finding in report.findings}
            for kind, plant in KINDS.items():
                planted, chance = deepcopy(records), random.Random(f"{seed} {kind}")
                originals = dict(_plant(plant, planted, sound, chance, editor))
                for mode in MODES:
                    new = checker.new_findings(records, planted, mode, before[mode])
                    scores = (_score(new[gnd], *each, editor) for gnd, each in originals.items())
                    results[name, mode, kind] = sum(scores, Counter())
    return results


class Checker(NamedTuple):
    editor: RecordEditor
    publishers: Publishers
    vocabularies: list[str]

    def check(self, records: Records, mode: str) -> crosswalk.Report:
        path = self.editor.write(records)
        if mode == MODES[0]:
            return crosswalk.read(path).check(offline=True)
        self._publish(records)
        home = str(self.editor.folder / "no snapshots")
        with patch.dict(os.environ, CROSSWALK_HOME=home, CROSSWALK_MIRROR=self.publishers.url):
            return crosswalk.read(path, vocabularies=self.vocabularies).check()

    def new_findings(
        self, records: Records, planted: Records, mode: str, before: crosswalk.Report
    ) -> dict[str | None, list[Finding]]:
        known, new = set(map(_essence, before.findings)), defaultdict(list)
        for share in range(SHARES):
            mixed = list(records)
            mixed[share::SHARES] = planted[share::SHARES]
            for finding in self.check(mixed, mode).findings:
                if _essence(finding) not in known:
                    new[finding.gnd].append(finding)
        return new

    def _publish(self, records: Records) -> None:
        """Each concept that a field names, in its URI or by its ID."""
        registry = self.editor.registry
        for field in (field for _, fields in link_fields(records) for field in fields):
            target = target_of(field, self.editor)
            ids = (each.rpartition(")")[2] for each in field.get_subfields("0"))
            others = (registry.from_id(id, target.vocabulary, None) for id in ids)
            for concept in filter(None, map(self.editor.concept, filter(None, (target, *others)))):
                labels = {"prefLabel": concept.preferred, "altLabel": concept.variants}
                statements = (
                    f"skos:{name} {json.dumps(text, ensure_ascii=False)}{f'@{tag}' if tag else ''}"
                    for name, some in labels.items()
                    for text, tag in some
                )
                self.publishers.add(concept.vocabulary, concept.id, more=" ; ".join(statements))


def _places(editor: RecordEditor, seed: int) -> Iterator[pymarc.Record]:
    """Rivers, islands and the like. As in the GND, a heading often has no qualifier."""
    places = [each for each in editor.labels("lcsh").items() if _PLACE.fullmatch(each[1])]
    for number, (target, label) in enumerate(random.Random(seed).sample(places, PLACES)):
        gnd, record = gnd_number(number), pymarc.Record(force_utf8=True)
        record.leader = pymarc.Leader("00000nz  a2200000nc 4500")
        link = [("0", f"(DLC){target.id}"), ("0", target.uri), ("a", label), ("4", "EQ")]
        for tag, subfields in (
            ("024", [("a", gnd), ("2", "gnd")]),
            ("151", [("a", without_qualifier(label))]),
            ("751", [*link, ("2", "lcsh"), ("9", "L:eng")]),
        ):
            record.add_field(pymarc.Field(tag, subfields=[pymarc.Subfield(*s) for s in subfields]))
        yield record


def _plant(
    plant: Callable[[Site], None],
    records: Records,
    sound: set[tuple[str | None, str | None]],
    chance: random.Random,
    editor: RecordEditor,
) -> Iterator[tuple[str, tuple[str, Target]]]:
    """Spoils one sound link of each record, and gives the field and the target that it had."""
    for gnd, fields in link_fields(records):
        fields = [f for f in fields if _has_id(f) and (gnd, target_of(f, editor).uri) in sound]
        if plant is other_qualifier:
            fields = [field for field in fields if editor.homonyms(target_of(field, editor))]
        if fields:
            field = chance.choice(fields)
            target = target_of(field, editor)
            yield gnd, (editor.as_pica3(field), target)
            plant(Site(field, target, editor.neighbour(target, chance), chance, editor))


def _has_id(field: pymarc.Field) -> bool:
    return any(each[0] == "(" and "DE-101" not in each for each in field.get_subfields("0"))


def _essence(finding: Finding) -> tuple[str | None, ...]:
    return finding.rule, finding.gnd, finding.target, finding.recorded


def _score(
    findings: list[Finding], original: str, target: Target, editor: RecordEditor
) -> Counter[str]:
    fixes = [finding.fix for finding in findings if finding.fix]
    return Counter(
        {
            "planted": 1,
            "found": bool(findings),
            "one finding": len(findings) == 1,
            "restored": original in fixes,
            "first candidate": any(f.fix_candidates[:1] == (original,) for f in findings),
            "wrong fix": any(editor.target_of_pica3(fix) != target.uri for fix in fixes),
        }
    )


def main() -> None:
    results = run(Path(sys.argv[1]), parse_dumps(sys.argv[2:]))
    print(f"| Records | Mode | Fault | {' | '.join(COLUMNS)} |")
    print(f"|---|---|---|{'--:|' * len(COLUMNS)}")
    for row, counts in sorted(results.items(), key=lambda item: item[0][:2], reverse=True):
        print(f"| {' | '.join([*row, *(f'{counts[column]:,}' for column in COLUMNS)])} |")


if __name__ == "__main__":
    main()

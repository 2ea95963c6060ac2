"""Plants one fault in each real record, and counts what a check makes of it.

python -m benchmarks.faults RECORDS.xml.gz lcsh=FILE stw=FILE ...
"""

from __future__ import annotations

import random
import string
import sys
from collections import Counter, defaultdict
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

import pymarc

from benchmarks.workshop import Workshop, link_fields, parse_dumps, target_of, workshop
from crosswalk import Finding
from crosswalk.model import Target


class Site(NamedTuple):
    """A sound link, and a concept with a neighbouring ID."""

    field: pymarc.Field
    target: Target
    wrong: Target
    wrong_label: str
    chance: random.Random
    shop: Workshop


def wrong_uri(site: Site) -> None:
    site.shop.set_uri(site.field, site.wrong)


def wrong_id(site: Site) -> None:
    site.shop.set_id(site.field, site.wrong)


def wrong_source(site: Site) -> None:
    others = [each.code for each in site.shop.registry if each.code != site.target.vocabulary]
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
    site.shop.set_label(site.field, site.wrong_label)


def both_wrong(site: Site) -> None:
    wrong_uri(site)
    wrong_id(site)


def both_wrong_and_typo(site: Site) -> None:
    both_wrong(site)
    typo(site)


KINDS: dict[str, Callable[[Site], None]] = {
    "wrong URI": wrong_uri,
    "wrong $0": wrong_id,
    "wrong $2": wrong_source,
    "typo": typo,
    "another concept's text": other_text,
    "URI and $0 wrong": both_wrong,
    "URI and $0 wrong, and a typo": both_wrong_and_typo,
}
COLUMNS = ("planted", "found", "one finding", "restored", "first candidate", "wrong fix")


def run(path: Path, dumps: dict[str, list[str]], seed: int = 1) -> dict[str, Counter[str]]:
    with workshop(dumps) as shop:
        before = shop.check(shop.read(path))
        known = Counter(map(_essence, before.findings))
        faulty = {(finding.gnd, finding.target) for finding in before.findings}
        sound = {(v.gnd, v.target) for v in before.verdicts if v.outcome == "agrees"} - faulty
        results = {}
        for kind, plant in KINDS.items():
            records, chance = shop.read(path), random.Random(f"{seed} {kind}")
            originals = {}
            for gnd, fields in link_fields(records):
                if fields := [
                    f for f in fields if _has_id(f) and (gnd, target_of(f, shop).uri) in sound
                ]:
                    field = chance.choice(fields)
                    target = target_of(field, shop)
                    originals[gnd] = shop.as_pica3(field), target
                    plant(Site(field, target, *shop.neighbour(target, chance), chance, shop))
            new = defaultdict(list)
            for finding in shop.check(records).findings:
                if not known[_essence(finding)]:
                    new[finding.gnd].append(finding)
            scores = (_score(new[gnd], *original, shop) for gnd, original in originals.items())
            results[kind] = sum(scores, Counter())
        return results


def _has_id(field: pymarc.Field) -> bool:
    return any(each[0] == "(" and "DE-101" not in each for each in field.get_subfields("0"))


def _essence(finding: Finding) -> tuple[str | None, ...]:
    return finding.rule, finding.gnd, finding.target, finding.recorded


def _score(findings: list[Finding], original: str, target: Target, shop: Workshop) -> Counter[str]:
    fixes = [finding.fix for finding in findings if finding.fix]
    return Counter(
        {
            "planted": 1,
            "found": bool(findings),
            "one finding": len(findings) == 1,
            "restored": original in fixes,
            "first candidate": any(f.fix_candidates[:1] == (original,) for f in findings),
            "wrong fix": any(shop.target_of_pica3(fix) != target.uri for fix in fixes),
        }
    )


def main() -> None:
    results = run(Path(sys.argv[1]), parse_dumps(sys.argv[2:]))
    results["all"] = sum(results.values(), Counter())
    print(f"| Fault | {' | '.join(COLUMNS)} |\n|---|{'--:|' * len(COLUMNS)}")
    for kind, counts in results.items():
        print(f"| {kind} | {' | '.join(f'{counts[column]:,}' for column in COLUMNS)} |")


if __name__ == "__main__":
    main()

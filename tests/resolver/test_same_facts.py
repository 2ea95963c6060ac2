"""The way in which a fact arrives changes no finding.

These differences are meant, and the comparison leaves them out:

- A finding names its source and that source's date.
- A snapshot may be partial. So only the publisher's "not found" brings the advice to delete a
  field, or removes a successor from a deprecated concept.
- Only a snapshot can be searched for another concept that has a link's text. So without one, a
  typo gets a candidate and no fix, and the advice on its field differs.

The search also offers other concepts, and gives `link-doubtful`. No two concepts here share a
label, so neither arises.
"""

import os
import random
import shutil
import string
import time
from typing import NamedTuple

import pytest

import crosswalk
from tests.support import REGISTRY, gnd_number, link, read, rules, subject, uri, write
from tests.support.dumps import GND, dumps, id_of, linked
from tests.support.servers import put_graph

SEEDS = int(os.environ.get("DELIVERY_ROUNDS", 2))
CODES = ("stw", "lcsh", "ram", "agrovoc", "mesh")
CONCEPTS, RECORDS = 8, 40
NARROWER = "<http://zbw.eu/namespaces/zbw-extensions/altLabelNarrower>"
LANGUAGE_CODES = {"de": "$Lger%%", "en": "$Leng%%"}
# The ways in which publishers state a variant.
VARIANT_FORMS = (
    "skos:altLabel {}",
    "skos:hiddenLabel {}",
    "xl:altLabel [ xl:literalForm {} ]",
    "mads:hasVariant [ mads:variantLabel {} ]",
)


class Made(NamedTuple):
    code: str
    id: str
    labels: dict
    variants: list
    narrower: list


class Case:
    """Concepts at the publishers, and records that link them with all kinds of faults."""

    def __init__(self, seed, publishers):
        self.chance, self.publishers = random.Random(seed), publishers
        self.successors, self.missing = {}, set()
        self.concepts = [self._publish(code, n) for code in CODES for n in range(CONCEPTS)]
        self.typos = set()
        self.records = [self._record(number) for number in range(RECORDS)]
        self.dump = write("all.ttl", publishers.turtle())

    def _word(self):
        return "".join(self.chance.choices(string.ascii_lowercase + "äé", k=9)).title()

    def _id(self, code, number):
        return f"D{100_000 + number}" if code == "mesh" else id_of(code, number)

    def _publish(self, code, number):
        chance, id, tags = self.chance, self._id(code, number), REGISTRY[code].languages
        labels = {tag: self._word() for tag in tags}
        main = REGISTRY[code].default_language
        variants = [self._word(), f"Haus{labels[main].lower()}"][: chance.randint(0, 2)]
        narrower = [self._word()] if code in ("stw", "mesh") else []
        state = chance.choice(["living"] * 6 + ["deprecated"] * 2 + ["missing"])
        more = []
        if state == "deprecated":
            more += ["meshv:active false" if code == "mesh" else "owl:deprecated true"]
            others = chance.sample(range(CONCEPTS), chance.randint(0, 2))
            self.successors[uri(code, id)] = [uri(code, self._id(code, n)) for n in others]
            more += [f"dct:isReplacedBy <{each}>" for each in self.successors[uri(code, id)]]
        if chance.random() < 0.2:
            more += [f"skos:exactMatch <{GND}{gnd_number(900 + number)}>"]
        if state == "missing":
            self.missing.add(uri(code, id))
        elif code == "mesh":
            self.publishers.add_terms(id, labels[main], variants, narrower, " ; ".join(more))
        else:
            preferred = chance.choice(["skos:prefLabel {}", "xl:prefLabel [ xl:literalForm {} ]"])
            more += [preferred.format(f'"{text}"@{tag}') for tag, text in labels.items()]
            more += [chance.choice(VARIANT_FORMS).format(f'"{x}"@{main}') for x in variants]
            more += [f'{NARROWER} "{text}"@{main}' for text in narrower]
            self.publishers.add(code, id, more=" ; ".join(more))
        return Made(code, id, labels, variants, narrower)

    def _record(self, number):
        chance = self.chance
        codes = chance.sample(CODES, chance.randint(1, 3))
        targets = [chance.choice([x for x in self.concepts if x.code == code]) for code in codes]
        about = targets[0]
        label = about.labels[REGISTRY[about.code].default_language]
        heading = chance.choice([label, f"Haus{label.lower()}", *about.variants, *about.narrower])
        fields = [self._link(each, gnd_number(number)) for each in targets]
        return subject(*fields, heading=heading, gnd=gnd_number(number))

    def _link(self, to, record):
        chance = self.chance
        label = to.labels[REGISTRY[to.code].default_language]
        typo = label[:4] + label[5:]
        texts = [label.upper(), typo, self._word(), *to.labels.values(), *to.variants, *to.narrower]
        text = label if chance.random() < 0.7 else chance.choice(texts)
        if text == typo:
            self.typos.add((record, uri(to.code, to.id)))
        if to.code == "stw" and chance.random() < 0.2:
            text = chance.choice([*LANGUAGE_CODES.values()]) + text
        return link(to.code, to.id, text, chance.choice(["ftae", "ftaa"]))

    def leads_to_missing(self, target):
        chain = [target]
        for each in chain:
            chain += [x for x in self.successors.get(each, ()) if x not in chain]
        return not self.missing.isdisjoint(chain)

    def check(self, share=1.0, **options):
        """A check of all records, or of a share of them."""
        chosen = [each for each in self.records if self.chance.random() < share]
        return read("".join(chosen)).check(**options)

    def add_snapshots(self, cli, codes=CODES, days_old=0):
        then = time.time() - days_old * 86_400
        os.utime(self.dump, (then, then))
        for code in codes:
            assert cli("snapshot", "add", code, self.dump).status == 0


def essence(report, case):
    """Each part of each finding and each link's outcome, without their sources."""
    parts = {(x.gnd, x.target, "link", "outcome"): x.outcome for x in report.verdicts}
    for finding in report.findings:
        meant = {"source", "as_of"}
        if finding.rule == "target-missing":
            meant |= {"wording"}
        if finding.rule == "target-deprecated" and case.leads_to_missing(finding.target):
            meant |= {"wording", "found", "successors", "fix_candidates", "fix_by"}
        for name in set(finding._fields) - meant:
            parts[finding.gnd, finding.target, finding.rule, name] = getattr(finding, name)
    return parts


def without_search(parts, typos):
    """The parts of an essence that need no snapshot: all but how to mend a field with a typo."""
    on_mending = ("fix", "fix_candidates", "wording")
    return {key: x for key, x in parts.items() if key[:2] not in typos or key[3] not in on_mending}


def differences(ours, theirs):
    pairs = ((key, ours.get(key), theirs.get(key)) for key in ours | theirs)
    return [f"{key}: {one} / {other}" for key, one, other in pairs if one != other]


def start_anew():
    shutil.rmtree("home", ignore_errors=True)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(SEEDS))
def test_every_way_gives_the_same_findings(cli, publishers, oxigraph, seed):
    case = Case(seed, publishers)
    files = dict.fromkeys(CODES, case.dump)
    put_graph(oxigraph, publishers.turtle())
    searched, unsearched = {}, {}

    expected = essence(case.check(dumps=files, offline=True), case)
    assert len({rule for _, _, rule, _ in expected}) > 6
    for way, endpoint in (("single requests", None), ("SPARQL", oxigraph)):
        start_anew()
        publishers.sparql = endpoint
        unsearched[way] = case.check()
        unsearched[f"the cache of {way}"] = case.check(offline=True)
        case.add_snapshots(cli, days_old=1)
        searched[f"the cache of {way} and an older snapshot"] = case.check(offline=True)
        case.add_snapshots(cli)
        searched[f"the cache of {way} and a newer snapshot"] = case.check()
        shutil.rmtree("home/cache")
        searched["a snapshot"] = case.check(offline=True)
        searched[f"a snapshot, confirmed by {way}"] = case.check()
        searched[f"a dump and the cache of {way}"] = case.check(dumps=files)

    start_anew()
    publishers.sparql = None
    case.check(share=0.3)
    publishers.sparql = oxigraph
    case.check(share=0.3)
    a, b = case.chance.sample(CODES, 2)
    case.add_snapshots(cli, [a], days_old=case.chance.randint(0, 1))
    unsearched["a mixture"] = case.check(dumps={b: case.dump})

    found = {way: differences(essence(x, case), expected) for way, x in searched.items()}
    for way, report in unsearched.items():
        ours, theirs = (without_search(x, case.typos) for x in (essence(report, case), expected))
        found[way] = differences(ours, theirs)
    assert {way: each[:5] for way, each in found.items() if each} == {}


def test_a_snapshot_beside_a_cached_answer_keeps_its_variants(cli, publishers):
    publishers.add("stw", id_of("stw", 1), "Boot", 'skos:altLabel "Hausboot"@de')
    records = read(subject(linked("stw", 1, "Boot", "ftae"), heading="Hausboot"))
    assert rules(records.check()) == []
    cli("snapshot", "add", "stw", dumps(stw=['"Boot"@de ; skos:altLabel "Hausboot"@de'])["stw"])
    assert rules(records.check()) == []


@pytest.mark.parametrize("has_endpoint", [False, True])
def test_answers_hold_when_the_settings_change_a_uri(publishers, oxigraph, has_endpoint):
    put_graph(oxigraph, publishers.turtle())
    publishers.sparql = oxigraph if has_endpoint else None
    config = write("c.toml", '[vocabularies.stw]\nuri = "https://stw.example.org/{id}"')
    asked = crosswalk.resolve("stw:19071-3", config=config)
    assert asked.source.startswith("SPARQL") == has_endpoint
    for settings in (None, config):
        cached = crosswalk.resolve("stw:19071-3", config=settings, offline=True)
        assert cached.preferred == asked.preferred

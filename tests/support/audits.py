"""A small GND with links into LCSH and STW, and the dumps that its publishers offer."""

import gzip
import json
from pathlib import Path

from crosswalk.settings import load_settings
from tests.support import PREFIXES, REGISTRY, link, stw_id, subjects, uri

GND_DUMPS = load_settings().gnd_dumps
TARGETS = 300  # So many that a dump is cheaper than asking for them.
SINGLE_CONCEPT = r"id\.loc\.gov/authorities/|zbw\.eu/stw/(version/latest/)?descriptor"


def id_of(code, number):
    return stw_id(number) if code == "stw" else f"sh{85_000_000 + number}"


def label_of(code, number):
    return f"{code} {number}"


class World:
    """`dumps` are the files on offer, by source code and as "gnd"."""

    def __init__(self, publishers):
        self.publishers = publishers
        self.dumps = {code: publishers.offer(REGISTRY[code].dump, b"") for code in ("lcsh", "stw")}
        links = []
        for code in self.dumps:
            self.publish(code)
            for n in range(TARGETS):
                links.append(link(code, id_of(code, n), label_of(code, n)))
                publishers.add(code, id_of(code, n), label_of(code, n))
        self.records = subjects(links)
        self.dumps["gnd"] = publishers.offer(GND_DUMPS["subjects"][0], packed(self.records))

    def publish(self, code, changes=()):
        """Changes the dump alone: by number, to another label, or with None to no concept."""
        labels = {n: label_of(code, n) for n in range(TARGETS)} | dict(changes)
        language = REGISTRY[code].default_language
        lines = (
            f'<{uri(code, id_of(code, n))}> skos:prefLabel "{label}"@{language} .\n'
            for n, label in labels.items()
            if label
        )
        self.dumps[code].content = packed(PREFIXES + "".join(lines))

    def relabel(self, code, number, label):
        self.publish(code, {number: label})
        self.publishers.add(code, id_of(code, number), label)

    def bytes_sent(self):
        return sum(file.sent for file in self.dumps.values())


def packed(text):
    return gzip.compress(text.encode(), mtime=0)


def last_report():
    return json.loads(Path("out/report.json").read_bytes())


def results():
    return {path.name: path.read_bytes() for path in Path("out").iterdir()}

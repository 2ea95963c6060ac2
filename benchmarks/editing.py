"""Changing real MARC records with pymarc, and checking them against real target data."""

from __future__ import annotations

import gzip
import os
import random
import re
import tempfile
from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterator
from contextlib import closing, contextmanager
from functools import cache
from pathlib import Path
from unittest.mock import patch

import pymarc
from rapidfuzz import process
from rapidfuzz.distance import OSA

import crosswalk
from crosswalk.model import Tag, Target
from crosswalk.records import marc
from crosswalk.records.edit import as_pica3, edited
from crosswalk.resolver.lookup import Resolver, open_resolver
from crosswalk.resolver.policy import LookupPolicy
from crosswalk.resolver.snapshots import folder as snapshot_folder
from crosswalk.resolver.snapshots.file import Snapshot
from crosswalk.settings import load_settings
from crosswalk.text.normalising import without_qualifier


def parse_dumps(arguments: list[str]) -> dict[str, list[str]]:
    dumps: dict[str, list[str]] = {}
    for argument in arguments:
        code, _, file = argument.partition("=")
        dumps.setdefault(code, []).append(file)
    return dumps


@contextmanager
def record_editor(dumps: dict[str, list[str]]) -> Iterator[RecordEditor]:
    """With a home of its own, in which the dumps are snapshots."""
    with tempfile.TemporaryDirectory() as folder, patch.dict(os.environ, CROSSWALK_HOME=folder):
        for code, files in dumps.items():
            snapshot_folder.add(load_settings(), code, files, jobs=2)
        with open_resolver(load_settings(), LookupPolicy(offline=True)) as resolver:
            yield RecordEditor(Path(folder), resolver)


class RecordEditor:
    """Reads, changes and writes records, and knows the concepts that it can put in."""

    def __init__(self, folder: Path, resolver: Resolver) -> None:
        self.folder, self._snapshots = folder, resolver.snapshot_search()
        self.registry = load_settings().registry
        self.ids, self.labels = cache(self._ids), cache(self._labels)
        self._columns = cache(lambda code: (list(self.labels(code)), [*self.labels(code).values()]))
        self.nearest, self._by_name = cache(self._nearest), cache(self._group_by_name)

    def read(self, path: Path) -> list[pymarc.Record]:
        with gzip.open(path) if path.suffix == ".gz" else path.open("rb") as file:
            return list(pymarc.parse_xml_to_array(file, normalize_form="NFC"))

    def write(self, records: list[pymarc.Record]) -> Path:
        path = self.folder / "records.mrc"
        path.write_bytes(b"".join(record.as_marc() for record in records))
        return path

    def _ids(self, code: str) -> list[str]:
        with closing(Snapshot(snapshot_folder.snapshot_path(load_settings(), code))) as snapshot:
            groups = snapshot.index.folded_labels(set(range(1000)))
            return sorted({id for _, ids in groups for id in ids})

    def concept(self, target: Target) -> crosswalk.Concept | None:
        code = str(target.vocabulary)
        return self._snapshots.concept(code, str(target.id)) if code in self._snapshots else None

    def _labels(self, code: str) -> dict[Target, str]:
        """Of the living concepts, in the language that the GND's links into them use."""
        vocabulary = self.registry[code]
        language = next(iter(vocabulary.languages), None)
        answers = self._snapshots.answers(map(vocabulary.target, self.ids(code))).values()
        concepts = (a.concept for a in answers if a.concept and a.concept.is_living)
        return {vocabulary.target(c.id): x[0] for c in concepts if (x := c.labels(language))}

    def neighbour(self, target: Target, chance: random.Random) -> Target:
        """A concept up to three places away in the order of IDs."""
        vocabulary, ids = self.registry[str(target.vocabulary)], self.ids(target.vocabulary)
        at = bisect_left(ids, str(target.id))
        others = [id for id in ids[max(0, at - 3) : at + 4] if id != target.id]
        return vocabulary.target(chance.choice(others))

    def _nearest(self, target: Target) -> Target:
        """The concept whose label is the fewest letters away."""
        labels = self.labels(target.vocabulary)
        targets, texts = self._columns(target.vocabulary)
        found = process.extract(labels[target], texts, scorer=OSA.distance, limit=5)
        return next(targets[index] for _, distance, index in found if distance)

    def homonyms(self, target: Target) -> list[Target]:
        """The concepts whose labels differ from this one's only in their qualifier."""
        labels = self.labels(target.vocabulary)
        same_name = self._by_name(target.vocabulary)[without_qualifier(labels[target])]
        return [other for other in same_name if labels[other] != labels[target]]

    def _group_by_name(self, code: str) -> dict[str, list[Target]]:
        groups = defaultdict(list)
        for target, label in self.labels(code).items():
            groups[without_qualifier(label)].append(target)
        return groups

    def set_uri(self, field: pymarc.Field, target: Target) -> None:
        _replace_0(field, r"(https?):.*", rf"\1:{target.uri.partition(':')[2]}")

    def set_id(self, field: pymarc.Field, target: Target) -> None:
        id = self.registry[str(target.vocabulary)].ids.recorded(str(target.id))
        _replace_0(field, r"(\((?!DE-101)[\w-]+\)).*", rf"\g<1>{id}")

    def set_label(self, field: pymarc.Field, label: str) -> None:
        field.subfields = [each for each in field.subfields if each.code not in "gxyz"]
        field["a"] = label

    def as_pica3(self, field: pymarc.Field) -> str:
        content = "".join(f"\x1f{code}{value}" for code, value in field.subfields)
        return as_pica3(Tag(field.tag), edited(marc.recode(field.tag, content), (), "marc"))

    def target_of_pica3(self, line: str) -> str | None:
        targets = map(self.registry.from_uri, re.findall(r"\$u([^$]+)", line))
        return next((target.uri for target in targets if target), None)


def link_fields(records: list[pymarc.Record]) -> Iterator[tuple[str, list[pymarc.Field]]]:
    """Each record's GND number, as the DNB gives it in 024, and its links."""
    for record in records:
        yield record["024"]["a"], record.get_fields("750", "751")


def target_of(field: pymarc.Field, editor: RecordEditor) -> Target:
    targets = map(editor.registry.from_uri, field.get_subfields("0"))
    return next(filter(None, targets), Target(""))


def _replace_0(field: pymarc.Field, pattern: str, replacement: str) -> None:
    field.subfields = [
        each._replace(value=re.sub(f"^{pattern}", replacement, each.value))
        if each.code == "0"
        else each
        for each in field.subfields
    ]

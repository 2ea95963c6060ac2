"""A field together with the link that was read from it, as the rules look at it."""

from __future__ import annotations

from typing import NamedTuple

from crosswalk import model
from crosswalk.model import Subfields, Tag, Target


class Field(NamedTuple):
    tag: Tag
    subfields: Subfields
    text: str
    language: str | None = None
    script: str | None = None
    concordance_record: str | None = None
    uri: str | None = None
    agency: str | None = None
    identifier: str | None = None
    source: str | None = None
    code: str | None = None
    institution: str | None = None
    relation: str | None = None
    target: Target | None = None

    @property
    def vocabulary(self) -> str | None:
        return (self.target and self.target.vocabulary) or (self.source and self.source.lower())

    def values(self, code: str) -> list[str]:
        return [value for key, value in self.subfields if key == code]


class Record(NamedTuple):
    record: model.Record
    headings: list[Field]
    links: list[Field]
    names: list[Field]
    local_fields: list[Field]

    def __getattr__(self, name: str):  # type: ignore
        return getattr(self.record, name)


def view(record: model.Record) -> Record:
    return Record(
        record,
        [Field(*field) for field in record.headings],
        [Field(*link.field, link.relation, link.target) for link in record.links],  # type: ignore
        [Field(*field, "ftaa") for field in record.names],
        [Field(*field) for field in record.local_fields],
    )

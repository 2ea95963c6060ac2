"""What a check comes to: findings, and a verdict on each link."""

from __future__ import annotations

from typing import Any, Literal, NamedTuple

from crosswalk.text.wording import Text

Outcome = Literal["agrees", "disagrees", "unverified"]
OUTCOMES: tuple[Outcome, ...] = ("agrees", "disagrees", "unverified")


class Finding(NamedTuple):
    """One fault. `fix` or `delete` is set if the repair is certain; else see `fix_candidates`."""

    rule: str
    severity: str
    wording: Text
    gnd: str | None = None
    ppn: str | None = None
    heading: str | None = None
    field: str | None = None
    vocabulary: str | None = None
    target: str | None = None
    recorded: str | None = None
    found: str | None = None
    successors: tuple[str, ...] = ()
    fix: str | None = None
    fix_candidates: tuple[str, ...] = ()
    fix_by: Text | None = None
    location: str | None = None
    source: str | None = None
    as_of: str | None = None
    delete: str | None = None
    merged: tuple[str, ...] = ()
    occurrences: int | None = None
    grounds: tuple[Text, ...] = ()
    fingerprint: str | None = None  # What a decision on it is stored under.
    is_new: bool | None = None  # Against the baseline, if there is one.

    @property
    def message(self) -> str:
        return self.wording.en

    @property
    def evidence(self) -> tuple[str, ...]:
        return tuple(ground.en for ground in self.grounds)

    @property
    def fixes(self) -> tuple[str, ...]:
        return (self.fix,) if self.fix else self.fix_candidates

    def as_json(self, lang: str = "en") -> dict[str, Any]:
        return {key: _plain(value, lang) for key, value in zip(FINDING_KEYS, self, strict=True)}


_IN_ONE_LANGUAGE = {"wording": "message", "grounds": "evidence"}
FINDING_KEYS = tuple(_IN_ONE_LANGUAGE.get(key, key) for key in Finding._fields)


class Verdict(NamedTuple):
    """How one link came out, on whose word, and how old that word is."""

    gnd: str | None
    ppn: str | None
    heading: str | None
    vocabulary: str | None
    target: str | None
    outcome: Outcome
    source: str | None = None
    as_of: str | None = None
    reason: Text | None = None  # Why it is unverified.

    def as_json(self, lang: str = "en") -> dict[str, Any]:
        return self._asdict() | {"reason": self.reason and self.reason.say(lang)}


def _plain(value: object, lang: str) -> object:
    if isinstance(value, Text):
        return value.say(lang)
    return [_plain(item, lang) for item in value] if isinstance(value, tuple) else value

"""Text for people: in English and German, counted, and safe to print."""

from __future__ import annotations

from collections.abc import Iterable
from datetime import UTC, datetime
from typing import NamedTuple

LANGUAGES = ("en", "de")


class Text(NamedTuple):
    """One message in both languages of the reports."""

    en: str
    de: str

    def format(self, **values: object) -> Text:
        def fill(lang: str) -> str:
            chosen = {k: v.say(lang) if isinstance(v, Text) else v for k, v in values.items()}
            return self.say(lang).format(**chosen)

        return Text(fill("en"), fill("de"))

    def say(self, lang: str) -> str:
        return self.de if lang == "de" else self.en

    def then(self, more: Text | None) -> Text:
        return Text(f"{self.en} {more.en}", f"{self.de} {more.de}") if more else self

    @staticmethod
    def of_number(count: int) -> Text:
        return Text(number(count, "en"), number(count, "de"))

    @staticmethod
    def joined(texts: Iterable[Text], separator: Text | None = None) -> Text:
        listed, (en, de) = list(texts), separator or (", ", ", ")
        return Text(en.join(text.en for text in listed), de.join(text.de for text in listed))


def number(count: int, lang: str = "en") -> str:
    return f"{count:,}".replace(",", ".") if lang == "de" else f"{count:,}"


def counted(count: int, noun: str) -> str:
    """Put a number before a phrase in which "(s)" marks the plural.

    >>> counted(1, "link(s) read"), counted(1200, "link(s) read")
    ('1 link read', '1,200 links read')
    """
    return f"{count:,} {noun.replace('(s)', '' if count == 1 else 's')}"


def timestamp(moment: datetime | None = None) -> str:
    return (moment or datetime.now(UTC)).astimezone(UTC).strftime("%Y-%m-%dT%H:%M:%SZ")


def days_since(timestamp: str) -> int:
    return (datetime.now(UTC) - datetime.fromisoformat(timestamp)).days


def duration(seconds: float) -> str:
    for unit, length in (("day(s)", 86400), ("hour(s)", 3600), ("minute(s)", 60)):
        if seconds >= 2 * length:
            return counted(round(seconds / length), unit)
    return counted(round(seconds), "second(s)")


def file_size(size: int) -> str:
    """
    >>> file_size(700), file_size(1_260_000), file_size(2_500_000_000)
    ('1 kB', '1.3 MB', '2.5 GB')
    """
    for unit, length in (("GB", 10**9), ("MB", 10**6)):
        if size >= length:
            return f"{size / length:,.1f} {unit}"
    return f"{max(1, round(size / 1000))} kB"


def columns(rows: list[list[str]], right: range = range(0)) -> list[str]:
    """Lay out a table; the columns in `right` are aligned to the right."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return [
        "  ".join(
            cell.rjust(width) if index in right else cell.ljust(width)
            for index, (cell, width) in enumerate(zip(row, widths, strict=True))
        ).rstrip()
        for row in rows
    ]

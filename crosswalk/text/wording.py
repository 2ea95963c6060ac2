"""Text for people: in English and German, counted, and safe to print."""

from __future__ import annotations

import re
from collections.abc import Iterable
from datetime import UTC, datetime
from typing import NamedTuple

LANGUAGES = ("en", "de")


class Text(NamedTuple):
    """One message in both languages of the reports."""

    en: str
    de: str

    def __str__(self) -> str:
        return self.en

    def format(self, **values: object) -> Text:
        texts = {key: Text.of(value) for key, value in values.items()}
        return Text(
            self.en.format(**{key: text.en for key, text in texts.items()}),
            self.de.format(**{key: text.de for key, text in texts.items()}),
        )

    def say(self, lang: str) -> str:
        return self.de if lang == "de" else self.en

    def then(self, more: Text | None) -> Text:
        return Text(f"{self.en} {more.en}", f"{self.de} {more.de}") if more else self

    def at(self, place: str) -> Text:
        """This text after the name of the file or host that it is about."""
        return Text(f"{place}: {self.en}", f"{place}: {self.de}")

    def counted(self, count: int) -> Text:
        """
        >>> Text("link(s)", "[Verlinkung|Verlinkungen]").counted(1200)
        Text(en='1,200 links', de='1.200 Verlinkungen')
        """
        return Text(counted(count, self.en), f"{number(count, 'de')} {inflected(self.de, count)}")

    @staticmethod
    def of(value: object) -> Text:
        """The `text` of a value that has one, as our errors do. Anything else is not translated."""
        text = getattr(value, "text", value)
        return text if isinstance(text, Text) else Text.verbatim(str(value))

    @staticmethod
    def verbatim(text: str) -> Text:
        """What is not translated, such as a name or a stored message."""
        return Text(text, text)

    @staticmethod
    def of_number(count: int) -> Text:
        return Text(number(count, "en"), number(count, "de"))

    @staticmethod
    def joined(texts: Iterable[Text], separator: Text | None = None) -> Text:
        listed, (en, de) = list(texts), separator or (", ", ", ")
        return Text(en.join(text.en for text in listed), de.join(text.de for text in listed))


def inflected(phrase: str, count: int) -> str:
    """English marks a plural with "(s)". German gives both forms, as in "[Satz|Sätze]"."""
    german = re.sub(r"\[([^|\]]*)\|([^\]]*)\]", r"\1" if count == 1 else r"\2", phrase)
    return german.replace("(s)", "" if count == 1 else "s")


def decimal(digits: str, lang: str) -> str:
    return digits.translate(str.maketrans(",.", ".,")) if lang == "de" else digits


def number(count: int, lang: str = "en") -> str:
    return decimal(f"{count:,}", lang)


def counted(count: int, noun: str) -> str:
    """Put a number before a phrase in which "(s)" marks the plural.

    >>> counted(1, "link(s) read"), counted(1200, "link(s) read")
    ('1 link read', '1,200 links read')
    """
    return f"{count:,} {inflected(noun, count)}"


def timestamp(moment: datetime | None = None) -> str:
    return (moment or datetime.now(UTC)).astimezone(UTC).strftime("%Y-%m-%dT%H:%M:%SZ")


def minute(timestamp: str) -> str:
    """A timestamp for people, such as "2026-02-17 08:30 UTC"."""
    return f"{datetime.fromisoformat(timestamp):%Y-%m-%d %H:%M} UTC"


def days_since(timestamp: str) -> int:
    return (datetime.now(UTC) - datetime.fromisoformat(timestamp)).days


def duration(seconds: float) -> Text:
    for unit, length in (
        (Text("days", "Tage"), 86400),
        (Text("hours", "Stunden"), 3600),
        (Text("minutes", "Minuten"), 60),
    ):
        if seconds >= 2 * length:
            return unit.counted(round(seconds / length))
    return Text("second(s)", "[Sekunde|Sekunden]").counted(round(seconds))


def file_size(size: int) -> Text:
    """
    >>> file_size(700).en, file_size(1_260_000).de, file_size(2_500_000_000).en
    ('1 kB', '1,3 MB', '2.5 GB')
    """
    units = (("GB", 10**9), ("MB", 10**6))
    large = (f"{size / length:,.1f} {unit}" for unit, length in units if size >= length)
    text = next(large, f"{max(1, round(size / 1000))} kB")
    return Text(text, decimal(text, "de"))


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

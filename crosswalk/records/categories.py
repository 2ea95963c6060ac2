"""The main groups of the GND's subject categories."""

from __future__ import annotations

import re
from collections.abc import Iterable
from functools import cache

from crosswalk.arguments import checked
from crosswalk.settings import VOCAB, read_toml
from crosswalk.text.wording import Text


@cache
def main_group_names() -> dict[str, Text]:
    """The name of each main group by its number, in the order of the classification."""
    return {code: Text(**names) for code, names in read_toml(VOCAB / "categories.toml").items()}


def main_group_numbers(categories: Iterable[str]) -> list[str]:
    """
    >>> main_group_numbers(["12.1b", "2.3", "12.4", "18p", "99"])
    ['12', '2', '18']
    """
    numbers = (re.split(r"\D", code)[0] for code in categories)
    return list(dict.fromkeys(number for number in numbers if number in main_group_names()))


@checked
def main_groups(categories: str | Iterable[str]) -> list[str]:
    """Return the number and English name of each main group that `categories` belong to.

    >>> main_groups(["3.5a", "4.1", "3.6"])
    ['3 Religion', '4 Philosophy']
    """
    numbers = main_group_numbers([categories] if isinstance(categories, str) else categories)
    return [f"{number} {main_group_names()[number]}" for number in numbers]

"""How the command line has been asked to talk. A program gets English, through logging."""

from __future__ import annotations

import logging

from crosswalk.text.wording import Text

_lang = "en"


def set_language(lang: str) -> None:
    global _lang
    _lang = lang


def in_terminal_language(message: object) -> str:
    return Text.of(message).say(_lang)


def is_quiet() -> bool:
    """Whether only errors are wanted."""
    return logging.getLogger("crosswalk").level > logging.WARNING

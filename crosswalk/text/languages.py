"""Language and script codes. The code tables are slow to load, so they load on first use."""

from __future__ import annotations

from functools import lru_cache

UNDETERMINED = "und"

# ISO 15924 codes that stand for a mix of Unicode scripts, or for a style of one.
_UNICODE_SCRIPTS = {
    "Hans": "Hani",
    "Hant": "Hani",
    "Jpan": "Hani Hira Kana",
    "Kore": "Hang Hani",
    "Hrkt": "Hira Kana",
    "Cyrs": "Cyrl",
    "Aran": "Arab",
    "Geok": "Geor",
}


@lru_cache(maxsize=1024)
def _codes(code: str) -> tuple[str, str] | None:
    """The BCP 47 subtag and the ISO 639-2/B code for a code of any part of ISO 639."""
    from iso639 import Lang
    from iso639.exceptions import DeprecatedLanguageValue, InvalidLanguageValue

    try:
        language = Lang(code.lower())
    except (InvalidLanguageValue, DeprecatedLanguageValue):
        return None
    return language.pt1 or language.pt2t or language.pt3 or language.pt5, language.pt2b


def language_tag(code: str | None) -> str | None:
    """BCP 47 for `$L`.

    >>> language_tag("fre"), language_tag("grc"), language_tag("xyz1")
    ('fr', 'grc', None)
    """
    codes = _codes(code) if code else None
    return codes[0] if codes else None


def label_tag(code: str | None, default: str | None) -> str | None:
    """BCP 47 for a link's text, if its language is known. `default` is that of its vocabulary."""
    return None if code == UNDETERMINED else language_tag(code) or default


def bibliographic_code(code: str) -> str | None:
    """ISO 639-2/B, as `$L` wants it, for "de", "deu" or "ger"."""
    codes = _codes(code)
    return (codes[1] or None) if codes else None


@lru_cache(maxsize=1024)
def script_code(code: str) -> str | None:
    """The ISO 15924 code in its proper case, if it is one."""
    import pycountry

    return code.title() if pycountry.scripts.get(alpha_4=code) else None


def name_tag(language: str | None, script: str | None) -> str:
    """BCP 47 for `$L` and `$U` together.

    >>> name_tag("uzb", "Cyrl"), name_tag(None, "Hans")
    ('uz-Cyrl', 'und-Hans')
    """
    subtags = (language_tag(language) or "und", script and script_code(script))
    return "-".join(filter(None, subtags))


def is_non_latin(text: str) -> bool:
    """Whether a script other than Latin is in use. The Greek letter in "β-carotene" is not."""
    if text.isascii() or max(text) < "\u0370":  # Greek is the first other script in Unicode.
        return False
    import regex

    other = regex.findall(r"(?V1)[\p{L}--\p{Latin}--\p{Common}]", text)
    if all(regex.match(r"\p{Greek}", letter) for letter in other):
        return len(other) > len(regex.findall(r"\p{Latin}", text))
    return True


def is_written_in(text: str, script: str) -> bool | None:
    """Whether the text has letters of this script; None if Unicode does not know the script."""
    import regex

    letters = "".join(rf"\p{{Script={s}}}" for s in _UNICODE_SCRIPTS.get(script, script).split())
    try:
        return regex.search(f"[{letters}]", text) is not None
    except regex.error:
        return None

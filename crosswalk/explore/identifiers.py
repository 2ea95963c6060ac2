"""What a user means by a URI, a short form such as `stw:19071-3`, or a bare ID."""

from __future__ import annotations

import logging
import re
from collections.abc import Container
from numbers import Real

from crosswalk.model import GND
from crosswalk.text.wording import counted
from crosswalk.vocabularies.identifiers import gnd_check, gnd_number
from crosswalk.vocabularies.iri import is_web_uri
from crosswalk.vocabularies.registry import Registry

_GND_PREFIX = re.compile(r"^(?:https?://d-nb\.info/gnd/|gnd[:/]|\(DE-588\))")
_EXAMPLES = 3

log = logging.getLogger("crosswalk")


def as_text(value: object) -> str:
    """Empty for a missing value. pandas reads a column of digits as numbers, and a gap as NaN.

    >>> as_text(10051997.0), as_text(float("nan")), as_text(None), as_text(" sh85093871 ")
    ('10051997', '', '', 'sh85093871')
    """
    text = str(value).strip()
    if isinstance(value, str):
        return text
    if text in ("None", "nan", "<NA>", "NaT"):
        return ""
    return text.removesuffix(".0") if isinstance(value, Real) else text


def meanings(
    text: str, registry: Registry, known: Container[str], vocabulary: str | None
) -> dict[str, str]:
    """The URI of each concept that the text may name, with its source code if it is a bare ID.

    `known` are the URIs in the input, and `vocabulary` is that of bare IDs, if the user has said.
    """
    number = gnd_number(_GND_PREFIX.sub("", text))
    if number and (_GND_PREFIX.match(text) or vocabulary == "gnd"):
        return {GND + number: "gnd"}
    if target := registry.lookup(text):
        return {target.uri: ""}
    if text in known or is_web_uri(text):
        return {text: ""}
    if vocabulary:
        target = registry.from_id(text, vocabulary, None)
        return {target.uri: vocabulary} if target else {}
    if number and GND + number in known:
        return {GND + number: "gnd"}
    by_shape = _by_shape(text, registry)
    # STW's IDs look like the GND numbers of some places, but mostly the check digit tells.
    if number and (not by_shape or number[-1] == gnd_check(number[:-1])):
        by_shape[GND + number] = "gnd"
    return by_shape


def _by_shape(text: str, registry: Registry) -> dict[str, str]:
    if not re.search(r"\d", text):  # AGROVOC's IDs are hexadecimal, and so is "affe".
        return {}
    ids = ((each, each.parse_id(text)) for each in registry if each.ids.is_sound(text))
    targets = [each.target(id) for each, id in ids if id]
    # A prefix, as in "c_12368", tells the vocabulary that has it in its URIs.
    prefixed = [each for each in targets if each.id != text and each.uri.endswith(text)]
    return {each.uri: str(each.vocabulary) for each in prefixed or targets}


def warn_of_unclear(meanings_by_text: dict[str, dict[str, str]]) -> None:
    """One notice for all texts that name nothing, and one for all that may name several."""
    unknown = [text for text, meant in meanings_by_text.items() if text and not meant]
    unclear = [text for text, meant in meanings_by_text.items() if len(meant) > 1]
    if unknown:
        log.warning(f"Not recognised as a URI, ID or GND number: {_some(unknown)}.")
    if unclear:
        codes = sorted({code for text in unclear for code in meanings_by_text[text].values()})
        log.warning(
            f"Not looked up as an ID: {_some(unclear)}. "
            f"Say with source_vocabulary= which of {', '.join(codes)} is meant."
        )


def _some(texts: list[str]) -> str:
    rest = len(texts) - _EXAMPLES
    more = f" and {counted(rest, 'more value(s)')}" if rest > 0 else ""
    return ", ".join(map(repr, texts[:_EXAMPLES])) + more

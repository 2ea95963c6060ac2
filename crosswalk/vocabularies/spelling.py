"""Writing an ID or URI the way that a record wrote another, so that a repair changes little."""

from __future__ import annotations

import re

from crosswalk.model import Target
from crosswalk.vocabularies.identifiers import ark_check, frbnf_check
from crosswalk.vocabularies.registry import Registry, Vocabulary

_ARK = re.compile(r"/(?:cb|12148/)(\d{8})(\w?)\b", re.ASCII)
_FRBNF = re.compile(r"FRBNF(\d{8})(\w?)", re.ASCII)
_LCCN_WITH_BLANK = re.compile(r"[a-z]{1,2} +\d+", re.ASCII)


def is_sound_uri(uri: str, id: str, vocabulary: Vocabulary) -> bool:
    """False if a check character in the URI is wrong or missing."""
    if vocabulary.id_scheme == "bnf":
        return not (ark := _ARK.search(uri)) or ark[2] == ark_check(ark[1])
    return vocabulary.ids.is_sound(id)


def id_like(recorded: str, id: str, vocabulary: Vocabulary) -> str:
    """An ID for `$0`, with the same kind of check character or blank as the recorded one."""
    if vocabulary.id_scheme == "bnf" and (old := _FRBNF.fullmatch(recorded)):
        if not old[2]:
            return f"FRBNF{id}"
        if old[2] == ark_check(old[1]) != frbnf_check(old[1]):
            return f"FRBNF{id}{ark_check(id)}"
    if _LCCN_WITH_BLANK.fullmatch(recorded) and len(id.lstrip("abhnors")) == 8:
        return f"{id[:-8]} {id[-8:]}"
    return vocabulary.ids.recorded(id)


def uri_like(recorded: str, target: Target, registry: Registry) -> str:
    """A target's URI in the same current form as the recorded one, or else the canonical one."""
    old = registry.parse_uri(recorded)
    if old and old.vocabulary.code == target.vocabulary:
        before, after = old.vocabulary.spellings(old.id), old.vocabulary.spellings(str(target.id))
        for was, becomes in zip(before, after, strict=True):
            if recorded.startswith(was[:-1]):  # Whatever its check character.
                return becomes
    return target.uri

"""The registry's URI templates, and how an address from a browser is matched against them."""

from __future__ import annotations

import re
from collections.abc import Callable
from functools import cached_property
from typing import NamedTuple
from urllib.parse import parse_qs, unquote

from crosswalk.vocabularies.iri import is_url

_PLACEHOLDER = re.compile(r"(\{(?:id|check|language|version)\})")
_STANDS_FOR = {
    "{check}": r"\w?",
    "{language}": r"[a-z]{2,3}(?:-[A-Za-z]{2,4})?",
    "{version}": r"\d[\d.]{0,9}",
}
# An ID ends where a path goes on or an extension begins. "7.478" is not the ID 7.
_END_OF_ID = r"(?=[/#]|\.(?!\d)|\Z)"
# What may follow the ID in a URI that needs no mending: ".html", "/about", "#concept".
_PROPER_SUFFIX = re.compile(r"[\w./#-]*+", re.ASCII)

IdOfUri = Callable[[str], str | None]


def without_scheme(uri: str) -> str:
    return uri.removeprefix("https://").removeprefix("http://")


def host_in(uri: str) -> str:
    return without_scheme(uri).partition("/")[0].lower().removeprefix("www.")


def expression(template: str, id_pattern: str) -> str:
    """A regular expression for a template without its scheme. Its only group is the ID."""
    before, _, after = without_scheme(template).partition("{id}")
    return f"{literal_expression(before)}({id_pattern}){literal_expression(after)}"


def version_expression(template: str) -> str:
    """A regular expression for a template up to its `{version}`, which is the only group."""
    before = without_scheme(template).partition("{version}")[0]
    return f"{literal_expression(before)}({_STANDS_FOR['{version}']})"


def literal_expression(template: str) -> str:
    return "".join(
        _STANDS_FOR.get(part) or re.escape(part) for part in _PLACEHOLDER.split(template)
    )


class PageAddress(NamedTuple):
    """The path and query of a URL from a browser."""

    path: str  # Decoded, and with no slash at either end.
    query: dict[str, list[str]]

    @classmethod
    def of(cls, url: str) -> PageAddress | None:
        """The address in a URL. None for other text, such as two URLs pasted together."""
        rest, _, fragment = without_scheme(url).partition("#")
        place, _, query = rest.partition("?")
        if not is_url(url) or url.split() != [url] or "://" in place or "://" in fragment:
            return None
        path = unquote(place.partition("/")[2]).removesuffix("/")
        return None if "/../" in f"{path}/" else cls(path, parse_qs(query))


class UriForm:
    """One template. Its ID is in the path, or in one parameter of the query."""

    def __init__(self, template: str, id_pattern: str, *, is_current: bool) -> None:
        if "{id}" not in template and "{uri}" not in template:
            template += "{id}"
        self.host = host_in(template)
        self._template, self._id_pattern, self._is_current = template, id_pattern, is_current
        path, _, query = without_scheme(template).partition("/")[2].partition("?")
        self._path = path.removesuffix("/")
        parameters = dict(part.partition("=")[::2] for part in query.split("&") if part)
        keys = (key for key, value in parameters.items() if "{id}" in value or value == "{uri}")
        self._key = next(keys, "")
        self._value = parameters.pop(self._key, "")
        self._fixed = parameters

    @cached_property
    def _path_pattern(self) -> re.Pattern[str]:
        if self._key:
            return re.compile(rf"{literal_expression(self._path)}\Z", re.ASCII)
        return re.compile(expression(self._path, self._id_pattern) + _END_OF_ID, re.ASCII)

    @cached_property
    def _value_pattern(self) -> re.Pattern[str]:
        return re.compile(expression(self._value, self._id_pattern), re.ASCII)

    @cached_property
    def _uri_pattern(self) -> re.Pattern[str]:
        form = expression(self._template, self._id_pattern)
        return re.compile(rf"https?://(?:www\.)?{form}{_END_OF_ID}", re.ASCII)

    def id_in(self, address: PageAddress, id_of_uri: IdOfUri) -> str | None:
        match = self._path_pattern.match(address.path)
        if not match or any(address.query.get(k) != [v] for k, v in self._fixed.items()):
            return None
        if self._key:
            return next(iter(self._ids_in_query(address, id_of_uri)), None)
        return match[1] if match.lastindex else None

    def disputes(self, id: str, address: PageAddress, id_of_uri: IdOfUri) -> bool:
        """Whether the query names another concept than `id`. Skosmos would show that one."""
        return any(other != id for other in self._ids_in_query(address, id_of_uri))

    def is_proper(self, uri: str) -> bool:
        """Whether a URI has this form, which is a current one, and at most a plain suffix."""
        match = self._uri_pattern.match(uri) if self._is_current else None
        return bool(match and _PROPER_SUFFIX.fullmatch(uri, match.end()))

    def _ids_in_query(self, address: PageAddress, id_of_uri: IdOfUri) -> list[str | None]:
        values = address.query.get(self._key, []) if self._key else []
        if self._value == "{uri}":
            return list(map(id_of_uri, values))
        return [match[1] if (match := self._value_pattern.fullmatch(v)) else None for v in values]

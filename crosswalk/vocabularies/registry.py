"""Which vocabulary a link points into, its ID there, and its canonical URI."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from crosswalk.errors import InputError, SettingsError
from crosswalk.model import Target
from crosswalk.vocabularies.identifiers import ID_SCHEMES, RECORD_NUMBER, IdScheme
from crosswalk.vocabularies.iri import is_web_uri
from crosswalk.vocabularies.uri_forms import (
    PageAddress,
    UriForm,
    expression,
    host_in,
    version_expression,
    without_scheme,
)


@dataclass(frozen=True)
class Vocabulary:
    """One entry of `vocab/registry.toml`, whose keys these are."""

    code: str
    uri: str
    id: str = r"[\w.-]+"
    name: str = ""
    scheme: str = ""
    agency: str = ""
    also_agencies: Sequence[str] = ()
    also_sources: Sequence[str] = ()
    languages: Sequence[str] = ()
    id_scheme: str = "plain"
    other_uris: Sequence[str] = ()
    legacy_uris: Sequence[str] = ()
    id_property: str = ""
    known_id: str = ""
    routes: Sequence[str] = ()
    empty_is_missing: bool = False
    pause: float = 1.0
    sparql: str = ""
    sparql_lags: bool = False
    batch: int = 50
    dump: str = ""
    hosts: Sequence[str] = ()
    page_uris: Sequence[str] = ()
    has_subjects: bool = True
    top_places: Sequence[str] = ()
    mappings: Sequence[str] = ()
    max_batch: int = 0
    dump_mb: float = 100
    yearly_dump: str = ""

    @cached_property
    def ids(self) -> IdScheme:
        return ID_SCHEMES[self.id_scheme]

    @cached_property
    def namespace(self) -> str:
        before = self.uri.partition("{id}")[0]
        return before[: max(before.rfind("/"), before.rfind("#")) + 1]

    @cached_property
    def id_pattern(self) -> re.Pattern[str]:
        return re.compile(self.id, re.ASCII)

    @property
    def default_language(self) -> str | None:
        """The language of a link that has no `$L`."""
        return "de" if "de" in self.languages else next(iter(self.languages), None)

    def has_source(self, source: str) -> bool:
        return source.lower() == self.code or source.lower() in self.also_sources

    def has_agency(self, agency: str) -> bool:
        return agency == self.agency or agency in self.also_agencies

    def fill(self, template: str, id: str) -> str:
        url = template.replace("{id}", id)
        return url.replace("{check}", self.ids.uri_check(id)) if "{check}" in url else url

    def dump_of(self, year: int) -> str:
        return self.yearly_dump.replace("{year}", str(year))

    def year_of_dump(self, url: str) -> int | None:
        """The year whose dump a URL is, if it has the form of `yearly_dump`."""
        years = map(int, re.findall(r"[0-9]{4}", url))
        return next((year for year in years if self.dump_of(year) == url), None)

    def target(self, id: str) -> Target:
        return Target(self.fill(self.uri, id), self.code, id)

    def parse_id(self, recorded: str) -> str | None:
        """The bare ID, if what was recorded has this vocabulary's shape."""
        id = self.ids.bare(recorded)
        return id if self.id_pattern.fullmatch(id) else None

    def spellings(self, id: str) -> list[str]:
        """The URIs under which the publisher's own data may describe a concept."""
        paths = (without_scheme(self.fill(form, id)) for form in (self.uri, *self.other_uris))
        return [f"{scheme}://{path}" for path in paths for scheme in ("http", "https")]

    def pattern(self, form: str) -> str:
        """A regular expression for one URI form, whose only group is the ID."""
        return expression(form, self.id)

    @cached_property
    def _subject_pattern(self) -> re.Pattern[str]:
        forms = "|".join(map(self.pattern, (self.uri, *self.other_uris, *self.legacy_uris)))
        return re.compile(f"https?://(?:{forms})", re.ASCII)

    def id_of_subject(self, uri: str) -> str | None:
        """The ID, if the URI names the concept itself and not a page or part of it."""
        match = self._subject_pattern.fullmatch(uri)
        return match[match.lastindex or 0] if match else None

    @cached_property
    def version_pattern(self) -> re.Pattern[str] | None:
        """Matches the start of a concept's URI that names a version, as MeSH's yearly ones do."""
        forms = [version_expression(form) for form in self.legacy_uris if "{version}" in form]
        return re.compile(f"https?://(?:{'|'.join(forms)})", re.ASCII) if forms else None

    @cached_property
    def _embedded_pattern(self) -> re.Pattern[str]:
        forms = "|".join(map(self.pattern, (self.uri, *self.other_uris)))
        return re.compile(rf"(?:{forms})(?![\w-])", re.ASCII)

    def id_within(self, url: str) -> str | None:
        """The ID of a concept whose URI is part of a URL, as in a call to an API."""
        match = self._embedded_pattern.search(url)
        return match[match.lastindex or 0] if match else None


class ParsedUri(NamedTuple):
    """The vocabulary and ID in a URI, and whether its form is outdated."""

    vocabulary: Vocabulary
    id: str
    is_legacy: bool


class Registry:
    """All known vocabularies, by the source code of `$2`.

    `built_in_uris` has the `uri` of each vocabulary before the user's settings changed it.
    """

    def __init__(
        self, vocabularies: Iterable[Vocabulary], built_in_uris: Mapping[str, str]
    ) -> None:
        self._by_code = {vocabulary.code: vocabulary for vocabulary in vocabularies}
        self._stable_forms = {v.code: built_in_uris.get(v.code, v.uri) for v in self}
        # The vocabularies whose canonical URI is the user's choice.
        self.configured = [v for v in self if v.uri != built_in_uris.get(v.code)]
        forms = [(v, form, False) for v in self for form in (v.uri, *v.other_uris)]
        forms += [(v, form, True) for v in self for form in v.legacy_uris]
        # Each form is one group of the pattern, so the group that matched tells the vocabulary.
        self._forms = [(vocabulary, is_legacy) for vocabulary, _, is_legacy in forms]
        alternatives = "|".join(vocabulary.pattern(form) for vocabulary, form, _ in forms)
        self._pattern = re.compile(rf"https?://(?:www\.)?(?:{alternatives})", re.ASCII)

    @cached_property
    def _forms_by_host(self) -> dict[str, list[tuple[Vocabulary, UriForm]]]:
        by_host: dict[str, list[tuple[Vocabulary, UriForm]]] = {}
        for v in self:
            current = (v.uri, *v.other_uris)
            for template in (*current, *v.legacy_uris, *v.page_uris):
                form = UriForm(template, v.id, is_current=template in current)
                by_host.setdefault(form.host, []).append((v, form))
        return by_host

    def __iter__(self) -> Iterator[Vocabulary]:
        return iter(self._by_code.values())

    def __getitem__(self, code: str) -> Vocabulary:
        if vocabulary := self.get(code):
            return vocabulary
        raise self.unknown(code)

    def unknown(self, code: str) -> SettingsError:
        return SettingsError(f"unknown vocabulary {code!r}; known are {', '.join(self._by_code)}")

    def get(self, code: str | None) -> Vocabulary | None:
        return self._by_code.get(code.lower()) if code else None

    def parse_uri(self, uri: str) -> ParsedUri | None:
        match = self._pattern.fullmatch(uri)
        if not match or not match.lastindex:
            return self._parse_address(uri)
        vocabulary, is_legacy = self._forms[match.lastindex - 1]
        return ParsedUri(vocabulary, match[match.lastindex], is_legacy)

    def from_uri(self, uri: str) -> Target | None:
        """The concept behind any spelling of its URI, if its vocabulary is known."""
        match = self._pattern.fullmatch(uri)
        if not match or not (form := match.lastindex):
            parsed = self._parse_address(uri)
            return parsed.vocabulary.target(parsed.id) if parsed else None
        return self._forms[form - 1][0].target(match[form])

    def stable_uri(self, uri: str) -> str:
        """A concept's URI as fingerprints have it, which no change of the settings alters."""
        if not (parsed := self.parse_uri(uri)):
            return uri
        return parsed.vocabulary.fill(self._stable_forms[parsed.vocabulary.code], parsed.id)

    def _parse_address(self, uri: str) -> ParsedUri | None:
        """The slow way, for a page's URL and for a URI with something after its ID."""
        forms = self._forms_by_host.get(host_in(uri))
        if not forms or not (address := PageAddress.of(uri)):
            return None
        for vocabulary, form in forms:
            if id := form.id_in(address, vocabulary.id_of_subject):
                others = (other for v, other in forms if v is vocabulary)
                if any(other.disputes(id, address, vocabulary.id_of_subject) for other in others):
                    return None
                return ParsedUri(vocabulary, id, not form.is_proper(uri))
        return None

    def from_id(self, recorded: str, source: str | None, agency: str | None) -> Target | None:
        """The concept with this ID in the vocabulary named by `$2`, or failing that by `$S`."""
        for vocabulary in self:
            is_meant = (
                vocabulary.has_source(source)
                if source
                else agency and vocabulary.has_agency(agency)
            )
            if is_meant and (id := vocabulary.parse_id(recorded)):
                return vocabulary.target(id)
        return None

    def identify(
        self, uris: Sequence[str], recorded_id: str | None, source: str | None, agency: str | None
    ) -> Target | None:
        """A link's target. A URI wins over the ID, and a known vocabulary over an unknown one."""
        for uri in uris:
            if target := self.from_uri(uri):
                return target
        for uri in uris:
            if is_web_uri(uri) and not self.record_number_in(uri):
                return Target(uri)
        return self.from_id(recorded_id, source, agency) if recorded_id else None

    def record_number_in(self, uri: str) -> str | None:
        """Some URIs have a catalogue's record number where the ID belongs, and name no concept."""
        namespace, _, last = without_scheme(uri).rpartition("/")
        known = (without_scheme(each.namespace) for each in self)
        return last if RECORD_NUMBER.fullmatch(last) and f"{namespace}/" in known else None

    def lookup(self, reference: str) -> Target | None:
        """What a user means by a URI or by a short form such as `stw:19071-3`."""
        code, _, recorded_id = reference.strip().partition(":")
        return self.from_uri(reference.strip()) or self.from_id(recorded_id, code, None)

    def require(self, reference: str) -> Target:
        if target := self.lookup(reference):
            return target
        raise InputError(
            f"{reference} is no concept of a known vocabulary; "
            f"give its URI, or its ID after one of {', '.join(f'{v.code}:' for v in self)}"
        )

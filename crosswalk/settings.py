"""Settings: options win over the environment, which wins over a file, which wins over `vocab/`."""

from __future__ import annotations

import os
import re
import tomllib
from dataclasses import dataclass, fields
from datetime import date
from pathlib import Path
from typing import Any

from crosswalk.arguments import StrPath
from crosswalk.errors import SettingsError
from crosswalk.text.redaction import conceal
from crosswalk.vocabularies.identifiers import ID_SCHEMES
from crosswalk.vocabularies.iri import is_iri, is_web_uri
from crosswalk.vocabularies.registry import Registry, Vocabulary
from crosswalk.vocabularies.uri_forms import without_scheme

Toml = dict[str, Any]

GND_DUMPS = ("subjects", "places")

# A wheel carries vocab/ inside the package; in a checkout it lies beside it.
_PACKAGE = Path(__file__).parent
VOCAB = _PACKAGE / "vocab" if (_PACKAGE / "vocab").is_dir() else _PACKAGE.parent / "vocab"


@dataclass(frozen=True)
class Settings:
    """The registry and all other settings of a run."""

    registry: Registry
    namespace: str
    base: str
    title: str
    version: str
    issued: str
    timeout: float
    cache_days: float
    mirror: str
    hosts: list[str]
    gnd_record: str
    gnd_dumps: dict[str, list[str]]
    gnd_oai: str  # Empty if that service is switched off.
    gnd_sru: str
    gnd_hosts: list[str]
    severities: dict[str, str]
    max_download: int = 32 << 30  # In bytes. An audit has a lower limit.

    @property
    def cache_file(self) -> Path:
        return self.folder("cache") / "responses.sqlite"

    def folder(self, kind: str) -> Path:
        """Where the "cache", the "snapshots" or the local copy of the "gnd" are kept."""
        if home := os.environ.get("CROSSWALK_HOME"):
            return Path(home).expanduser() / kind
        import platformdirs

        place = platformdirs.user_cache_path if kind == "cache" else platformdirs.user_data_path
        return place("gnd-crosswalk", appauthor=False) / kind


def load_settings(config: StrPath | None = None) -> Settings:
    tables = read_toml(VOCAB / "registry.toml")
    built_in_uris = {code: entry["uri"] for code, entry in tables["vocabularies"].items()}
    if config := config or os.environ.get("CROSSWALK_CONFIG"):
        try:
            _lay_over(tables, read_toml(Path(config)))
        except ValueError as error:
            raise SettingsError(f"{config}: {error}") from None
    http = tables["http"]
    mirror = (os.environ.get("CROSSWALK_MIRROR") or http["mirror"]).rstrip("/")
    if mirror and not re.match(r"https?://[^/]", conceal(mirror)):
        raise SettingsError("CROSSWALK_MIRROR (or http.mirror) must begin with http:// or https://")
    vocabularies = (
        Vocabulary(**{"code": code, "name": code, **entry})
        for code, entry in tables["vocabularies"].items()
    )
    return Settings(
        registry=Registry(vocabularies, built_in_uris),
        namespace=require_iri(tables["mapping"]["namespace"], "mapping.namespace"),
        base=require_iri(tables["mapping"]["base"], "mapping.base"),
        title=tables["mapping"]["title"],
        version=tables["mapping"]["version"],
        issued=tables["mapping"]["date"],
        timeout=_seconds(os.environ.get("CROSSWALK_TIMEOUT") or http["timeout"]),
        cache_days=http["cache_days"],
        mirror=mirror,
        hosts=http["hosts"],
        gnd_record=tables["gnd"]["record"],
        gnd_dumps={name: tables["gnd"][name] for name in GND_DUMPS},
        gnd_oai=tables["gnd"]["oai"],
        gnd_sru=tables["gnd"]["sru"],
        gnd_hosts=tables["gnd"]["hosts"],
        severities=tables["severities"],
    )


def read_toml(path: Path) -> Toml:
    try:
        return tomllib.loads(path.read_text(encoding="utf-8-sig"))
    except OSError as error:
        raise SettingsError(f"{path}: {error.strerror}") from None
    except UnicodeDecodeError:
        raise SettingsError(f"{path}: TOML must be saved as UTF-8") from None
    except (ValueError, RecursionError) as error:
        raise SettingsError(f"{path}: not valid TOML: {error}") from None


def require_iri(value: str, setting: str) -> str:
    if not is_iri(value):
        raise SettingsError(f"{setting} must be an absolute IRI, not {value!r}")
    return value


def require_date(value: str, setting: str) -> str:
    try:
        return date.fromisoformat(value).isoformat()
    except ValueError:
        raise SettingsError(f"{setting} must be a date such as 2026-01-31, not {value!r}") from None


def _seconds(value: str | float) -> float:
    if not re.fullmatch(r"\d{1,6}(\.\d+)?", str(value)) or not float(value):
        raise SettingsError(f"CROSSWALK_TIMEOUT (or http.timeout) must be seconds, not {value!r}")
    return float(value)


def _lay_over(tables: Toml, custom: Toml) -> None:
    match custom:
        case {"mapping": {"date": date() as day} as mapping}:  # TOML's own way to write one.
            custom = custom | {"mapping": {**mapping, "date": day.isoformat()}}
    _require_like(tables, custom, "")
    for name, table in custom.items():
        if name == "vocabularies":
            for code, entry in table.items():
                _lay_over_vocabulary(tables[name], code, entry)
        else:
            like = dict.fromkeys(table, "") if name == "severities" else tables[name]
            _require_like(like, table, f"{name}.")
            tables[name].update(table)
    for name in GND_DUMPS:
        for url in tables["gnd"][name] or [""]:
            _require_url(url, f"gnd.{name}")
    for name in ("oai", "sru"):
        if url := tables["gnd"][name]:
            _require_url(url, f"gnd.{name}")


def _lay_over_vocabulary(vocabularies: Toml, code: str, entry: Toml) -> None:
    where = f"vocabularies.{code}"
    if not re.fullmatch(r"[a-z][a-z0-9_-]*", code) or not isinstance(entry, dict):
        raise ValueError(f"{where} must be a table, named by a source code in lower case")
    defaults = {field.name: field.default for field in fields(Vocabulary)[2:]}
    _require_like({"uri": "", **defaults}, entry, f"{where}.")
    fixed_batch = {"max_batch": 0} if "batch" in entry else {}  # As the user meant it.
    fixed_dump = {"yearly_dump": ""} if "dump" in entry else {}  # Likewise.
    built_in = vocabularies.get(code, {})
    vocabularies[code] = merged = {**built_in, **fixed_batch, **fixed_dump, **entry}
    if built_in and without_scheme(merged["uri"]) != without_scheme(built_in["uri"]):
        # Records and dumps go on using the built-in form.
        merged["other_uris"] = [*merged.get("other_uris", ()), without_scheme(built_in["uri"])]
    vocabulary = Vocabulary(**{"code": code, "uri": "", **vocabularies[code]})
    _require_id_pattern(vocabulary.id, f"{where}.id")
    if vocabulary.id_scheme not in ID_SCHEMES:
        raise ValueError(f"{where}.id_scheme must be one of {', '.join(ID_SCHEMES)}")
    if not isinstance(vocabulary.batch, int) or vocabulary.batch < 1:
        raise ValueError(f"{where}.batch must be a whole number above 0")
    if not isinstance(vocabulary.max_batch, int):
        raise ValueError(f"{where}.max_batch must be a whole number")
    urls = [("sparql", vocabulary.sparql), ("dump", vocabulary.dump)]
    urls += [("yearly_dump", vocabulary.dump_of(2000))]
    if vocabulary.yearly_dump and not ("{year}" in vocabulary.yearly_dump and vocabulary.dump):
        raise ValueError(f"{where}.yearly_dump needs {{year}} in it, and a dump to fall back on")
    for key, url in [*urls, *(("mappings", url) for url in vocabulary.mappings)]:
        if url or key == "mappings":
            _require_url(url, f"{where}.{key}")
    for template in (vocabulary.uri, *vocabulary.routes):
        shown = conceal(template)
        if "{id}" not in template or not is_web_uri(re.sub("{id}|{check}", "0", template)):
            raise ValueError(f"{where}: uri and routes must be URLs with {{id}}, not {shown!r}")
    for form in vocabulary.page_uris:
        _require_page_form(form, f"{where}.page_uris")


def _require_url(url: str, setting: str) -> None:
    shown = conceal(url)
    if not is_web_uri(url):
        raise ValueError(f"{setting} must be a URL with no login in it, not {shown!r}")


def _require_id_pattern(pattern: str, setting: str) -> None:
    """Raise unless a pattern compiles, also in the middle of a longer expression."""
    try:
        compiled = re.compile(pattern, re.ASCII)
    except (re.error, ValueError, OverflowError, RecursionError) as error:
        raise ValueError(f"{setting} is no regular expression: {error}") from None
    if compiled.groups:
        raise ValueError(f"{setting} must have no capturing group; write (?:...)")
    try:
        re.compile(f"/({pattern})", re.ASCII)
    except (re.error, RecursionError):
        raise ValueError(f"{setting} must set flags for a group only, as in (?i:...)") from None


def _require_page_form(form: str, setting: str) -> None:
    url = re.sub(r"\{(?:id|check|language|version)\}|(?<==)\{uri\}", "0", without_scheme(form))
    if form.count("{id}") + form.count("{uri}") != 1 or not is_web_uri(f"http://{url}"):
        raise ValueError(f"{setting}: expected addresses with one {{id}}, not {conceal(form)!r}")


def _require_like(known: Toml, given: Toml, where: str) -> None:
    for key, value in given.items():
        if key not in known:
            raise ValueError(f"unknown setting {where}{key}; known are {', '.join(known)}")
        if _kind(value) != _kind(known[key]):
            raise ValueError(f"{where}{key} must be {_kind(known[key])}")


def _kind(value: object) -> str | None:
    match value:
        case bool():
            return "true or false"
        case int() | float() if 0 <= value < 1e6:
            return "a number from 0 to 999999"
        case str():
            return "a string"
        case list() | tuple() if all(isinstance(item, str) for item in value):
            return "a list of strings"
        case dict():
            return "a table"
    return None

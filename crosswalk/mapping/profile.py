"""A profile says which predicate each of the GND's four relation codes becomes."""

from __future__ import annotations

from pathlib import Path

from crosswalk.arguments import StrPath
from crosswalk.errors import SettingsError
from crosswalk.model import FURTHER_MATCHES, RELATIONS
from crosswalk.rdf.namespaces import PREFIXES, SKOS
from crosswalk.settings import VOCAB, read_toml
from crosswalk.vocabularies.iri import is_web_uri


def load_profile(profile: StrPath, namespace: str) -> dict[str, str]:
    """Predicates by relation code, from the name of a bundled profile or the path of another."""
    bundled = {path.stem: path for path in sorted((VOCAB / "profiles").glob("*.toml"))}
    path = bundled.get(str(profile), Path(profile))
    if not path.is_file():
        raise SettingsError(f"the profile {profile} is no file, nor one of {', '.join(bundled)}")
    relations = read_toml(path).get("relations")
    if not isinstance(relations, dict) or set(relations) != set(RELATIONS):
        raise SettingsError(f"{path}: [relations] must have exactly {', '.join(RELATIONS)}")
    prefixes = {**PREFIXES, "xw": namespace}
    predicates = {code: SKOS + name for code, name in FURTHER_MATCHES.items()}
    for code, name in relations.items():
        prefix, _, local = str(name).partition(":")
        predicates[code] = prefixes[prefix] + local if prefix in prefixes and local else str(name)
        if not is_web_uri(predicates[code]):
            raise SettingsError(
                f"{path}: relations.{code} must be a full IRI or have one of the prefixes "
                f"{', '.join(prefixes)}, not {name!r}"
            )
    return predicates

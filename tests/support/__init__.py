"""Small helpers for writing records and reading results."""

import sys
from pathlib import Path

from pyoxigraph import RdfFormat, parse

import crosswalk
from crosswalk.settings import load_settings
from crosswalk.text.languages import bibliographic_code
from crosswalk.vocabularies.identifiers import gnd_check, stw_check

ROOT = Path(__file__).parent.parent.parent
SOURCES = {  # The code of each module.
    ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(
        ".__init__"
    ): path.read_text(encoding="utf-8")
    for path in sorted((ROOT / "crosswalk").rglob("*.py"))
}
COMMAND = [sys.executable, "-m", "crosswalk"]
REGISTRY = load_settings().registry

SKOS = "http://www.w3.org/2004/02/skos/core#"
PREFIXES = f"""
@prefix skos: <{SKOS}> .
@prefix xl: <http://www.w3.org/2008/05/skos-xl#> .
@prefix mads: <http://www.loc.gov/mads/rdf/v1#> .
@prefix owl: <http://www.w3.org/2002/07/owl#> .
@prefix rdfs: <http://www.w3.org/2000/01/rdf-schema#> .
@prefix dct: <http://purl.org/dc/terms/> .
@prefix meshv: <http://id.nlm.nih.gov/mesh/vocab#> .
@prefix stw: <http://zbw.eu/stw/descriptor/> .
@prefix lcsh: <http://id.loc.gov/authorities/subjects/> .
"""


def write(name, content):
    path = Path(name)
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return path


def uri(code, id):
    return REGISTRY[code].target(id).uri


def stw_id(number):
    return f"{10_000 + number}-{stw_check(str(10_000 + number))}"


def gnd_number(number):
    return f"{4_000_000 + number}-{gnd_check(f'{4_000_000 + number}-')}"


def link(code, id, text, relation="ftaa", tag="750"):
    """A faultless link in PICA3."""
    vocabulary = REGISTRY[code]
    language = vocabulary.default_language
    preamble = f"$L{bibliographic_code(language)}%%" if language not in ("de", None) else ""
    identifiers = f"$u{uri(code, id)}$S{vocabulary.agency}$0{vocabulary.ids.recorded(id)}"
    return f"{tag} {preamble}{text}{identifiers}$2{code}$4{relation}"


def subject(*fields, heading="Meer", gnd="4038301-5", kind="Ts1"):
    tag = "151" if kind.startswith("Tg") else "150"
    return "\n".join([f"005 {kind}", f"035 gnd/{gnd}", f"{tag} {heading}", *fields, ""])


def subjects(links):
    """A record for each link."""
    return "".join(subject(each, gnd=gnd_number(n)) for n, each in enumerate(links))


def read(content, **options):
    return crosswalk.read(write("records.txt", content), **options)


def triples(text, format=RdfFormat.TURTLE):
    return sorted(str(quad.triple) for quad in parse(text, format))


def rules(report):
    return [finding.rule for finding in report.findings]


def outcomes(report):
    return [verdict.outcome for verdict in report.verdicts]

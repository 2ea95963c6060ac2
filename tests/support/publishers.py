"""A mirror on loopback that behaves as each publisher is documented or has been seen to."""

import re
import time
import zlib
from email.utils import formatdate
from typing import NamedTuple
from urllib.parse import unquote

from pyoxigraph import RdfFormat, parse, serialize

from tests.support import PREFIXES, REGISTRY, uri
from tests.support.servers import http_server

PAGE = "<!DOCTYPE html><html><body>Are you a robot?</body></html>"
TURTLE, NT, XML, JSON = RdfFormat.TURTLE, RdfFormat.N_TRIPLES, RdfFormat.RDF_XML, RdfFormat.JSON_LD

# For each address: the vocabulary, and either the syntax it serves or where it redirects to.
_LC = r"id\.loc\.gov/authorities/"
_ADDRESSES = [
    *(
        row
        for code, path in (("lcsh", "subjects"), ("naf", "names"))
        for row in (
            (_LC + rf"{path}/(\w+)", code, "{url}.jsonld"),
            (_LC + rf"{path}/(\w+)\.jsonld", code, JSON),
            (_LC + rf"{path}/(\w+)\.skos\.rdf", code, XML),
            (_LC + rf"{path}/(\w+)\.nt", code, NT),
        )
    ),
    (r"data\.bnf\.fr/ark:/12148/cb(\d{8})\w\.rdfxml", "ram", XML),
    (r"data\.bnf\.fr/ark:/12148/cb(\d{8})\w\.rdfnt", "ram", NT),
    (r"data\.bnf\.fr/ark:/12148/cb(\d{8})\w", "ram", None),
    (r"zbw\.eu/stw/version/latest/descriptor/(.+)/about\.ttl", "stw", TURTLE),
    (r"zbw\.eu/stw/descriptor/(.+)", "stw", None),
    (
        r"data\.gesis\.org/cvbrowser/.*uri=https://data\.gesis\.org/thesoz/concept_(\d+)&.*",
        "thesoz",
        TURTLE,
    ),
    (r"(?:data|lod)\.gesis\.org/thesoz/concept_(\d+)", "thesoz", None),
    (
        r"agrovoc\.fao\.org/browse/rest/v1/data\?uri=http://aims\.fao\.org/aos/agrovoc/c_(\w+)",
        "agrovoc",
        XML,
    ),
    (r"aims\.fao\.org/aos/agrovoc/c_(\w+)", "agrovoc", TURTLE),
    (r"id\.nlm\.nih\.gov/mesh/([CDMT]\d+)", "mesh", "{url}.ttl"),
    (r"id\.nlm\.nih\.gov/mesh/([CDMT]\d+)\.ttl", "mesh", TURTLE),
    (r"purl\.org/bncf/tid/(\d+)", "nsbncf", "https://thes.bncf.firenze.sbn.it/SKOS.php?id={id}"),
    (r"thes\.bncf\.firenze\.sbn\.it/SKOS\.php\?id=(\d+)", "nsbncf", XML),
    (r"datos\.bne\.es/resource/(\w+)\.jsonld", "embne", JSON),
]
# Where a publisher's own data spells a URI otherwise than the canonical form.
_RESPELLED = {
    "http://lod.gesis.org": "https://data.gesis.org",
    "http://data.bnf": "https://data.bnf",
}

KNOWN = {
    ("lcsh", "sh85093871"): "Ocean",
    ("naf", "n89100363"): "Ramgarh (Bihar, India)",
    ("ram", "11932881"): "Mer",
    ("stw", "19071-3"): "Globalisierung",
    ("thesoz", "10047868"): "Globalisierung",
    ("agrovoc", "37880"): "globalization",
    ("mesh", "D004324"): "Drama",
    ("nsbncf", "7478"): "Globalizzazione",
    ("embne", "XX547514"): "Globalización",
}


class Seen(NamedTuple):
    address: str
    agent: str
    time: float


class File:
    """A download, served with its version and in ranges. `sent` counts the bytes."""

    def __init__(self, content):
        self.content, self.sent = content, 0
        self.breaks_at = None  # The connection ends before this byte.
        self.modified = None  # As `time.time` counts it.

    def __call__(self, exchange):
        etag, size = f'"{zlib.crc32(self.content)}"', len(self.content)
        if exchange.headers["If-None-Match"] == etag:
            return exchange.reply(304, ETag=etag)
        start = re.fullmatch(r"bytes=(\d+)-", exchange.headers["Range"] or "")
        start = int(start[1]) if start and exchange.headers["If-Range"] == etag else 0
        body = self.content[start : self.breaks_at]
        self.sent += 0 if exchange.command == "HEAD" else len(body)
        part = f"bytes {start}-{size - 1}/{size}" if start else None
        status = 206 if start else 200
        return exchange.reply(
            status,
            body,
            ETag=etag,
            Content_Length=size - start,
            Content_Range=part,
            Last_Modified=self.modified and formatdate(self.modified, usegmt=True),
        )


class Publishers:
    def __init__(self):
        self.requests = []
        self.sparql = None  # The URL of a real engine. Without one, the endpoints are not there.
        self._concepts = {}
        self._exceptions = {}
        for (code, id), label in KNOWN.items():
            self.add(code, id, label)

    def __enter__(self):
        self._server = http_server(self.answer)
        self.url = self._server.__enter__()
        return self

    def __exit__(self, *details):
        self._server.__exit__(*details)

    def add(self, code, id, label=None, more=""):
        language = REGISTRY[code].default_language
        predicate = "rdfs:label" if code == "mesh" else "skos:prefLabel"
        text = f'{predicate} "{label}"{"@" + language if language else ""} ;' if label else ""
        subject = uri(code, id)
        for old, new in _RESPELLED.items():
            subject = subject.replace(old, new)
        self._concepts[code, id] = f"<{subject}> {text} {more} .\n"

    def add_terms(self, id, label, entry_terms=(), narrower=(), more=""):
        """A MeSH descriptor. Each of its concepts and terms is served by itself, as at the NLM."""
        for predicate, n, terms in (
            ("preferredConcept", 0, [label, *entry_terms]),
            ("concept", 1, narrower),
        ):
            concept, links = f"M{id[1:]}{n}", []
            for place, text in enumerate(terms):
                term, kind = f"T{id[1:]}{n}{place}", "term" if place else "preferredTerm"
                self.add("mesh", term, text, f'meshv:prefLabel "{text}"@en')
                links.append(f"meshv:{kind} <{uri('mesh', term)}>")
            if terms:
                self.add("mesh", concept, terms[0], " ; ".join(links))
                more = f"meshv:{predicate} <{uri('mesh', concept)}> ; {more}"
        self.add("mesh", id, label, more)

    def remove(self, code, id):
        del self._concepts[code, id]

    def turtle(self):
        return (PREFIXES + "".join(self._concepts.values())).encode()

    def on(self, pattern, answer):
        """Answer otherwise where the address has the pattern. The newest wins; None undoes it."""
        self._exceptions[pattern] = answer

    def offer(self, url, content):
        file = File(content)
        self.on(f"^{re.escape(unquote(url.partition('://')[2]))}$", file)
        return file

    def asked(self, pattern=""):
        return [seen.address for seen in self.requests if re.search(pattern, seen.address)]

    def answer(self, exchange):
        address = unquote(exchange.path[1:])
        self.requests.append(Seen(address, exchange.headers["User-Agent"], time.monotonic()))
        for pattern, answer in reversed(self._exceptions.items()):
            if answer and re.search(pattern, address):
                return answer(exchange)
        return self.behave(exchange)

    def behave(self, exchange):
        address = unquote(exchange.path[1:])
        if exchange.command == "POST" and self.sparql:
            return exchange.reply(*exchange.forward(f"{self.sparql}/query"))
        for pattern, code, how in _ADDRESSES:
            if match := re.fullmatch(pattern, address):
                return self._serve(exchange, address, code, match[1], how)
        return exchange.reply(404, PAGE, "text/html")

    def _serve(self, exchange, address, code, id, how):
        if how is None:
            return exchange.reply(200, PAGE, "text/html")
        if isinstance(how, str):
            return exchange.reply(303, Location=how.format(url=f"https://{address}", id=id))
        if (code, id) not in self._concepts:
            return exchange.reply(200, "", "text/turtle") if code == "mesh" else exchange.reply(404)
        # A response describes its neighbours too.
        neighbour = next(text for (c, _), text in self._concepts.items() if c == code)
        quads = parse(PREFIXES + neighbour + self._concepts[code, id], TURTLE)
        return exchange.reply(200, serialize(quads, format=how), how.media_type)

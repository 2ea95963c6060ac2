"""The namespaces that exports use."""

from crosswalk.model import GND

RDF = "http://www.w3.org/1999/02/22-rdf-syntax-ns#"
SKOS = "http://www.w3.org/2004/02/skos/core#"
DCTERMS = "http://purl.org/dc/terms/"
VOID = "http://rdfs.org/ns/void#"
XSD = "http://www.w3.org/2001/XMLSchema#"

SKOS_MATCHES = (
    *(f"{SKOS}{kind}Match" for kind in ("exact", "close", "related", "broad", "narrow")),
    SKOS + "mappingRelation",
)

GND_SCHEME = "http://bartoc.org/en/node/430"

PREFIXES = {
    "dcterms": DCTERMS,
    "gnd": GND,
    "owl": "http://www.w3.org/2002/07/owl#",
    "rdf": RDF,
    "rdfs": "http://www.w3.org/2000/01/rdf-schema#",
    "skos": SKOS,
    "void": VOID,
    "xsd": XSD,
}

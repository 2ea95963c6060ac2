"""Three mappings in each syntax of linked data. `damaged` spoils the second of them."""

import json

from tests.support import SKOS, gnd_number, stw_id, uri

GND = "https://d-nb.info/gnd/"
PAIRS = [(GND + gnd_number(n), uri("stw", stw_id(n))) for n in (1, 2, 3)]
EXACT = SKOS + "exactMatch"
XML_START = (
    f'<rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#" xmlns:skos="{SKOS}">\n'
)

_LOBID = [
    {"id": s, "gndIdentifier": s[22:], "preferredName": "Café", "exactMatch": [{"id": o}]}
    for s, o in PAIRS
]
_JSKOS = [
    {"from": {"memberSet": [{"uri": s}]}, "to": {"memberSet": [{"uri": o}]}, "type": [EXACT]}
    for s, o in PAIRS
]
_NODES = [{"@id": s, "skos:exactMatch": {"@id": o}} for s, o in PAIRS]


def _lines(objects):
    return "".join(json.dumps(each, ensure_ascii=False) + "\n" for each in objects)


LINKED = {
    "N-Triples": "".join(f"<{s}> <{EXACT}> <{o}> .\n" for s, o in PAIRS),
    "N-Quads": "".join(f"<{s}> <{EXACT}> <{o}> <urn:g> .\n" for s, o in PAIRS),
    "Turtle": f"@prefix skos: <{SKOS}> .\n"
    + "".join(f"<{s}>\n  skos:exactMatch <{o}> .\n" for s, o in PAIRS),
    "RDF/XML": XML_START
    + "".join(
        f'<skos:Concept rdf:about="{s}">\n<skos:exactMatch rdf:resource="{o}"/>\n</skos:Concept>\n'
        for s, o in PAIRS
    )
    + "</rdf:RDF>\n",
    "JSON-LD": json.dumps({"@context": {"skos": SKOS}, "@graph": _NODES}, indent=1),
    "JSON-LD, context last": json.dumps({"@graph": _NODES, "@context": {"skos": SKOS}}),
    "JSON-LD, expanded": json.dumps([[{"@id": s, EXACT: [{"@id": o}]}] for s, o in PAIRS]),
    "lobid search": json.dumps({"totalItems": 3, "member": _LOBID, "aggregation": {}}, indent=1),
    "lobid lines": _lines(_LOBID),
    "JSKOS lines": _lines(_JSKOS),
    "JSKOS array": json.dumps(_JSKOS, indent=1),
    "SSSOM": f"#curie_map:\n#  g: {GND}\n#  s: http://zbw.eu/stw/descriptor/\n"
    "subject_id\tpredicate_id\tobject_id\n"
    + "".join(f"g:{s[22:]}\tskos:exactMatch\ts:{o[-7:]}\n" for s, o in PAIRS),
}


def damaged(form):
    second = stw_id(2)
    fault = {"SSSOM": "\t", "N-Triples": " ", "N-Quads": " ", "Turtle": " ", "RDF/XML": "&"}
    return LINKED[form].replace(second, second[:3] + fault.get(form, "\\q") + second[3:])

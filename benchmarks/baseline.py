"""What people write today: pymarc reads, an rdflib Graph collects, and that is saved as Turtle."""

import sys
from pathlib import Path

import pymarc
from rdflib import RDF, SKOS, Graph, Literal, URIRef

PREDICATES = {"=EQ": SKOS.exactMatch, "~EQ": SKOS.closeMatch, "EQ": SKOS.relatedMatch}


def convert(source: Path, output: Path) -> None:
    graph = Graph()

    def add(record: pymarc.Record) -> None:
        for link in record.get_fields("750"):
            concept = URIRef(f"https://d-nb.info/gnd/{record['024']['a']}")
            target = next(value for value in link.get_subfields("0") if value.startswith("http"))
            graph.add((concept, RDF.type, SKOS.Concept))
            graph.add((concept, SKOS.prefLabel, Literal(record["150"]["a"], lang="de")))
            graph.add((concept, PREDICATES[link["4"]], URIRef(target)))

    with source.open("rb") as file:
        if source.suffix == ".xml":
            pymarc.map_xml(add, file)
        else:
            for record in pymarc.MARCReader(file):
                add(record)
    graph.serialize(output, format="turtle")


if __name__ == "__main__":
    convert(Path(sys.argv[1]), Path(sys.argv[2]))

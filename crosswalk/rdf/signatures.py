"""What tells Turtle from N-Triples, for records and dumps alike. `iri` is a pattern for an IRI."""

# Each run is possessive and stops at the start of the next candidate, which keeps these linear.
ANY_IRI = r"<[^\s<>]++>"
WEB_IRI = r"<https?://[^\s<>]++>"  # Where the text may also be HTML or XML.
INDENT = r"(?m)^[^\S\n]*+"


def turtle(iri: str) -> str:
    node = rf"(?:{iri}|_:[\w.-]++)"
    literal = rf'"(?:[^"\\\n]++|\\.)*+"(?:@[\w-]++|\^\^{iri})?'
    signs = (
        r"(?i:@?prefix[ \t]++[^\s:]*+:\s*+<|@?base[ \t]++<)",
        rf"{iri}\s++a\s",
        rf"{iri}.*[;,][ \t\r]*+\n",
        rf"{node}\s++{iri}\s++(?:{node}|{literal})\s*+[;,]",
        rf'{node}\s++{iri}\s++(?:[\[(\'\d]|"""|true|false)',
        rf'{node}(?:[ \t]++{iri})?[ \t\r]*+\n\s*+[<"]',  # A statement on several lines.
    )
    return rf"{INDENT}(?:{'|'.join(signs)})"


def ntriples(iri: str) -> str:
    return rf'{INDENT}(?:{iri}|_:\S++)\s++{iri}\s++[<"_]'

"""Small vocabularies for the tests of matching, written as dumps."""

from tests.support import PREFIXES, REGISTRY, link, stw_id, uri, write

GND = "https://d-nb.info/gnd/"


def id_of(code, number):
    if code == "stw":
        return stw_id(number)
    return {"lcsh": f"sh{85_000_000 + number}", "ram": f"{11_900_000 + number}"}.get(
        code, {"naf": f"n{79_000_000 + number}"}.get(code, str(10_000_000 + number))
    )


def target(code, number):
    return uri(code, id_of(code, number))


def linked(code, number, text, relation="ftaa", tag="750"):
    return link(code, id_of(code, number), text, relation, tag)


def dumps(**vocabularies):
    """The concepts are numbered from 1. Each is a label in the main language, or else Turtle."""
    files = {}
    for code, concepts in vocabularies.items():
        language = "".join(f"@{tag}" for tag in REGISTRY[code].languages[:1])
        said = [c if c.startswith(('"', "skos:")) else f'"{c}"{language}' for c in concepts]
        said = [c if c.startswith("skos:") else f"skos:prefLabel {c}" for c in said]
        lines = (f"<{target(code, n)}> {each} .\n" for n, each in enumerate(said, 1))
        files[code] = write(f"{code}.ttl", PREFIXES + "".join(lines))
    return files

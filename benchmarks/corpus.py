"""A seeded corpus shaped like the GND's subjects, with target dumps and planted faults.

Like the real ones, a record has about 1.3 KB in ISO 2709 and its text in NFD, three in ten have
links, and there are 0.7 links to a record.
"""

from __future__ import annotations

import random
from collections import Counter
from collections.abc import Iterator
from contextlib import ExitStack
from dataclasses import dataclass, field
from itertools import product
from pathlib import Path
from typing import NamedTuple
from unicodedata import normalize

from crosswalk.settings import load_settings
from crosswalk.vocabularies.identifiers import gnd_check, stw_check

Fields = list[tuple[str, str]]  # A tag, and content with "$" before each subfield.

SKOS = "http://www.w3.org/2004/02/skos/core#"
ONTOLOGY = "https://d-nb.info/standards/elementset/gnd#"
REGISTRY = load_settings().registry

_SHARES = {"lcsh": 40, "ram": 44, "stw": 5, "thesoz": 7, "agrovoc": 4}
_LANGUAGES = {"lcsh": "eng", "ram": "fre", "agrovoc": "eng"}
_RELATIONS = {
    "ftaa": ("EQ", "equivalence", SKOS + "relatedMatch"),
    "ftae": ("=EQ", "exactEquivalence", SKOS + "exactMatch"),
    "ftai": ("~EQ", "inexactEquivalence", SKOS + "closeMatch"),
}
_FAULTS = ("label-mismatch", "target-missing", "target-deprecated")
# So many that two names are hardly ever alike by chance, which would make links doubtful.
_SYLLABLES = [
    normalize("NFD", "".join(parts))
    for parts in product(
        "b d f g h j k l m n p r s t w br fl gr kl pr st".split(),  # noqa: SIM905
        "aaeeiioouuö",
        ["", *"bdfglmnprt"],
    )
]


class Link(NamedTuple):
    vocabulary: str
    id: str
    text: str
    relation: str
    fault: str | None


@dataclass
class Corpus:
    folder: Path
    records: int
    mappings: int = 0
    checksum: int = 0  # Of all mappings, in any order.
    faults: Counter[str] = field(default_factory=Counter)

    def file(self, suffix: str) -> Path:
        return self.folder / f"records.{suffix}"

    def dump(self, code: str) -> Path:
        return self.folder / f"{code}.nt"


def generate(
    folder: Path, records: int, suffixes: tuple[str, ...], persons: float = 0, seed: int = 1
) -> Corpus:
    """Write `records` records in each of "mrc", "xml" and "dat"; with "nt", also the dumps."""
    folder.mkdir(parents=True, exist_ok=True)
    corpus, chance = Corpus(folder, records), random.Random(seed)
    serials: Counter[str] = Counter()
    with ExitStack() as stack:
        files = {s: stack.enter_context(corpus.file(s).open("wb")) for s in suffixes if s != "nt"}
        codes = _SHARES if "nt" in suffixes else ()
        dumps = {c: stack.enter_context(corpus.dump(c).open("w", encoding="utf-8")) for c in codes}
        if "xml" in files:
            files["xml"].write(b'<collection xmlns="http://www.loc.gov/MARC21/slim">\n')
        for number in range(records):
            stem, is_person = f"{4_000_000 + number}-", chance.random() < persons
            gnd = stem + gnd_check(stem)
            links = [] if is_person else list(_links(chance, serials))
            about = gnd, f"{1_000_000_000 + number}", _words(chance, 6), is_person, links
            for suffix, file in files.items():
                file.write(_WRITERS[suffix]((_pica if suffix == "dat" else _marc)(*about)))
            for link in links:
                target = REGISTRY[link.vocabulary].target(link.id).uri
                mapping = f"https://d-nb.info/gnd/{gnd}", _RELATIONS[link.relation][2], target
                corpus.mappings += 1
                corpus.checksum += hash(mapping)
                corpus.faults.update([link.fault] if link.fault else [])
                if dumps:
                    dumps[link.vocabulary].writelines(target_triples(link))
        if "xml" in files:
            files["xml"].write(b"</collection>\n")
    return corpus


def _words(chance: random.Random, count: int) -> list[str]:
    lengths = chance.choices((3, 4), k=count)
    return ["".join(chance.choices(_SYLLABLES, k=length)).capitalize() for length in lengths]


def _links(chance: random.Random, serials: Counter[str]) -> Iterator[Link]:
    count = chance.choices((0, 1, 2, 3, 4), (70, 5, 14, 7, 4))[0]
    for code in chance.choices(list(_SHARES), list(_SHARES.values()), k=count):
        serials[code] += 1
        digits = f"{10_000 + serials[code] % 90_000}"
        id = {
            "lcsh": f"sh{85_000_000 + serials[code]}",
            "stw": f"{digits}-{stw_check(digits)}",
        }.get(code, str(11_000_000 + serials[code]))
        relation = "ftaa" if code in ("lcsh", "ram") else chance.choice(("ftae", "ftae", "ftai"))
        fault = chance.choice(_FAULTS) if chance.random() < 0.02 else None
        yield Link(code, id, " ".join(_words(chance, 2)), relation, fault)


def target_triples(link: Link) -> Iterator[str]:
    """Ten triples, of which the checks need four: about the share in LC's and the ZBW's dumps."""
    if link.fault == "target-missing":
        return
    vocabulary = REGISTRY[link.vocabulary]
    subject, tag = f"<{vocabulary.target(link.id).uri}>", vocabulary.languages[0]
    label = normalize("NFC", link.text) + (" (new)" if link.fault == "label-mismatch" else "")
    yield f"{subject} <http://www.w3.org/1999/02/22-rdf-syntax-ns#type> <{SKOS}Concept> .\n"
    yield f'{subject} <{SKOS}prefLabel> "{label}"@{tag} .\n'
    yield from (f'{subject} <{SKOS}altLabel> "{label} {n}"@{tag} .\n' for n in (1, 2))
    yield f"{subject} <{SKOS}inScheme> <{vocabulary.namespace}> .\n"
    for name in ("broader", "narrower", "related"):
        yield f"{subject} <{SKOS}{name}> <{vocabulary.namespace}{name}-of-{link.id}> .\n"
    yield f'{subject} <{SKOS}scopeNote> "Works on {label} in general."@{tag} .\n'
    if link.fault == "target-deprecated":
        yield f'{subject} <http://www.w3.org/2002/07/owl#deprecated> "true" .\n'
    else:
        yield f'{subject} <http://purl.org/dc/terms/modified> "2026-01-01" .\n'


def _marc(gnd: str, ppn: str, words: list[str], is_person: bool, links: list[Link]) -> Fields:
    kind, name = ("p", "00") if is_person else ("s", "50")
    fields = [
        ("001", ppn),
        ("003", "DE-101"),
        ("005", "20250328150644.0"),
        ("008", "880701n||azznnbabn           | ana    |c"),
        ("024", f"7 $a{gnd}$0http://d-nb.info/gnd/{gnd}$2gnd"),
        ("035", f"  $a(DE-101){ppn}"),
        ("035", f"  $a(DE-588){gnd}"),
        ("035", f"  $z(DE-588c){gnd}$9v:zg"),
        ("040", "  $aDE-101$cDE-101$9r:DE-101$bger$d1250$frswk"),
        ("042", "  $agnd1"),
        ("065", "  $a31.7$2sswd"),
        ("075", f"  $b{kind}$2gndgen"),
        ("075", f"  $b{'piz' if is_person else 'saz'}$2gndspec"),
        ("079", "  $ag$qs$uw$uo"),
        ("083", "04$a662.6$9d:3$9t:2007-01-01$222/ger"),
        (f"1{name}", f"  $a{words[0]}"),
        *((f"4{name}", f"  $a{word}") for word in words[1:4]),
        *(
            (
                "550",
                f"  $0(DE-101){ppn}$0(DE-588){gnd}$0https://d-nb.info/gnd/{gnd}$a{word}"
                f"$4obal$4{ONTOLOGY}broaderTermGeneral$wr$iOberbegriff allgemein",
            )
            for word in words[4:]
        ),
        ("670", "  $aM"),
    ]
    for code, id, text, relation, _ in links:
        vocabulary, (symbol, term, _) = REGISTRY[code], _RELATIONS[relation]
        content = (
            f" 7$0(DE-101){ppn}$0({vocabulary.agency}){vocabulary.ids.recorded(id)}"
            f"$0{vocabulary.target(id).uri}$a{text}$4{symbol}$4{ONTOLOGY}{term}$iAequivalenz$2{code}"
        )
        fields.append(("750", content + (f"$9L:{_LANGUAGES[code]}" if code in _LANGUAGES else "")))
    return [*fields, ("913", f"  $Sswd$is$a{words[0]}$0(DE-588c){gnd}")]


def _pica(gnd: str, ppn: str, words: list[str], is_person: bool, links: list[Link]) -> Fields:
    name = "028" if is_person else "041"
    fields = [
        ("001A", "$01250:01-07-88"),
        ("001B", "$01250:24-04-19$t15:55:35.000"),
        ("001D", "$09999:17-01-09"),
        ("001U", "$0utf8"),
        ("001X", "$00"),
        ("002@", "$0Tp1" if is_person else "$0Ts1"),
        ("003@", f"$0{ppn}"),
        ("003U", f"$ahttp://d-nb.info/gnd/{gnd}"),
        ("004B", "$apiz" if is_person else "$asaz"),
        ("007K", f"$agnd$0{gnd}"),
        ("007N", f"$aswd$0{gnd}$vzg"),
        ("008A", "$as"),
        ("008B", "$aw$ao"),
        ("037G", "$c662.6$d3$t2007-01-01"),
        *((f"{name}@", f"$a{word}") for word in words[1:4]),
        (f"{name}A", f"$a{words[0]}"),
    ]
    for code, id, text, relation, _ in links:
        vocabulary = REGISTRY[code]
        content = (
            f"$9{ppn}$a{text}$u{vocabulary.target(id).uri}$S{vocabulary.agency}"
            f"$0{vocabulary.ids.recorded(id)}$2{code}$4{relation}"
        )
        fields.append(("041P", (f"$L{_LANGUAGES[code]}" if code in _LANGUAGES else "") + content))
    return [
        *fields,
        *(("041R", f"$9{ppn}$7Tsz$Vsaz$Agnd$0{gnd}$a{word}$4obal") for word in words[4:]),
        ("042A", "$a31.7"),
        ("047A/03", "$eDE-101"),
        ("047A/03", "$rDE-101"),
        ("047C", f"$Sswd$is$a{words[0]}$0{gnd}"),
        ("050E", "$aM"),
    ]


def _iso2709(fields: Fields) -> bytes:
    directory, data = "", b""
    for tag, content in fields:
        encoded = content.replace("$", "\x1f").encode() + b"\x1e"
        directory += f"{tag}{len(encoded):04}{len(data):05}"
        data += encoded
    base = 24 + len(directory) + 1
    return (
        f"{base + len(data) + 1:05}nz  a22{base:05}nc 4500{directory}\x1e".encode() + data + b"\x1d"
    )


def _marcxml(fields: Fields) -> bytes:
    lines = ['  <record type="Authority">', "    <leader>00000nz  a2200000nc 4500</leader>"]
    for tag, content in fields:
        if tag < "010":
            lines.append(f'    <controlfield tag="{tag}">{content}</controlfield>')
            continue
        lines.append(f'    <datafield tag="{tag}" ind1="{content[0]}" ind2="{content[1]}">')
        lines += [
            f'      <subfield code="{s[0]}">{s[1:]}</subfield>' for s in content.split("$")[1:]
        ]
        lines.append("    </datafield>")
    return "\n".join([*lines, "  </record>\n"]).encode()


def _normalized(fields: Fields) -> bytes:
    return (
        "".join(f"{tag} {text}\x1e" for tag, text in fields).replace("$", "\x1f").encode() + b"\n"
    )


_WRITERS = {"mrc": _iso2709, "xml": _marcxml, "dat": _normalized}

"""One list of records, written in every form that we read. pymarc writes the MARC."""

import json
import re
from typing import NamedTuple
from unicodedata import normalize
from xml.sax.saxutils import escape

import pymarc
from hypothesis import strategies as st

from tests.support import REGISTRY

TERMS = {
    "ftae": ("=EQ", "exactEquivalence"),
    "ftai": ("~EQ", "inexactEquivalence"),
    "ftaa": ("EQ", "equivalence"),
    "ftao": ("EQ|", "cumulativeCompoundEquivalence"),
}


class Sample(NamedTuple):
    """Subfields have their PICA+ codes."""

    type: str
    gnd: str
    heading: list
    fields: list

    @property
    def tag(self):
        return "50" if self.type == "s" else "51"


_WORD = st.text("abcXYZäéñß北京Ўз0123&<'\"$\\{}(),.-", min_size=1, max_size=8).map("w{}".format)
_TEXT = st.lists(_WORD, min_size=1, max_size=3).map(" ".join).filter(lambda text: "$$" not in text)


@st.composite
def _link(draw):
    vocabulary = draw(st.sampled_from(list(REGISTRY)))
    target = vocabulary.target(vocabulary.known_id)
    text = draw(st.lists(st.tuples(st.sampled_from("gxx"), _TEXT), max_size=2))
    identifiers = [
        ("u", target.uri),
        ("S", vocabulary.agency),
        ("0", vocabulary.ids.recorded(target.id)),
    ]
    return [
        *draw(st.sampled_from([[], [("L", "eng")], [("L", "fre")]])),
        *draw(st.sampled_from([[], [("9", "113439179X")]])),
        ("a", draw(_TEXT)),
        *text,
        *draw(st.sampled_from([identifiers, identifiers, identifiers[:1], identifiers[1:]])),
        ("2", vocabulary.code),
        *draw(st.lists(st.tuples(st.just("4"), st.sampled_from(list(TERMS))), max_size=1)),
        *draw(st.lists(st.tuples(st.just("v"), _TEXT), max_size=1)),
    ]


@st.composite
def _sample(draw):
    kind = draw(st.sampled_from("sg"))
    heading = [("a", draw(_TEXT)), *draw(st.lists(st.tuples(st.just("g"), _TEXT), max_size=1))]
    fields = draw(st.lists(_link(), max_size=4))
    if kind == "g" and draw(st.booleans()):
        fields.append(
            [("T", "01"), ("U", "Cyrl"), ("L", "uzb"), ("a", "Ўзбекистон"), ("5", "DE-576")]
        )
    return Sample(kind, f"{draw(st.integers(4_000_000, 4_000_050))}-X", heading, fields)


SAMPLES = st.lists(_sample(), min_size=1, max_size=4)


def example(number):
    """A fixed record, for tests that damage one."""
    uri = f"http://id.loc.gov/authorities/subjects/sh8500000{number}"
    link = [("L", "eng"), ("a", "Océan"), ("u", uri), ("2", "lcsh"), ("4", "ftae")]
    return Sample("s", f"400000{number}-0", [("a", f"Gewässer {number}")], [link])


def pica_fields(sample):
    tag = "041" if sample.type == "s" else "065"
    return [
        ("001A", [("0", "1250:01-07-88")]),
        ("002@", [("0", f"T{sample.type}1")]),
        ("003@", [("0", "04000158X")]),
        ("007K", [("a", "gnd"), ("0", sample.gnd)]),
        (f"{tag}A", sample.heading),
        *((f"{tag}P", field) for field in sample.fields),
        ("070A/02", [("S", "MACS")]),
    ]


def _each(samples, fields_of, field, start="", end=""):
    return "".join(start + "".join(field(*f) for f in fields_of(s)) + end for s in samples)


def _marked(subfields, mark):
    return "".join(
        f"{mark}{code}{value.replace('$', '$$') if mark == '$' else value}"
        for code, value in subfields
    )


def _normalized(samples, end):
    return _each(
        samples, pica_fields, lambda tag, subs: f"{tag} {_marked(subs, chr(31))}\x1e", end=end
    )


def _pica_xml(samples, element, attribute, child):
    def field(tag, subfields):
        key = "code" if child == "subfield" else "id"
        children = "".join(f'<p:{child} {key}="{c}">{escape(v)}</p:{child}>' for c, v in subfields)
        return f'<p:{element} {attribute}="{tag[:4]}">{children}</p:{element}>\n'

    records = _each(samples, pica_fields, field, "<p:record>", "</p:record>\n")
    return f'<p:collection xmlns:p="urn:pica">{records}</p:collection>'


def _pica_json(sample):
    return [
        [tag[:4], tag[5:] or None, *(x for s in subs for x in s)]
        for tag, subs in pica_fields(sample)
    ]


def _pica3(sample):
    def line(tag, subfields):
        preamble = _marked([s for s in subfields if s[0] in "TUL"], "$")
        number = "".join(f"!{value}!" for code, value in subfields if code == "9")
        rest = _marked([s for s in subfields if s[0] not in "TUL9"], "$")[2:]
        return f"{tag} {preamble}{'%%' if preamble else ''}{number}{rest}\n"

    fields = "".join(line(f"7{sample.tag}", field) for field in sample.fields)
    heading = line(f"1{sample.tag}", sample.heading)
    return f"005 T{sample.type}1\n035 gnd/{sample.gnd}\n{heading}{fields}"


def marc_record(sample):
    def field(tag, subfields):
        subfields = [pymarc.Subfield(code, normalize("NFD", value)) for code, value in subfields]
        return pymarc.Field(tag, pymarc.Indicators(" ", "7" if tag[0] == "7" else " "), subfields)

    record = pymarc.Record(leader="00000nz  a2200000nc 4500")
    record.add_field(
        pymarc.Field("001", data="04000158X"),
        field("035", [("a", f"(DE-588){sample.gnd}")]),
        field("075", [("b", sample.type), ("2", "gndgen")]),
        field(f"1{sample.tag}", sample.heading),
        *(field(f"7{sample.tag}", _to_marc(subfields)) for subfields in sample.fields),
    )
    return record


def _to_marc(subfields):
    by_code = dict(subfields)
    identifiers = {"9": "(DE-101){9}", "0": "({S}){0}", "u": "{u}"}
    marc = [
        ("0", re.sub(r"\{(\w)\}", lambda match: by_code[match[1]], form))
        for code, form in identifiers.items()
        if code in by_code
    ]
    marc += [subfield for subfield in subfields if subfield[0] in "agx"]
    if "4" in by_code:
        symbol, term = TERMS[by_code["4"]]
        marc += [("4", symbol), ("4", f"https://d-nb.info/standards/elementset/gnd#{term}")]
    marc += [subfield for subfield in subfields if subfield[0] in "25"]
    return marc + [("9", f"{code}:{value}") for code, value in subfields if code in "ULv"]


def _marcxml(samples, start="", end="", prefix=""):
    records = (pymarc.record_to_xml(marc_record(sample)).decode() for sample in samples)
    return "".join(
        start + re.sub("<(/?)", rf"<\1{prefix}", record) + end + "\n" for record in records
    )


def _marc_lines(samples, leader, field, dollar):
    def lines(record):
        yield leader.format(record.leader, number=id(record) % 10**9)
        for each in record.fields:
            subfields = each.data or "".join(
                f"{dollar[0]}{code}{value.translate(dollar[1])}" for code, value in each.subfields
            )
            indicators = "" if each.data else "".join(each.indicators).replace(" ", "\\")
            yield field.format(each.tag, indicators, subfields, number=id(record) % 10**9)

    records = [marc_record(sample) for sample in samples]
    return "".join("\n".join(lines(record)) + "\n\n" for record in records)


_MRK = str.maketrans({"$": "{dollar}", "{": "{lcub}", "}": "{rcub}", "\\": "{bsol}"})
_HEADER = "SET: S9 [197] TTL: 1          PPN: 04000158X          SEITE1 .\n\n"

FORMS = {
    "normalized PICA+": lambda s: _normalized(s, "\n"),
    "binary PICA+": lambda s: _normalized(s, "\x1d"),
    "import format": lambda s: _each(
        s, pica_fields, lambda tag, subs: f"\x1e{tag} {_marked(subs, chr(31))}\n", "'\x1d\n"
    ),
    "plain PICA+": lambda s: _each(
        s, pica_fields, lambda t, subs: f"{t} {_marked(subs, '$')}\n", end="\n"
    ),
    "pica print": lambda s: _each(
        s,
        pica_fields,
        lambda tag, subs: tag + "".join(f" ${c} {v.replace('$', '$$')}" for c, v in subs) + "\n",
        end="\n",
    ),
    "WinIBW PICA+": lambda s: _each(
        s, pica_fields, lambda t, subs: f"{t} {_marked(subs, 'ƒ')}\n", _HEADER, "\n\n"
    ),
    "PICA XML": lambda s: _pica_xml(s, "datafield", "tag", "subfield"),
    "PPXML": lambda s: _pica_xml(s, "tag", "id", "subf"),
    "PICA JSON": lambda s: json.dumps([_pica_json(sample) for sample in s], indent=1),
    "PICA JSON lines": lambda s: "".join(json.dumps(_pica_json(sample)) + "\n" for sample in s),
    "PICA3": lambda s: "\n".join(map(_pica3, s)),
    "WinIBW PICA3": lambda s: "".join(
        f"{_HEADER}Eingabe: 1250:29-09-12\n\n{_pica3(x)}\n\n" for x in s
    ),
    "ISO 2709": lambda s: b"".join(marc_record(sample).as_marc() for sample in s),
    "ISO 2709 with line ends": lambda s: b"".join(marc_record(x).as_marc() + b"\r\n" for x in s),
    "MARCXML": lambda s: (
        f'<collection xmlns="http://www.loc.gov/MARC21/slim">{_marcxml(s)}</collection>'
    ),
    "MARCXML with a prefix": lambda s: (
        f'<m:collection xmlns:m="http://www.loc.gov/MARC21/slim">'
        f"{_marcxml(s, prefix='m:')}</m:collection>"
    ),
    "bare MARCXML records": _marcxml,
    "SRU": lambda s: (
        "<searchRetrieveResponse><records>"
        + _marcxml(
            s, "<record><recordSchema>m</recordSchema><recordData>", "</recordData></record>"
        )
        + "</records></searchRetrieveResponse>"
    ),
    "SRU as strings": lambda s: (
        "<searchRetrieveResponse><records>"
        + "".join(f"<record><recordData>{escape(_marcxml([x]))}</recordData></record>" for x in s)
        + "</records></searchRetrieveResponse>"
    ),
    "OAI-PMH": lambda s: (
        "<OAI-PMH><ListRecords>"
        + _marcxml(s, "<record><header/><metadata>", "</metadata></record>")
        + "</ListRecords></OAI-PMH>"
    ),
    "MARC-in-JSON": lambda s: json.dumps([marc_record(sample).as_dict() for sample in s]),
    "mnemonic MARC": lambda s: _marc_lines(s, "=LDR  {}", "={}  {}{}", ("$", _MRK)),
    "Aleph sequential": lambda s: _marc_lines(
        s, "{number:09} LDR   L {}", "{number:09} {0}   L {2}", ("$$", {})
    ),
}


def in_form(name, samples):
    content = FORMS[name](samples)
    return content.encode() if isinstance(content, str) else content

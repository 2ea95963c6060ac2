"""The Python API for looking around."""

import ast
import inspect
import sys

import pandas
import pytest

import crosswalk
from tests.report.test_reports import HOSTILE
from tests.support import SKOS, link, read, subject, uri, write


@pytest.fixture
def concordance(samples):
    return crosswalk.read(samples.records)


def test_the_public_api_is_all_there():
    """From the source, as a NamedTuple or dataclass makes up a `__doc__` for itself."""
    for name in crosswalk.__all__:
        [definition] = ast.parse(inspect.getsource(getattr(crosswalk, name))).body
        assert ast.get_docstring(definition), name


def test_frames(concordance):
    assert concordance.to_frame().groupby("vocabulary").size()["stw"] == 6
    assert concordance.check(resolve=False).to_frame()["rule"][0] == "agency-mismatch"
    assert list(read(subject()).check(resolve=False).to_frame().columns[:3]) == [
        "rule",
        "severity",
        "message",
    ]


@pytest.mark.parametrize(
    ("query", "headings"),
    [
        ("meer", {"Meer"}),
        ("4038301-5", {"Meer"}),
        ("http://d-nb.info/gnd/4038301-5", {"Meer"}),
        ("http://lccn.loc.gov/sh85052213", {"Betriebsstoff", "Brennstoff"}),
        ("stw:12232-5", {"Aktie"}),
        ("actions de societes", {"Aktie"}),
        ("stoff", {"Betriebsstoff", "Brennstoff"}),
        ("Nirgends", set()),
    ],
)
def test_find(concordance, query, headings):
    assert {mapping.heading for mapping in concordance.find(query)} == headings


@pytest.mark.parametrize(
    ("first", "second", "result"),
    [
        ("ftae", "ftae", "exactMatch"),
        ("ftae", "ftai", "closeMatch"),
        ("ftai", "ftae", "closeMatch"),
        ("ftaa", "ftai", "relatedMatch"),
        ("ftae", "ftao", "relatedMatch"),
    ],
)
def test_a_translation_is_no_stronger_than_its_weaker_step(first, second, result):
    concordance = read(
        subject(link("lcsh", "sh85093871", "Ocean", first), link("ram", "11932881", "Mer", second))
    )
    [translation] = concordance.translate(
        "https://id.loc.gov/authorities/subjects/sh85093871", to="ram"
    )
    assert translation == (
        uri("ram", "11932881"),
        "Mer",
        SKOS + result,
        "https://d-nb.info/gnd/4038301-5",
        "Meer",
    )


def test_translating_from_and_to_the_gnd(concordance):
    assert [t.label for t in concordance.translate("4557997-0", to="thesoz")] == [
        "Globalisierung",
        "globaler Wandel",
    ]
    assert [t.label for t in concordance.translate("lcsh:sh85052213", to="gnd")] == [
        "Brennstoff",
        "Betriebsstoff",
    ]
    with pytest.raises(crosswalk.SettingsError, match="unknown vocabulary"):
        concordance.translate("4557997-0", to="rameau")


def test_query(concordance):
    table = concordance.query("SELECT (COUNT(*) AS ?n) { ?concept xw:orMatch ?target }")
    assert (table.columns, table) == (("n",), [(2,)])
    assert concordance.query("ASK { gnd:4038301-5 skos:relatedMatch stw:15887-4 }") == [(True,)]
    with pytest.raises(crosswalk.SettingsError, match="neither a SPARQL query"):
        concordance.query("SELEKT")


def test_rich_display_keeps_text_as_text(samples):
    concordance = read(HOSTILE)
    for shown in (concordance.mappings, concordance.check(resolve=False)):
        assert "&lt;b&gt;" in shown._repr_html_()
        assert "<img" not in shown._repr_html_()
    assert '<td style="text-align:left">stw</td>' in concordance._repr_html_()
    assert (
        "Meer @de"
        in crosswalk.resolve("stw:15887-4", dumps=samples.dumps, offline=True)._repr_html_()
    )


@pytest.mark.slow
def test_plots_show_the_data(concordance):
    bars = concordance.plot_coverage().axes[0]
    assert sum(patch.get_width() for patch in bars.patches) == 29
    assert concordance.plot_overlap().axes[0].images[0].get_array()[0].tolist()[:2] == [8, 4]
    around = concordance.plot_neighbourhood("Brennstoff")
    assert "GND 4132517-5\nBetriebsstoff" in [text.get_text() for text in around.axes[0].texts]
    assert around._repr_png_().startswith(b"\x89PNG")
    with pytest.raises(crosswalk.InputError, match="several concepts"):
        concordance.plot_neighbourhood("Fuel")


def test_without_the_extra_the_error_says_what_to_install(concordance, monkeypatch):
    for library, method in (
        ("pandas", concordance.to_frame),
        ("matplotlib", concordance.plot_coverage),
    ):
        monkeypatch.setitem(sys.modules, library, None)
        with pytest.raises(ImportError, match=r"pip install '\.\[notebook\]'"):
            method()


@pytest.mark.parametrize(
    ("value", "source", "heading"),
    [
        ("sh85093871", None, "Meer"),
        ("sh 85093871", None, "Meer"),
        ("FRBNF11932881X", None, "Meer"),
        ("cb119328810", None, "Meer"),
        ("c_12368", None, "Mangostane"),
        ("12232-5", None, "Aktie"),
        ("10051997", "thesoz", "Meer"),
        (10051997.0, "thesoz", "Meer"),
        ("stw:12232-5", "thesoz", "Aktie"),
    ],
)
def test_bare_ids(concordance, caplog, value, source, heading):
    assert concordance.translate(value, to="gnd", source_vocabulary=source)[0].label == heading
    assert concordance.find(value, source_vocabulary=source)[0].heading == heading
    assert not caplog.records


@pytest.mark.parametrize(
    ("value", "source", "notice"),
    [
        ("11932881", None, "which of agrovoc, ram, thesoz"),
        ("Nirgends", None, "URI, ID or GND number"),
        ("affe", None, "URI, ID or GND number"),
        ("10051997", "ram", ""),
        ("sh99999999", None, ""),
    ],
)
def test_only_what_is_unclear_gets_a_notice(concordance, caplog, value, source, notice):
    assert concordance.translate(value, to="gnd", source_vocabulary=source) == []
    assert concordance.find(value, source_vocabulary=source) == []
    assert [notice in message for message in caplog.messages] == [True, True] * bool(notice)


def test_a_translated_column_joins_with_its_frame(concordance, caplog):
    ids = ["sh 85093871", None, "sh85052213", "sh 85093871", "sh99999999", "a", "b", None]
    mine = pandas.DataFrame({"source": ids})
    table = concordance.translate_all(mine["source"], to="gnd")
    assert table.columns == ("source", *crosswalk.Translation._fields)
    joined = mine.merge(table.to_frame(), how="left")["label"].fillna("")
    assert list(joined) == ["Meer", "", "Brennstoff", "Betriebsstoff", "Meer", "", "", "", ""]
    assert caplog.messages == ["Not recognised as a URI, ID or GND number: 'a', 'b'."]
    assert len(concordance.translate_all(iter([pandas.NA, ""]), to="mesh")) == 2
    assert caplog.messages[1:] == ["The input has no mapping into MeSH."]


def test_a_miss_folds_no_label_again(concordance, monkeypatch):
    concordance.find("Nirgends")
    folded = []
    monkeypatch.setattr("crosswalk.explore.index.fold", lambda text: folded.append(text) or text)
    assert (concordance.find("woanders"), folded) == ([], ["woanders"])


def test_slices_lists_and_paths(concordance, samples):
    assert concordance.mappings[2:5].to_frame().shape == (3, 9)
    both = crosswalk.read([samples.records, write("more.txt", subject(gnd="4000001-1"))])
    assert len(both.records) == len(concordance.records) + 1
    assert {change.kind for change in crosswalk.diff("more.txt", samples.records)} == {"added"}
    verdicts = concordance.check(resolve=False).verdicts.to_frame()
    assert (len(verdicts), type(verdicts["reason"][0])) == (29, str)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda c: crosswalk.read(c), "inputs must be a path or URL, or a list of them, not Conc"),
        (lambda c: crosswalk.diff(c, 5), "new must be a Concordance"),
        (lambda c: c.translate(["sh85093871"], to="ram"), "uri must be one text or ID"),
        (lambda c: c.translate_all("sh85093871", to="ram"), "values must be a list or one column"),
        (lambda c: c.translate_all(c.to_frame(), to="ram"), "not DataFrame"),
        (lambda c: c.check(dumps=["stw.ttl"]), "dumps must be a dict"),
        (lambda c: c.export(base=5), "base must be a text, not int"),
        (lambda c: c.export(to="sssom", version=2026), "version must be a text, not int"),
        (lambda c: c.mappings["label"], "to_frame"),
    ],
)
def test_a_wrong_type_is_told_what_was_expected(concordance, call, message):
    with pytest.raises(TypeError, match=message) as caught:
        call(concordance)
    assert isinstance(caught.value, crosswalk.CrosswalkError)

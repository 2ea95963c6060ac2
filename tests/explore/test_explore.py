"""The Python API for looking around."""

import ast
import inspect
import sys

import pytest

import crosswalk
from tests.report.test_reports import HOSTILE
from tests.support import SKOS, link, read, subject, uri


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

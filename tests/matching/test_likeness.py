"""Which names count as alike, and that the index finds each of them."""

import pytest

from crosswalk.matching.likeness import Likeness, closest, shares_words
from crosswalk.resolver.concept import Concept, Label
from crosswalk.text.label_keys import label_key
from tests.support import REGISTRY

SAME, PLURAL, COGNATE = Likeness


def alike(name, code, text):
    vocabulary = REGISTRY[code]
    concept = Concept("", code, "1", (Label(text, vocabulary.languages[0]),))
    return closest(name, None, concept, vocabulary)


@pytest.mark.parametrize(
    ("name", "code", "label", "likeness"),
    [
        ("Café-Théâtre", "stw", "Cafe Theatre", SAME),
        ("Abstract Art", "lcsh", "Art, Abstract", SAME),
        ("Schwein", "stw", "Schweine", PLURAL),
        ("Steuern", "stw", "Steuer", PLURAL),
        ("Tsunami", "lcsh", "Tsunamis", PLURAL),
        ("Rally", "lcsh", "Rallies", PLURAL),
        ("Zytometrie", "stw", "Cytometrie", COGNATE),
        ("Zytometrie", "lcsh", "Cytometry", COGNATE),
        ("Gitarrist", "embne", "Gitarristas", COGNATE),
        ("Stochastisches Modell", "lcsh", "Stochastic models", COGNATE),
        ("Weyl-Gruppe", "lcsh", "Weyl groups", COGNATE),
        ("Vulvakrebs", "lcsh", "Vulva--Cancer", COGNATE),
        ("Realismus", "embne", "Realismo", COGNATE),
        ("Biologe", "lcsh", "Biologists", COGNATE),
        ("Metamorphose", "lcsh", "Metamorphosis", COGNATE),
        ("Biologe", "lcsh", "Biology", None),
        ("Polygon", "lcsh", "Polygonum", None),
        ("Graffito", "lcsh", "Graphite", None),
        ("Hebriden", "lcsh", "Hebridae", None),
        ("Legierung", "lcsh", "Leggings", None),
        ("Musiker", "lcsh", "Music", None),
        ("Ökonom", "stw", "Ökonomie", None),
        ("AIDS", "lcsh", "Aids", None),
        ("C++", "lcsh", "C", None),
        ("Boeing 777", "lcsh", "Boeing 77", None),
        ("Lionesisch", "lcsh", "Lions", None),
    ],
)
def test_likeness(name, code, label, likeness):
    names = alike(name, code, label)
    assert (names and names.likeness) == likeness


@pytest.mark.parametrize(
    ("name", "label", "is_homonym"),
    [
        ("Bank (Möbel)", "Bank", True),
        ("Bank", "Bank (Möbel)", True),
        ("Bank (Möbel)", "Bank (Kreditinstitut)", True),
        ("Bank (Möbel)", "Bank (Möbel)", False),
    ],
)
def test_qualifiers_make_homonyms(name, label, is_homonym):
    assert alike(name, "stw", label).is_homonym == is_homonym


def test_a_function_word_makes_no_kinship():
    assert not shares_words("Salt and pepper", "War and peace")
    assert shares_words("Sex determination", "Fishes--Sexing")


def test_the_keys_that_snapshots_store_never_change():
    keys = {
        "Zytometrie": "citometr",
        "Gases": "gas",
        "Straßenbäume": "strasenb",
        "Art, Abstract (Motif)": "abstractart",
        "World War, 1939-1945": "worldwar19391945",
        "Physical therapy": "fisicterap",
        "C++": "c++",
        "北京": "北京",
        "...": "",
    }
    assert {label: label_key(label) for label in keys} == keys

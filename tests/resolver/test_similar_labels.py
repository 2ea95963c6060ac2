import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from rapidfuzz.distance import OSA

from crosswalk.resolver.snapshots.similar_labels import NearTextIndex
from crosswalk.text.normalising import near_distance

LETTERS = "abcdefgh"


@st.composite
def key_and_typos(draw):
    key = draw(st.text(LETTERS, min_size=1, max_size=16))
    labels = []
    for _ in range(12):
        label = key
        for _ in range(draw(st.integers(0, 3))):
            at, letter = draw(st.integers(0, len(label))), draw(st.sampled_from(LETTERS))
            head, pair, tail = label[:at], label[at : at + 2], label[at + 2 :]
            edited = [letter + pair, pair[1:], letter + pair[1:], pair[::-1]]
            label = head + draw(st.sampled_from(edited)) + tail
        labels.append(label)
    return key, labels


@pytest.mark.slow
@given(key_and_typos())
@settings(max_examples=300, deadline=None, database=None)
def test_the_index_finds_what_comparing_every_pair_finds(case):
    key, labels = case
    distances = {(key, label, OSA.distance(key, label)) for label in labels}
    expected = {each for each in distances if each[2] <= near_distance(key)}
    assert {each for label in labels for each in NearTextIndex([key]).to([label])} == expected

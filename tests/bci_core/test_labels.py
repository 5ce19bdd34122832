import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from bci_core.labels import label_key, with_common_labels
from bci_core.messages import REST, Event, SignalInfo
from bci_core.recording import Recording


def common(files, *known):
    info = SignalInfo(("Cz",), ("eeg",), 100.0)
    recordings = [Recording(info, np.zeros((1, 1)), tuple(Event(0, 1, e) for e in own)) for own in files]
    return [[event.label for event in own.events] for own in with_common_labels(recordings, *known)]


@pytest.mark.parametrize(
    ("files", "wanted"),
    [
        ([["Rest", "Flex"], [" REST\t", "flex "]], [["rest", "flex"], ["rest", "flex"]]),
        ([["LEFT ARM"], ["Left Arm", "Left Arm", "Left\xa0 Arm"]], [["Left Arm"], ["Left Arm"] * 3]),
        ([["S  1", "S 1", "S 11"]], [["S  1", "S  1", "S 11"]]),
        ([["f\xe9e", "Fe\u0301e\u200b", " "]], [["f\xe9e", "f\xe9e"]]),
        ([["1 12", "11 2"]], [["1 12", "11 2"]]),
    ],
)
def test_one_spelling_is_kept(files, wanted):
    assert common(files) == wanted


def test_a_model_decides_the_spelling_but_rest_is_never_its_gesture():
    labels = (REST, "Flex", "Rest", "a", "A")
    assert common([["flex", "Rest", "a", "A", "New"]], labels) == [["Flex", REST, "a", "A", "New"]]


@given(st.lists(st.lists(st.text("aAß 1\t", max_size=4), max_size=4), max_size=3))
def test_just_the_spellings_of_a_label_are_merged_and_for_good(files):
    merged = common(files)
    assert [[*map(label_key, own)] for own in merged] == [
        [*filter(None, map(label_key, own))] for own in files
    ]
    labels = {label for own in merged for label in own}
    assert len(labels) == len(set(map(label_key, labels)))
    assert common(merged) == merged

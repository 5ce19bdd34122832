import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from bci_core.messages import REST
from bci_core.validity import ValiditySettings, agreement, validity_check

UP, DOWN, CALM, STRANGE = ("up", 1.0, 0.5), ("down", 1.0, 0.5), (REST, 1.0, 0.5), ("up", 1.0, 2.0)


def accepted(windows, **settings):
    check = validity_check(ValiditySettings(**{"threshold_s": 0.14} | settings), 0.05)
    return [row for row, window in enumerate(windows) if check.update(*window) >= 1]


def test_agreement_is_the_share_equal_to_the_newest():
    assert agreement(["a", "b", "a", "a"]) == 0.75


def test_certainty_takes_the_threshold_and_less_takes_longer():
    assert accepted([UP] * 4 + [CALM]) == [2, 3]
    assert accepted([("up", 0.8, 0.5)] * 20)[0] == 9
    assert accepted([("up", 0.5, 0.5)] * 100) == []


def test_labels_that_alternate_never_add_up():
    assert accepted([UP, UP, DOWN, DOWN] * 20) == []


def test_the_tail_of_a_gesture_is_no_second_command_but_a_lasting_change_is():
    assert accepted([UP] * 3 + [DOWN] * 15) == [2]
    assert accepted([UP] * 3 + [DOWN] * 30)[-1] == 32
    assert accepted([UP] * 3 + [CALM] * 6 + [DOWN] * 3) == [2, 11]


def test_a_strange_signal_casts_doubt_until_rest():
    assert accepted([STRANGE] * 10 + [UP] * 10) == []
    assert accepted([STRANGE] * 10 + [CALM] * 6 + [UP] * 3) == [18]


def test_a_slightly_strange_window_keeps_a_command_but_begins_none():
    assert accepted([("up", 1.0, 1.05)] * 50) == []
    assert accepted([UP] * 3 + [("up", 1.0, 1.2), STRANGE]) == [2, 3]


def test_the_vote_wants_its_share_of_the_span():
    assert accepted([UP, DOWN, UP, UP, UP, UP], rule="vote", threshold_s=0.2) == [5]
    assert accepted([UP, DOWN, UP, UP], rule="vote", threshold_s=0.2, agreement=0.75) == [3]


@pytest.mark.parametrize("rule", ["evidence", "vote"])
@given(
    st.lists(
        st.tuples(
            st.sampled_from([REST, "up", "up", "down"]),
            st.sampled_from([0.4, 0.9, 1.0, 1.0, math.nan]),
            st.sampled_from([0.1, 0.1, 1.1, 5.0, math.inf, math.nan]),
        )
    )
)
def test_no_command_at_rest_on_a_strange_signal_or_from_two_windows(rule, windows):
    for row in accepted(windows, rule=rule):
        label, _, outlier_score = windows[row]
        assert label != REST
        assert outlier_score <= 1.3
        assert sum(window[0] == label for window in windows[: row + 1]) >= 3


def test_a_slower_gesture_alone_takes_more_evidence():
    assert accepted([UP] * 9, slower={"up": 2})[0] == 5
    assert accepted([DOWN] * 9, slower={"up": 2})[0] == 2


@given(
    st.lists(st.sampled_from([UP, UP, DOWN, CALM, STRANGE]), max_size=80),
    st.sampled_from(["evidence", "vote"]),
)
def test_between_two_rests_a_limited_command_is_accepted_no_longer_than_its_limit(windows, rule):
    limited, free = accepted(windows, rule=rule, longest_s=0.15), accepted(windows, rule=rule)
    rests_before = [windows[:row].count(CALM) for row in limited]
    assert set(limited) <= set(free) and limited[:1] == free[:1]
    assert all(rests_before.count(count) <= 3 for count in rests_before)

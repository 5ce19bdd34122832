import pytest
from hypothesis import given
from hypothesis import strategies as st

from bci_core.messages import REST, Interlock
from bci_intent_fsm.hosts import OTHER_HOST, Echo, disagreement
from support.session import Session


@given(st.floats(0, 5), st.floats(0, 5), st.floats(-0.049, 0.049))
def test_no_delay_passes_for_a_wrong_clock(there_s, back_s, offset_s):
    assert (
        disagreement(Echo(100.0, 100 + there_s + offset_s, "run"), 100 + there_s + back_s, "run", 0.05) == ""
    )


@pytest.mark.parametrize(
    ("offset_s", "words"), [(2, "2.0 s ahead"), (-0.2, "0.2 s behind"), (-0.06, "under 0.1 s behind")]
)
def test_a_wrong_clock_is_named_with_its_size_and_way(offset_s, words):
    assert words in disagreement(Echo(100.0, 100.001 + offset_s, "run"), 100.002, "run", 0.05)


def test_another_run_is_named():
    assert "[teleop]" in disagreement(Echo(1.0, 1.0, "teleop"), 1.0, "weld", 0.05)


def test_a_cut_link_is_not_blamed_on_the_decoder():
    session = Session().switched_on()
    session.play(REST, 0.05)
    session.play(None, 0.1)
    session.machine.on_interlock(Interlock(OTHER_HOST), session.now)
    session.play(None, 0.4)
    assert "since the person's host fell silent" in session.status.reason
    session.play(None, 1.7)
    assert session.status.reason == "the person's host fell silent"

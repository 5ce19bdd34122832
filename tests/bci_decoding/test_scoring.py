import numpy as np
import pytest

from bci_core.messages import REST, Event
from bci_decoding.evaluation.scoring import Decisions, outcomes_of, poisson_bound, summarise, wolpaw_bits


def test_scores_of_a_worked_example():
    """A row a quarter second, and a trial a second. A capital is accepted; r is rest."""
    rows = "BAAa rBAa rrrb BBrr rArA".replace(" ", "")
    labels = np.array([REST if row == "r" else row.lower() for row in rows])
    accepted = np.array([row.isupper() for row in rows])
    decisions = Decisions(np.arange(1, 21) / 4, labels, accepted, np.zeros(20, bool))
    trials = [Event(onset, 1, label) for onset, label in enumerate(["a", "a", "b", REST, REST])]
    found = summarise(outcomes_of(decisions, trials, skip_s=0.5))
    assert (found.right, found.wrong, found.delay_s) == (1 / 3, 1 / 3, 0.5)
    assert found.trial == pytest.approx((1 + 0 + 0.5) / 3)
    assert (found.false_commands, found.false_per_min) == (2, 120)


def test_nothing_to_count_is_not_a_score_of_zero():
    found = summarise([])
    assert found.trial is found.right is found.false_per_min is found.delay_s is None


def test_the_bound_and_the_bits_match_their_tables():
    assert [poisson_bound(count) for count in (0, 1, 5)] == pytest.approx([2.996, 4.744, 10.513], abs=1e-3)
    assert [wolpaw_bits(4, 1), wolpaw_bits(2, 0.9), wolpaw_bits(4, 0.2)] == pytest.approx(
        [2, 0.531, 0], abs=1e-3
    )

from dataclasses import replace

import numpy as np
import pytest

from bci_core.errors import BciError
from bci_core.messages import REST
from bci_decoding.model import load_model, save_model
from bci_decoding.training.adaptation import recentre, update
from support.signals import gestures, scores


@pytest.fixture
def model(tangent_model):
    """The network's way of adapting is in decoders/test_gesture_net.py."""
    return tangent_model


def other_day(recording, gains=(1, 4, 1, 0.3, 2, 1)):
    return replace(recording, microvolts=recording.microvolts * np.float32(gains)[:, None])


def rest(seed=3):
    return replace(gestures(seed, rounds=2, active_s=0), events=())


def test_rest_recentres_a_model_that_abstains(model, tmp_path, warned):
    today = other_day(gestures(seed=1, rounds=4))
    before = scores(model, today)
    assert (before.right, before.wrong, before.false_commands) == (0, 0, 0)
    save_model(recentre(recentre(model, rest(4)), other_day(rest())), tmp_path / "model")
    after = scores(load_model(tmp_path / "model"), today)
    assert (after.right, after.wrong, after.false_commands) == (1, 0, 0)
    assert "C2, C4 changed" in warned()


def test_only_rest_trials_of_a_labelled_file_recentre(model):
    gains = recentre(model, gestures(seed=1, rounds=4, lag_s=0)).preprocessor.gains
    assert gains == pytest.approx(np.ones_like(gains), rel=0.3)


def test_a_few_trials_teach_a_changed_gesture(model):
    def today(seed, rounds):
        usual, other = (gestures(seed, rounds=rounds, like=like) for like in ({}, {"bite": "chew"}))
        return other_day(replace(usual, microvolts=0.65 * usual.microvolts + 0.35 * other.microvolts))

    assert scores(recentre(model, today(1, 3)), today(2, 4)).right < 0.7
    updated = update(model, [today(1, 3)])
    after = scores(updated, today(2, 4))
    assert (after.right, after.wrong, after.false_commands) == (1, 0, 0)
    assert updated.report.adaptations == ("re-centred", "updated with 18 trials")


def test_one_gesture_alone_can_be_updated(model, warned):
    more = gestures(seed=1, labels=("bite",), rounds=3)
    updated = update(model, [replace(more, events=tuple(e for e in more.events if e.label != REST))])
    assert "not re-centred" in warned()
    assert scores(updated, gestures(seed=2, rounds=3)).right >= 0.85


def test_what_cannot_adapt_a_model_is_refused(model):
    with pytest.raises(BciError, match="no signal on C3"):
        recentre(model, other_day(rest(), (1, 1, 0, 1, 1, 1)))
    with pytest.raises(BciError, match="under 5 s of rest"):
        recentre(model, replace(rest(), microvolts=rest().microvolts[:, :500]))
    with pytest.raises(BciError, match="no label yawn"):
        update(model, [gestures(labels=("yawn",), rounds=2)])


def test_a_short_warm_up_is_enough_to_recentre(model):
    warm_up = other_day(gestures(seed=3, rounds=1))
    warm_up = replace(warm_up, events=warm_up.events[:2])
    assert scores(recentre(model, warm_up), other_day(gestures(seed=1, rounds=4))).right >= 0.9

import numpy as np
import pytest

from bci_core.errors import BciError
from bci_core.messages import REST, Event, SignalInfo
from bci_core.recording import Recording
from robot_sim.signals.face import SyntheticFace
from robot_sim.signals.generator import calibrate
from robot_sim.signals.recorded import RecordedTrials


def ramps(labels):
    """Trials of 1 s at very different levels; trial k rises by k + 1 a sample."""
    trials = [1000.0 * k * (-1) ** k + (k + 1) * np.arange(100) for k in range(len(labels))]
    events = tuple(Event(float(k), 1.0, label) for k, label in enumerate(labels))
    return Recording(SignalInfo(("Fz",), ("eeg",), 100.0), np.float32([np.hstack(trials)]), events)


def test_recorded_trials_are_joined_without_a_step_and_all_get_their_turn():
    generator = RecordedTrials([ramps([REST, "a", "a", "a", REST])])
    pieces, slopes = [], []
    for _ in range(3):
        pieces.append(generator.read(137))
        generator.begin("a")
        assert generator.brief
        pieces.append(generator.read(100))
        slopes.append(np.diff(pieces[-1][0]).mean())
        assert generator.label == REST
    assert np.abs(np.diff(np.hstack(pieces))).max() < 8
    assert sorted(slopes) == pytest.approx([2, 3, 4], abs=1.7)
    assert len(set(np.round(slopes, 1))) == 3


def test_recorded_trials_need_rest():
    with pytest.raises(BciError, match='no "rest" trial'):
        RecordedTrials([ramps(["a"])])


def test_the_synthetic_face_is_the_papers_set_up():
    session = calibrate(SyntheticFace(), rounds=1)
    assert (len(session.info.names), session.info.rate, session.synthetic) == (30, 1000, True)
    assert len({event.label for event in session.events} - {REST}) == 8
    power = {e.label: np.diff(session.microvolts[:, session.span(e)]).std(axis=1) for e in session.events}
    left, right = (session.info.names.index(name) for name in ("F7", "F8"))
    assert power["left_smirk"][left] > 3 * power["left_smirk"][right]
    assert power["right_smirk"][right] > 3 * power[REST][right]


def test_the_synthetic_face_is_the_same_for_any_chunk_size():
    whole, parts = SyntheticFace(3), SyntheticFace(3)
    whole.begin("smile")
    parts.begin("smile")
    np.testing.assert_allclose(np.hstack([parts.read(n) for n in (1, 49, 150)]), whole.read(200), atol=1e-3)

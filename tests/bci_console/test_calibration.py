import json
from collections import Counter
from random import Random

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from bci_acquisition.bags.recordings import SignalBag
from bci_acquisition.files import read_recording
from bci_bringup.tasks.console import console_node
from bci_bringup.tasks.task import CONFIG, load_task, without_task
from bci_console.calibrate.protocols import Protocol, read_protocol
from bci_console.calibrate.recorder import CalibrationRecorder
from bci_console.calibrate.session import DISCARDED, CalibrationSession
from bci_core.errors import BciError
from bci_core.messages import REST, Signal, SignalInfo
from bci_decoding.decoders import DECODERS
from bci_decoding.training.calibration import with_trials

SMALL = {
    "version": 1,
    "summary": "Small",
    "decoder": "face",
    "cues": {"a": {"word": "A"}, "b": {"word": "B"}},
    "rounds": 2,
    "trial": [
        {"show": "prepare", "seconds": 0.5},
        {"show": "cue", "seconds": 1},
        {"show": "rest", "seconds": 1},
    ],
    "everyday": [{"word": "Talk", "seconds": 2}],
}
PROTOCOL = Protocol.parse(SMALL, "protocol")
INFO = SignalInfo(("C3", "C4"), ("eeg", "eeg"), 100.0)


@pytest.mark.parametrize(
    ("name", "task"),
    [
        ("short", "move_block"),
        ("lu2022", "pour_water"),
        ("li2018", "hand_drink"),
        ("zhu2021", "arm_drink"),
        ("tang2019", "arm_movements"),
        ("li2020", "weld"),
    ],
)
def test_each_protocol_gives_the_gestures_of_its_task(name, task):
    protocol = read_protocol(CONFIG / "protocols" / f"{name}.yaml")
    assert protocol.decoder in DECODERS
    assert set(load_task(task, {}).file.default_gestures.values()) <= protocol.cues.keys()


@pytest.mark.parametrize("name", ["short", "few", "armband"])
def test_our_own_protocols_have_everyday_activity_for_the_wake_pattern(name):
    protocol = read_protocol(CONFIG / "protocols" / f"{name}.yaml")
    assert protocol.decoder in DECODERS and sum(activity.seconds for activity in protocol.everyday) >= 120


@pytest.mark.parametrize(
    ("change", "problem"),
    [
        ({"trial": [{"show": "rest", "seconds": 1}]}, "exactly one phase"),
        ({"trial": [{"show": "cue", "seconds": 1}], "everyday": []}, "nothing is labelled rest"),
        ({"round": 3}, 'did you mean "rounds"'),
        ({"decoder": "--out"}, "decoder"),
    ],
)
def test_a_bad_protocol_is_refused(change, problem):
    with pytest.raises(BciError, match=problem):
        Protocol.parse(SMALL | change, "protocol")


def test_an_unknown_decoder_is_refused_before_anyone_calibrates(tmp_path):
    (tmp_path / "own.yaml").write_text(json.dumps(SMALL | {"decoder": "Face"}))
    with pytest.raises(BciError, match='no decoder "Face"'):
        console_node(without_task({"console.protocols": [str(tmp_path / "own.yaml")]}))


def test_a_newer_protocol_is_refused(tmp_path):
    (tmp_path / "new.yaml").write_text("version: 3\nnovelty: 1\n")
    with pytest.raises(BciError, match="upgrade"):
        read_protocol(tmp_path / "new.yaml")


@given(
    st.lists(
        st.tuples(st.sampled_from(["pause", "resume", "repeat", "redo_last", "redo"]), st.integers(0, 40))
    )
)
def test_however_it_is_interrupted_every_trial_is_kept_once_and_whole(actions):
    events, now = [], 0.0
    session = CalibrationSession(PROTOCOL.trials("ab", Random(0)), 3, events.append, now)
    for action, ticks in actions:
        for _ in range(ticks):
            session.tick(now := now + 0.125)
        getattr(session, action)(*{"pause": ["paused"], "redo": [["a"], now]}.get(action, [now]))
    while not session.done:
        session.resume(now)
        session.tick(now := now + 0.125)
    bad = [event for event in events if event.label == DISCARDED]
    kept = [
        e
        for e in events
        if not any(b.onset < e.onset + e.duration and e.onset < b.onset + b.duration for b in bad)
    ]
    assert Counter((e.label, e.duration) for e in kept) == {
        ("a", 1): 2,
        ("b", 1): 2,
        (REST, 1): 4,
        (REST, 2): 1,
    }


class Stage:
    """The signal tells which label is cued: 1 for a, 2 for b."""

    def __init__(self, folder):
        self.now, self.index = 1000.0, 0
        self.calibration = CalibrationRecorder(
            PROTOCOL, "ab", INFO, SignalBag(folder, {}), lambda _: None, self.now
        )
        self.session = self.calibration.session

    def play(self, seconds, signal=True, watched=True):
        for _ in range(round(10 * seconds)):
            level = {"a": 1, "b": 2}.get(self.session.view().get("step", {}).get("label"), 0)
            if signal:
                chunk = Signal(self.now, self.index, np.full((2, 10), level, np.float32))
                self.calibration.on_signal(chunk, self.now + 0.1)
            self.now, self.index = self.now + 0.1, self.index + 10
            self.calibration.tick(self.now, watched)


def test_a_bag_that_was_never_closed_holds_every_finished_trial_where_it_was_cued(tmp_path):
    stage = Stage(tmp_path / "bag")
    stage.play(9.5)
    stage.play(0.3, signal=False)  # that trial comes again
    stage.play(6)
    stage.play(5, watched=False)
    assert stage.session.paused == "The cues were out of sight"
    stage.session.resume(stage.now)
    stage.play(5.5)
    stage.play(2, signal=False)
    assert stage.session.paused == "The signal stopped"
    recording = with_trials(read_recording(tmp_path / "bag"))
    stage.calibration.close()
    assert sum(event.label != REST for event in recording.events) == stage.session.view()["finished"] - 1 == 3
    for event in recording.events:
        assert set(recording.microvolts[0, recording.span(event)]) == {{"a": 1, "b": 2, REST: 0}[event.label]}

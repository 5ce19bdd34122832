from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from bci_acquisition.files import read_recording
from bci_core.messages import FROZEN, NOT_NUMBERS, RAILED, REST, Intent
from bci_decoding.online.stream import decode
from bci_decoding.preprocessing.liveness import Liveness
from support.signals import gestures

LIVE = gestures(seed=1, rounds=1)
DEATHS = {
    "held": (lambda before, after: before[:, -1:], FROZEN),
    "zeros": (lambda before, after: 0, FROZEN),
    "one block": (lambda before, after: np.tile(before[:, -120:], 100)[:, : after.shape[1]], FROZEN),
    "most channels": (lambda before, after: np.vstack([after[:2], 0 * after[2:]]), FROZEN),
    "one rail": (lambda before, after: 3000, RAILED),
    "both rails": (lambda before, after: np.copysign(3000, after), RAILED),
    "nan": (lambda before, after: np.nan, NOT_NUMBERS),
}


def dying(how, at):
    microvolts = LIVE.microvolts.copy()
    microvolts[:, at:] = DEATHS[how][0](microvolts[:, :at], microvolts[:, at:])
    return replace(LIVE, microvolts=microvolts)


def reasons(recording, chunk, hop=10):
    liveness, found = Liveness(recording.info.rate, list(range(len(recording.microvolts)))), []
    for signal in recording.chunks(chunk):
        ends = range((signal.index // hop + 1) * hop, signal.index + signal.samples + 1, hop)
        found += [one.reason for one in liveness.mark(signal, [Intent(0, REST, index=end) for end in ends])]
    return found


@pytest.mark.parametrize("how", DEATHS)
def test_a_stream_that_dies_in_mid_gesture_is_named_within_40_ms_and_gives_no_command(model, how):
    at = next(intent.index for intent in decode(model, LIVE) if intent.accepted)
    after = [one for one in decode(model, dying(how, at)) if one.index > at + 0.04 * LIVE.info.rate]
    assert {(intent.reason, intent.accepted) for intent in after} == {(DEATHS[how][1], False)}


@settings(max_examples=15)
@given(st.sampled_from([*DEATHS]), st.integers(1, 400))
def test_chunks_make_no_difference(how, chunk):
    recording = dying(how, LIVE.samples - 303)
    assert reasons(recording, chunk) == reasons(recording, LIVE.samples)


@pytest.mark.parametrize(
    "pattern", ["face-eeg/train*.fif", "face-emg/p1/*", "limb-emg/p*/*", "ssvep-idle/*/*", "motor/*.edf"]
)
def test_recorded_people_are_never_taken_for_dead(data, pattern):
    paths = [path for path in sorted(data.glob(pattern)) if path.suffix in (".fif", ".edf", ".gz")]
    assert paths
    for path in paths[:3]:
        found = reasons(read_recording(path), 5000, hop=25)
        assert set(found[:-20]) == {""}, path  # an EDF file is padded with zeros

"""Recorded signals that calibration never showed. Their times are model-labelled, from the traces."""

from dataclasses import replace
from itertools import pairwise

import pytest

from bci_acquisition.files import read_recording
from bci_core.messages import REST, Event
from bci_decoding.online.stream import decode
from bci_decoding.preprocessing.trials import with_channels
from bci_decoding.training.adaptation import update
from bci_decoding.training.trainer import train

RAISES_S = (5.15, 8.7, 12.3, 15.85, 19.4, 23.0, 26.2, 29.9)
CLOSED_EYES_S = (17.5, 76.0)
BEFORE_CLOSING = {
    REST: [(2.9, 1.2), (6.8, 1.3)],
    "blinks": [(4.9, 1.4), (15.3, 1.3)],
    "clench_left": [(8.3, 1.2), (11.6, 1.1)],
    "clench_right": [(9.9, 1.3), (13.0, 1.2)],
}


def commands(model, recording):
    """When each begins, and which it is."""
    pairs = pairwise(decode(model, recording))
    return [(b.index / recording.info.rate, b.label) for a, b in pairs if b.accepted and not a.accepted]


def beginning(recording, seconds, events):
    microvolts = recording.microvolts[:, : round(seconds * recording.info.rate)]
    return replace(recording, microvolts=microvolts, events=tuple(sorted(events, key=lambda e: e.onset)))


def test_another_days_fit_gives_no_command_until_a_few_trials_update_the_model(data):
    model = train([read_recording(data / "face-eeg/train_raw.fif")], "face")
    later = read_recording(data / "formats/emotiv/testrec_eyebrows.csv")
    assert commands(model, later) == []
    trials = [Event(onset, 1.2, "eyebrows") for onset in RAISES_S[:4]]
    rests = [Event(1.5, 3.5, REST), *(Event(onset + 1.7, 1.7, REST) for onset in RAISES_S[:4])]
    given = commands(update(model, [beginning(later, 19.3, trials + rests)]), later)
    assert {label for _, label in given} == {"eyebrows"}
    assert all(any(0 < time - onset < 1.2 for onset in RAISES_S) for time, _ in given)
    assert all(any(0 < time - onset < 1.2 for time, _ in given) for onset in RAISES_S[4:])


@pytest.mark.parametrize("rows", [range(8), (0, 1, 4, 5)])
def test_eyes_that_stay_closed_give_no_command(data, rows):
    whole = read_recording(data / "formats/openbci/OpenBCI_GUI-v5-blinks-jawClench-alpha.txt")
    whole = with_channels(whole, tuple(whole.info.names[row] for row in rows), whole.info.rate)
    events = [Event(*span, label) for label, spans in BEFORE_CLOSING.items() for span in spans]
    given = commands(train([beginning(whole, CLOSED_EYES_S[0], events)], "face"), whole)
    assert {label for time, label in given if time < CLOSED_EYES_S[0]} == set(BEFORE_CLOSING) - {REST}
    # The fall of the lids is the first half of a blink, and with eight channels it is taken for one.
    closed = [(time, label) for time, label in given if CLOSED_EYES_S[0] < time < CLOSED_EYES_S[1]]
    assert all(label == "blinks" and time < CLOSED_EYES_S[0] + 1 for time, label in closed)
